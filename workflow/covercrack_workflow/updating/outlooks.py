"""What weighted sections or structures say: probabilities, bands, lives and inputs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from scipy.sparse import csr_array

from covercrack_workflow.arrays import Array, Band
from covercrack_workflow.study.shared_means import Sharing
from covercrack_workflow.updating.sampler import Outcomes
from covercrack_workflow.updating.sections import Sections, ValidatedStages
from covercrack_workflow.uq.counting import binomial_interval
from covercrack_workflow.uq.curves import QUANTILES

_ALL = slice(None)


@dataclass(frozen=True)
class Question:
    times: Array  # days, up to the duration
    now: float  # the day of the last inspection
    confidence: float
    target: float  # the probability, or the share of the sections, that is just acceptable

    @property
    def levels(self) -> list[float]:
        return [0.5, (1 - self.confidence) / 2, (1 + self.confidence) / 2]


@dataclass(frozen=True)
class Origins:
    """Which drawn sections are not independent of each other."""

    rows: NDArray[np.int_]  # Copies of one section have the same.
    families: NDArray[np.int_]  # So have those, or else all the sections of one structure.


@dataclass(frozen=True)
class Spread:
    """Of one series against time, as in the prior's bands."""

    mean: Band
    quantiles: Array  # [level, time]
    exact_below: Array


@dataclass(frozen=True)
class Outlook:
    """For one section, or for the whole structure. Each draw is equally likely.

    A section's life ends with an event. A structure's ends when the target share of its sections
    have had that event. Its probabilities are shares of its sections, and its inputs are means.
    """

    question: Question
    probabilities: dict[str, Band]
    now: dict[str, Band]  # the probabilities at the last inspection
    ends: dict[str, Array]  # [draw]: the day on which the life ends; infinite after the duration
    inputs: dict[str, Array]  # [draw]
    beyond: dict[str, float]  # for each input, the share of the sections that lie beyond the runs
    bands: dict[str, Spread]

    def remaining(self, event: str) -> Band:
        """Days from the last inspection: the median and its interval. Zero if it is over."""
        return Band(*self._left(event, self.question.levels))

    def until_target(self, event: str) -> float:
        """Days until the probability that the life is over passes the target."""
        return self._left(event, [self.question.target])[0]

    def over(self, event: str) -> float:
        """The probability that the life was over at the last inspection."""
        return float((self.ends[event] <= self.question.now).mean())

    def _left(self, event: str, levels: list[float]) -> list[float]:
        days = np.quantile(self.ends[event], levels, method="inverted_cdf")
        return list(np.maximum(days - self.question.now, 0).tolist())


def section_outlook(
    sections: Sections, rows: NDArray[np.int_], question: Question, series: list[str]
) -> Outlook:
    """`rows` are the sections' rows in their pool, which tell the copies of one section."""
    origins, model = Origins(rows, rows), sections.model
    errors = _Errors(sections.fits, origins)
    times, probabilities, now = np.append(question.times, question.now), {}, {}
    for name, days in sections.days.items():
        band = chances_by(
            days, sections.fits, origins, times, question.confidence, rising=slice(-1)
        )
        probabilities[name], now[name] = band[:-1], band[-1]
    bands = {}
    for name in series:
        cap = model.caps[name]
        values = np.minimum([sections.amount(name, day) for day in question.times], cap)
        mean, variance = errors.of_mean(values.T)
        margin = stats.norm.ppf((1 + question.confidence) / 2) * np.sqrt(variance)
        bands[name] = Spread(
            Band(mean, np.maximum(mean - margin, 0), mean + margin),
            np.quantile(values, QUANTILES, axis=1),
            np.where((values >= cap).any(axis=1), cap, np.inf),
        )
    ends = {n: np.where(days > model.duration, np.inf, days) for n, days in sections.days.items()}
    beyond = dict(zip(model.ranges, sections.beyond_the_runs().mean(axis=0), strict=True))
    return Outlook(question, probabilities, now, ends, sections.inputs, beyond, bands)


