"""The report's first screen when a study has options: their table, and which to choose."""

import math
from collections import defaultdict

from covercrack_workflow.arrays import Band, Verdict
from covercrack_workflow.figures import labels
from covercrack_workflow.figures.costs import compares_covers
from covercrack_workflow.report import words
from covercrack_workflow.report.briefs import COUNTED_NOTE
from covercrack_workflow.report.sections import (
    Block,
    Brief,
    Choices,
    Figure,
    RateSlider,
    Row,
    Section,
    Table,
)
from covercrack_workflow.service_life.decision import (
    HIGHEST_RATE,
    MOST_TIMES_THE_PRICE,
    Decision,
)
from covercrack_workflow.service_life.options import BOUNDED
from covercrack_workflow.study.alternatives import AS_GIVEN, have_one_past
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.curves import COUNTED
from covercrack_workflow.uq.limit_states import INITIATION, Use, states_of

_VERDICTS: dict[Verdict, str] = {"met": "Met", "missed": "Missed", "open": "Cannot tell"}
_PARTS = ("construction", "protection", "repairs", "total")
_ONLY_BOUNDS = "only bounds are known, as the surrogate or the update is withheld"


def decision_section(decision: Decision, study: Study, scope: str = "") -> Section:
    """`scope` is what an inspection has updated, such as `the whole structure`."""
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
        answer=text.answer(),
        brief=text.brief(),
        blocks=text.blocks() if decision.bills else [],
    )


