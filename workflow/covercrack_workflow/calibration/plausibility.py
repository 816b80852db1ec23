"""Find fits that no real concrete gives, and the mistakes of unit that would explain them."""

from collections.abc import Sequence

import numpy as np
from covercrack.contents import BINDER, CONCRETE, VOLUME

from covercrack_workflow.calibration.fits import ProfileFit

DIFFUSIVITY_RANGE = (1e-14, 1e-9)  # m²/s
# Sea water and de-icing salt seldom give half of these.
HIGHEST_SURFACE = {BINDER: 10.0, CONCRETE: 2.0, VOLUME: 50.0}
_USUAL_DIFFUSIVITY = 1e-12
# Each mistake is the role, the unit that was read, the true unit, and the factor that mends D.
_MISTAKES = (
    *(("depth", "mm", "cm", 100), ("depth", "mm", "inches", 645), ("depth", "cm", "mm", 0.01)),
    *(("depth", "inch", "mm", 1 / 645), ("age", "year", "days", 365.25)),
    *(("age", "year", "months", 12), ("age", "day", "years", 1 / 365.25)),
    *(("age", "month", "years", 1 / 12), ("age", "week", "years", 1 / 52)),
)


def odd_diffusivities(fits: Sequence[ProfileFit]) -> list[ProfileFit]:
    """Return the fits whose diffusivity lies outside the range of real concretes."""
    low, high = DIFFUSIVITY_RANGE
    return [f for f in fits if f.curve and not low <= f.apparent_diffusivity.value <= high]


def likely_units(fits: Sequence[ProfileFit], read_in: dict[str, str]) -> list[tuple[str, str]]:
    """Return the roles and their units that would make these fits usual, the likeliest first."""
    median = np.median([fit.apparent_diffusivity.value for fit in fits])
    ranked = sorted(
        (abs(np.log10(median * factor / _USUAL_DIFFUSIVITY)), role, true)
        for role, read, true, factor in _MISTAKES
        if read_in.get(role, read) == read
    )
    return [(role, unit) for decades, role, unit in ranked if decades < 1.7]


def odd_surfaces(fits: Sequence[ProfileFit]) -> dict[str, float]:
    """Return the cores whose surface content is far over what salt water gives, with its value."""
    odd = {}
    for fit in fits:
        profile = fit.profile
        # A flagged fit may extrapolate wildly, so only its measurements count.
        surface = float(profile.chloride.max()) if fit.flag else fit.surface.value
        in_binder = surface * (profile.to_binder or 0)
        if surface > HIGHEST_SURFACE[profile.unit] or in_binder > 1.5 * HIGHEST_SURFACE[BINDER]:
            odd[profile.core] = surface
    return odd
