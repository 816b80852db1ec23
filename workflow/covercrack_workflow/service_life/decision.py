"""Which option to choose, and what would change that choice."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from covercrack_workflow.arrays import Array, Band, Verdict, verdict_on
from covercrack_workflow.service_life.costs import Bill, Span
from covercrack_workflow.service_life.options import Option
from covercrack_workflow.study.alternatives import AS_GIVEN
from covercrack_workflow.study.pricing import Pricing
from covercrack_workflow.study.service_life import ServiceLife
from covercrack_workflow.uq.limit_states import CRACKING

HIGHEST_RATE, MOST_TIMES_THE_PRICE = 0.1, 10.0  # up to which another choice is looked for
_RATES = np.round(np.linspace(0, HIGHEST_RATE, 41), 6)
_FINE_RATES = np.linspace(0, HIGHEST_RATE, 201)
_PRICE_FACTORS = np.geomspace(1 / MOST_TIMES_THE_PRICE, MOST_TIMES_THE_PRICE, 801)

Switch = tuple[float, str]  # a rate or a factor, and the option that is the cheapest beyond it


def span_of(pricing: Pricing, inspected_at: float | None) -> Span:
    return Span(inspected_at or 0.0, pricing.period, is_built=inspected_at is not None)


def times_needed(question: ServiceLife, pricing: Pricing | None, now: float | None) -> Array:
    """The days at which a decision needs the probabilities."""
    if pricing is None:
        return np.array([question.design_life])
    ends = np.append(span_of(pricing, now).year_ends, question.design_life)
    delays = {0.0, *(costs.trigger[1] for costs in pricing.options.values())}
    return np.unique([np.maximum(ends - delay, 0) for delay in delays])


@dataclass(frozen=True)
class Decision:
    """Options are judged by the event that brings the study's first repair, or else by cracking."""

    options: Mapping[str, Option]  # the study's own comes first
    question: ServiceLife | None  # Without one there is no target.
    pricing: Pricing | None
    inspected_at: float | None = None  # days

    @property
    def trigger(self) -> tuple[str, float]:
        return self.pricing.options[AS_GIVEN].trigger if self.pricing else (CRACKING, 0.0)

    @property
    def span(self) -> Span:
        assert self.pricing is not None
        return span_of(self.pricing, self.inspected_at)

    def chance(self, name: str, trigger: tuple[str, float] | None = None) -> Band:
        """Within the design life, or without one within the period."""
        state, delay = trigger or self.trigger
        life = self.question.design_life if self.question else self.span.end
        return Band(*map(float, self.options[name].courses[state].by(life - delay)))

    def life(self, name: str) -> Band:
        """The days until the target is passed, or until the one run gets there."""
        state, delay = self.trigger
        return Band(*(days + delay for days in self.options[name].courses[state].target_passed))

    def verdict(self, name: str) -> Verdict:
        question = self.question
        return verdict_on(self.chance(name), question.target_probability) if question else "met"

    @cached_property
    def choices(self) -> list[str]:
        others = self.options[AS_GIVEN].study.alternatives
        return [AS_GIVEN, *(entry.name for entry in others if entry.is_a_choice)]

    def named(self, verdict: Verdict) -> list[str]:
        return [name for name in self.choices if self.verdict(name) == verdict]

    @cached_property
    def bills(self) -> dict[str, Bill]:
        if self.pricing is None:
            return {}
        prices, own = self.pricing.options, self.options[AS_GIVEN]
        return {
            name: Bill.of(option, prices[name], own, prices[AS_GIVEN], self.span)
            for name, option in self.options.items()
        }

    @cached_property
    def candidates(self) -> list[str]:
        """Those that meet the target. If none does, those that may, and else all."""
        return self.named("met") or self.named("open") or self.choices

    def totals(self, discount: float | None = None) -> dict[str, Band]:
        return {name: bill.present(discount)["total"] for name, bill in self.bills.items()}

    def cheapest(self, discount: float | None = None) -> list[str]:
        """The cheapest candidate, and then any other that the runs cannot rule out."""
        totals = self.totals(discount)
        best = min(self.candidates, key=lambda name: _known_or_highest(totals[name]))
        repairs = {
            name: tuple(bill.present(discount)["repairs"]) for name, bill in self.bills.items()
        }

        def may_be_cheaper(name: str) -> bool:
            if repairs[name] == repairs[best]:  # Then they have one and the same error.
                return bool(totals[name].low <= totals[best].low)
            return bool(totals[name].low <= totals[best].high)

        others = [n for n in dict.fromkeys(self.candidates + self.named("open")) if n != best]
        return [best, *filter(may_be_cheaper, others)]

    def rate_switches(self) -> list[Switch]:
        """The nearest discount rates, below and above the study's, with another cheapest option."""
        own = self.bills[AS_GIVEN].costs.discount
        return self._switches(
            np.union1d(_FINE_RATES, own), own, lambda bill, rate: bill.present(rate)["total"].value
        )

    def price_switches(self) -> list[Switch]:
        """The same for a factor on the price of every repair."""
        parts = {id(bill): bill.present() for bill in self.bills.values()}

        def total(bill: Bill, factor: float) -> float:
            own = parts[id(bill)]
            return float(own["total"].value + (factor - 1) * own["repairs"].value)

        return self._switches(np.union1d(_PRICE_FACTORS, 1), 1.0, total)

    def _switches(
        self, axis: Array, own: float, total: Callable[[Bill, float], float]
    ) -> list[Switch]:
        names, start = self.candidates, int(axis.searchsorted(own))
        totals = np.array([[total(self.bills[name], x) for name in names] for x in axis])
        best = totals.argmin(axis=1)
        others, switches = np.flatnonzero(best != best[start]), []
        for beyond in (*others[others < start][-1:], *others[others > start][:1]):
            rows = [beyond, beyond + (1 if beyond < start else -1)]
            lead = totals[rows, best[beyond]] - totals[rows, best[start]]
            switches.append((float(np.interp(0, lead, axis[rows])), names[best[beyond]]))
        return switches

    @property
    def rates(self) -> Array:
        """The discount rates at which the costs are tabulated."""
        return np.union1d(_RATES, round(self.bills[AS_GIVEN].costs.discount, 12))

    def table(self, discount: float | None = None) -> pd.DataFrame:
        """Each row is one option."""
        rows = []
        for name, bill in self.bills.items():
            parts = {k: v for n, b in bill.present(discount).items() for k, v in b.named(n).items()}
            source = self.options[name].courses[bill.costs.trigger[0]].source
            rows.append({"alternative": name, **parts, "source": source})
        return pd.DataFrame(rows)

    def table_by_rate(self) -> pd.DataFrame:
        table = pd.concat(self.table(rate).assign(discount=rate) for rate in self.rates)
        return table[["alternative", "discount", *table.columns[1:-1]]]


def _known_or_highest(total: Band) -> float:
    return float(total.high if np.isnan(total.value) else total.value)
