"""The service-life section of a study's report."""

import math

import numpy as np
import xarray as xr

from covercrack_workflow.arrays import Verdict, verdict_on
from covercrack_workflow.figures import labels
from covercrack_workflow.figures.service_life import titles_of
from covercrack_workflow.report import briefs, words
from covercrack_workflow.report.sections import (
    Block,
    Card,
    Figure,
    Headline,
    Section,
    Table,
)
from covercrack_workflow.report.shortfalls import censoring, imprecision
from covercrack_workflow.service_life.answer import FIB, Answer, reliability_index
from covercrack_workflow.shown_units import amount
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.held_out import DamageCheck
from covercrack_workflow.uq.limit_states import INITIATION, leading_to
from covercrack_workflow.wording import number_of

# The closed form counts as the stricter one if it is above the interval by both of these.
_NOTABLE_RATIO, _NOTABLE_DIFFERENCE = 1.25, 0.01
_ALL = {3: "all three", 4: "all four"}


def answer_section(answer: Answer, study: Study, runs: xr.Dataset) -> Section:
    text = _AnswerText(answer, study, runs)
    caption = (
        f"Probabilities and reliability indices, with {words.level(study)} intervals. Grey lines "
        "mark the design life and the target."
    )
    blocks: list[Block] = [
        Figure(name="service_life", caption=caption),
        text.at_design_life(),
        *text.damage(),
        text.against_time(),
        text.method(),
        *text.remarks(),
    ]
    return Section(
        title="Service life",
        cautions=text.cautions(),
        headline=text.headline(),
        answer=[text.probabilities(), text.verdict(), *text.least_covers()],
        confidence=[text.confidence(), *text.code_check()],
        brief=briefs.of_service_life(answer, study, {s: text.verdict_of(s) for s in answer.states}),
        blocks=blocks,
    )


