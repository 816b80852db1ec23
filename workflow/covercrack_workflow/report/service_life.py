"""The service-life section of a study's report, with its tables and its figure."""

import math

import numpy as np
import xarray as xr
from covercrack import Case
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.figures.service_life import stage_labels
from covercrack_workflow.report.sections import Figure, Section, Table
from covercrack_workflow.service_life.answer import (
    POINTS,
    Answer,
    Band,
    LeastCover,
    reliability_index,
)
from covercrack_workflow.service_life.stages import CRACKING, FIB, INITIATION, LIMIT_WIDTH
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.service_life import ServiceLife

LIMITS = [
    "The concrete is saturated and chloride only diffuses. Wetting and drying enter only through "
    "the fitted diffusivity, the surface content and the convection depth.",
    "The corrosion current is prescribed. It does not respond to oxygen, moisture or cracking, "
    "and the delay from initiation to cracking is about inversely proportional to it.",
    "Cracking comes early against accelerated laboratory tests, which need several times more "
    "corrosion for a first crack. Read the times to cracking and to the limit width as early "
    "estimates; the time to initiation is not affected.",
    "A probability is that of one section with independent inputs, not of the first damage "
    "anywhere in a structure. Intervals hold the error of the sample and the surrogate, not that "
    "of the model, its resolution or the input distributions.",
]


def answer_section(answer: Answer, study: Study, runs: xr.Dataset) -> Section:
    question, case, labels = study.service_life, study.median_case(), stage_labels(study)
    assert question is not None
    level = f"{100 * study.analysis.confidence:g} %"
    blocks: list[str | Figure | Table] = [_method(answer, question, runs.sizes["run"])]
    if answer.by_time:
        caption = (
            f"Probabilities and reliability indices, with {level} intervals. "
            "Dotted lines mark the design life and the target."
        )
        blocks.append(Figure(name="service_life", caption=caption))
        blocks.append(_at_design_life(answer, question, labels, level))
        blocks.append(_against_time(answer, labels))
    blocks += _remarks(answer, runs, labels)
    blocks += ["Limits of this answer:", *LIMITS]
    return Section(
        title="Service life", answer=_sentences(answer, question, case, level), blocks=blocks
    )


def _percent(chance: float) -> str:
    if 0 < chance < 0.001:
        return "under 0.1 %"
    if 0.999 < chance < 1:
        return "over 99.9 %"
    return f"{100 * chance:.{0 if 0.095 < chance < 0.99 or chance in (0, 1) else 1}f} %"


def _index(chance: float) -> str:
    return f"{reliability_index(chance):.2f}" if 0 < chance < 1 else "undefined"


def _span(days: float) -> str:
    return f"{days / DAYS_PER_YEAR:.3g} years" if days > DAYS_PER_YEAR else f"{days:.3g} days"


def _chance(band: Band, at: int, stage: str) -> str:
    interval = "" if stage == FIB else f" ({_percent(band.low[at])} to {_percent(band.high[at])})"
    return _percent(band.value[at]) + interval


def _millimetres(cover: float, answer: Answer) -> str:
    if math.isfinite(cover):
        return f"{cover:.1f} mm"
    return f"over {answer.covers[-1]:g} mm" if cover > 0 else f"under {answer.covers[0]:g} mm"


def _cover(least: LeastCover, answer: Answer) -> str:
    value, low, high = (_millimetres(c, answer) for c in (least.value, least.low, least.high))
    return value if low == high else f"{value} ({low.removesuffix(' mm')} to {high})"


def _sentences(answer: Answer, question: ServiceLife, case: Case, level: str) -> list[str]:
    at, life = int(answer.times.searchsorted(question.design_life)), _span(question.design_life)
    events = {
        INITIATION: "corrosion starting",
        CRACKING: f"a {case.cracking_width:g} mm crack",
        LIMIT_WIDTH: f"a crack wider than {question.width(case):g} mm",
    }
    built = f"With a nominal cover of {question.cover.mean:g} mm, the" if question.cover else "The"
    chances = [
        f"{_chance(answer.by_time[stage], at, stage)} for {event}"
        for stage, event in events.items()
        if stage in answer.by_time
    ]
    sentences = []
    if chances:
        sentences.append(
            f"{built} probability within {life} is {_listed(chances)}. Brackets hold {level} "
            "intervals."
        )
    covers = [
        f"{_cover(answer.least_cover[stage], answer)} for {event}"
        for stage, event in events.items()
        if stage in answer.least_cover
    ]
    if covers:
        sentences.append(
            "The least nominal cover that keeps the probability within "
            f"{100 * question.target_probability:g} % is {_listed(covers)}."
        )
    if FIB in answer.by_time:
        least = answer.least_cover.get(FIB)
        sentences.append(
            "The closed form of fib Bulletin 34 puts the probability of corrosion starting at "
            + _percent(answer.by_time[FIB].value[at])
            + (f", and the least cover at {_cover(least, answer)}." if least else ".")
        )
    if lacking := [event for stage, event in events.items() if stage in answer.withheld]:
        what = "least cover" if answer.counted else "service-life answer"
        sentences.append(f"The runs give no {what} for {_listed(lacking)}: see Service life.")
    return sentences


