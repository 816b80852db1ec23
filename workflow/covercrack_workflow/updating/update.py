"""One update: what is refused, what conflicts, and the forecast before and after."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import xarray as xr

from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.observables import READINGS
from covercrack_workflow.study.observations import Observation
from covercrack_workflow.study.service_life import USUAL_TARGET
from covercrack_workflow.updating import next_measurement, posterior
from covercrack_workflow.updating.next_measurement import Measurement
from covercrack_workflow.updating.outlooks import (
    Origins,
    Outlook,
    Question,
    section_outlook,
    structure_outlook,
)
from covercrack_workflow.updating.posterior import Conflict, Structures, Weighing
from covercrack_workflow.updating.sampler import resampled
from covercrack_workflow.updating.sections import Sections, ValidatedStages
from covercrack_workflow.uq import runs as sample
from covercrack_workflow.uq.counting import effective_count
from covercrack_workflow.uq.limit_states import INITIATION, LIMIT_STATES, States, Use, states_of
from covercrack_workflow.uq.outcomes import SERIES, is_width, series_of
from covercrack_workflow.uq.staged.damage import LEAST_RUNS
from covercrack_workflow.uq.surrogate import Surrogate

# The least effective sample sizes for a result.
LEAST_SECTIONS, LEAST_STRUCTURES = 200, 40
MOST_BEYOND = 0.2  # of the updated sections may have an input beyond the runs
_DRAWS = 4096


@dataclass(frozen=True)
class Obstacle:
    """Why there is no update, other than a conflict."""

    cause: Literal["surrogate", "reading", "input", "sections", "structures"]
    about: str = ""  # an output or an input
    number: float = 0.0  # the runs' largest reading, the share beyond them, or the sample size
    seen: Observation | None = None


@dataclass(frozen=True)
class Scope:
    """The answer for one section, or for the whole structure."""

    before: Outlook
    after: Outlook
    effective_size: float
    drawn: int
    effective_fits: float  # of the draws of the surrogate's error
    measurements: list[Measurement]


@dataclass
class Update:
    """Without a `section` there is a `conflict` or an `obstacle`. Counts give a `structure`."""

    inspection: Inspection
    question: Question
    states: States
    withheld: dict[str, str]  # why the surrogate does not give an event or a series
    before: Outlook | None = None  # of any section
    section: Scope | None = None
    structure: Scope | None = None
    conflict: Conflict | None = None
    obstacle: Obstacle | None = None
    caps: dict[str, float] = field(default_factory=dict)  # No run shows a series beyond its cap.
    # For a width that hardly any run shows before it delaminates: the number that do.
    seldom_shown: dict[Observation, int] = field(default_factory=dict)
    # What the model gives for each observation, as equally likely draws.
    expected: dict[Observation, np.ndarray] = field(default_factory=dict)
    fitted: dict[Observation, np.ndarray] = field(default_factory=dict)
    # Equally likely sections of the structure, or without counts of the inspected section.
    probable: tuple[Sections, Origins] | None = None

    @property
    def event(self) -> str:
        """The cover's last limit state that the surrogate gives. The remaining life ends there."""
        assert self.before is not None
        return _last_limit_state(self.before.ends)


def update(study: Study, runs: xr.Dataset, surrogate: Surrogate, inspection: Inspection) -> Update:
    """`runs` are the sample's random runs. The same study and seed give the same numbers."""
    duration, stored = study.median_case().duration, runs["time"].values
    question = Question(
        np.append(stored[stored < duration], duration),
        inspection.last_day,
        study.analysis.confidence,
        study.service_life.target_probability if study.service_life else USUAL_TARGET,
    )
    series = {n: why for n, why in surrogate.withheld_curves.items() if n in SERIES}
    states = states_of(study, Use.UPDATE)
    result = Update(inspection, question, states, surrogate.withheld_stages | series)
    result.obstacle = _refusal(inspection.observations, result.withheld)
    if result.obstacle is None:
        _Updater(study, runs, surrogate, result).run()
        result.seldom_shown = _seldom_shown(inspection.singles, runs)
    if result.obstacle or result.conflict:
        result.section = result.structure = result.probable = None
        result.fitted.clear()
    return result


def _refusal(observations: Sequence[Observation], withheld: dict[str, str]) -> Obstacle | None:
    for seen in observations:
        # All else follows initiation, which is also what vouches for the content on the bar.
        needed = seen.quantity if seen.quantity in (*SERIES, *LIMIT_STATES) else INITIATION
        for output in (needed, INITIATION):
            if output in withheld:
                return Obstacle("surrogate", output, seen=seen)
    return None


def _seldom_shown(singles: Sequence[Observation], runs: xr.Dataset) -> dict[Observation, int]:
    """The surrogate takes a delamination as a crack that opens at once, through every width."""
    counts = {
        seen: int((series_of(runs, seen.quantity)[1] >= seen.ends[0]).sum())
        for seen in singles
        if seen.quantity in SERIES and is_width(seen.quantity) and seen.ends[0]
    }
    delaminates = runs["delamination_time"].notnull().any()
    return {seen: count for seen, count in counts.items() if delaminates and count < LEAST_RUNS}


def _last_limit_state(events: Iterable[str]) -> str:
    return [event for event in events if event == INITIATION or LIMIT_STATES[event].is_width][-1]


