"""The section of a study's report on the remaining life after an inspection."""

import math
from abc import ABC, abstractmethod

import numpy as np

from covercrack_workflow.figures import labels
from covercrack_workflow.report import findings, words
from covercrack_workflow.report.sections import Block, Figure, Section, Table
from covercrack_workflow.shown_units import amount
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.observables import READINGS, STATES
from covercrack_workflow.updating.next_measurement import Measurement
from covercrack_workflow.updating.outlooks import Outlook, moved
from covercrack_workflow.updating.update import Scope, Update
from covercrack_workflow.uq.limit_states import CRACKING, DELAMINATION, LIMIT_WIDTH

_TITLE = "After the inspection"
_REST = "The answers below are from before the inspection, and do not use it."
_NOTABLE = 0.05  # a narrowing, or a share of the sections beyond the runs
_DOUBTED = 0.25  # A yes or no gets a caution if it is this likely to be wrong.
_FEW_FITS = 25  # The observations then favour a few of the 100 draws of the surrogate's error.
_MOST_MEASUREMENTS = 6


def update_section(result: Update, study: Study) -> Section:
    blocks: list[Block] = [_figure(result, study)] if result.before else []
    table = findings.observations_table(result)
    if why := findings.why_there_is_no_update(result, words.runs_to_raise(study)):
        return Section(
            title=_TITLE, cautions=[f"{why} {_REST}"], leads=True, blocks=[*blocks, table]
        )
    texts: list[_ScopeText] = []
    if result.section and result.inspection.singles:
        texts.append(_SectionText(result, study, result.section))
    if result.structure:
        texts.append(_StructureText(result, study, result.structure))
    blocks += [text.lives() for text in texts]
    blocks += [table, *(block for text in texts for block in text.details())]
    return Section(
        title=_TITLE,
        leads=True,
        cautions=_cautions(result, texts, study),
        answer=[*(text.life() for text in texts), *(text.lessons() for text in texts), _REST],
        blocks=[*blocks, *_remarks(result, study, texts)],
    )


