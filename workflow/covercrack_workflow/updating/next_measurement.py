"""Which further measurement would narrow the remaining life most.

Each draw of the posterior gives the result that a measurement would have. Draws with a like result
are grouped, and the spread of the life within the groups is what the measurement would leave.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.observables import READINGS, STATES, Kind
from covercrack_workflow.study.observations import MODEL_ERROR, WRONG, Observation
from covercrack_workflow.updating.outlooks import Outlook
from covercrack_workflow.updating.sections import Sections

INPUT_ERROR = 1 / 3  # of the input's standard deviation before the inspection
WAIT = 0.1  # of the duration, until a later inspection
# What a survey, or a test on a core, can measure.
_MEASURABLE = {
    *("cover", "side_cover", "bar_diameter", "bar_spacing", "current_density", "temperature"),
    *("diffusivity", "apparent_diffusivity", "surface_chloride", "salinity", "exposure_depth"),
    *("initial_chloride", "compressive_strength", "tensile_strength", "porosity"),
}
_DRAWS_IN_A_GROUP, _LEAST_GROUPS, _MOST_GROUPS = 40, 4, 24


@dataclass(frozen=True)
class Measurement:
    """`narrowing` is the part of the life's standard deviation that it should remove."""

    kind: Kind
    quantity: str
    wait: float  # days after the last inspection
    narrowing: float


def for_a_section(
    sections: Sections,
    before: Outlook,
    after: Outlook,
    event: str,
    seen: Sequence[Observation],
    rng: np.random.Generator,
) -> list[Measurement]:
    """The best first. The list is empty if the life within the duration has no spread."""
    model, now, count = sections.model, after.question.now, len(sections.fits)
    results = _of_inputs(before, after, rng)
    errors = _errors_of_readings(seen)
    for wait in _waits(now, model.duration):
        has_ingress = model.stages.ingress is not None and not wait
        for name in errors:
            if not (has_ingress if READINGS[name].is_ingress else name in model.caps):
                continue
            amounts = np.minimum(sections.amount(name, now + wait), model.caps.get(name, np.inf))
            sd = np.hypot(errors[name], MODEL_ERROR * amounts)
            results["reading", name, wait] = amounts + sd * rng.normal(size=count)
    for name in [name for name in STATES.values() if name in model.events and now]:
        is_wrong = rng.random(count) < WRONG
        results["answer", name, 0.0] = ((sections.days[name] <= now) != is_wrong).astype(float)
    return _ranked(results, after, event)


def for_a_structure(
    shares: Mapping[str, Array],
    before: Outlook,
    after: Outlook,
    event: str,
    examined: int,
    rng: np.random.Generator,
) -> list[Measurement]:
    """`shares` are [draw, time] for each event. A new count examines as many sections."""
    times, now = after.question.times, after.question.now
    results = _of_inputs(before, after, rng)
    for wait in _waits(now, times[-1]):
        for name in [name for name in STATES.values() if name in after.ends]:
            share = shares[name][:, times.searchsorted(now + wait) if wait else -1]
            results["count", name, wait] = rng.binomial(examined, share).astype(float)
    return _ranked(results, after, event)


def narrowing(answer: Array, result: Array) -> float:
    """Both are equally likely draws, among which there may be copies."""
    distinct = len(np.unique(answer))
    groups = int(np.clip(distinct // _DRAWS_IN_A_GROUP, _LEAST_GROUPS, _MOST_GROUPS))
    edges = np.unique(np.quantile(result, np.arange(groups) / groups, method="lower"))
    _, group = np.unique(edges.searchsorted(result), return_inverse=True)
    means = np.bincount(group, answer) / np.bincount(group)
    left = np.var(answer - means[group]) / np.var(answer)
    # Groups explain a little by chance alone.
    return float(1 - np.sqrt(min(left * (distinct - 1) / max(distinct - len(means), 1), 1)))


def _errors_of_readings(seen: Sequence[Observation]) -> dict[str, float]:
    """For each quantity that could be read next, the sd of its last reading or an assumed one."""
    own = {o.quantity: o.sd for o in seen if o.kind == "reading" and o.sd}
    follows_a_width, errors = any(READINGS[name].is_width for name in own), {}
    for name, gauge in READINGS.items():
        if name in own:
            errors[name] = own[name]
        elif gauge.usual_error and not (gauge.is_width and follows_a_width):
            errors[name] = gauge.usual_error[0]
    return errors


def _waits(now: float, duration: float) -> list[float]:
    return [wait for wait in (0.0, WAIT * duration) if 0 < now + wait <= duration]


def _of_inputs(before: Outlook, after: Outlook, rng: np.random.Generator) -> dict[tuple, Array]:
    return {
        ("input", name, 0.0): rng.normal(values, INPUT_ERROR * before.inputs[name].std())
        for name, values in after.inputs.items()
        if name in _MEASURABLE
    }


def _ranked(results: Mapping[tuple, Array], after: Outlook, event: str) -> list[Measurement]:
    life = after.remaining(event)
    answer = np.clip(after.ends[event], after.question.now, after.question.times[-1])
    if life.low == life.high or np.ptp(answer) == 0:
        return []
    found = [
        Measurement(kind, name, wait, narrowing(answer, result))
        for (kind, name, wait), result in results.items()
    ]
    return sorted(found, key=lambda measurement: -measurement.narrowing)
