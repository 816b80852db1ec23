"""What a drawing leaves open: published distributions, and our assumptions where there are none.

The values are in the tables of prior_tables/, which give their units and their sources.
"""

import re
from collections.abc import Mapping
from importlib import resources
from itertools import pairwise
from typing import Annotated, Any, Self

import yaml
from covercrack.parameters import Face
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

Text = Annotated[str, Field(min_length=1)]
# The source of a diffusivity has these words if only the mix on a drawing gives it.
FROM_THE_MIX = "28-day diffusivity for the mix of"


class _Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )


class _Choice(_Strict):
    """What an option of `covercrack init` chooses by its name."""

    name: Text
    also: tuple[Text, ...] = ()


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
    ratios: tuple[PositiveFloat, ...] = Field(min_length=1)
    means: tuple[PositiveFloat, ...]

    @model_validator(mode="after")
    def _both_rise(self) -> Self:
        steps = [*pairwise(self.ratios), *pairwise(self.means)]
        if len(self.means) != len(self.ratios) or any(low >= high for low, high in steps):
            raise ValueError("give one mean for each ratio, with both in rising order")
        return self


class Addition(Sourced):
    least: PositiveFloat
    greatest: PositiveFloat
    most: PositiveFloat
    efficiency: PositiveFloat
    surface_factor: PositiveFloat


class PublishedConcrete(_Choice):
    migration: Migration
    ageing_exponent: BetaPrior


class PublishedBlend(PublishedConcrete):
    addition: Addition


class Cement(_Choice, Sourced):
    least: float = 0
    greatest: float = 0
    letters: str = ""
    unnamed: str = ""
    most_limestone: float = 0
    always: dict[str, PositiveFloat] = {}


class NamedBar(_Choice, Sourced):
    diameter: PositiveFloat


class Steel(_Choice, Sourced):
    factor: PositiveFloat


class ExposureClass(_Choice):
    meaning: Text
    corrosion_rate: MeanAndSd
    surface_chloride: MeanAndSd | None = None
    marine_factor: MeanAndCov | None = None
    road_distance: FixedValue | None = None
    convection_depth: ConvectionZone | None = None
    threshold: MeanAndSd | None = None
    zone_of: Text | None = None

    @model_validator(mode="after")
    def _has_one_surface(self) -> Self:
        if [self.surface_chloride, self.marine_factor, self.road_distance].count(None) != 2:
            raise ValueError(f"{self.name}: give surface_chloride, marine_factor or road_distance")
        return self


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


class RoadsideSurface(Sourced):
    at_edge: float
    with_distance: float
    with_height: float
    power: float
    cov: PositiveFloat


class CommonPriors(_Strict):
    threshold: BetaPrior
    rust_volume_ratio: UniformPrior
    restraint: UniformPrior
    existing_crack_opening: UniformPrior
    ring_spacing: FixedValue
    cover_sd: FixedValue
    initial_chloride: FixedValue
    temperature: FixedValue
    binder_content: FixedValue
    known_concrete_cov: FixedValue
    migration_slope: FixedValue
    drawing_log_sd: FixedValue
    gap_log_sd: FixedValue
    gap_exponent_sd: FixedValue
    shared_variance: FixedValue
    marine_surface: FixedValue
    roadside_surface: RoadsideSurface


class Life365Mix(Sourced):
    silica_fume: float
    gain: float
    highest_exponent: float
    most: dict[str, PositiveFloat]
    highest_ratio: float


class Life365Scatter(Sourced):
    diffusivity: float
    exponent: float
    surface: float
    threshold: float
    cover: float


class Life365Surface(Sourced):
    serves: tuple[Text, ...]
    content: PositiveFloat
    years: PositiveFloat
    within: PositiveFloat | None = None


class Life365(_Strict):
    mix: Life365Mix
    scatter: Life365Scatter
    threshold: FixedValue
    surfaces: tuple[Life365Surface, ...]


class FieldCheck(_Choice, Sourced):
    diffusivity: tuple[float, float, float]
    surface: tuple[float, float, float]


def read_priors(file: str) -> Any:
    """The content of one table. `init` reads them all as it starts, so libyaml is preferred."""
    text = resources.files(__package__).joinpath("prior_tables", file).read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def by_name[Row: _Choice](model: type[Row], rows: list[Any]) -> dict[str, Row]:
    """Check the rows of a table, and keep their order."""
    found: dict[str, Row] = {}
    for row in map(model.model_validate, rows):
        if taken := [name for name in (row.name, *row.also) if row_named(found, name)]:
            raise ValueError(f"{taken[0]} is in its table twice; keep one")
        found[row.name] = row
    return found


def row_named[Row: _Choice](table: Mapping[str, Row], written: str) -> Row | None:
    """Letter case, spaces and punctuation do not matter: `sea-wall` is `sea wall`."""
    key = compact(written)
    return next((row for row in table.values() if key in map(compact, (row.name, *row.also))), None)


def compact(name: str) -> str:
    return re.sub(r"[\W_]", "", name).upper()


STRUCTURES = by_name(TypicalMember, read_priors("members.yaml"))
BARS = by_name(NamedBar, read_priors("bars.yaml"))
STEELS = by_name(Steel, read_priors("steels.yaml"))
EXPOSURES = by_name(ExposureClass, read_priors("exposures.yaml"))
CEMENTS = by_name(Cement, read_priors("cements.yaml"))
_FIRST, *_BLENDS = read_priors("binders.yaml")
PORTLAND, BLENDS = PublishedConcrete.model_validate(_FIRST), by_name(PublishedBlend, _BLENDS)
COMMON = CommonPriors.model_validate(read_priors("common.yaml"))
LIFE365 = Life365.model_validate(read_priors("life365.yaml"))
FIELD_CHECKS = by_name(FieldCheck, read_priors("field_check.yaml"))
