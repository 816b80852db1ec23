"""The short answer that the terminal prints: a small table, and at most three sentences."""

import re
from collections.abc import Sequence

from covercrack_workflow.pipeline.opening_words import OpeningWords
from covercrack_workflow.report import words
from covercrack_workflow.report.limits import ASSUMED
from covercrack_workflow.report.sections import Section
from covercrack_workflow.study.model import Study

_BEFORE = "Before the inspection"
_MOST_FINDINGS = 2
_REPEATED_UNIT = re.compile(r" (%|mm|in|years|days)( \([\d.]+ to (?:over )?[\d.]+) \1\)")


def summarise(sections: Sequence[Section], study: Study) -> OpeningWords:
    """The first two findings of the sections' briefs, and what all of them leave out."""
    is_inspected = any(part.leads for part in sections)
    findings = [
        f"{_BEFORE}: {sentence[0].lower()}{sentence[1:]}"
        if is_inspected and not part.is_current
        else sentence
        for part in sorted(sections, key=lambda part: not (part.is_current or part.brief.rows))
        for sentence in part.brief.sentences
    ]
    return OpeningWords(
        cautions=[line for part in sections for line in part.cautions],
        answer=[
            *findings[:_MOST_FINDINGS],
            words.meaning_of_intervals(study) if study.has_samples else ASSUMED,
        ],
        table=_table(sections, is_inspected),
    )


def _table(sections: Sequence[Section], is_inspected: bool) -> list[str]:
    """Its lines, with a numbered note for each thing that puts a row in doubt."""
    doubted = {topic: events for part in sections for topic, events in part.brief.cautions.items()}
    notes: dict[str, int] = {}
    blocks: list[tuple[list[str], list[list[str]]]] = []
    for part in sections:
        if part.brief.header:
            blocks.append(
                ([f"{_BEFORE}:"] * (is_inspected and not part.is_current), [part.brief.header])
            )
        for row in part.brief.rows:
            own = [*row.notes, *(topic for topic in doubted if row.event in doubted[topic])]
            marks = sorted({notes.setdefault(note, len(notes) + 1) for note in own})
            name = " ".join(row.cells[0].split()) + f" [{','.join(map(str, marks))}]" * bool(marks)
            blocks[-1][1].append([name, *(_REPEATED_UNIT.sub(r" \1\2)", c) for c in row.cells[1:])])
    if not blocks:
        return []
    lines = [line for title, rows in blocks for line in ("", *title, *_aligned(rows))][1:]
    for note, mark in notes.items():
        lines.append(f"[{mark}] {_caution(note) if note in doubted else note}")
    lines += [_caution(topic) for topic in doubted if topic not in notes]
    # A caution that has no short form is given whole.
    return lines + [line for part in sections if not part.brief.cautions for line in part.cautions]


def _caution(topic: str) -> str:
    return f"Caution: {topic} (see the report)"


def _aligned(rows: list[list[str]]) -> list[str]:
    """A column with nothing under its header is left out."""
    columns = [cells for cells in zip(*rows, strict=True) if set(cells[1:]) != {"–"}]
    padded = [[cell.ljust(max(map(len, cells))) for cell in cells] for cells in columns]
    return ["  ".join(cells).rstrip() for cells in zip(*padded, strict=True)]
