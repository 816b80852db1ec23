"""The initiation model of fib Bulletin 34, in closed form, for a study's own inputs.

C(x, t) = C0 + (Cs - C0) erfc((x - Δx) / (2 √(k (t0/t)^a D t))) reaches the threshold at the cover.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from covercrack import Case, materials, schedule
from scipy.special import erfcinv


def why_not_applicable(case: Case) -> str | None:
    """Why the closed form does not describe this case, if it does not."""
    if case.corrosion == "impressed":
        return "an impressed current needs no initiation"
    if case.surface_history or case.surface_growth_time:
        return "it needs a constant surface content"
    if "top" not in case.exposed_faces:
        return "the face over the bars is not exposed"
    return None


@dataclass(frozen=True)
class ThresholdDepth:
    """For each set of inputs, the threshold lies at `start + speed * days ** power` mm."""

    start: np.ndarray
    speed: np.ndarray
    power: np.ndarray

    @classmethod
    def of(cls, case: Case, inputs: pd.DataFrame) -> Self:
        """`case` with each row of `inputs` in turn."""
        rows = inputs.to_dict("records")
        if "apparent_diffusivity" in inputs:  # a copy is not validated, so would keep both
            case = case.model_copy(update={"diffusivity": None})
        return cls(*np.transpose([_power_law(case.model_copy(update=row)) for row in rows]))

    def initiation_times(self, cover: np.ndarray | float) -> np.ndarray:
        """In days; infinite where the threshold never gets there."""
        distance = np.maximum(cover - self.start, 1e-9)
        with np.errstate(divide="ignore", over="ignore"):
            return (distance / self.speed) ** (1 / self.power)


def _power_law(case: Case) -> tuple[float, float, float]:
    surface, initial = materials.surface_content(case), case.initial_chloride
    if case.threshold <= initial:
        similarity = np.inf
    elif case.threshold >= surface:
        similarity = 0.0
    else:
        similarity = erfcinv((case.threshold - initial) / (surface - initial))
    capacity = case.porosity * (1 + materials.equilibrium_binding(case))
    apparent = materials.chloride_diffusivity(case) / capacity * materials.MM2_PER_DAY
    speed = 2 * similarity * np.sqrt(apparent * schedule.matured_time(case, 1.0))
    return case.exposure_depth, speed, (1 - case.ageing_exponent) / 2