def chances_by(
    days: Array,
    fits: NDArray[np.int_],
    origins: Origins,
    times: Array,
    confidence: float,
    rising: slice = _ALL,
) -> Band:
    """The share of the sections that have an event by each time. `rising` times are in order."""
    errors = _Errors(fits, origins)
    value, variance = errors.of_mean((days[:, None] <= times).astype(float))
    worth = np.minimum(value * (1 - value) / np.maximum(variance, 1e-300), errors.count)
    worth = np.where((value > 0) & (value < 1), worth, errors.count)
    low, high = binomial_interval(value * worth, worth, confidence)
    # A probability cannot fall with time, so neither need its bounds.
    low[rising] = np.maximum.accumulate(low[rising])
    high[rising] = np.minimum.accumulate(high[rising][::-1])[::-1]
    return Band(value, low, high)


def structure_outlook(
    model: ValidatedStages, sharing: Sharing, found: Outcomes, question: Question
) -> Outlook:
    """`found` holds equally likely structures. Their shares are at the times, and then at `now`."""
    probabilities, now, ends = {}, {}, {}
    times = np.append(question.times, question.now)
    order = np.argsort(times)
    for name in model.events:
        mean = found[name].mean(axis=0)
        _, low, high = np.quantile(found[name], question.levels, axis=0)
        band = Band(mean, np.minimum(low, mean), np.maximum(high, mean))
        probabilities[name], now[name] = band[:-1], band[-1]
        ends[name] = _passing(times[order], found[name][:, order], question.target)
    means = {
        name: scale.mean(shared, loading)
        for (name, scale), shared, loading in zip(
            sharing.scales.items(), found["shared"].T, sharing.loadings, strict=True
        )
        if loading
    }
    beyond = dict(zip(model.ranges, found["beyond"].mean(axis=0), strict=True))
    return Outlook(question, probabilities, now, ends, means, beyond, {})


def shift(before: Array, after: Array) -> tuple[float, float]:
    """How far an input moved, in its earlier standard deviations, and its new one over that."""
    if np.ptp(before) <= 1e-9 * np.abs(before).max():
        return 0.0, 1.0
    return float((after.mean() - before.mean()) / before.std()), float(after.std() / before.std())


def moved(before: Mapping[str, Array], after: Mapping[str, Array]) -> list[str]:
    """The inputs that moved by a quarter of their spread, or lost as much of it. Most first."""
    shifts = {name: shift(before[name], after[name]) for name in after}
    sizes = {name: max(abs(distance), 1 - ratio) for name, (distance, ratio) in shifts.items()}
    return sorted((name for name in sizes if sizes[name] >= 0.25), key=lambda name: -sizes[name])


class _Errors:
    """The variance of a mean over sections: that between the fits, and that of sampling."""

    def __init__(self, fits: NDArray[np.int_], origins: Origins) -> None:
        _, copies = np.unique(origins.rows, return_counts=True)
        self.count = len(fits) ** 2 / (copies**2).sum()  # the effective number of sections
        _, first, family = np.unique(origins.families, return_index=True, return_inverse=True)
        self._families = csr_array((np.ones(len(fits)), (family, np.arange(len(fits)))))
        self._members = (np.unique(fits)[:, None] == fits[first]).astype(float)  # [fit, family]

    def of_mean(self, values: Array) -> tuple[Array, Array]:
        """From [section, time]."""
        mean, total = values.mean(axis=0), len(values)
        off, sizes = self._families @ (values - mean), self._members @ self._families.sum(axis=1)
        noise = self._members @ off**2
        # The means of the fits also differ by their own sampling error, which is taken out.
        between = (1 / sizes) @ ((self._members @ off) ** 2 - noise) / total
        return mean, np.maximum(between, 0) + noise.sum(axis=0) / total**2


def _passing(times: Array, shares: Array, target: float) -> Array:
    """When each row of shares [draw, time] reaches the target."""
    after = (shares < target).sum(axis=1)
    rows, late, early = (
        np.arange(len(shares)),
        np.minimum(after, len(times) - 1),
        np.maximum(after - 1, 0),
    )
    part = (target - shares[rows, early]) / np.maximum(
        shares[rows, late] - shares[rows, early], 1e-12
    )
    return np.where(after < len(times), times[early] + part * (times[late] - times[early]), np.inf)
