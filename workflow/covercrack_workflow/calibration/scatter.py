"""A study's `uncertain` entries from the scatter between cores."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from covercrack import Case
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.calibration.fits import Estimate, Fit

FEWEST_CORES = 3
# A diffusivity fitted with the model means something only beside these.
_TRANSPORT_KEYS = (
    *("porosity", "binding_rate", "binding_ratio", "ageing_exponent", "ageing_reference_time"),
    *("temperature", "reference_temperature", "temperature_coefficient", "surface_growth_time"),
)


def ageing_exponent(fits: Sequence[Fit]) -> Estimate | None:
    """The slope of -ln D against ln age within the cores that were measured at several ages."""
    by_core = defaultdict(list)
    for fit in fits:
        if not fit.flag:
            by_core[fit.profile.core].append((fit.profile.age, fit.apparent_diffusivity.value))
    repeated = [np.log(pairs) for pairs in by_core.values() if len(pairs) > 1]
    if not repeated:
        return None
    age, diffusivity = np.concatenate([logs - logs.mean(axis=0) for logs in repeated]).T
    slope = age @ diffusivity / (age @ age)
    freedom = len(age) - len(repeated) - 1
    misfit = np.sum((diffusivity - slope * age) ** 2)
    return Estimate(-slope, np.sqrt(misfit / freedom / (age @ age)) if freedom else np.nan)


def study_entries(
    fits: Sequence[Fit],
    *,
    convection_depth: float = 0.0,
    exponent: float | None = None,
    case: Case | None = None,
) -> str | None:
    """YAML to paste into a study, or None with too few sound cores.

    `case` is that of a fit with the model, whose diffusivities are already free of ageing.
    """
    # Each core counts once, at its greatest age.
    sound = (fit for fit in sorted(fits, key=lambda fit: fit.profile.age) if not fit.flag)
    cores = list({fit.profile.core: fit for fit in sound}.values())
    if len(cores) < FEWEST_CORES:
        return None
    ages = np.array([fit.profile.age for fit in cores])
    diffusivity = np.array([fit.apparent_diffusivity.value for fit in cores])
    notes = [f"From {len(cores)} cores; the scatter includes each fit's own error."]
    doubtful = [fit.apparent_diffusivity.value for fit in fits if fit.flag and fit.curve]
    if doubtful:
        # Cracked and deeply penetrated cores are flagged most, so leaving them out flatters.
        ratio = np.median(doubtful) / np.median(diffusivity)
        notes.append(
            f"Left out: {len(doubtful)} flagged fit(s), with {ratio:.2g} times the median "
            "diffusivity."
        )
    fixed: dict[str, str] = {}
    reference = max(float(np.median(ages)), 1.0)
    if case is None or case.ageing_exponent == 0:
        # Or an exponent added later would age the measured value from 28 days on.
        fixed["ageing_reference_time"] = f"{reference / DAYS_PER_YEAR:.6g} year"
    if case is None:
        if exponent is None and (found := ageing_exponent(fits)):
            exponent = float(np.clip(found.value, 0, 1))
        if exponent is not None:
            fixed["ageing_exponent"] = f"{exponent:.3g}"
            diffusivity = diffusivity * (ages / reference) ** exponent
        elif np.ptp(ages):
            notes.append("Their ages differ and were not allowed for: see --ageing-exponent.")
        notes.append("The cores already reflect the site's temperature: leave `temperature` unset.")
    else:
        given = {key: getattr(case, key) for key in _TRANSPORT_KEYS}
        defaults = Case()
        fixed = {k: f"{v:.6g}" for k, v in given.items() if v != getattr(defaults, k)} | fixed
        if case.surface_history:
            fixed["surface_history"] = str([list(pair) for pair in case.surface_history])
    if convection_depth:
        fixed["exposure_depth"] = f"{convection_depth:g}"

    samples = {"apparent_diffusivity": diffusivity}
    factors = np.array([fit.profile.to_binder or np.nan for fit in cores])
    known = ~np.isnan(factors)
    if known.sum() < FEWEST_CORES:
        notes.append("surface_chloride is in % of binder, so it needs --binder.")
    else:
        if not known.all():
            notes.append(f"Contents are from the {known.sum()} with a known binder content.")
        surface = (factors * [fit.surface.value for fit in cores])[known]
        background = (factors * [fit.background.value for fit in cores])[known]
        samples["surface_chloride"] = surface
        fixed["initial_chloride"] = f"{np.median(background):.3g}"
        if _varies(surface) and _varies(diffusivity[known]):
            correlation = np.corrcoef(np.log([diffusivity[known], surface]))[0, 1]
            notes.append(
                f"The two logarithms have a correlation of {correlation:.2f}; "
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
    """The lognormal with the sample's mean and variance of logarithms."""
    variance = np.log(values).var(ddof=1)
    mean = np.exp(np.log(values).mean() + variance / 2)
    sd = mean * np.sqrt(np.expm1(variance))
    # With a point and a signed exponent, every YAML reader takes these as numbers.
    spelled = "{:.2e}" if mean < 1e-3 else "{:.3g}"
    return (
        f"  - {{name: {name}, distribution: lognormal, "
        f"mean: {spelled.format(mean)}, sd: {spelled.format(sd)}}}"
    )
