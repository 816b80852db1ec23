"""The sentences that say which option to choose, and what would change that."""

import math
from collections import defaultdict

from covercrack_workflow.arrays import Band
from covercrack_workflow.figures import labels
from covercrack_workflow.report import words
from covercrack_workflow.service_life.decision import HIGHEST_RATE, MOST_TIMES_THE_PRICE, Decision
from covercrack_workflow.study.alternatives import AS_GIVEN
from covercrack_workflow.uq.limit_states import INITIATION


class ChoiceText:
    """`event` is what the options are judged by, as in `a 0.05 mm crack`."""

    def __init__(self, decision: Decision, event: str) -> None:
        self._decision, self._question, self._event = decision, decision.question, event
        self.target = (
            words.given_percent(self._question.target_probability) if self._question else ""
        )

    def answer(self) -> list[str]:
        decision = self._decision
        if not decision.bills:
            advice = "Add a costs block to find the cheapest option."
            first = " ".join([self._on_the_target(), *self._at_initiation(decision.named("met"))])
            return [first, *[advice] * (len(decision.choices) > 1)]
        if len(decision.choices) == 1:
            total = words.money(decision.totals()[AS_GIVEN])
            return [f"The total cost of the study as given is {total} for each m²."]
        return [" ".join([self.at_rate(), *self._other_limits()]), *self._what_would_change()]

    def _on_the_target(self) -> str:
        decision, target = self._decision, f"the target of {self.target}"
        verdicts = {name: decision.verdict(name) for name in decision.options}
        met, open_ = (
            words.quoted([n for n in verdicts if verdicts[n] == v]) for v in ("met", "open")
        )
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

    def is_clear(self, cheapest: list[str]) -> bool:
        is_met = len(cheapest) == 1 and self._decision.verdict(cheapest[0]) == "met"
        return is_met and len(self._decision.choices) > 1

    def at_rate(self, discount: float | None = None) -> str:
        decision = self._decision
        cheapest, totals = decision.cheapest(discount), decision.totals(discount)
        best, price = (
            words.quoted(cheapest[:1]),
            words.money(totals[cheapest[0]]).partition(" (")[0],
        )
        which = "the cheapest option" + f" that meets the target of {self.target}" * bool(
            self.target
        )
        either = words.quoted(cheapest, "or")
        if not decision.named("met"):
            among = "those that may" if decision.named("open") else "them all"
            found = f"{either} is the cheapest"
            found += "; the runs cannot tell which" if cheapest[1:] else f", at {price}"
            return f"{self._on_the_target()} Among {among}, {found}."
        if len(cheapest) == 1:
            return f"{best} is {which}, at {price} for each m²."
        if len({tuple(totals[name]) for name in cheapest}) == 1:
            return (
                f"{words.quoted(cheapest)} cost the same, {price} for each m², and each is {which}."
            )
        doubted = [name for name in cheapest if decision.verdict(name) == "open"]
        why = [f"{words.quoted(doubted)} may or may not meet it"] * bool(doubted)
        why += ["the intervals of the costs overlap"] * (len(cheapest) - len(doubted) > 1)
        reason = " and ".join(why)
        return f"The runs cannot tell whether {either} is {which}, since {reason}."

    def _other_limits(self) -> list[str]:
        """What a reader of the choice alone would miss."""
        decision = self._decision
        cheapest, totals = decision.cheapest(), decision.totals()
        if not (self._question and self.is_clear(cheapest)):
            return []
        lower = [name for name in decision.choices if totals[name].high < totals[cheapest[0]].low]
        verbs = "costs less, but misses" if len(lower) == 1 else "cost less, but miss"
        return [
            *[f"{words.quoted(lower)} {verbs} the target."] * bool(lower),
            *self._at_initiation(cheapest),
        ]

    def _what_would_change(self) -> list[str]:
        decision, costs = self._decision, self._decision.bills[AS_GIVEN].costs
        candidates, totals = decision.candidates, decision.totals()
        if len(candidates) == 1 and len(decision.named("missed")) == len(decision.choices) - 1:
            verb = "meets" if decision.named("met") else "may meet"
            why = f"since only {words.quoted(candidates)} {verb} the target"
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
        unmoved = [f"discount rate from 0 to {words.given_percent(HIGHEST_RATE)}"] * (not rates)
        unmoved += [f"repair price from a tenth to {MOST_TIMES_THE_PRICE:g} times yours"] * (
            not prices
        )
        what = "does so" if changes else f"takes the lowest expected cost from “{first}”"
        what = what if changes or rivals else "changes the choice"
        sentences = [f"{opening} {', and '.join(changes)}."] * bool(changes)
        sentences += [f"No {' and no '.join(unmoved)} {what}."] * bool(unmoved)
        return [" ".join(sentences)]