class _ScopeText(ABC):
    """The sentences and tables of one scope."""

    name: str
    inputs_name: str
    so_far: str  # the header of what had happened by the last inspection

    def __init__(self, result: Update, study: Study, scope: Scope) -> None:
        self.scope, self._result, self._study, case = scope, result, study, study.median_case()
        self._question, self._event = result.question, result.event
        self._target = f"{100 * result.question.target:g} %"
        state = result.states[self._event]
        self._damage = state.event if state.is_width else "corroding steel"
        if state.is_width and (case.bars > 1 or case.section == "slab"):
            self._damage += " or delaminated cover"
        self._left = self._question.times[-1] - self._question.now

    @abstractmethod
    def life(self) -> str: ...

    def lessons(self) -> str:
        """Which inputs moved, and what to measure next."""
        before, after = self.scope.before.inputs, self.scope.after.inputs
        changes = [_change(name, before[name], after[name]) for name in moved(before, after)[:3]]
        sentence = f"The observations moved none of {self.inputs_name} much."
        if changes:
            sentence = f"Of {self.inputs_name}, the observations moved {labels.listed(changes)}."
        return f"{sentence} {self._next()}"

    def lives(self) -> Table:
        before, after = self.scope.before, self.scope.after
        rows = [
            [
                self._result.states[event].title,
                self._remaining(after, event),
                self._remaining(before, event),
                words.chance(*after.now[event]),
                words.chance(*before.now[event]),
            ]
            for event in after.ends
        ]
        header = ["Event", "Time left", "Before the update", self.so_far, "Before the update"]
        caption = f"{self.name}: {self._meaning()}, with {words.level(self._study)} intervals"
        return Table(caption=caption, header=header, rows=rows)

    def details(self) -> list[Block]:
        before, after = self.scope.before.inputs, self.scope.after.inputs
        changed = moved(before, after)
        rows = [
            [
                labels.label(n),
                _moments(n, before[n]),
                _moments(n, after[n]),
                "yes" if n in changed else "no",
            ]
            for n in dict.fromkeys([*changed, *after])
        ]
        caption = f"{labels.sentence_case(self.inputs_name)}: mean ± standard deviation"
        blocks: list[Block] = [
            Table(caption=caption, header=["Input", "Before", "After", "Moved"], rows=rows)
        ]
        if best := self.scope.measurements[:_MOST_MEASUREMENTS]:
            caption = f"{self.name}: how far one more measurement should narrow the answer"
            rows = [
                [labels.sentence_case(self._named(m)), f"{100 * m.narrowing:.0f} %"] for m in best
            ]
            blocks.append(Table(caption=caption, header=["Measurement", "Narrowing"], rows=rows))
        return blocks

    def _stated(self, subject: str, ending: str) -> str:
        """The remaining life, as one or two sentences."""
        after, now = self.scope.after, self._question.now
        life, level = after.remaining(self._event), words.level(self._study)
        if life.value == 0 and now:
            certainty = "has no" if life.high == 0 else "probably has no"
            sentence = f"{subject} {certainty} remaining life at the last inspection, at "
            sentence += f"{labels.span(now)}. Its life ends {ending}."
            if life.high > 0 and self._left:
                sentence += f" The {level} interval reaches to {self._span(life.high)} more."
            return sentence
        if not self._left:
            return (
                f"{subject} has probably not reached the end of its life, which comes {ending}. "
                "The runs end at the last inspection, so raise the duration to find what remains."
            )
        start = f"the last inspection, at {labels.span(now)}" if now else "the start of exposure"
        sentence = f"{subject} has a remaining life of {self._remaining(after, self._event)} from "
        sentence += f"{start}. That is the median, with its {level} interval"
        if math.isinf(life.high):
            sentence += f", as far as the runs go: they end at {labels.span(now + self._left)}"
        return f"{sentence}. Its life ends {ending}."

    def _other_limits(self, who: str) -> list[str]:
        """The limit states that the remaining life does not hold, although they may come first."""
        return [
            f"That leaves out {state.noun}: the time left until {who} {state.event} is "
            f"{self._remaining(self.scope.after, name)}."
            for name, state in self._result.states.items()
            if state.is_separate and name in self.scope.after.ends
        ]

    def _remaining(self, outlook: Outlook, event: str) -> str:
        life = outlook.remaining(event)
        value, low, high = map(self._span, life)
        if low == high:
            return value
        if math.isinf(life.value):
            return f"{value} (or as little as {low})" if life.low else f"{value} (or possibly none)"
        if life.value == 0:
            return f"none (or up to {high})" if math.isfinite(life.high) else f"none (or {high})"
        return f"{value} ({low.split()[0] if life.low else 0} to {high})"

    def _span(self, days: float) -> str:
        if days == 0:
            return "none"
        if math.isinf(days):
            return f"over {self._span(self._left)}" if self._left else "not yet reached"
        unit, length = labels.time_unit(self._question.times[-1])
        number = days / length
        return f"{number:.{0 if number >= 9.95 else 1 if number >= 0.095 else 2}f} {unit}"

    def _next(self) -> str:
        useful = [m for m in self.scope.measurements if m.narrowing >= _NOTABLE]
        if not self.scope.measurements:
            return "Within the runs, its life has no spread that a measurement could narrow."
        if not useful:
            return "No single further measurement would narrow the answer much."
        today = next((m for m in useful if not m.wait), useful[0])
        opening = "Next" if today.wait else "Without waiting"
        sentence = (
            f"{opening}, {self._named(today)} would tell most: it should cut the spread of the "
            f"remaining life by about {100 * today.narrowing:.0f} %."
        )
        if useful[0] is not today:
            later = labels.sentence_case(self._named(useful[0]))
            sentence += f" {later} should cut it by {100 * useful[0].narrowing:.0f} %."
        return sentence

    def _named(self, measurement: Measurement) -> str:
        name = measurement.quantity
        state = {event: state for state, event in STATES.items()}.get(name)
        mean = "mean " * (self.scope is self._result.structure)
        what = {
            "input": f"a measurement of the {mean}{labels.name_of(name)}",
            "reading": f"a reading of the {findings.QUANTITIES.get(name)}",
            "answer": f"a check of whether it is {state}",
            "count": f"a count of {state} sections",
        }[measurement.kind]
        return what + f" {labels.span(measurement.wait)} later" * bool(measurement.wait)

    @abstractmethod
    def _meaning(self) -> str: ...


class _SectionText(_ScopeText):
    name, inputs_name, so_far = "That section", "that section's inputs", "Probability so far"

    def life(self) -> str:
        label = next((o.section for o in self._result.inspection.singles if o.section), None)
        subject = f"The inspected section{f' ({label})' if label else ''}"
        sentences = [self._stated(subject, f"with {self._damage}")]
        after = self.scope.after
        left, so_far = after.until_target(self._event), words.chance(*after.now[self._event])
        chance = "The probability that it has ended"
        if left == 0:
            sentences.append(f"{chance} is already {so_far}.")
        elif math.isfinite(left):
            sentences.append(f"{chance} passes {self._target} in {self._span(left)}.")
        elif self._left:
            sentences.append(f"{chance} stays within {self._target} until the runs end.")
        sentences += self._other_limits("it has")
        if not self._result.structure:
            sentences.append("This says nothing about the other sections of the structure.")
        return " ".join(sentences)

    def _meaning(self) -> str:
        return "the median time from the last inspection to each event"


class _StructureText(_ScopeText):
    name, inputs_name, so_far = "The whole structure", "the structure's means", "Share so far"

    def life(self) -> str:
        ending = f"when {self._target} of its sections have {self._damage}"
        share = words.chance(*self.scope.after.now[self._event])
        life = f"{self._stated(self.name, ending)} At the last inspection that share was {share}."
        return " ".join([life, *self._other_limits(f"{self._target} of its sections have")])

    def _meaning(self) -> str:
        return f"the median time from the last inspection until {self._target} have each event"


