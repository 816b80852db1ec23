"""The result of a fit to one profile, and the flags that say when not to trust it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from covercrack_workflow.calibration.profiles import Profile

LOWEST_R2 = 0.9
WIDEST_RELATIVE_ERROR = 0.5


@dataclass(frozen=True)
class FittedValue:
    value: float = math.nan
    error: float = math.nan  # The standard error is NaN for a value that was held fixed.

    def scaled(self, factor: float) -> "FittedValue":
        return FittedValue(self.value * factor, self.error * factor)


@dataclass(frozen=True)
class ProfileFit:
    """Diffusivities are in m²/s, and contents in the profile's unit. A sound fit has no flag."""

    profile: Profile
    used: Profile
    flag: str = ""
    apparent_diffusivity: FittedValue = FittedValue()
    surface: FittedValue = FittedValue()
    background: FittedValue = FittedValue()
    r2: float = math.nan
    diffusivity: FittedValue | None = None  # the paper's θl·D, from a fit with the model
    curve: Callable[[np.ndarray], np.ndarray] | None = field(default=None, repr=False)


def r_squared(measured: np.ndarray, predicted: np.ndarray) -> float:
    spread = float(np.sum((measured - measured.mean()) ** 2))
    return 1 - float(np.sum((measured - predicted) ** 2)) / spread if spread else math.nan


def standard_errors(jacobian: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """Return the standard errors of a least-squares fit. They are infinite if it is singular."""
    points, unknowns = jacobian.shape
    scales = np.linalg.norm(jacobian, axis=0)
    if not scales.all():
        return np.full(unknowns, np.inf)
    _, singular, directions = np.linalg.svd(jacobian / scales, full_matrices=False)
    if singular[-1] < 1e-8:
        return np.full(unknowns, np.inf)
    variance = residuals @ residuals / (points - unknowns)
    return np.sqrt(variance * np.sum((directions.T / singular) ** 2, axis=1)) / scales


def flag_before_fit(used: Profile, unknowns: int) -> str:
    """Return the flag of a profile that cannot be fitted at all, or an empty string."""
    depths = len(set(used.depth))
    if depths < unknowns or len(used.depth) <= unknowns:
        return f"too few depths: {depths} for {unknowns} unknowns and their errors"
    if np.ptp(used.chloride) == 0 or np.cov(used.depth, used.chloride)[0, 1] >= 0:
        return "the content does not fall with depth"
    return ""


def flag_after_fit(relative_error: float, r2: float, reached: int) -> str:
    """Return the flag of a fit that does not determine the diffusivity, or an empty string.

    `reached` counts the depths at which the fitted ingress is more than 1 % of its largest.
    """
    if reached < 2:
        return "chloride has reached only the first slice"
    if not relative_error <= WIDEST_RELATIVE_ERROR:
        return f"the diffusivity's standard error is over {WIDEST_RELATIVE_ERROR:.0%}"
    if r2 < LOWEST_R2:
        return f"R2 is under {LOWEST_R2}: not a diffusion profile"
    return ""


def depths_reached(depth: np.ndarray, ingress: np.ndarray) -> int:
    return len(set(depth[ingress > 0.01 * ingress.max()]))