def _listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _method(answer: Answer, question: ServiceLife, runs: int) -> str:
    surrogate = f"{POINTS:,} draws from a surrogate of the {runs} runs"
    if question.cover is not None:
        return (
            f"The cover as built is lognormal with mean {question.cover.mean:g} mm and standard "
            f"deviation {question.cover.sd:g} mm, which stays the same for other nominal covers. "
            f"Probabilities come from {surrogate}, and intervals from its bootstrap."
        )
    counted = f"Probabilities against time are counted from {runs} runs, with binomial intervals."
    if answer.least_cover:
        counted += f" Other covers shift the sampled cover's distribution, using {surrogate}."
    return counted


def _at_design_life(
    answer: Answer, question: ServiceLife, labels: dict[str, str], level: str
) -> Table:
    at, target = int(answer.times.searchsorted(question.design_life)), question.target_probability
    rows = []
    for stage, band in answer.by_time.items():
        passed = answer.times[band.value > target]
        rows.append(
            [
                labels[stage],
                _chance(band, at, stage),
                _index(band.value[at]),
                _span(passed[0]) if len(passed) else f"after {_span(answer.times[-1])}",
                _cover(answer.least_cover[stage], answer) if stage in answer.least_cover else "–",
                f"{answer.q2[stage]:.3f}" if stage in answer.q2 else "–",
            ]
        )
    return Table(
        caption=f"At {_span(question.design_life)}, against a target of {100 * target:g} % "
        f"(β = {_index(target)}), with {level} intervals.",
        header=["Event", "Probability", "β", "Target passed by", "Least cover", "Surrogate's Q²"],
        rows=rows,
    )


def _against_time(answer: Answer, labels: dict[str, str]) -> Table:
    shown = answer.times.searchsorted(np.linspace(0.1, 1, 10) * answer.times[-1] * (1 - 1e-9))
    rows = [
        [
            _span(answer.times[at]),
            *(
                f"{_percent(b.value[at])} (β {_index(b.value[at])})"
                for b in answer.by_time.values()
            ),
        ]
        for at in shown
    ]
    return Table(
        caption="Probability and reliability index against time.",
        header=["Time", *(labels[stage] for stage in answer.by_time)],
        rows=rows,
        folded=True,
    )


def _remarks(answer: Answer, runs: xr.Dataset, labels: dict[str, str]) -> list[str]:
    total, remarks = runs.sizes["run"], []
    for stage, reason in answer.withheld.items():
        if stage == FIB:
            remarks.append(f"The fib closed form does not apply: {reason}.")
        else:
            remarks.append(
                f"{labels[stage]}: {answer.reached[stage]} of {total} runs got there, and results "
                f"from the surrogate are withheld ({reason}). Raise sampling.runs, run longer, or "
                "simulate thinner covers."
            )
    if FIB in answer.by_time:
        remarks.append(
            "The fib estimate uses the same inputs, one exposed face and no bar. The full model "
            "tends to initiate sooner: chloride piles up in front of a bar, and may come from "
            "two faces."
        )
    if len(answer.covers) == 0:
        remarks.append(
            "A least cover needs runs over a range of covers wider than the cover's own scatter. "
            "Make cover uncertain over the designs to compare, and give the cover as built in "
            "service_life.cover."
        )
    elif any(math.isinf(least.value) for least in answer.least_cover.values()):
        remarks.append(
            f"The runs support nominal covers from {answer.covers[0]:g} to {answer.covers[-1]:g} "
            "mm. To find a least cover outside these, widen the uncertain entry for cover."
        )
    if delaminated := int(np.isfinite(runs["delamination_time"].values).sum()):
        remarks.append(
            f"In {delaminated} of {total} runs the cracks of neighbouring bars joined before the "
            "run ended. Delaminated cover can fall off with no crack on its surface, so from then "
            "on this section counts it as cracked and as past the limit width."
        )
    return remarks
