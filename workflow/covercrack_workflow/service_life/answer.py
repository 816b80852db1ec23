"""Probabilities against time, and the least cover that meets a target."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from covercrack import Case
from scipy.special import ndtri
from scipy.stats import qmc

from covercrack_workflow.service_life import fib
from covercrack_workflow.service_life.event_surrogate import EventSurrogate, fit_event_surrogate
from covercrack_workflow.service_life.stages import FIB, stage_times
from covercrack_workflow.study import designs
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.service_life import THICK_TAIL, THIN_TAIL
from covercrack_workflow.uq import probability
from covercrack_workflow.uq.runs import inputs_of

POINTS = 2**14
_TIMES = 100
_NOMINAL_COVERS = 30


@dataclass(frozen=True)
class Band:
    """Probabilities, and their interval."""

    value: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True)
class LeastCover:
    """In mm: -inf if the thinnest cover studied is enough, and inf if the thickest is not."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Answer:
    """Every dict is by stage. A stage that is absent has its reason in `withheld`."""

    times: np.ndarray  # days; the design life is one of them
    by_time: dict[str, Band]
    counted: bool  # whether `by_time` is counted from the runs, with no surrogate
    covers: np.ndarray  # nominal, in mm; empty if the runs cannot compare covers
    by_cover: dict[str, Band]  # at the design life
    least_cover: dict[str, LeastCover]
    reached: dict[str, int]  # runs that got to each stage
    q2: dict[str, float]
    withheld: dict[str, str]


def reliability_index(chance: np.ndarray | float) -> np.ndarray:
    """β = -Φ⁻¹(P)."""
    return -ndtri(chance)


def assess(study: Study, runs: xr.Dataset) -> Answer:
    """Answer the study's `service_life` block from its random runs."""
    question, case = study.service_life, study.median_case()
    assert question is not None
    confidence, target = study.analysis.confidence, question.target_probability
    simulated = stage_times(runs, question.width(case))
    times = np.union1d(np.linspace(0, case.duration, _TIMES + 1), question.design_life)
    inputs = inputs_of(runs, study.uncertain)

    sobol = qmc.Sobol(len(study.uncertain), seed=np.random.default_rng(study.sampling.seed + 1))
    points = sobol.random(POINTS)
    population = designs.to_inputs(study.uncertain, points)
    depths = None if fib.why_not_applicable(case) else fib.ThresholdDepth.of(case, population)
    withheld = {FIB: str(fib.why_not_applicable(case))} if depths is None else {}

    surrogate = EventSurrogate({}, {}, {})
    if "cover" in inputs:
        cover = inputs["cover"].values
        estimate = fib.ThresholdDepth.of(case, inputs).initiation_times(cover) if depths else None
        ended = runs["end_time"].values
        surrogate = fit_event_surrogate(
            study.uncertain, inputs, simulated, ended, estimate, study.sampling.seed
        )
        withheld |= {stage: f"no surrogate: {why}" for stage, why in surrogate.missing.items()}
        withheld |= {
            stage: f"the surrogate's Q² is {q2:.2f}, under min_q2 of {study.analysis.min_q2:g}"
            for stage, q2 in surrogate.q2.items()
            if q2 < study.analysis.min_q2
        }

    def predict(cover: np.ndarray) -> dict[str, np.ndarray]:
        """Days to each stage as [point, fit], with these covers."""
        closed_form = depths.initiation_times(cover) if depths else None
        found = surrogate.times(population.assign(cover=cover), closed_form)
        if closed_form is not None:
            found[FIB] = closed_form[:, None]
        return {stage: days for stage, days in found.items() if stage not in withheld}

    built, covers = _built_covers(study, case, points, inputs)
    by_time = {
        stage: _band(_reached_by(days, times), confidence)
        for stage, days in predict(built(None)).items()
        if question.cover is not None or stage == FIB
    }
    if question.cover is None:
        by_time = {
            stage: Band(*probability.reached_by(days, times, confidence))
            for stage, days in simulated.items()
        } | by_time

    at_life = [
        {stage: (days <= question.design_life).mean(axis=0) for stage, days in found.items()}
        for found in map(predict, map(built, covers))
    ]
    chances = {
        stage: np.array([row[stage] for row in at_life]) for row in at_life[:1] for stage in row
    }
    return Answer(
        times=times,
        by_time=by_time,
        counted=question.cover is None,
        covers=covers,
        by_cover={stage: _band(table, confidence) for stage, table in chances.items()},
        least_cover={s: _least(covers, table, target, confidence) for s, table in chances.items()},
        reached={stage: int(np.isfinite(days).sum()) for stage, days in simulated.items()},
        q2=surrogate.q2,
        withheld=withheld,
    )


