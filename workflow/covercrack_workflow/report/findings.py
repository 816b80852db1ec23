"""An inspection's observations in words, and why they may give no update."""

from collections.abc import Mapping

import numpy as np
from covercrack.parameters import lookup

from covercrack_workflow.figures import labels
from covercrack_workflow.report import words
from covercrack_workflow.report.sections import Table
from covercrack_workflow.shown_units import amount, number, shown
from covercrack_workflow.study.observables import READINGS
from covercrack_workflow.study.observations import Observation
from covercrack_workflow.updating.posterior import CONFLICT, Conflict
from covercrack_workflow.updating.update import LEAST_SECTIONS, LEAST_STRUCTURES, Obstacle, Update
from covercrack_workflow.uq.limit_states import LIMIT_STATES

QUANTITIES = {name: gauge.label for name, gauge in READINGS.items()}
QUANTITIES |= {name: state.noun for name, state in LIMIT_STATES.items()}
_MOST_NAMED = 3


def described(seen: Observation) -> str:
    """Such as `crack width of 0.15 mm at 22 years`."""
    when = f" at {labels.span(seen.days)}" if seen.days else ""
    if seen.kind == "count":
        return f"{seen.found:.0f} of {seen.of} {seen.key}{when}"
    if seen.kind == "answer":
        return f"{'not ' * (not seen.found)}{seen.key}{when}"
    name = QUANTITIES.get(seen.quantity, labels.name_of(seen.quantity))
    return f"{name} of {amount(seen.found, _unit(seen), '.4g')}{when}"


def quoted(seen: Observation) -> str:
    return f"“{described(seen)}” ({seen.place})"


def why_there_is_no_update(result: Update, runs: str = "sampling.runs") -> str | None:
    """`runs` names what to raise, where more runs are the cure."""
    if result.conflict:
        return _conflict_words(result.conflict, result.caps)
    return _obstacle_words(result.obstacle, result.withheld, runs) if result.obstacle else None


def _conflict_words(conflict: Conflict, caps: Mapping[str, float]) -> str:
    """The finding, and what to check."""
    seen, against = conflict.seen, conflict.against
    if not against:
        cause = "the model cannot produce it with the study's inputs"
        cure = (
            "Check its value, unit and time. If it is right, the study's distributions are too "
            "narrow or wrong for this structure, or something acts that the model lacks, such as "
            "an earlier crack from load or shrinkage."
        )
    else:
        others = [quoted(other) for other in against[:_MOST_NAMED]]
        others += [f"{len(against) - _MOST_NAMED} more"] * (len(against) > _MOST_NAMED)
        cause = f"the model cannot produce it together with {labels.listed(others)}"
        cure = "Check their values and times, and correct or remove the one that you trust least."
        cure += " All single readings must be from one section." * (seen.kind != "count")
    numbers = f"Its chance is under {100 * CONFLICT:g} %"
    if seen.kind != "answer":
        numbers += f", and the model gives {_range(seen, *conflict.expected, caps)}"
    return f"Conflict: there is no update from {quoted(seen)}, since {cause}. {numbers}. {cure}"


def _obstacle_words(obstacle: Obstacle, withheld: dict[str, str], runs: str) -> str:
    seen = quoted(obstacle.seen) if obstacle.seen else ""
    match obstacle.cause:
        case "surrogate":
            return (
                f"The update is refused: {seen} needs the surrogate of "
                f"{QUANTITIES[obstacle.about]}. That is withheld: {withheld[obstacle.about]}."
            )
        case "reading":
            gauge = READINGS[obstacle.about]
            noun = "width" if gauge.is_width else "value"
            return (
                f"The update is refused: the runs show {noun}s only up to "
                f"{amount(obstacle.number, gauge.unit, '.3g')}, so the surrogate does not know "
                f"{seen}. Raise the duration or {runs}, and let the runs go on to that "
                f"{noun}."
            )
        case "input":
            return (
                f"The update is withheld: it puts the {labels.name_of(obstacle.about)} of "
                f"{words.percent(obstacle.number)} of the sections beyond that of the runs, where "
                "the surrogate has not been tested. Widen its `uncertain` entry to that side, or "
                f"raise {runs}."
            )
    least = LEAST_SECTIONS if obstacle.cause == "sections" else LEAST_STRUCTURES
    return (
        f"The update is withheld: its effective sample size is {obstacle.number:.0f} "
        f"{obstacle.cause}, and it needs {least}. The observations are too sharp for the sampler. "
        "Check that no sd or model_error is too small, or leave out readings that repeat others."
    )


def observations_table(result: Update) -> Table:
    rows = [
        [
            labels.sentence_case(described(seen)),
            "the whole structure" if seen.kind == "count" else "that section",
            _errors(seen),
            _predicted(seen, result.expected.get(seen), result.caps),
            _predicted(seen, result.fitted.get(seen), result.caps),
            seen.place,
        ]
        for seen in result.inspection.observations
    ]
    return Table(
        caption="The observations, and what the model gives for each: 90 % of its values, or the "
        "probability of a yes or no",
        header=["Found", "Tells about", "Errors", "Before", "After", "From"],
        rows=rows,
    )


def _errors(seen: Observation) -> str:
    if seen.kind == "answer":
        return f"wrong in {100 * seen.wrong:g} %"
    model = [f"model {100 * seen.model_error:g} %"] * (seen.kind != "input")
    own = f"sd {shown(_unit(seen)).of_spread(seen.sd):.3g}" if seen.sd else "binomial"
    return ", ".join([own, *model])


def _predicted(seen: Observation, draws: np.ndarray | None, caps: Mapping[str, float]) -> str:
    if draws is None:
        return "–"
    if seen.kind == "answer":
        return words.percent(float(np.clip((draws == seen.found).mean(), 1e-9, 1 - 1e-9)))
    low, high = np.quantile(draws, [0.05, 0.95])
    return _range(seen, low, high, caps)


def _range(seen: Observation, low: float, high: float, caps: Mapping[str, float]) -> str:
    if seen.of:
        return f"{low * seen.of:.0f} to {high * seen.of:.0f} of {seen.of}"
    cap = caps.get(seen.quantity, np.inf)
    unit = _unit(seen)
    ends = ("over " * int(end > cap) + number(min(end, cap), unit, ".3g") for end in (low, high))
    return f"{' to '.join(dict.fromkeys(ends))} {shown(unit).name}".rstrip()


def _unit(seen: Observation) -> str:
    unit = lookup(seen.input).unit if seen.input else READINGS[seen.key].unit
    return "" if unit == "1" else unit