def _cautions(result: Update, texts: list[_ScopeText], study: Study) -> list[str]:
    cautions, runs = [], words.runs_to_raise(study)
    for seen, draws in result.fitted.items():
        if seen.kind == "answer" and (wrong := (draws != seen.found).mean()) >= _DOUBTED:
            cautions.append(
                f"Caution: {findings.quoted(seen)} is a surprise, and the update gives it a "
                f"probability of {words.percent(wrong)} of being wrong. If you are sure of it, "
                "give it `wrong: 0`."
            )
    for text in texts:
        cautions += [
            f"Caution: for {text.name.lower()}, the {labels.name_of(name)} lies beyond that of the "
            f"runs in {words.percent(share)} of the draws. Raise {runs}."
            for name, share in text.scope.after.beyond.items()
            if share >= max(_NOTABLE, 2 * text.scope.before.beyond[name])
        ]
    if any(text.scope.effective_fits < _FEW_FITS for text in texts):
        cautions.append(
            "Caution: the update leans on the surrogate's own error, since few runs show this "
            f"damage. Raise {runs} before you rely on it."
        )
    cautions += [
        f"Caution: {findings.quoted(seen)} is rare in the model, since "
        f"{f'only {count}' if count else 'none'} of the runs had such a crack before the cover "
        "delaminated. The life of that section is therefore rough. Check that the crack is from "
        "corrosion, and sound the cover."
        for seen, count in result.seldom_shown.items()
    ]
    if result.event != LIMIT_WIDTH:
        cautions.append(
            f"Caution: the remaining life ends with {findings.QUANTITIES[result.event]}, since "
            f"the surrogate of the limit width is withheld: {result.withheld[LIMIT_WIDTH]}."
        )
    return cautions


def _figure(result: Update, study: Study) -> Figure:
    when = "before and after" if result.section else "before"
    caption = (
        f"The forecast {when} the inspection. A width is a median with its 90 % band, which is cut "
        f"off where the runs stop. The limit state has its {words.level(study)} interval. A "
        "reading has bars of two standard deviations. A yes is drawn at 100 %, and a no at 0 %."
    )
    if any(seen.bounds and seen.kind == "reading" for seen in result.inspection.singles):
        caption += " A bound is a triangle that points to its open side. A range is a thick bar."
    return Figure(name="updated", caption=caption)


def _remarks(result: Update, study: Study, texts: list[_ScopeText]) -> list[str]:
    sizes = [
        f"{scope.effective_size:,.0f} of {scope.drawn:,} {noun}"
        for scope, noun in ((result.section, "sections"), (result.structure, "structures"))
        if scope
    ]
    remarks = [
        "The update weights draws of the surrogate by Bayes' rule, and solves nothing. Its "
        f"effective sample size is {labels.listed(sizes)}. The intervals hold what is unknown "
        "of the inputs, and the surrogate's error. They do not hold a departure of the real "
        "structure from the model after the inspection, such as a repair or a change of exposure."
    ]
    if result.structure:
        remarks.append(
            "The whole structure is updated from the counts alone, which must be of sections that "
            "were not chosen for their damage. A section's own readings do not move it."
        )
    read = {seen.key for seen in result.inspection.singles}
    remarks += [gauge.remark for name, gauge in READINGS.items() if name in read and gauge.remark]
    if any(text.scope.measurements for text in texts):
        assumed = [
            f"{amount(gauge.usual_error[0], gauge.unit)} for {gauge.usual_error[1]}"
            for gauge in READINGS.values()
            if gauge.usual_error
        ]
        remarks.append(
            "A narrowing is the expected cut in the standard deviation of the life, up to the end "
            "of the runs. A further reading has the sd of the last of its kind, or else an assumed "
            f"{labels.listed(assumed)}. An input's error is assumed to be a third of its standard "
            "deviation before the inspection."
        )
    expected = {CRACKING, *[DELAMINATION] * (study.median_case().section != "beam")}
    remarks += [
        f"{labels.sentence_case(state.noun)} is left out, since {result.withheld[name]}."
        for name, state in result.states.items()
        if name in result.withheld and (name in expected or state.is_separate)
    ]
    return remarks


def _moments(name: str, draws: np.ndarray) -> str:
    draws = labels.unit_of(name).of(draws)
    return f"{float(f'{draws.mean():.3g}'):g} ± {float(f'{draws.std():.2g}'):g}"


def _change(name: str, before: np.ndarray, after: np.ndarray) -> str:
    moved_to = f"{_moments(name, after)} {labels.unit_of(name).name}".rstrip()
    return f"the {labels.name_of(name)} from {_moments(name, before)} to {moved_to}"
