"""What `covercrack fit` prints, and the entries that it writes for a study."""

from collections.abc import Sequence

import numpy as np
from covercrack import Case
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.calibration import pooling
from covercrack_workflow.calibration.fits import Fit
from covercrack_workflow.calibration.profiles import ROLES, Survey

_FLAGS_LISTED = 10
_NOTES = {
    "blank": "{} row(s) with no chloride content are left out. The first is at {}.",
    "undetected": "{} value(s) under a detection limit count as half of that limit.",
    "repeated": "{} core(s) repeat a depth, and the first is {}. All their rows are fitted "
    "together. If they are different cores, give --column core=NAME.",
}
# A diffusivity that was fitted with the model holds only together with these values.
_TRANSPORT_KEYS = (
    *("porosity", "binding_rate", "binding_ratio", "ageing_exponent", "ageing_reference_time"),
    *("temperature", "reference_temperature", "temperature_coefficient", "surface_growth_time"),
)


def findings(survey: Survey, fits: Sequence[Fit], method: str) -> list[str]:
    """Say how the table was read and what the fits found, one line at a time."""
    lines = [f"  {role:<9}{survey.columns[role]}" for role in ROLES if role in survey.columns]
    lines += ["Note: " + _NOTES[kind].format(*facts) for kind, facts in survey.notes.items()]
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
    lines += [f"  flagged {fit.profile.core}: {fit.flag}" for fit in flagged[:_FLAGS_LISTED]]
    if len(flagged) > _FLAGS_LISTED:
        lines.append(f"  and {len(flagged) - _FLAGS_LISTED} more, in the table's flag column")
    if method == "error function" and (ageing := pooling.ageing_exponent(fits)):
        error = "" if np.isnan(ageing.error) else f", standard error {ageing.error:.2f}"
        lines.append(f"Cores of several ages give ageing_exponent {ageing.value:.2f}{error}.")
    return lines


def study_entries(
    pool: pooling.Pool, fits: Sequence[Fit], convection_depth: float = 0.0, case: Case | None = None
) -> str:
    """Return YAML to paste into a study. `case` is that of a fit with the model's transport."""
    notes = [f"These come from {len(pool.ages)} cores. The scatter includes each fit's own error."]
    if flagged := [fit.apparent_diffusivity.value for fit in fits if fit.flag and fit.curve]:
        # Cracked and deeply penetrated cores are flagged most often, so this errs unsafely.
        ratio = np.median(flagged) / np.median(pool.diffusivity)
        notes.append(f"{len(flagged)} flagged fit(s), at {ratio:.2g} times the median D, are out.")
    fixed: dict[str, object] = {}
    if case is not None:
        given, defaults = {key: getattr(case, key) for key in _TRANSPORT_KEYS}, Case()
        fixed = {k: f"{v:.6g}" for k, v in given.items() if v != getattr(defaults, k)}
    if case is None or case.ageing_exponent == 0:
        # Without it, an exponent that is added later would age the value from 28 days on.
        fixed["ageing_reference_time"] = f"{pool.reference_age / DAYS_PER_YEAR:.6g} year"
    if case is None:
        if pool.ageing_exponent is not None:
            fixed["ageing_exponent"] = f"{pool.ageing_exponent:.3g}"
        elif np.ptp(pool.ages):
            notes.append("Their ages differ and were not allowed for: see --ageing-exponent.")
        notes.append("The cores already reflect the site's temperature: leave `temperature` unset.")
    elif case.surface_history:
        fixed["surface_history"] = [list(pair) for pair in case.surface_history]
    if convection_depth:
        fixed["exposure_depth"] = f"{convection_depth:g}"

    samples, known = {"apparent_diffusivity": pool.diffusivity}, ~np.isnan(pool.surface)
    if known.sum() < pooling.FEWEST_CORES:
        notes.append("surface_chloride is in % of binder, so it needs --binder.")
    else:
        if not known.all():
            notes.append(f"Contents are from the {known.sum()} with a known binder content.")
        samples["surface_chloride"] = pool.surface[known]
        fixed["initial_chloride"] = f"{np.median(pool.background[known]):.3g}"
        if all(map(_varies, pair := [pool.diffusivity[known], pool.surface[known]])):
            notes.append(
                f"The two logarithms have a correlation of {np.corrcoef(np.log(pair))[0, 1]:.2f}; "
                "a study takes them as independent."
            )
    fixed |= {name: f"{values[0]:.3g}" for name, values in samples.items() if not _varies(values)}
    entries = [_lognormal(name, values) for name, values in samples.items() if _varies(values)]
    lines = [f"# {note}" for note in notes]
    lines += ["case:", *(f"  {key}: {value}" for key, value in fixed.items())] if fixed else []
    lines += ["uncertain:", *entries] if entries else []
    return "\n".join(lines) + "\n"


def _varies(values: np.ndarray) -> bool:
    return bool(np.ptp(values) > 1e-6 * values.max())


def _lognormal(name: str, values: np.ndarray) -> str:
    mean, sd = pooling.lognormal_moments(values)
    # With a point and a signed exponent, every YAML reader takes these as numbers.
    form = ".2e" if mean < 1e-3 else ".3g"
    return f"  - {{name: {name}, distribution: lognormal, mean: {mean:{form}}, sd: {sd:{form}}}}"
