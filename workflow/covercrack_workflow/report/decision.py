"""The report's first screen when a study has options: their table, and which to choose."""

import math

from covercrack_workflow.arrays import Verdict
from covercrack_workflow.figures import labels
from covercrack_workflow.report import words
from covercrack_workflow.report.briefs import COUNTED_NOTE
from covercrack_workflow.report.choice import ChoiceText
from covercrack_workflow.report.costs import cost_blocks
from covercrack_workflow.report.sections import Brief, Choices, Row, Section
from covercrack_workflow.service_life.decision import Decision
from covercrack_workflow.service_life.options import BOUNDED
from covercrack_workflow.study.alternatives import have_one_past
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.curves import COUNTED
from covercrack_workflow.uq.limit_states import Use, states_of

_VERDICTS: dict[Verdict, str] = {"met": "Met", "missed": "Missed", "open": "Cannot tell"}
WHOLE_STRUCTURE = "the whole structure"
_MEAN_OF_STRUCTURES = (
    "An option's probability and cost are means over all the structures that the inspection leaves "
    "possible. This structure's own share of failed sections can lie far outside those intervals."
)
_ONLY_BOUNDS = "only bounds are known, as the surrogate or the update is withheld"


def decision_section(decision: Decision, study: Study, scope: str = "") -> Section:
    """`scope` is what an inspection has updated, such as WHOLE_STRUCTURE."""
    text = _DecisionText(decision, study, scope)
    warnings = decision.pricing.warnings if decision.pricing else []
    cautions = [f"Caution: {warning.removeprefix('costs: ')}." for warning in warnings]
    if decision.inspected_at is not None and not scope:
        return Section(
            title="The options",
            cautions=[
                "Caution: the options are not compared, since there is no update from the "
                "inspection."
            ],
        )
    return Section(
        title="Explore the costs",
        cautions=cautions + text.changes_of_the_past(),
        choices=text.table(),
        answer=text.choice.answer(),
        confidence=[_MEAN_OF_STRUCTURES] * (scope == WHOLE_STRUCTURE),
        brief=text.brief(),
        blocks=cost_blocks(decision, text.choice, text.states) if decision.bills else [],
    )


class _DecisionText:
    def __init__(self, decision: Decision, study: Study, scope: str) -> None:
        self._decision, self._study, self._scope = decision, study, scope
        self._question, (self._state, delay) = decision.question, decision.trigger
        self.states = states_of(study, Use.SERVICE_LIFE)
        state = self.states[self._state]
        self._event = state.event + " or delamination" * state.is_width
        if delay:
            self._event = f"a first repair ({labels.span(delay)} after corrosion starts)"
        self._life = labels.span(
            self._question.design_life if self._question else decision.span.end
        )
        self.choice = ChoiceText(decision, self._event)

    def table(self) -> Choices:
        decision, columns = self._decision, self._columns()
        if self._question:
            columns["Target"] = [_VERDICTS[decision.verdict(name)] for name in decision.options]
        if decision.bills:
            columns["Total cost"] = columns.pop("Total cost")
        chosen = decision.cheapest() if decision.bills else []
        return Choices(
            caption=self._caption(),
            header=list(columns),
            rows=[list(row) for row in zip(*columns.values(), strict=True)],
            verdicts=[decision.verdict(name) for name in decision.options],
            chosen=list(decision.options).index(chosen[0])
            if self.choice.is_clear(chosen)
            else None,
        )

    def _columns(self) -> dict[str, list[str]]:
        decision, names = self._decision, list(self._decision.options)
        columns = {"Option": [labels.sentence_case(name) for name in names]}
        ends = {
            n: o.study.median_case().duration + decision.trigger[1]
            for n, o in decision.options.items()
        }
        life = self._question.design_life if self._question else math.inf
        lives = [words.days_interval(decision.life(name), ends[name], life) for name in names]
        if not self._study.uncertain:
            columns["Reached after"] = [life.replace("after", "over") for life in lives]
        else:
            columns["Probability"] = [self._chance(name) for name in names]
            columns["β"] = [words.index(decision.chance(name)) for name in names]
        if self._question:
            columns[f"{self.choice.target} reached"] = lives
        if decision.bills:
            columns["Total cost"] = [words.money(total) for total in decision.totals().values()]
        return columns

    def _chance(self, name: str) -> str:
        return words.chance(*self._decision.chance(name)) + " [counted]" * (
            self._source(name) == COUNTED
        )

    def _source(self, name: str) -> str:
        return self._decision.options[name].courses[self._state].source

    def _caption(self) -> str:
        what = f"The probability of {self._event} within {self._life}"
        what = what if self._study.uncertain else f"The time to {self._event}"
        what += f", for {self._scope} after the inspection" * bool(self._scope)
        if not self._decision.bills:
            return what
        span = self._decision.span
        start = f" from the inspection at {labels.span(span.start)}" * span.is_built
        end = labels.span(span.end)
        return f"{what}, and the present cost for each m²{start} up to an age of {end}"

    def changes_of_the_past(self) -> list[str]:
        now, options = self._decision.inspected_at, self._decision.options
        own = self._study.median_case()
        past = [
            entry.name
            for entry in self._study.alternatives
            if now and entry.is_a_choice
            if not have_one_past(own, options[entry.name].study.median_case(), entry.changed, now)
        ]
        return [
            f"Caution: {words.quoted(past)} may differ from the structure before its last "
            "inspection. Such an option shows how this structure would have fared, and not what "
            "can be done to it now."
        ] * bool(past)

    def brief(self) -> Brief:
        """Without costs or an inspection, the terminal has these rows already."""
        decision, columns = self._decision, self._columns()
        if not (decision.bills or self._scope):
            return Brief()
        columns.pop("β", None)
        rows = [
            Row(
                cells=[cell.removesuffix(" [counted]") for cell in cells],
                event=self._state,
                notes=[COUNTED_NOTE] * (self._source(name) == COUNTED)
                + [_ONLY_BOUNDS] * (self._source(name) == BOUNDED),
            )
            for name, *cells in zip(decision.options, *columns.values(), strict=True)
        ]
        first = labels.sentence_case(self.states[self._state].noun)
        first = "First repair" if decision.trigger[1] else first
        first += f" within {self._life}" * bool(self._study.uncertain)
        first += ", after the inspection" * bool(self._scope)
        return Brief(
            header=[first, *list(columns)[1:]], rows=rows, sentences=self.choice.answer()[:1]
        )
