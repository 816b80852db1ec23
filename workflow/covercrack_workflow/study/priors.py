"""What a drawing leaves open: published distributions, and our assumptions where there are none.

The values are in the tables of prior_tables/, which give their units and their sources.
"""

from importlib import resources
from itertools import pairwise
from typing import Annotated, Any, Self

import yaml
from covercrack.parameters import Face
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

Text = Annotated[str, Field(min_length=1)]


class _Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )


class _Choice(_Strict):
    """What an option of `covercrack init` chooses by its name."""

    name: Text


class Sourced(_Strict):
    """Numbers with their source. It starts with `assumed` if they are not published."""

    source: Text


class FixedValue(Sourced):
    value: float


class MeanAndSd(Sourced):
    mean: PositiveFloat
    sd: PositiveFloat


class MeanAndCov(Sourced):
    mean: PositiveFloat
    cov: PositiveFloat


class UniformPrior(Sourced):
    low: float
    high: float


class BetaPrior(MeanAndSd):
    low: float
    high: float

    @property
    def shapes(self) -> tuple[float, float]:
        """The two parameters of the standard beta distribution."""
        width = self.high - self.low
        centre = (self.mean - self.low) / width
        weight = centre * (1 - centre) * (width / self.sd) ** 2 - 1
        return centre * weight, (1 - centre) * weight


class ConvectionZone(BetaPrior):
    author: Text


class Migration(Sourced):
    wb: PositiveFloat
    mean: PositiveFloat
    cov: float = Field(gt=0, lt=1 / 3)  # A study cuts this normal distribution at three sd.


class Cement(_Choice):
    migration: tuple[Migration, ...] = Field(min_length=1)
    ageing_exponent: BetaPrior

    @model_validator(mode="after")
    def _ratios_rise(self) -> Self:
        if any(low.wb >= high.wb for low, high in pairwise(self.migration)):
            raise ValueError(f"{self.name}: put the rows of migration in rising order of wb")
        return self


class ExposureClass(_Choice):
    meaning: Text
    corrosion_rate: MeanAndSd
    surface_chloride: MeanAndCov
    convection_depth: ConvectionZone | None = None


class TypicalMember(_Choice, Sourced):
    height: PositiveFloat
    width: PositiveFloat | None = None
    bar_spacing: PositiveFloat | None = None
    exposed_faces: tuple[Face, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if (self.width is None) == (self.bar_spacing is None):
            raise ValueError(f"{self.name}: give either width or bar_spacing")
        return self


class CommonPriors(_Strict):
    threshold: BetaPrior
    rust_volume_ratio: UniformPrior
    cover_sd: FixedValue
    initial_chloride: FixedValue
    temperature: FixedValue


def read_priors(file: str) -> Any:
    """The content of one table. `init` reads them all as it starts, so libyaml is preferred."""
    text = resources.files(__package__).joinpath("prior_tables", file).read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def by_name[Row: _Choice](model: type[Row], rows: list[Any]) -> dict[str, Row]:
    """Check the rows of a table, and keep their order."""
    found: dict[str, Row] = {}
    for row in map(model.model_validate, rows):
        if row.name in found:
            raise ValueError(f"{row.name} is in its table twice; keep one")
        found[row.name] = row
    return found


STRUCTURES = by_name(TypicalMember, read_priors("members.yaml"))
EXPOSURES = by_name(ExposureClass, read_priors("exposures.yaml"))
CEMENTS = by_name(Cement, read_priors("cements.yaml"))
COMMON = CommonPriors.model_validate(read_priors("common.yaml"))


def ranges(*cements: str) -> dict[str, tuple[float, float, str]]:
    """What a drawing with one of these cements may say: the lowest value, the highest, the unit."""
    ratios = [row.wb for name in cements for row in CEMENTS[name].migration]
    return {
        "wb": (min(ratios), max(ratios), "1"),
        "cover": (25.0, 120.0, "mm"),
        "bar": (8.0, 40.0, "mm"),
        "life": (10.0, 200.0, "year"),
    }


RANGES = ranges(*CEMENTS)
