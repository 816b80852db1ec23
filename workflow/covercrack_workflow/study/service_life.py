"""The `service_life` block of a study."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Annotated, Any

import numpy as np
from covercrack import Case, InputError
from covercrack.units import DAYS_PER_YEAR, convert
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.distributions import Marginal

Days = Annotated[float, BeforeValidator(lambda value: convert(value, "days"))]
Millimetres = Annotated[float, BeforeValidator(lambda value: convert(value, "mm"))]
Microns = Annotated[float, BeforeValidator(lambda value: convert(value, "µm"))]
Fraction = Annotated[float, BeforeValidator(lambda value: convert(value, "1"))]

# The part of the built covers that may lie outside the simulated range, and count as at its end.
# Thin covers cause the failures, so there it is a part of the target probability.
THIN_TAIL, THICK_TAIL = 0.1, 0.1
USUAL_TARGET = 0.1
_SHORTEST_LIFE_DAYS = 200.0
TABLES = ("probabilities", "covers", "covers_and_times", "least_cover", "target_passed")


def limit_width_of(question: "ServiceLife | None", case: Case) -> float:
    """The crack width that counts as failure, in mm. A study without the block has one too."""
    return (question and question.limit_width) or case.stop_width or 0.3


class _Block(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class BuiltCover(_Block):
    """Cover as built: lognormal about its nominal value."""

    mean: Millimetres = Field(gt=0, description="Nominal cover, in mm.")
    sd: Millimetres = Field(ge=0, description="Standard deviation of the cover, in mm.")

    def quantile(self, score: Any, nominal: float) -> Any:
        """The cover at a standard normal score, had the nominal one been `nominal`."""
        variance = math.log1p((self.sd / nominal) ** 2)
        return nominal * math.e ** (math.sqrt(variance) * score - variance / 2)

    def probability_below(self, covers: Array) -> Array:
        """The share of the built covers that are thinner than each of these."""
        if self.sd == 0:
            return (covers >= self.mean).astype(float)
        variance = math.log1p((self.sd / self.mean) ** 2)
        law = NormalDist(math.log(self.mean) - variance / 2, math.sqrt(variance))
        return np.array([law.cdf(math.log(cover)) for cover in covers])


class ServiceLife(_Block):
    """What an owner wants to know of the sampled runs."""

    design_life: Days = Field(gt=0, description="In days, or with a unit: `50 year`.")
    target_probability: Fraction = Field(
        USUAL_TARGET,
        ge=0.001,
        le=0.5,
        description="Largest acceptable probability at the design life.",
    )
    limit_width: Millimetres | None = Field(
        None,
        gt=0,
        description="Crack width that must not be passed, in mm. Unset: the case's `stop_width`, "
        "or else 0.3.",
    )
    limit_depth: Microns | None = Field(
        None,
        gt=0,
        exclude_if=lambda depth: depth is None,  # so that other studies keep their stores
        description="Mean depth of steel lost round a bar that must not be passed, in µm. It adds "
        "the limit state `steel_loss`. EN 1992-1-1:2023 has 50.",
    )
    cover: BuiltCover | None = Field(
        None,
        description="Cover as built. With it, the `uncertain` entry for cover is the range of "
        "designs to simulate. Unset: that entry is the cover as built.",
    )

    def check(self, case: Case, uncertain: Sequence[Marginal]) -> None:
        """Raise InputError if the study's runs could not answer the question."""
        uncertain_names, width = [entry.name for entry in uncertain], limit_width_of(self, case)
        life = f"{self.design_life / DAYS_PER_YEAR:.3g} year"
        moving = {"duration", "stop_width", "cracking_width"}.intersection(uncertain_names)
        faults = [
            (not uncertain_names, "probabilities need `uncertain` inputs; add some"),
            (bool(moving), f"{', '.join(sorted(moving))} cannot be uncertain; give it in `case`"),
            (
                self.design_life > case.duration,
                f"design_life is {life}, but the runs last {case.duration / DAYS_PER_YEAR:.3g} "
                f"year; set the case's duration to at least {life}",
            ),
            (
                self.design_life <= min(_SHORTEST_LIFE_DAYS, case.duration / 100),
                f"a bare design_life is in days; for years write '{self.design_life:g} year'",
            ),
            (
                case.stop_width is not None and case.stop_width < width,
                f"the runs end at stop_width, before limit_width of {width:g} mm; "
                "raise stop_width or lower limit_width",
            ),
            (
                width < case.cracking_width,
                f"limit_width is in mm and must be at least cracking_width, "
                f"{case.cracking_width:g} mm; raise it or lower cracking_width",
            ),
            (
                not 1 <= (self.limit_depth or 1) < 500 * case.bar_diameter,
                "limit_depth is in µm, and must lie between 1 and the bar's radius; write it as "
                "in '50 µm' or '0.05 mm'",
            ),
            (
                self.cover is not None and "cover" not in uncertain_names,
                "`cover` needs an `uncertain` entry for cover that spans the designs to compare, "
                "such as {name: cover, distribution: uniform, low: 30, high: 120}",
            ),
        ]
        for broken, message in faults:
            if broken:
                raise InputError(f"service_life: {message}")
        for entry in uncertain:
            if self.cover is not None and entry.name == "cover":
                self._check_range(self.cover, entry)

    def _check_range(self, cover: BuiltCover, simulated: Marginal) -> None:
        tails = (THIN_TAIL * self.target_probability, 1 - THICK_TAIL)
        thin, thick = (cover.quantile(NormalDist().inv_cdf(tail), cover.mean) for tail in tails)
        if (simulated.low or math.inf) > thin or (simulated.high or 0) < thick:
            raise InputError(
                f"service_life: a cover of {cover.mean:g} mm with sd {cover.sd:g} mm needs runs "
                f"from {math.floor(thin)} to {math.ceil(thick)} mm at least; give the `uncertain` "
                "entry for cover a low and a high that span this and the designs to compare"
            )