class _DecisionText:
    def __init__(self, decision: Decision, study: Study, scope: str) -> None:
        self._decision, self._study, self._scope = decision, study, scope
        self._question, (self._state, delay) = decision.question, decision.trigger
        self._states = states_of(study, Use.SERVICE_LIFE)
        state = self._states[self._state]
        self._event = state.event + " or delamination" * state.is_width
        if delay:
            self._event = f"a first repair ({labels.span(delay)} after corrosion starts)"
        self._life = labels.span(
            self._question.design_life if self._question else decision.span.end
        )
        self._target = _percent(self._question.target_probability) if self._question else ""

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
            chosen=list(decision.options).index(chosen[0]) if self._is_clear(chosen) else None,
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
            columns[f"{self._target} reached"] = lives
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

    def answer(self) -> list[str]:
        decision = self._decision
        if not decision.bills:
            advice = "Add a costs block to find the cheapest option."
            first = " ".join([self._on_the_target(), *self._at_initiation(decision.named("met"))])
            return [first, *[advice] * (len(decision.choices) > 1)]
        if len(decision.choices) == 1:
            total = words.money(decision.totals()[AS_GIVEN])
            return [f"The total cost of the study as given is {total} for each m²."]
        return [" ".join([self.choice(), *self._other_limits()]), *self._what_would_change()]

    def _on_the_target(self) -> str:
        decision, target = self._decision, f"the target of {self._target}"
        verdicts = {name: decision.verdict(name) for name in decision.options}
        met, open_ = (_quoted([n for n in verdicts if verdicts[n] == v]) for v in ("met", "open"))
        doubt = f" For {open_} the runs cannot tell." * bool(open_)
        if met:
            return f"For {self._event}, {target} is met by {met}.{doubt}"
        return f"No option {'surely ' * bool(open_)}meets {target}.{doubt}"

    def _at_initiation(self, names: list[str]) -> list[str]:
        """Codes set their target for initiation, which an option that meets it here may miss."""
        assert self._question is not None
        chances = {name: self._decision.chance(name, (INITIATION, 0.0)) for name in names}
        target = self._question.target_probability
        missing = [f"“{n}”, with {words.chance(*c)}" for n, c in chances.items() if c.low > target]
        opening = "For corrosion starting, which codes check, the target is missed by"
        return [f"{opening} {labels.listed(missing)}."] * bool(missing)

    def _is_clear(self, cheapest: list[str]) -> bool:
        is_met = len(cheapest) == 1 and self._decision.verdict(cheapest[0]) == "met"
        return is_met and len(self._decision.choices) > 1

    def choice(self, discount: float | None = None) -> str:
        decision = self._decision
        cheapest, totals = decision.cheapest(discount), decision.totals(discount)
        best, price = _quoted(cheapest[:1]), words.money(totals[cheapest[0]]).partition(" (")[0]
        which = "the cheapest option" + f" that meets the target of {self._target}" * bool(
            self._target
        )
        if not decision.named("met"):
            among = "those that may" if decision.named("open") else "them all"
            found = f"{_either(cheapest)} is the cheapest"
            found += "; the runs cannot tell which" if cheapest[1:] else f", at {price}"
            return f"{self._on_the_target()} Among {among}, {found}."
        if len(cheapest) == 1:
            return f"{best} is {which}, at {price} for each m²."
        if len({tuple(totals[name]) for name in cheapest}) == 1:
            return f"{_quoted(cheapest)} cost the same, {price} for each m², and each is {which}."
        doubted = [name for name in cheapest if decision.verdict(name) == "open"]
        why = [f"{_quoted(doubted)} may or may not meet it"] * bool(doubted)
        why += ["the intervals of the costs overlap"] * (len(cheapest) - len(doubted) > 1)
        reason = " and ".join(why)
        return f"The runs cannot tell whether {_either(cheapest)} is {which}, since {reason}."

    def _other_limits(self) -> list[str]:
        """What a reader of the choice alone would miss."""
        decision = self._decision
        cheapest, totals = decision.cheapest(), decision.totals()
        if not (self._question and self._is_clear(cheapest)):
            return []
        lower = [name for name in decision.choices if totals[name].high < totals[cheapest[0]].low]
        verbs = "costs less, but misses" if len(lower) == 1 else "cost less, but miss"
        return [
            *[f"{_quoted(lower)} {verbs} the target."] * bool(lower),
            *self._at_initiation(cheapest),
        ]

    def _what_would_change(self) -> list[str]:
        decision, costs = self._decision, self._decision.bills[AS_GIVEN].costs
        candidates, totals = decision.candidates, decision.totals()
        if len(candidates) == 1 and len(decision.named("missed")) == len(decision.choices) - 1:
            verb = "meets" if decision.named("met") else "may meet"
            why = f"since only {_quoted(candidates)} {verb} the target"
            return [f"No discount rate or repair price changes that, {why}."]
        if len(candidates) == 1 or any(math.isnan(totals[name].value) for name in candidates):
            return []  # The doubt about the options is greater than any about the prices.
        rates, prices = decision.rate_switches(), decision.price_switches()
        conditions = defaultdict(list)
        for rate, name in rates:
            side = "under" if rate < costs.discount else "over"
            conditions[name].append(f"a discount rate {side} {100 * rate:.1f} %")
        for factor, name in prices:
            price = words.money(Band(*[factor * costs.repair] * 3), 2)
            conditions[name].append(f"a repair price {'under' if factor < 1 else 'over'} {price}")
        changes = [f"to “{name}” at {' or at '.join(when)}" for name, when in conditions.items()]
        first, *rivals = decision.cheapest()
        opening = "The choice would change"
        opening = f"The lowest expected cost would pass from “{first}”" if rivals else opening
        unmoved = [f"discount rate from 0 to {_percent(HIGHEST_RATE)}"] * (not rates)
        unmoved += [f"repair price from a tenth to {MOST_TIMES_THE_PRICE:g} times yours"] * (
            not prices
        )
        what = "does so" if changes else f"takes the lowest expected cost from “{first}”"
        what = what if changes or rivals else "changes the choice"
        sentences = [f"{opening} {', and '.join(changes)}."] * bool(changes)
        sentences += [f"No {' and no '.join(unmoved)} {what}."] * bool(unmoved)
        return [" ".join(sentences)]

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
            f"Caution: {_quoted(past)} may differ from the structure before its last inspection. "
            "Such an option shows how this structure would have fared, and not what can be done "
            "to it now."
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
        first = labels.sentence_case(self._states[self._state].noun)
        first = "First repair" if decision.trigger[1] else first
        first += f" within {self._life}" * bool(self._study.uncertain)
        first += ", after the inspection" * bool(self._scope)
        return Brief(header=[first, *list(columns)[1:]], rows=rows, sentences=self.answer()[:1])

    def blocks(self) -> list[Block]:
        decision = self._decision
        caption = "The expected costs, as present values."
        if compares_covers(decision):
            caption += " Each point is an option with its own cover"
            caption += ", and is filled if it meets the target." if self._question else "."
        rows = [
            [
                [words.money(bill.present(rate)[part]) for part in _PARTS]
                for bill in decision.bills.values()
            ]
            for rate in decision.rates
        ]
        own = decision.bills[AS_GIVEN].costs.discount
        slider = RateSlider(
            rates=[_percent(rate) for rate in decision.rates],
            start=int(abs(decision.rates - own).argmin()),
            options=[labels.sentence_case(name) for name in decision.options],
            parts=[labels.sentence_case(part) for part in _PARTS],
            cells=rows,
            choices=[self.choice(rate) * (len(decision.choices) > 1) for rate in decision.rates],
        )
        return [slider, Figure(name="costs", caption=caption), self._prices(), self._method()]

    def _prices(self) -> Table:
        def price(amount: float | None) -> str:
            return "not given" if amount is None else f"{amount:,.10g}"

        rows = []
        for name, bill in self._decision.bills.items():
            costs, (state, delay) = bill.costs, bill.costs.trigger
            first = self._states[state].noun + f" and {labels.span(delay)}" * bool(delay)
            rows.append(
                [
                    labels.sentence_case(name),
                    *map(price, (costs.construction, costs.cover, costs.barrier, costs.repair)),
                    f"{_percent(costs.repair_share)} of the area, at {first}, then every "
                    f"{labels.span(costs.repair_interval)}",
                ]
            )
        header = ["Option", "Construction", "Each further mm", "Barrier", "Repair", "Repairs"]
        return Table(caption="The study's prices for each m²", header=header, rows=rows)

    def _method(self) -> str:
        costs, sentences = self._decision.bills[AS_GIVEN].costs, []
        sentences.append(
            f"Prices rise by {_percent(costs.inflation)} a year, and are discounted at "
            f"{_percent(costs.discount)}. A cost falls at the start of its year, and there is no "
            "residual value. Each section is repaired when it needs it, so a cost is the mean over "
            "the sections. Setting up the work and closing the structure cost only what the repair "
            "price includes."
        )
        if self._scope:
            sentences.append(
                "What was spent before the last inspection is left out, the study's construction "
                "too. A section that is past its first repair by then is repaired at once."
            )
        if self._study.uncertain:
            sentences.append(
                "The intervals hold the error of the probabilities, and not that of the prices. "
                "costs_and_rates.csv has the slider's values."
            )
        return " ".join(sentences)


def _percent(share: float) -> str:
    return f"{100 * share:.6g} %"


def _quoted(names: list[str]) -> str:
    return labels.listed([f"“{name}”" for name in names])


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(map("“{}”".format, names[:-1])), f"“{names[-1]}”"]))
