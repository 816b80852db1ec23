"""What a service life, its alternatives and an update give to the terminal's short answer."""

from collections.abc import Mapping

from covercrack_workflow.arrays import Verdict
from covercrack_workflow.figures import labels
from covercrack_workflow.report import findings, words
from covercrack_workflow.report.sections import Brief, Row, Section
from covercrack_workflow.service_life.answer import FIB, Answer
from covercrack_workflow.shown_units import amount
from covercrack_workflow.study.model import Study
from covercrack_workflow.updating.update import Update
from covercrack_workflow.uq.limit_states import CRACKING, INITIATION
from covercrack_workflow.wording import number_of

COUNTED_NOTE = "Counted from the runs, as the surrogate is withheld (see the report)"
DISAGREEMENT = "the surrogate and the counted runs disagree"
FAILED = "some runs failed, which may bias this"
_CENSORED = "some runs stopped too soon to show this"
IMPRECISE = "`runs: auto` has not reached its precision"
_BOUNDED = "only a bound is known, as the surrogate is withheld"
_AGAINST_THE_TARGET: dict[Verdict, str] = {
    "missed": "above {}",
    "met": "below {}",
    "open": "not known well enough to compare with {}",
}


def of_service_life(answer: Answer, study: Study, verdicts: Mapping[str, Verdict]) -> Brief:
    question = study.service_life
    assert question is not None
    life, target = labels.span(question.design_life), f"{100 * question.target_probability:g} %"
    rows = [_row(answer, name, state.title) for name, state in answer.states.items()]
    if FIB in answer.by_time:
        rows.insert(1, _row(answer, FIB, "Initiation, fib's check"))

    clauses: list[str] = []
    for verdict, phrase in _AGAINST_THE_TARGET.items():
        events = [state.event for name, state in answer.states.items() if verdicts[name] == verdict]
        every = f"{'any' if verdict == 'open' else 'every'} limit state"
        which = every if len(events) == len(verdicts) else labels.listed(events)
        named = "it" if clauses else f"the target of {target}"
        clauses += [f"{phrase.format(named)} for {which}"] * bool(events)
    # Initiation comes first, so its cover is enough for all.
    if verdicts[INITIATION] == "missed" and INITIATION in answer.least_cover:
        least = words.least_cover(answer.least_cover[INITIATION], answer.covers).partition(" (")[0]
        clauses.append(f"the least nominal cover that meets it for all is {least}")
    built = question.cover
    opening = f"With a nominal cover of {amount(built.mean, 'mm')}, the" if built else "The"
    return Brief(
        header=[f"Within {life}", "Probability", f"{target} reached", "Least cover"],
        rows=rows,
        sentences=[f"{opening} probability within {life} is {'; '.join(clauses)}."],
        cautions=_cautions(rows),
    )


def of_alternatives(answers: Mapping[str, Answer], failed: Mapping[str, int]) -> Brief:
    """Cracking in each, and any limit state that is not on the way to it. `failed` counts runs."""
    rows = [
        _row(
            answer, state.name, f"{labels.sentence_case(state.noun)}, “{name}”", bool(failed[name])
        )
        for name, answer in answers.items()
        for state in answer.states.values()
        if state.name == CRACKING or state.is_separate
    ]
    cautions = _cautions(rows)
    if any(answer.disagreements() for answer in answers.values()):
        cautions[DISAGREEMENT] = []  # It may be for a limit state that has no row here.
    return Brief(rows=rows, cautions=cautions)


def with_brief(section: Section, result: Update) -> Section:
    """The section of an update, with its part of the short answer."""
    return section.model_copy(update={"brief": _of_update(result, len(section.cautions))})


def _of_update(result: Update, cautions: int) -> Brief:
    if result.conflict or result.obstacle:
        cause = "the runs cannot support one"
        if result.conflict:
            against = "other observations" if result.conflict.against else "the study's inputs"
            cause = f"{findings.quoted(result.conflict.seen)} conflicts with {against}"
        return Brief(
            sentences=[f"There is no update from the inspection, since {cause}."],
            cautions={"the inspection is not used": []},
        )
    question, singles = result.question, result.inspection.singles
    label = next((seen.section for seen in singles if seen.section), None)
    scopes = {f"Section {label}" if label else "The inspected section": singles and result.section}
    scopes["The whole structure"] = result.structure
    notes = [f"the update has {number_of(cautions, 'caution')}"] * bool(cautions)
    rows = [
        Row(
            cells=[
                name + f", {state.noun}" * state.is_separate,
                words.remaining_life(
                    scope.after.remaining(event), question.times[-1] - question.now
                ),
                words.chance(*scope.after.now[event]),
            ],
            event=event,
            notes=notes,
        )
        for name, scope in scopes.items()
        for event, state in result.states.items()
        if scope and (event == result.event or (state.is_separate and event in scope.after.ends))
    ]
    start = (
        f"the last inspection, at {labels.span(question.now)},"
        if question.now
        else "the start of exposure"
    )
    state = result.states[result.event]
    ending = state.event + " or delaminated cover" * state.is_width
    if result.structure:
        ending += f" (for the whole structure, in {100 * question.target:g} % of its sections)"
    return Brief(
        header=["After the inspection", "Remaining life", "Reached already"],
        rows=rows,
        sentences=[f"The remaining life is the median time from {start} to {ending}."],
        cautions={note: [] for note in notes},
    )


def _row(answer: Answer, state: str, name: str, has_failed_runs: bool = False) -> Row:
    least, times = answer.least_cover.get(state), answer.times
    notes = {
        COUNTED_NOTE: state in answer.withheld and state not in answer.bounded,
        _BOUNDED: state in answer.bounded,
        DISAGREEMENT: state in answer.disagreements(),
        _CENSORED: answer.censored.get(state, 0) > 0,
        IMPRECISE: state in answer.imprecise,
        FAILED: has_failed_runs,
    }
    return Row(
        cells=[
            name,
            words.chance(*answer.at_design_life(state)),
            words.days_interval(answer.target_passed[state], times[-1], times[answer.life]),
            words.least_cover(least, answer.covers) if least else "–",
        ],
        event=state,
        notes=[note for note, applies in notes.items() if applies],
    )


def _cautions(rows: list[Row]) -> dict[str, list[str]]:
    return {note: [] for row in rows for note in row.notes if note != COUNTED_NOTE}
