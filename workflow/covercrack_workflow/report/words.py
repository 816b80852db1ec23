"""Probabilities and intervals as the report says them. Rounding never claims more than is known."""

import math

import numpy as np

from covercrack_workflow.arrays import Band
from covercrack_workflow.figures import labels
from covercrack_workflow.study.model import Study

_NEGLIGIBLE = 0.001


def percent(share: float) -> str:
    """Never rounds to 0 % or 100 % what is not."""
    if 0 < share < _NEGLIGIBLE:
        return "under 0.1 %"
    if 1 - _NEGLIGIBLE < share < 1:
        return "over 99.9 %"
    return f"{100 * share:z.{0 if 0.0995 < abs(share) < 0.99 or share in (0, 1) else 1}f} %"


def share(value: float, low: float, high: float) -> str:
    """A share with its interval, such as `12 % (9.5 to 15 %)`. The interval is rounded outwards."""
    if low == high:
        return percent(value)
    return f"{percent(value)} ({_bound(low, -1).removesuffix(' %')} to {_bound(high, 1)})"


def chance(value: float, low: float, high: float) -> str:
    """Like `share`. No number of runs shows that an event is impossible, or certain."""
    if high < _NEGLIGIBLE or low > 1 - _NEGLIGIBLE:
        return "under 0.1 %" if high < _NEGLIGIBLE else "over 99.9 %"
    if low == 0 and high == 1:
        return "unknown"
    if value < _NEGLIGIBLE:
        return f"at most {_bound(high, 1)}"
    return f"at least {_bound(low, -1)}" if value > 1 - _NEGLIGIBLE else share(value, low, high)


def level(study: Study) -> str:
    return f"{100 * study.analysis.confidence:g} %"


def meaning_of_intervals(study: Study) -> str:
    return (
        f"Intervals and bounds are at {level(study)} confidence. They leave out the error of the "
        "model and of the assumed inputs, which is usually larger."
    )


def days_interval(days: Band, horizon: float) -> str:
    """A time with its interval. An infinite one lies after the horizon."""
    (value, low, high), end = days, labels.span(horizon)
    if math.isinf(value):
        return f"after {end}" + ("" if math.isinf(low) else f" (or as soon as {labels.span(low)})")
    if low == high:
        return labels.span(value)
    latest = f"over {end}" if math.isinf(high) else labels.span(high)
    earliest = labels.span(low).removesuffix(" " + latest.rpartition(" ")[2])
    return f"{labels.span(value)} ({earliest} to {latest})"


def least_cover(least: Band, covers: np.ndarray) -> str:
    """A least cover with its interval. An infinite one lies beyond the covers that were tried."""

    def millimetres(cover: float) -> str:
        if math.isfinite(cover):
            return f"{cover:.1f} mm"
        return f"over {covers[-1]:g} mm" if cover > 0 else f"under {covers[0]:g} mm"

    value, low, high = map(millimetres, least)
    return value if low == high else f"{value} ({low.removesuffix(' mm')} to {high})"


def disagreement(event: str, times: np.ndarray) -> str:
    first, last = labels.span(times[0]), labels.span(times[-1])
    when = f"at {first}" if first == last else f"between {first} and {last}"
    return (
        f"Caution: for {event}, the surrogate and the counted runs disagree beyond their intervals "
        f"{when}. Raise sampling.runs before you rely on either."
    )


def _bound(share: float, outwards: int) -> str:
    steps = 100 if 0.1 <= abs(share) <= 0.99 else 1000
    rounded = outwards * math.ceil(outwards * share * steps - 1e-9) / steps
    return f"{100 * rounded:zg} %"
