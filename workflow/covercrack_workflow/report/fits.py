"""What `covercrack fit` says about its fits, and the entries that it writes for a study."""

import json
import math
from collections.abc import Sequence
from textwrap import wrap

import numpy as np
from covercrack.contents import BINDER, CONCRETE, VOLUME

from covercrack_workflow.calibration import plausibility
from covercrack_workflow.calibration.fits import FittedValue, ProfileFit
from covercrack_workflow.calibration.pooling import PORTLAND_AGEING, Core, PooledCores
from covercrack_workflow.study.priors import BetaPrior

_CORES_LISTED = 10
_LIKELY_CONTENT_UNITS = {
    BINDER: "kg/m3, lb/yd3 or mg/g",
    CONCRETE: "% of binder, kg/m3 or mg/g",
    VOLUME: "lb/yd3, or mg/g of binder",
}


def findings(fits: Sequence[ProfileFit], method: str, ageing: FittedValue | None) -> list[str]:
    """Say what the fits found, one line at a time."""
    lines = []
    used = [fit.used for fit in fits if len(fit.used.depth) > 1]
    if peaked := [p for p in used if p.chloride.max() > p.chloride[p.depth == p.depth[0]].max()]:
        lines.append(
            f"Note: {len(peaked)} profile(s) peak under the first slice, as in a convection zone; "
            "--min-depth or --convection-depth leaves it out."
        )
    sound = [fit.apparent_diffusivity.value for fit in fits if not fit.flag]
    lines.append(f"The {method} determines {len(sound)} of {len(fits)} profile(s).")
    if sound:
        spread = f", from {min(sound):.3g} to {max(sound):.3g}" if len(sound) > 1 else ""
        lines.append(f"Median apparent diffusivity: {np.median(sound):.3g} m2/s{spread}.")
    flagged = [fit for fit in fits if fit.flag]
    lines += [f"  flagged {fit.profile.core}: {fit.flag}" for fit in flagged[:_CORES_LISTED]]
    if len(flagged) > _CORES_LISTED:
        lines.append(f"  and {len(flagged) - _CORES_LISTED} more, in the table's flag column")
    if ageing:
        error = "" if np.isnan(ageing.error) else f", standard error {ageing.error:.2f}"
        lines.append(
            f"The repeated cores alone give an ageing exponent of {ageing.value:.2f}{error}."
        )
    return lines


def warnings(fits: Sequence[ProfileFit], units: dict[str, str]) -> list[str]:
    """Name the results that no real concrete gives. `units` are those of the depths and ages."""
    lines = []
    if odd := plausibility.odd_diffusivities(fits):
        low, high = plausibility.DIFFUSIVITY_RANGE
        likely = [f"the {role}s in {unit}" for role, unit in plausibility.likely_units(odd, units)]
        cure = "Check the units of the depths and the ages."
        if 3 * len(odd) < sum(fit.curve is not None for fit in fits):
            cure = "The other cores are plausible, so check the depths and the ages of these."
        elif likely:
            cure = f"Check the units: are {', or '.join(likely)}?"
        lines.append(
            f"{len(odd)} of {len(fits)} profile(s) have an implausible diffusivity, such as "
            f"{odd[0].apparent_diffusivity.value:.2g} m2/s in core {odd[0].profile.core}. Concrete "
            f"has about {low:.0e} to {high:.0e} m2/s. {cure}"
        )
    if surfaces := plausibility.odd_surfaces(fits):
        unit, core = fits[0].profile.unit, max(surfaces, key=surfaces.__getitem__)
        binder = "" if unit == BINDER else " Is the binder content right?"
        lines.append(
            f"{len(surfaces)} core(s) have an implausible surface content, up to "
            f"{surfaces[core]:.3g} {unit} in core {core}. That is far over what salt water gives. "
            f"Check the unit: are the contents in {_LIKELY_CONTENT_UNITS[unit]}?{binder}"
        )
    return lines


def study_entries(pool: PooledCores) -> str:
    """Return YAML to paste into a study, with the notes on it as comments."""
    lines = [f"# {line}" for note in pool_notes(pool) for line in wrap(note, 96)]
    lines += ["case:"] if pool.case else []
    lines += [f"  {key}: {_spelled(value, 6)}" for key, value in pool.case.items()]
    lines += ["uncertain:"] if pool.uncertain else []
    for entry in pool.uncertain:
        pairs = ", ".join(f"{key}: {_spelled(value, 3)}" for key, value in entry.items())
        lines.append(f"  - {{{pairs}}}")
    return "\n".join(lines) + "\n"


