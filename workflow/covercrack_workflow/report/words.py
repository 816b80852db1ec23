"""Probabilities and intervals as the report says them. Rounding never claims more than is known."""

import math

import numpy as np

from covercrack_workflow.arrays import Band
from covercrack_workflow.figures import labels
from covercrack_workflow.service_life.answer import stated_index
from covercrack_workflow.shown_units import amount, is_us, number, shown
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.claims import NEGLIGIBLE, is_rare

_INCH_STEP = 0.05

NO_SHARE = "The runs were chosen to show damage, so they are no fair sample of the sections."


def percent(share: float) -> str:
    """Never rounds to 0 % or 100 % what is not."""
    if 0 < share < NEGLIGIBLE:
        return "under 0.1 %"
    if 1 - NEGLIGIBLE < share < 1:
        return "over 99.9 %"
    return f"{100 * share:z.{0 if 0.0995 < abs(share) < 0.99 or share in (0, 1) else 1}f} %"


def given_percent(share: float) -> str:
    """A target or a rate, with all its digits."""
    return f"{100 * share:.6g} %"


def quoted(names: list[str], conjunction: str = "and") -> str:
    return labels.listed([f"“{name}”" for name in names], conjunction)


def share(value: float, low: float, high: float) -> str:
    """A share with its interval, such as `12 % (9.5 to 15 %)`. The interval is rounded outwards."""
    if low == high:
        return percent(value)
    return f"{percent(value)} ({_bound(low, -1).removesuffix(' %')} to {_bound(high, 1)})"


def chance(value: float, low: float, high: float) -> str:
    """Like `share`. No number of runs shows that an event is impossible, or certain.

    A value of NaN is not known, so only a bound is given.
    """
    if high < NEGLIGIBLE or low > 1 - NEGLIGIBLE:
        return "under 0.1 %" if high < NEGLIGIBLE else "over 99.9 %"
    if low == 0 and high == 1:
        return "unknown"
    if math.isnan(value):
        value = 0 if is_rare(Band(value, low, high)) else 1
    if value < NEGLIGIBLE:
        return f"at most {_bound(high, 1)}"
    return f"at least {_bound(low, -1)}" if value > 1 - NEGLIGIBLE else share(value, low, high)


def index(chance: Band) -> str:
    """The reliability index, or its bound."""
    value, low, _ = stated_index(chance)
    if not math.isnan(value):
        return f"{value:z.2f}"
    return "–" if math.isnan(low) else f"at least {math.floor(100 * low) / 100:z.2f}"


def money(cost: Band, digits: int = 3) -> str:
    """With at least so many digits. The interval is rounded outwards."""
    value, low, high = map(float, cost)
    decimals = max(digits - 1 - math.floor(math.log10(max(abs(low), abs(high)) or 100)), 0)
    least, most = (
        f"{rounding(round(end * 10**decimals, 6)) / 10**decimals:z,.{decimals}f}"
        for rounding, end in ((math.floor, low), (math.ceil, high))
    )
    if math.isnan(value):
        return f"{least} to {most}"
    return f"{value:z,.{decimals}f}" + f" ({least} to {most})" * (low < high)


def level(study: Study) -> str:
    return f"{100 * study.analysis.confidence:g} %"


def meaning_of_intervals(study: Study) -> str:
    return (
        f"Intervals and bounds are at {level(study)} confidence, and leave out the error of the "
        "model and of the assumed inputs, which is usually larger."
    )


def days_interval(days: Band, horizon: float, design_life: float = math.inf) -> str:
    """A time with its interval, to two digits. An infinite one lies after the horizon.

    The interval is rounded outwards, and a time is never rounded up to the design life.
    """
    (value, low, high), end = days, labels.span(horizon)
    earliest = "" if math.isinf(low) else labels.life(low, math.floor)
    if math.isnan(value):
        return f"{earliest} or later" if low else "unknown"
    if math.isinf(value):
        return f"after {end}" + f" (or as soon as {earliest})" * bool(earliest)
    said = labels.life(value)
    if value < design_life and said == labels.span(design_life):
        said = labels.life(value, math.floor)
    if low == high:
        return said
    latest = f"over {end}" if math.isinf(high) else labels.life(high, math.ceil)
    return f"{said} ({earliest.removesuffix(' ' + latest.rpartition(' ')[2])} to {latest})"


def remaining_life(days: Band, horizon: float) -> str:
    """Like `days_interval`, for a life that may be over. The runs go on for `horizon` days."""
    value, low, high = days
    beyond = f"over {labels.life(horizon, math.floor)}" if horizon else "not yet reached"
    most = beyond if math.isinf(high) else labels.life(high, math.ceil)
    if math.isinf(low) or high == 0:
        return beyond if high else "none"
    least = labels.life(low, math.floor)
    if math.isinf(value):
        return f"{beyond} (or as little as {least})" if low else f"{beyond} (or possibly none)"
    if value == 0:
        return f"none (or {most})" if math.isinf(high) else f"none (or up to {most})"
    least = least.removesuffix(" " + most.rpartition(" ")[2]) if low else "0"
    return f"{labels.life(value)} ({least} to {most})"


def least_cover(least: Band, covers: np.ndarray) -> str:
    """A least cover with its interval, rounded up. An infinite one lies beyond those tried."""
    unit, step = shown("mm"), _INCH_STEP if is_us() else 1

    def length(cover: float) -> str:
        if math.isfinite(cover):
            return f"{step * math.ceil(round(unit.of(cover) / step, 6)):g} {unit.name}"
        side, end = ("over", covers[-1]) if cover > 0 else ("under", covers[0])
        return f"{side} {amount(end, 'mm')}"

    value, low, high = map(length, least)
    return value if low == high else f"{value} ({low.removesuffix(f' {unit.name}')} to {high})"


def covers_tried(covers: np.ndarray) -> str:
    return f"{number(covers[0], 'mm')} to {amount(covers[-1], 'mm')}"


def runs_to_raise(study: Study) -> str:
    """What follows "raise" in that advice. `auto` does not tell a reader which number to pass."""
    return "sampling.runs" + f" from `auto` to {2 * study.sampling.runs}" * study.sampling.auto


def imprecision(events: list[str], study: Study) -> list[str]:
    """A caution if `runs: auto` is short of its aim for these events."""
    sampling = study.sampling
    where, cure = f"ended at its most of {sampling.most} runs", "Raise sampling.most_runs to go on"
    if sampling.runs < sampling.most:  # This file was asked for by name, or a crash was cured.
        where, cure = f"is not finished after {sampling.runs} runs", "Run the study again to go on"
    return (
        [
            f"Caution: `runs: auto` {where}. The probability of {labels.listed(events)} is less "
            f"precise than sampling.precision asks. {cure}."
        ]
        if events
        else []
    )


def disagreement(event: str, times: np.ndarray, study: Study) -> str:
    first, last = labels.span(times[0]), labels.span(times[-1])
    when = f"at {first}" if first == last else f"between {first} and {last}"
    return (
        f"Caution: for {event}, the surrogate and the counted runs disagree beyond their intervals "
        f"{when}. Raise {runs_to_raise(study)} before you rely on either."
    )


def _bound(share: float, outwards: int) -> str:
    steps = 100 if 0.1 <= abs(share) <= 0.99 else 1000
    rounded = outwards * math.ceil(outwards * share * steps - 1e-9) / steps
    return f"{100 * rounded:zg} %"