def _built_covers(
    study: Study, case: Case, points: np.ndarray, inputs: pd.DataFrame
) -> tuple[Callable[[float | None], np.ndarray], np.ndarray]:
    """The covers as built for a nominal one (None: the study's), and the nominal ones to try."""
    question, names = study.service_life, list(inputs)
    assert question is not None
    if "cover" not in names:
        return lambda _: np.full(len(points), case.cover), np.empty(0)
    entry, ranks = study.uncertain[names.index("cover")], points[:, names.index("cover")]
    sampled = entry.quantile(ranks)
    thinnest, thickest = (
        bound if bound is not None else float(seen)
        for bound, seen in ((entry.low, inputs["cover"].min()), (entry.high, inputs["cover"].max()))
    )

    def unclipped(nominal: float) -> np.ndarray:
        if question.cover is None:
            return sampled + nominal - sampled.mean()
        return question.cover.quantile(ndtri(ranks), nominal)

    def built(nominal: float | None) -> np.ndarray:
        if nominal is None:
            return sampled if question.cover is None else built(question.cover.mean)
        return np.clip(unclipped(nominal), thinnest, thickest)

    supported = [
        nominal
        for nominal in np.arange(np.ceil(thinnest), np.floor(thickest) + 1)
        if (unclipped(nominal) < thinnest).mean() <= THIN_TAIL * question.target_probability
        and (unclipped(nominal) > thickest).mean() <= THICK_TAIL
    ]
    if len(supported) < 2:
        return built, np.empty(0)
    return built, np.linspace(supported[0], supported[-1], min(len(supported), _NOMINAL_COVERS))


def _reached_by(days: np.ndarray, times: np.ndarray) -> np.ndarray:
    """From [point, fit] to the probability [time, fit]."""
    counts = [np.searchsorted(np.sort(column), times, side="right") for column in days.T]
    return np.transpose(counts) / len(days)


def _interval(fits: np.ndarray, confidence: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first fit on the last axis, and an interval that holds it and most of the others."""
    tail = (1 - confidence) / 2
    low = np.quantile(fits, tail, axis=-1, method="lower")
    high = np.quantile(fits, 1 - tail, axis=-1, method="higher")
    return fits[..., 0], np.minimum(low, fits[..., 0]), np.maximum(high, fits[..., 0])


def _band(fits: np.ndarray, confidence: float) -> Band:
    return Band(*_interval(fits, confidence))


def _least(covers: np.ndarray, chances: np.ndarray, target: float, confidence: float) -> LeastCover:
    least = np.array([least_cover(covers, column, target) for column in chances.T])
    return LeastCover(*map(float, _interval(least, confidence)))


def least_cover(covers: np.ndarray, chances: np.ndarray, target: float) -> float:
    """The cover from which on the probability stays within the target."""
    failing = np.flatnonzero(chances > target)
    if len(failing) == 0:
        return -np.inf
    if failing[-1] == len(covers) - 1:
        return np.inf
    step = [failing[-1] + 1, failing[-1]]
    return float(np.interp(target, chances[step], covers[step]))


def tables_of(answer: Answer) -> dict[str, pd.DataFrame]:
    """The answer's tables, by the stem of their file's name."""

    def curves(axis: str, values: np.ndarray, bands: dict[str, Band]) -> pd.DataFrame:
        names = ["probability", "probability_low", "probability_high", "reliability_index"]
        rows = [
            (stage, *row)
            for stage, b in bands.items()
            for row in zip(values, b.value, b.low, b.high, reliability_index(b.value), strict=True)
        ]
        return pd.DataFrame(rows, columns=["event", axis, *names])

    rows = [(stage, c.value, c.low, c.high) for stage, c in answer.least_cover.items()]
    columns = ["event", "least_cover", "least_cover_low", "least_cover_high"]
    return {
        "probabilities": curves("time", answer.times, answer.by_time),
        "covers": curves("cover", answer.covers, answer.by_cover),
        "least_cover": pd.DataFrame(rows, columns=columns),
    }