class _Updater:
    """Fills in a result, as far as the observations allow."""

    def __init__(
        self, study: Study, runs: xr.Dataset, surrogate: Surrogate, result: Update
    ) -> None:
        self._runs, self._result, self._question = runs, result, result.question
        self._model, self._sharing = (
            ValidatedStages.of(study, runs, surrogate),
            result.inspection.sharing(study),
        )
        self._event = _last_limit_state(self._model.events)
        self._rng = np.random.default_rng(study.sampling.seed)
        self._counts = sorted(result.inspection.counts, key=lambda seen: seen.days)
        self._singles = sorted(result.inspection.singles, key=lambda o: (not o.input, o.days))
        self._read = [name for name in self._model.caps if name in {o.key for o in self._singles}]
        # A study reads one kind of width at most. Counts use the surrogate as the prior does.
        width = next((name for name in self._read if READINGS[name].is_width), None)
        self._of_the_section = self._model.tied_to(width, runs) if width else self._model

    def run(self) -> None:
        model, result = self._of_the_section, self._result
        structures = Structures.unseen(model, self._sharing)
        weighing = posterior.draw_sections(model, structures, self._singles, self._rng)
        rows = np.arange(2 * _DRAWS)
        drawn = structures.sections(model, weighing.pool.points(rows))
        shown = self._read or ["crack_width"] * ("crack_width" in model.caps)
        result.before = section_outlook(drawn, rows, self._question, shown)
        result.caps, result.expected = model.caps, _shown(weighing, rows)
        result.conflict = weighing.conflict_with_the_prior()
        result.obstacle = None if result.conflict else self._too_large()
        if self._counts and not self._is_stopped():
            structures = self._weigh_structures() or structures
            weighing = posterior.draw_sections(model, structures, self._singles, self._rng)
        if not self._is_stopped():
            self._weigh_sections(weighing, structures)
        if self._counts and not self._is_stopped():
            points = self._rng.normal(size=weighing.pool.points(rows).shape)
            origins = Origins(rows, structures.chosen(points))
            result.probable = structures.sections(self._model, points), origins

    def _weigh_structures(self) -> Structures | None:
        model, result, question = self._model, self._result, self._question
        times = np.append(question.times, question.now)
        weighing = posterior.draw_structures(model, self._sharing, self._counts, times, self._rng)
        before = structure_outlook(model, self._sharing, weighing.pool.outcomes, question)
        result.expected |= _shown(weighing, np.arange(len(weighing.pool)))
        result.conflict = weighing.weigh(posterior.STRUCTURE_GOALS)
        if result.conflict:
            return None
        weights = weighing.weights()
        rows, size = resampled(weights, _DRAWS, self._rng), effective_count(weights)
        found = {name: part[rows] for name, part in weighing.pool.outcomes.items()}
        after = structure_outlook(model, self._sharing, found, question)
        examined = self._counts[-1].of or 0
        best = next_measurement.for_a_structure(
            found, before, after, self._event, examined, self._rng
        )
        result.structure = Scope(before, after, size, len(weights), _worth(found["fit"]), best)
        result.fitted |= _shown(weighing, rows)
        result.obstacle = _beyond_the_runs(after)
        if size < LEAST_STRUCTURES:
            result.obstacle = Obstacle("structures", number=size)
        return Structures.counted(weighing, self._sharing)

    def _weigh_sections(self, weighing: Weighing, structures: Structures) -> None:
        model, result = self._of_the_section, self._result
        assert result.before is not None
        if conflict := weighing.weigh(posterior.SECTION_GOALS):
            result.conflict = replace(conflict, against=conflict.against or self._counts)
            return
        weights, pool = weighing.weights(), weighing.pool
        rows, size = resampled(weights, _DRAWS, self._rng), effective_count(weights)
        drawn = structures.sections(model, pool.points(rows))
        after = section_outlook(drawn, rows, self._question, list(model.caps))
        best = next_measurement.for_a_section(
            drawn, result.before, after, self._event, self._singles, self._rng
        )
        result.section = Scope(result.before, after, size, len(weights), _worth(drawn.fits), best)
        result.fitted |= _shown(weighing, rows)
        result.obstacle, result.probable = _beyond_the_runs(after), (drawn, Origins(rows, rows))
        parents = effective_count(np.bincount(structures.chosen(pool.steered), weights))
        if size < LEAST_SECTIONS:
            result.obstacle = Obstacle("sections", number=size)
        elif self._counts and parents < LEAST_STRUCTURES:
            result.obstacle = Obstacle("structures", number=parents)

    def _is_stopped(self) -> bool:
        return bool(self._result.conflict or self._result.obstacle)

    def _too_large(self) -> Obstacle | None:
        for seen in self._singles:
            if seen.quantity in self._model.caps:
                last, _ = sample.series_at(self._runs, seen.quantity, np.array([np.inf]))
                cap, (low, high) = self._model.caps[seen.quantity], seen.ends
                largest = min(float(last.max()), cap)
                # Runs that go on to the end also show what lies under a width that none reaches.
                if (low or 0) > largest * (1 + 1e-6) or (high or 0) > cap * (1 + 1e-6):
                    return Obstacle("reading", seen.quantity, largest, seen)
        return None


def _worth(fits: np.ndarray) -> float:
    return effective_count(np.bincount(fits.astype(int)).astype(float))


def _shown(weighing: Weighing, rows: np.ndarray) -> dict[Observation, np.ndarray]:
    return {seen: weighing.shown(index)[rows] for index, seen in enumerate(weighing.observations)}


def _beyond_the_runs(after: Outlook) -> Obstacle | None:
    name = max(after.beyond, key=after.beyond.__getitem__)
    return Obstacle("input", name, after.beyond[name]) if after.beyond[name] > MOST_BEYOND else None
