"""What the terminal prints: a small table, three sentences, and every doubt."""

import json
import re

import pytest
from covercrack_workflow.jobs import alternatives, analysis, updating
from covercrack_workflow.report.sections import Brief, Row, Section
from covercrack_workflow.report.summary import summarise
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.loading import ALTERNATIVE, load_study
from covercrack_workflow.study.model import Study

from ...benchmarks.made_up_runs import MadeUp
from ..updating.test_update_findings import COUNT, DECK, MODEL, WIDTH
from .test_service_life_report import study


def short_answer(folder):
    """The table's lines as cells, and the sentences."""
    words = json.loads((folder / "answer.json").read_bytes())
    assert len(words["answer"]) <= 3 and not any(". " in text for text in words["answer"])
    return [re.split("  +", line) for line in words["table"]], words["answer"]


@pytest.mark.slow
def test_alternatives_and_an_inspection_add_rows_and_no_sentences(results, tmp_path):
    text = DECK + "analysis: {times: 50 year}\nalternatives: [{name: thick, case: {cover: 56}}]\n"
    results.report(text + f"observations: [{WIDTH}, {COUNT}]", **MODEL)
    samples, thick = tmp_path / "samples.zarr", tmp_path / "thick.zarr"
    write_store(MadeUp(**MODEL).store(load_study("study.yaml", {ALTERNATIVE: "thick"})), thick)
    alternatives.compare(
        [samples, thick], *(tmp_path / f"a.{end}" for end in ("csv", "png", "json"))
    )

    def answer():
        (tmp_path / "i.json").write_text(Inspection.of(load_study("study.yaml")).model_dump_json())
        files = [tmp_path / name for name in ("surrogate.zarr", "i.json", "updated")]
        updating.update(samples, *files, [tmp_path / "u.png"], tmp_path / "u.json")
        analysis.report(
            [samples, tmp_path / "sensitivity.zarr"],
            *(tmp_path / name for name in ("figures", "report.html", "answer.json")),
            [tmp_path / name for name in ("u.json", "service_life/section.json", "a.json")],
        )
        return short_answer(tmp_path)

    table, sentences = answer()
    assert [row[0] for row in table] == [
        *("After the inspection", "The inspected section", "The whole structure", ""),
        *("Before the inspection:", "Within 50 years", "Initiation", "Initiation, fib's check"),
        *("Cracking (0.05 mm)", "Limit width (0.3 mm)", "Cracking, “thick”"),
    ]
    assert re.fullmatch(r"\d\.?\d years \([\d.]+ to [\d.]+\)", table[1][1])
    assert "from the last inspection, at 30 years" in sentences[0]
    assert sentences[1].startswith("Before the inspection: with a nominal cover of 50 mm")

    (tmp_path / "study.yaml").write_text(text + "observations: [{time: 2 year, cracked: yes}]")
    table, sentences = answer()
    assert "no update" in sentences[0] and "“cracked at 2 years”" in sentences[0]
    assert table[-1] == ["Caution: the inspection is not used (see the report)"]


def test_each_doubtful_row_is_marked(results, tmp_path):
    text = study(diffusivity=5e-14, sampling="runs: 24", cover=50)
    results.report(
        text.replace("{times", "{failed_runs: omit, times"), failing={3: ("clogged", 36000)}
    )
    table, _ = short_answer(tmp_path)
    assert [row[0] for row in table[1:5]] == [
        *("Initiation [1]", "Initiation, fib's check"),
        *("Cracking (0.05 mm) [1,2]", "Limit width (0.3 mm) [1,2]"),
    ]
    assert re.match(r"\[1\] Caution: some runs failed.*see the report", table[5][0])
    assert re.match(r"\[2\] Counted.*withheld.*see the report", table[6][0])


@pytest.mark.parametrize("count", [1, 8])
def test_any_number_of_sweeps_gives_three_sentences(results, tmp_path, count):
    results.report(f"sweeps: [{'{cover: [20, 25]},' * count}]", delaminates_at=0.1)
    table, sentences = short_answer(tmp_path)
    assert (
        f"cracks in {2 * count} of {2 * count} cases" in sentences[0]
        and "delaminates" in sentences[0]
    )
    assert len(table) == (7 if count > 1 else 0)


def test_a_caution_without_a_short_form_is_printed_whole():
    brief = Brief(header=["Event", "Probability"], rows=[Row(cells=["Cracking", "5 %"])])
    sections = [Section(title="A", brief=brief), Section(title="B", cautions=["Caution: new."])]
    assert summarise(sections, Study(name="s")).table[-1] == "Caution: new."