def pool_notes(pool: PooledCores) -> list[str]:
    """Say which cores the distributions come from, and how sure the distributions are."""
    median = math.exp(pool.populations["apparent_diffusivity"].log_mean)
    notes = [
        f"These entries pool {len(pool.cores)} cores, each weighted by its uncertainty. They "
        "predict a further core, so they are wider than the scatter of these cores."
    ]
    for name, population in pool.populations.items():
        if population.log_sd:
            low, high = np.exp(population.log_mean_interval)
            notes.append(
                f"{name} has a median of {math.exp(population.log_mean):.3g} (95 % interval "
                f"{low:.3g} to {high:.3g}). The sd of its logarithm is {population.log_sd:.2f} "
                "({:.2f} to {:.2f}), ".format(*population.log_sd_interval)
                + f"and {population.further_core.log_sd:.2f} for a further core."
            )
    if pool.ageing:
        notes.append(_ageing_note(*pool.ageing))
    if flagged := [core for core in pool.cores if core.flag]:
        notes.append(f"The pool includes {len(flagged)} flagged core(s): {_names(flagged)}.")
        if bounds := [core for core in flagged if core.count_of_limits == 1]:
            notes[-1] += f" For {len(bounds)} of them, only a bound is known."
        if pool.median_without_flagged:
            notes[-1] += f" Without flagged cores, {_median(pool.median_without_flagged, median)}."
    if pool.median_with_left_out:
        notes.append(
            f"{len(pool.left_out)} core(s) say nothing about the diffusivity and are left out: "
            f"{_names(pool.left_out)}. If they were like the most penetrated core, "
            f"{_median(pool.median_with_left_out, median)}."
        )
    if not pool.is_of_model:
        if not pool.allows_for_ages and len({core.years for core in pool.cores}) > 1:
            notes.append("The cores' ages differ and were not allowed for: see --ageing-exponent.")
        notes.append("The cores already reflect the site's temperature: leave `temperature` unset.")
    if not pool.cores_with_contents:
        notes.append("surface_chloride is in % of binder, so it needs --binder.")
    elif pool.cores_with_contents < len(pool.cores):
        notes.append(
            f"surface_chloride comes from the {pool.cores_with_contents} cores that determine it "
            "and have a known binder content."
        )
    if pool.correlation is not None:
        notes.append(
            f"The two logarithms have a correlation of {pool.correlation:.2f}. These entries "
            "take them as independent."
        )
    if pool.lacks_settings:
        notes.append(
            "The table does not record the options of its fit. If that had --convection-depth, "
            "set exposure_depth to the same depth. Fit the profiles again to pool short cores well."
        )
        if pool.is_of_model:
            notes.append(
                "The fit used --model, so give the study the transport values of its case."
            )
    return notes


def _names(cores: Sequence[Core]) -> str:
    more = f" and {len(cores) - _CORES_LISTED} more" if len(cores) > _CORES_LISTED else ""
    return ", ".join(core.name for core in cores[:_CORES_LISTED]) + more


def _ageing_note(cement: BetaPrior, combined: BetaPrior) -> str:
    note = (
        f"The repeated cores move ageing_exponent from {cement.mean:.2f} (sd {cement.sd:.2f}) to "
        f"{combined.mean:.2f} (sd {combined.sd:.2f}). The first is that of "
    )
    if cement is PORTLAND_AGEING:
        return note + "Portland cement. For another cement, use `covercrack init --fits`."
    return note + "the cement."


def _median(other: float, pooled: float) -> str:
    return f"the median diffusivity would be {other:.3g} m2/s ({100 * (other / pooled - 1):+.0f} %)"


def _spelled(value: object, digits: int) -> str:
    if not isinstance(value, float):
        return value if isinstance(value, str) else json.dumps(value)
    # With a point and a signed exponent, every YAML reader takes this as a number.
    return f"{value:.{digits - 1}e}" if 0 < value < 1e-4 else f"{value:.{digits}g}"
