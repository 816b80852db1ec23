"""Fits with the model's own transport and binding: the paper's scan of R² against diffusivity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from covercrack import Case, InputError, materials
from covercrack.api import chloride_profiles
from scipy.optimize import least_squares, minimize_scalar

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

PAPER_RANGE = np.geomspace(1e-13, 1e-11, 41)
WHOLE_RANGE = np.geomspace(1e-16, 1e-9, 57)


@dataclass(frozen=True)
class Scan:
    """R² against the paper's θl·D in m²/s. `r2` has one row for each profile."""

    diffusivity: np.ndarray
    r2: np.ndarray
    pooled_r2: np.ndarray
    best: float
    best_r2: float


def scan_diffusivity(
    case: Case,
    profiles: Sequence[Profile],
    diffusivities: np.ndarray | None = None,
    *,
    fit_surface: bool = False,
) -> Scan:
    """Compare the profiles, under the case's `exposure_depth`, with the model at each value.

    The case gives the boundary content, unless `fit_surface` scales it to suit each profile.
    """
    grid = PAPER_RANGE if diffusivities is None else np.sort(diffusivities)
    used = [profile.below(case.exposure_depth) for profile in profiles]
    measured = [profile.in_binder() for profile in used]
    for profile, contents in zip(used, measured, strict=True):
        if len(set(contents)) < 2:
            raise InputError(
                f"core {profile.core}: R² needs two different contents at depths of "
                f"{case.exposure_depth:g} mm or more."
            )
    depths = np.unique(np.concatenate([profile.depth for profile in used]))
    ages = np.unique([profile.age for profile in used])

    def agreement(diffusivity: float) -> list[float]:
        """Return R² of each profile, and then R² of all points together."""
        table = chloride_profiles(_trial_case(case, diffusivity), depths, ages)
        model = [table[ages.searchsorted(p.age), depths.searchsorted(p.depth)] for p in used]
        if fit_surface:
            base = case.initial_chloride
            model = [
                base + _best_scale(ours - base, theirs - base) * (ours - base)
                for ours, theirs in zip(model, measured, strict=True)
            ]
        pooled = r_squared(np.concatenate(measured), np.concatenate(model))
        return [*map(r_squared, measured, model), pooled]

    r2 = np.array([agreement(value) for value in grid]).T
    top = int(r2[-1].argmax())
    best, best_r2 = float(grid[top]), float(r2[-1, top])
    if 0 < top < len(grid) - 1:
        peak = minimize_scalar(
            lambda log: -agreement(np.exp(log))[-1],
            bounds=np.log(grid[[top - 1, top + 1]]),
            method="bounded",
            options={"xatol": 1e-4},
        )
        best, best_r2 = float(np.exp(peak.x)), -float(peak.fun)
    return Scan(grid, r2[:-1], r2[-1], best, best_r2)


def fit_transport(
    case: Case, profiles: Sequence[Profile], *, min_depth: float = 0.0, fit_surface: bool = True
) -> tuple[list[ProfileFit], Scan | None]:
    """Scan all profiles at once, then refine each from its own peak."""
    used = [profile.below(max(min_depth, case.exposure_depth)) for profile in profiles]
    flags = [flag_before_fit(profile, unknowns=1 + fit_surface) for profile in used]
    sound = [profile for profile, flag in zip(used, flags, strict=True) if not flag]
    scan = scan_diffusivity(case, sound, WHOLE_RANGE, fit_surface=fit_surface) if sound else None
    peaks = iter(scan.r2.argmax(axis=1) if scan else ())
    fits = [
        ProfileFit(whole, part, flag, diffusivity=FittedValue())
        if flag
        else _refine(case, whole, part, next(peaks), fit_surface)
        for whole, part, flag in zip(profiles, used, flags, strict=True)
    ]
    return fits, scan


def _refine(
    case: Case, profile: Profile, used: Profile, peak: int, fit_surface: bool
) -> ProfileFit:
    if not 0 < peak < len(WHOLE_RANGE) - 1:
        return ProfileFit(
            profile, used, "R2 has no peak between 1e-16 and 1e-9 m2/s", diffusivity=FittedValue()
        )
    measured, base = used.in_binder(), case.initial_chloride
    from_binder = 1 / (used.to_binder or 1.0)

    def model(logs: np.ndarray, depth: np.ndarray) -> np.ndarray:
        return chloride_profiles(_trial_case(case, *np.exp(logs)), depth, np.array([used.age]))[0]

    start, surface = np.log([WHOLE_RANGE[peak]]), materials.surface_content(case)
    if fit_surface:
        scale = _best_scale(model(start, used.depth) - base, measured - base)
        start = np.append(start, np.log(np.clip(base + scale * (surface - base), 1e-6, 50)))
    # Steps of a thousandth stay clear of the 1D solver's own error.
    result = least_squares(
        lambda shift: model(start + shift - 1, used.depth) - measured,
        np.ones_like(start),
        bounds=(-1, 3),
        diff_step=1e-3,
        xtol=1e-5,
    )
    logs = start + result.x - 1
    values, errors = np.exp(logs), standard_errors(result.jac, result.fun)
    estimates = [FittedValue(v, v * e) for v, e in zip(values, errors, strict=True)]
    r2 = r_squared(measured, measured + result.fun)
    capacity = case.porosity * (1 + materials.equilibrium_binding(case))
    return ProfileFit(
        profile,
        used,
        flag_after_fit(errors[0], r2, depths_reached(used.depth, measured + result.fun - base)),
        estimates[0].scaled(1 / capacity),
        (estimates[1] if fit_surface else FittedValue(surface)).scaled(from_binder),
        FittedValue(base * from_binder),
        r2,
        diffusivity=estimates[0],
        curve=lambda depth: from_binder * model(logs, depth),
    )


def _trial_case(case: Case, diffusivity: float, surface: float | None = None) -> Case:
    changes = {"diffusivity": float(diffusivity), "apparent_diffusivity": None}
    if surface is not None:
        changes |= {"surface_chloride": float(surface), "salinity": None}
    return case.model_copy(update=changes)


def _best_scale(shape: np.ndarray, target: np.ndarray) -> float:
    # Where next to nothing has arrived, scaling would only magnify the solver's error.
    if np.abs(shape).max() < 1e-4 * np.abs(target).max() or not shape.any():
        return 0.0
    return max(float(shape @ target / (shape @ shape)), 0.0)
