"""Each option of a decision, on the sections that an inspection leaves probable.

The findings are of the structure as it stands, so they weigh only the study's own sections. An
alternative takes those sections over, with the same rank of each input and the same scatter.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from covercrack_workflow.arrays import Array, Band
from covercrack_workflow.service_life.answer import target_passed
from covercrack_workflow.service_life.options import BOUNDED, UPDATED, Course, Option
from covercrack_workflow.study.alternatives import have_one_past
from covercrack_workflow.study.model import Study
from covercrack_workflow.updating.outlooks import chances_by
from covercrack_workflow.updating.sections import Sections, ValidatedStages
from covercrack_workflow.updating.update import Update
from covercrack_workflow.uq.limit_states import leading_to
from covercrack_workflow.uq.staged.model import StagedModel
from covercrack_workflow.uq.surrogate import Surrogate


def updated_option(
    result: Update,
    study: Study,
    runs: xr.Dataset,
    surrogate: Surrogate,
    changed: set[str],
    times: Array,
) -> Option:
    """`study`, `runs` and `surrogate` are the option's, and `changed` are its parameters."""
    question, days = result.question, {}
    times, nothing = np.union1d(times, question.times), Band(np.nan, 0.0, 1.0)
    if result.probable:
        sections, origins = result.probable
        days = (
            _days_of(sections, study, runs, surrogate, changed, question.now)
            if changed
            else sections.days
        )
    courses: dict[str, Course] = {}
    for name in result.states:
        if name in days:
            band = chances_by(days[name], sections.fits, origins, times, question.confidence)
            passed = target_passed(times, band, question.target)
        else:  # It cannot be more probable than the limit state before it.
            before = leading_to(name, courses)
            band = Band(*(np.full(len(times), edge) for edge in nothing))
            band = replace(band, high=courses[before].chances.high) if before else band
            passed = replace(
                target_passed(times, replace(band, value=band.low), question.target), value=np.nan
            )
        courses[name] = Course(times, band, passed, UPDATED if name in days else BOUNDED)
    return Option(study, courses)


def _days_of(
    found: Sections,
    study: Study,
    runs: xr.Dataset,
    surrogate: Surrogate,
    changed: set[str],
    now: float,
) -> dict[str, Array]:
    if surrogate.stages is None:
        return {}
    model, rng = (
        ValidatedStages.of(study, runs, surrogate),
        np.random.default_rng(study.sampling.seed),
    )

    def taken_over(values: Array, theirs: list[object], own: list[object]) -> Array:
        known = dict(zip(theirs, values.T, strict=True))
        return np.column_stack([known.get(key, rng.normal(size=len(values))) for key in own])

    scores = taken_over(found.scores, list(found.model.scales), list(model.scales))
    scatter = taken_over(found.scatter, _links(found.model.stages), _links(model.stages))
    sections = Sections(model, scores, found.fits, scatter)
    own, other = found.model.stages.case, model.stages.case
    if not have_one_past(own, other, changed, now):
        return sections.days
    # Until the barriers differ, both have one history, whatever two surrogates make of it.
    laid = now if own.barrier_life else sections.inputs.get("barrier_start", other.barrier_start)
    return {
        name: np.where(found.days[name] <= laid, found.days[name], np.maximum(days, laid + 1))
        for name, days in sections.days.items()
        if name in found.days
    }


def _links(stages: StagedModel) -> list[object]:
    """A name for each score of the scatter."""
    curves = stages.damage.curves if stages.damage else ()
    return [
        "ingress",
        *((curve, curves[:place].count(curve)) for place, curve in enumerate(curves)),
    ]
