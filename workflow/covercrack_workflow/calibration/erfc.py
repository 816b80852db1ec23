"""The laboratory's fit: C = C0 + (Cs - C0) erfc((x - Δx) / (2 √(D t)))."""

import numpy as np
from covercrack.materials import MM2_PER_DAY
from scipy.optimize import minimize_scalar, nnls
from scipy.special import erfc

from covercrack_workflow.calibration.fits import (
    FittedValue,
    ProfileFit,
    depths_reached,
    flag_after_fit,
    flag_before_fit,
    r_squared,
    standard_errors,
)
from covercrack_workflow.calibration.profiles import Profile


def fit_erfc(
    profile: Profile,
    *,
    min_depth: float = 0.0,
    convection_depth: float = 0.0,
    background: float | None = None,
) -> ProfileFit:
    """Fit by unweighted least squares with 0 ≤ C0 ≤ Cs. `background` holds C0 fixed.

    Cs and C0 enter linearly, so the search is over the one length 2 √(D t), and is global.
    """
    used = profile.below(max(min_depth, convection_depth))
    if flag := flag_before_fit(used, unknowns=3 if background is None else 2):
        return ProfileFit(profile, used, flag)
    x, measured = used.depth - convection_depth, used.chloride

    def contents(log_length: float) -> tuple[float, float, float]:
        """Return the best Cs - C0 and C0 for a length, and the misfit that is left."""
        shape = erfc(x / np.exp(log_length))
        if background is None:
            (rise, base), misfit = nnls(np.column_stack([shape, np.ones_like(x)]), measured)
            return rise, base, misfit
        (rise,), misfit = nnls(shape[:, None], measured - background)
        return rise, background, misfit

    grid = np.linspace(np.log(x[x > 0].min() / 3), np.log(100 * x.max()), 100)
    best = int(np.argmin([contents(log_length)[2] for log_length in grid]))
    if best == 0:
        return ProfileFit(profile, used, flag_after_fit(np.inf, 0, reached=1))
    if best == len(grid) - 1:
        return ProfileFit(profile, used, "the profile is nearly flat: drill deeper")
    log_length = minimize_scalar(
        lambda value: contents(value)[2] ** 2,
        bounds=(grid[best - 1], grid[best + 1]),
        method="bounded",
        options={"xatol": 1e-9},
    ).x
    length = np.exp(log_length)
    rise, base, _ = contents(log_length)

    def curve(depth: np.ndarray) -> np.ndarray:
        return base + rise * erfc(np.maximum(depth - convection_depth, 0) / length)

    z = x / length
    slopes = [rise * z * np.exp(-(z**2)) / np.sqrt(np.pi), erfc(z)]  # d/d ln D and d/d Cs
    if background is None:
        slopes.append(1 - erfc(z))
    errors = [*standard_errors(np.column_stack(slopes), measured - curve(used.depth)), np.nan]
    diffusivity = length**2 / (4 * profile.age * MM2_PER_DAY)
    r2 = r_squared(measured, curve(used.depth))
    return ProfileFit(
        profile,
        used,
        flag_after_fit(errors[0], r2, depths_reached(x, erfc(z))),
        FittedValue(diffusivity, diffusivity * errors[0]),
        FittedValue(base + rise, errors[1]),
        FittedValue(base, errors[2]),
        r2,
        curve=curve,
    )
