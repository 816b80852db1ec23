"""The report's section that compares a study's alternatives."""

from collections.abc import Mapping

import xarray as xr

from covercrack_workflow.figures import labels
from covercrack_workflow.report import briefs, words
from covercrack_workflow.report.sections import Block, Figure, Section, Table
from covercrack_workflow.report.shortfalls import censoring, imprecision
from covercrack_workflow.service_life.answer import Answer
from covercrack_workflow.shown_units import is_us
from covercrack_workflow.study.alternatives import Alternative
from covercrack_workflow.study.cautions import study_warnings
from covercrack_workflow.study.model import Study, study_of
from covercrack_workflow.uq.limit_states import CRACKING, states_of
from covercrack_workflow.uq.runs import failed
from covercrack_workflow.wording import number_of


def alternatives_section(
    answers: Mapping[str, Answer], samples: Mapping[str, xr.Dataset], study: Study
) -> Section:
    """The first of the `answers` is that of the study itself."""
    assert study.service_life is not None
    life, level = labels.span(study.service_life.design_life), words.level(study)
    others, sentences = dict(list(answers.items())[1:]), []
    for limit in states_of(study).values():
        if limit.name == CRACKING or limit.is_separate:
            chances = [f"{_chance(found, limit.name)} for “{n}”" for n, found in others.items()]
            sentences.append(
                f"Among the alternatives, the probability of {limit.noun} within {life} is "
                f"{labels.listed(chances)}."
            )
    caption = (
        f"Each alternative, with {level} intervals. Grey lines mark the design life and the "
        "target. A band with no line is counted or only bounded, as its surrogate is withheld."
    )
    changes = [[entry.name, _changes(entry)] for entry in study.alternatives]
    what = "What each alternative changes" + ", as written: a bare number is metric" * is_us()
    blocks: list[Block] = [
        _method({name: study_of(samples[name]) for name in others}),
        Figure(name="alternatives", caption=caption),
        _table(answers, f"At {life}, with {level} intervals"),
        Table(caption=what, header=["Name", "Changes"], rows=changes),
    ]
    cautions, known = [], study_warnings(study_of(next(iter(samples.values()))))
    lost = {name: int(failed(samples[name]).sum()) for name in others}
    for name, answer in others.items():
        variant = study_of(samples[name])
        blocks += [f"Warning for “{name}”: {w}." for w in study_warnings(variant) if w not in known]
        if events := [answer.states[state].event for state in answer.bounded]:
            blocks.append(
                f"In “{name}”, the surrogate of {labels.listed(events)} is withheld, and runs with "
                "no current give no count. Only a bound is known, from the event before it."
            )
        for state, times in answer.disagreements().items():
            event = answer.states[state].title.lower()
            cautions.append(words.disagreement(f"{event} in “{name}”", times, variant))
        notes, warnings = censoring(answer, samples[name].sizes["run"])
        blocks += [f"In “{name}”, {note}" for note in notes]
        warnings += imprecision(answer, variant)
        cautions += [text.replace("Caution:", f"Caution: in “{name}”,", 1) for text in warnings]
        if lost[name]:
            cautions.append(
                f"Caution: {number_of(lost[name], 'run')} of “{name}” failed, which may bias it."
            )
    return Section(
        title="Alternatives",
        cautions=cautions,
        answer=sentences,
        brief=briefs.of_alternatives(others, lost),
        blocks=blocks,
    )


def _method(variants: Mapping[str, Study]) -> str:
    text = (
        "Every alternative has its own runs and its own surrogate, and is judged on the same "
        "sections as the study. Inputs that it does not name stay as they are."
    )
    if sharing := [f"“{name}”" for name, each in variants.items() if each.sampling.shares_damage]:
        text += (
            f" In {labels.listed(sharing)} only the ingress changes, so the runs check just that. "
            "All that follows initiation is taken from the study's own runs, so the cautions on "
            "those hold here too."
        )
    return text


def _table(answers: Mapping[str, Answer], caption: str) -> Table:
    rows = []
    for name, answer in answers.items():
        for place, state in enumerate(answer.counted):
            passed, least = answer.target_passed[state], answer.least_cover.get(state)
            rows.append(
                [
                    "" if place else labels.sentence_case(name),
                    answer.states[state].title,
                    _chance(answer, state),
                    words.days_interval(passed, answer.times[-1], answer.times[answer.life]),
                    words.least_cover(least, answer.covers) if least else "–",
                ]
            )
    header = ["Alternative", "Event", "Probability", "Target passed by", "Least cover"]
    return Table(caption=caption, header=header, rows=rows)


def _chance(answer: Answer, state: str) -> str:
    is_counted = state in answer.withheld and state not in answer.bounded
    return words.chance(*answer.at_design_life(state)) + " [counted]" * is_counted


def _changes(entry: Alternative) -> str:
    changes = [f"{name}: {labels.value(v)}" for name, v in (entry.drawing | entry.case).items()]
    for law in entry.uncertain:
        numbers = ", ".join(f"{key} {labels.value(v)}" for key, v in law.items() if key != "name")
        changes.append(f"{law['name']}: {numbers}")
    return "; ".join(changes) or "only its costs"