class _AnswerText:
    """The sentences and tables of one answer."""

    def __init__(self, answer: Answer, study: Study, runs: xr.Dataset) -> None:
        assert study.service_life is not None
        self._answer, self._study, self._question = answer, study, study.service_life
        self._runs = runs.sizes["run"]
        self._delaminated = int(runs["delamination_time"].notnull().sum())
        self._labels = titles_of(answer)
        self._life = labels.span(self._question.design_life)
        self._target = f"{100 * self._question.target_probability:g} %"
        self._events = {name: state.event for name, state in answer.states.items()}
        self._censoring_notes, self._censoring_cautions = censoring(answer, self._runs)
        self._counted = [state for state in self._events if state in answer.withheld]

    def headline(self) -> Headline:
        built, cards = self._question.cover, []
        events = {FIB: "the code's check: corrosion starting by fib Bulletin 34"}
        for state in self._answer.by_time:
            event = (self._events | events)[state]
            verdict, facts = self.verdict_of(state), []
            if verdict == "missed":
                facts.append(f"Exceeded after {self._passed(state)}")
            if state in self._answer.least_cover:
                facts.append(f"Least nominal cover: {self._cover(state)}")
            if state in self._counted:
                facts.append("Counted from the runs")
            title = labels.sentence_case(event)
            if state != FIB and self._answer.states[state].is_width and self._delaminated:
                title += ", or delamination"
            cards.append(
                Card(event=title, chance=self._chance(state), verdict=verdict, facts=facts)
            )
        cover = f" with a nominal cover of {amount(built.mean, 'mm')}" if built else ""
        caption = f"The probability within {self._life}{cover}, against a target of {self._target}"
        return Headline(caption=caption, cards=cards)

    def probabilities(self) -> str:
        built = self._question.cover
        opening = f"With a nominal cover of {amount(built.mean, 'mm')}, the" if built else "The"
        chances = [f"{self._chance(state)} for {event}" for state, event in self._events.items()]
        sentences = [f"{opening} probability within {self._life} is {labels.listed(chances)}."]
        sentences += ["Delamination counts as both kinds of crack."] * (self._delaminated > 0)
        return " ".join(sentences)

    def confidence(self) -> str:
        sentences = []
        if len(self._counted) < len(self._events):
            sentences.append(
                f"The probabilities come from a surrogate of {number_of(self._runs, 'run')}, "
                "which was checked against runs left out of its fit."
            )
        if self._counted:
            which = (
                "The probabilities are"
                if len(self._counted) == len(self._events)
                else f"For {self._named(self._counted)} it is"
            )
            sentences.append(
                f"{which} counted from {self._sample()}, as the surrogate is withheld."
            )
            if INITIATION not in self._counted:  # So few runs alone could not give a low bound.
                sentences.append("A counted probability is cut off at that of the event before it.")
        if checks := [s for s in self._answer.damage_checks if s not in self._counted]:
            check = self._answer.damage_checks[checks[0]]
            sentences.append(
                f"In the {number_of(check.runs, 'run')} that reached {self._events[checks[0]]}, "
                f"its error in the corrosion that this took was typically {_factor(check)}. The "
                "probabilities allow for that scatter."
            )
        sentences += self._censoring_notes
        return " ".join([*sentences, words.meaning_of_intervals(self._study)])

    def verdict(self) -> str:
        met, missed, open_ = (
            [state for state in self._events if self.verdict_of(state) == verdict]
            for verdict in ("met", "missed", "open")
        )
        sentences = []
        if missed:
            passed = [f"{self._passed(state)} for {self._events[state]}" for state in missed]
            sentences.append(f"is missed: it is exceeded after {labels.listed(passed)}")
        if met:
            every = _ALL.get(len(met)) if len(met) == len(self._events) else None
            sentences.append(f"is met for {every or self._named(met)}")
        if open_:
            sentences.append(
                f"lies within the interval for {self._named(open_)}, so these runs cannot tell "
                "whether it is met there"
            )
        return f"The target of {self._target} " + ". It ".join(sentences) + "."

    def least_covers(self) -> list[str]:
        found = [state for state in self._events if state in self._answer.least_cover]
        if not found:
            return []
        covers = [f"{self._cover(state)} for {self._events[state]}" for state in found]
        sentence = (
            f"The least nominal cover that keeps the probability within {self._target} is "
            f"{labels.listed(covers)}."
        )
        # A withheld cover is bounded by that of a limit state which comes first.
        before = {s: leading_to(s, found) for s in self._events if s not in found}
        for state in found:
            later = [s for s in before if before[s] == state and not self._precedes(s, found)]
            more = "more" if state == found[-1] else f"more than for {self._events[state]}"
            if later:
                sentence += f" For {self._named(later)} it is withheld, but it cannot be {more}."
        return [sentence]

    def code_check(self) -> list[str]:
        """What fib's closed form gives, and why the runs differ."""
        if FIB not in self._answer.by_time:
            return []
        fib, ours = map(self._answer.at_design_life, (FIB, INITIATION))
        check = (
            f"The code's check, the closed form of fib Bulletin 34, gives {self._chance(FIB)} for "
            "corrosion starting"
        )
        if FIB in self._answer.least_cover:
            check += f" and a least cover of {self._cover(FIB)}"
        gives = "give more" if fib.value < ours.low else "tend to start corrosion sooner"
        why = (
            f"The runs {gives}, since chloride cannot pass through the bar and piles up in "
            "front of it."
        )
        if fib.value > max(_NOTABLE_RATIO * ours.high, ours.high + _NOTABLE_DIFFERENCE):
            why = (
                "The runs give less, so the code's check is the stricter one here, although in the "
                "runs chloride piles up in front of the bar."
            )
        sentences = [
            f"{check}.",
            why,
            "A published threshold may already include that pile-up, and the runs then count it "
            "twice.",
        ]
        if len(self._study.median_case().exposed_faces) > 1:
            sentences.append(
                "The runs also let chloride in through other faces, which the check leaves out."
            )
        if self._study.median_case().section == "round":
            sentences.append("In a round member chloride converges, which the check leaves out.")
        return [" ".join(sentences)]

    def cautions(self) -> list[str]:
        apart = self._answer.disagreements()
        return [
            *(
                words.disagreement(self._events[state], times, self._study)
                for state, times in apart.items()
            ),
            *self._censoring_cautions,
            *imprecision(self._answer, self._study),
        ]

    def method(self) -> str:
        answer, built, sentences = self._answer, self._question.cover, []
        if built is not None:
            sentences.append(
                f"The cover as built is lognormal with a mean of {amount(built.mean, 'mm')} and a "
                f"standard deviation of {amount(built.sd, 'mm')}. Other nominal covers keep that "
                "deviation."
            )
        elif len(answer.covers):
            sentences.append("Other nominal covers shift the distribution of the cover.")
        if len(self._counted) < len(self._events):
            sentences.append(
                f"Probabilities come from {answer.points:,} sections drawn from the surrogate, "
                "except where they are marked as counted."
            )
        sentences.append(f"Counted values come from {self._sample()}.")
        return " ".join(sentences)

    def at_design_life(self) -> Table:
        answer, rows = self._answer, []
        for state, band in answer.by_time.items():
            counted = answer.counted.get(state)
            rows.append(
                [
                    self._labels[state] + ", counted" * (state in self._counted),
                    self._chance(state),
                    words.index(band[answer.life]),
                    self._passed(state),
                    self._cover(state) if state in answer.least_cover else "–",
                    words.chance(*counted[answer.life]) if counted else "–",
                    _q2(answer.q2.get(state, math.nan)),
                ]
            )
        header = ["Event", "Probability", "β", "Target passed by", "Least cover", "Counted", "Q²"]
        caption = (
            f"At {self._life}, against a target of {self._target} "
            f"(β = {reliability_index(self._question.target_probability):z.2f}), with "
            f"{words.level(self._study)} intervals"
        )
        return Table(caption=caption, header=header, rows=rows)

    def damage(self) -> list[Table]:
        """Ingress decides most of a time, so its Q² says little about the damage stage."""
        rows = [
            [
                self._labels[state],
                str(check.runs),
                _factor(check),
                _q2(check.q2),
                _q2(self._answer.q2.get(state, math.nan)),
            ]
            for state, check in self._answer.damage_checks.items()
        ]
        header = [
            "Event",
            "Runs that reached it",
            "Typical error",
            "Q² of the corrosion",
            "Q² of the time",
        ]
        caption = (
            "The corrosion from initiation to each event, as predicted for runs left out of the "
            "fit. Where crack patterns scatter, a low Q² of it only widens the forecast"
        )
        return [Table(caption=caption, header=header, rows=rows)] * bool(rows)

    def against_time(self) -> Table:
        times, bands = self._answer.times, self._answer.by_time
        shown = times.searchsorted(np.linspace(0.1, 1, 10) * times[-1] * (1 - 1e-9))
        rows = [
            [
                labels.span(times[at]),
                *(
                    f"{words.chance(*band[at])}; β {words.index(band[at])}"
                    for band in bands.values()
                ),
            ]
            for at in shown
        ]
        header = ["Time", *(self._labels[state] for state in bands)]
        caption = "Probability and reliability index against time"
        return Table(caption=caption, header=header, rows=rows, folded=True)

    def remarks(self) -> list[str]:
        answer = self._answer
        remarks = [
            f"{self._labels[state]}: the surrogate is withheld, since {answer.withheld[state]}. "
            f"It was reached in {answer.reached[state]} of {number_of(self._runs, 'run')}."
            for state in self._counted
        ]
        if FIB in answer.withheld:
            remarks.append(f"The fib closed form does not apply: {answer.withheld[FIB]}.")
        else:
            remarks.append(
                "The closed form is the check that codes ask for. It uses the same inputs, and "
                "takes the chloride at the depth of the cover, under one face and with no bar."
            )
        if len(answer.covers) == 0:
            remarks.append(
                "A least cover needs runs over a range of covers wider than the cover's own "
                "scatter. Make cover uncertain over the designs to compare, and give the cover as "
                "built in service_life.cover."
            )
        elif any(math.isinf(least.value) for least in answer.least_cover.values()):
            remarks.append(
                f"The runs support nominal covers from {words.covers_tried(answer.covers)}. To "
                "find a least cover outside these, widen the uncertain entry for cover."
            )
        if self._delaminated:
            remarks.append(
                f"In {self._delaminated} of {number_of(self._runs, 'run')} the cracks of "
                "neighbouring bars joined. Delaminated cover can fall off with no crack on its "
                "surface, so it counts as cracked and as past the limit width."
                + f" {words.NO_SHARE}"
                * self._study.sampling.is_targeted
            )
        return remarks

    def _precedes(self, state: str, others: list[str]) -> bool:
        return any(leading_to(other, [state]) for other in others)

    def verdict_of(self, state: str) -> Verdict:
        return verdict_on(self._answer.at_design_life(state), self._question.target_probability)

    def _named(self, states: list[str]) -> str:
        return labels.listed([self._events[state] for state in states])

    def _sample(self) -> str:
        runs = number_of(self._runs, "run")
        if self._study.sampling.is_targeted:
            return f"{runs}, each weighted by the share of the sections that it stands for"
        if self._question.cover is None:
            return runs
        worth = f"{self._answer.effective_runs:.0f}"
        return f"{runs} (worth {worth} when they are weighted to the cover as built)"

    def _chance(self, state: str) -> str:
        return words.chance(*self._answer.at_design_life(state))

    def _passed(self, state: str) -> str:
        days, horizon = self._answer.target_passed[state], self._answer.times[-1]
        return words.days_interval(days, horizon, self._question.design_life)

    def _cover(self, state: str) -> str:
        return words.least_cover(self._answer.least_cover[state], self._answer.covers)


def _q2(q2: float) -> str:
    return "–" if math.isnan(q2) else f"{q2:.3f}"


def _factor(check: DamageCheck) -> str:
    return f"a factor of {math.exp(check.error):.2f}"
