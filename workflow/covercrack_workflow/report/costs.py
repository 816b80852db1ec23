"""The report's part on costs: the slider for the discount rate, the figure and the prices."""

from covercrack_workflow.figures import labels
from covercrack_workflow.figures.costs import compares_covers
from covercrack_workflow.report import words
from covercrack_workflow.report.choice import ChoiceText
from covercrack_workflow.report.sections import Block, Figure, RateSlider, Table
from covercrack_workflow.service_life.decision import Decision
from covercrack_workflow.study.alternatives import AS_GIVEN
from covercrack_workflow.uq.limit_states import States

_PARTS = ("construction", "protection", "repairs", "total")


def cost_blocks(decision: Decision, choice: ChoiceText, states: States) -> list[Block]:
    caption = "The expected costs, as present values."
    if compares_covers(decision):
        caption += " Each point is an option with its own cover"
        caption += ", and is filled if it meets the target." if decision.question else "."
    rows = [
        [
            [words.money(bill.present(rate)[part]) for part in _PARTS]
            for bill in decision.bills.values()
        ]
        for rate in decision.rates
    ]
    own = decision.bills[AS_GIVEN].costs.discount
    slider = RateSlider(
        rates=[words.given_percent(rate) for rate in decision.rates],
        start=int(abs(decision.rates - own).argmin()),
        options=[labels.sentence_case(name) for name in decision.options],
        parts=[labels.sentence_case(part) for part in _PARTS],
        cells=rows,
        choices=[choice.at_rate(rate) * (len(decision.choices) > 1) for rate in decision.rates],
    )
    return [
        slider,
        Figure(name="costs", caption=caption),
        _prices(decision, states),
        _method(decision),
    ]


def _prices(decision: Decision, states: States) -> Table:
    def price(amount: float | None) -> str:
        return "not given" if amount is None else f"{amount:,.10g}"

    rows = []
    for name, bill in decision.bills.items():
        costs, (state, delay) = bill.costs, bill.costs.trigger
        first = states[state].noun + f" and {labels.span(delay)}" * bool(delay)
        rows.append(
            [
                labels.sentence_case(name),
                *map(price, (costs.construction, costs.cover, costs.barrier, costs.repair)),
                f"{words.given_percent(costs.repair_share)} of the area, at {first}, then every "
                f"{labels.span(costs.repair_interval)}",
            ]
        )
    header = ["Option", "Construction", "Each further mm", "Barrier", "Repair", "Repairs"]
    return Table(caption="The study's prices for each m²", header=header, rows=rows)


def _method(decision: Decision) -> str:
    costs = decision.bills[AS_GIVEN].costs
    inflation, discount = map(words.given_percent, (costs.inflation, costs.discount))
    sentences = [
        f"Prices rise by {inflation} a year, and are discounted at {discount}. A cost falls at the "
        "start of its year, and there is no residual value. Each section is repaired when it needs "
        "it, so a cost is the mean over the sections. Setting up the work and closing the "
        "structure cost only what the repair price includes."
    ]
    if decision.span.is_built:
        sentences.append(
            "What was spent before the last inspection is left out, the study's construction "
            "too. A section that is past its first repair by then is repaired at once."
        )
    if decision.options[AS_GIVEN].study.uncertain:
        sentences.append(
            "The intervals hold the error of the probabilities, and not that of the prices. "
            "costs_and_rates.csv has the slider's values."
        )
    return " ".join(sentences)
