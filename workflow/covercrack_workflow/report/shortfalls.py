"""Where the runs fall short of a service-life answer: they stopped too soon, or were too few."""

from covercrack_workflow.report import words
from covercrack_workflow.service_life.answer import Answer
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.limit_states import LIMIT_WIDTH
from covercrack_workflow.wording import number_of


def censoring(answer: Answer, runs: int) -> tuple[list[str], list[str]]:
    """Notes and cautions on the limit states that some runs stopped too soon to show."""
    notes: list[str] = []
    cautions: list[str] = []
    for name, count in answer.censored.items():
        text = (
            f"{count} of {number_of(runs, 'run')} stopped at a failed cover, before "
            f"{answer.states[name].event}. Such a run is censored, and "
        )
        if name in answer.withheld:
            text += "the counted value assumes that it would have gone on at its last rate."
        else:
            text += "what the surrogate gives for it is an extrapolation."
        if count and (name in answer.withheld or count > answer.reached[name]):
            cautions.append(
                f"Caution: {text} To let the runs go on, give service_life a limit_width of "
                f"{answer.states[LIMIT_WIDTH].level:g} mm, raise stop_width, and turn off "
                "stop_at_delamination."
            )
        elif count:
            notes.append(text)
    return notes, cautions


def imprecision(answer: Answer, study: Study) -> list[str]:
    return words.imprecision([answer.states[name].event for name in answer.imprecise], study)
