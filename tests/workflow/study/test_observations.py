"""The `observations` of a study file, and its inspection sheets."""

import openpyxl
import pytest
from covercrack import InputError
from covercrack_workflow.study.cautions import study_warnings
from covercrack_workflow.study.loading import load_study

STUDY = """
case: {duration: 50 year, stop_width: 0.3, binder_content: 400, concrete_density: 2400}
uncertain:
  - {name: cover, distribution: normal, mean: 50, sd: 8, low: 20, high: 70, mean_sd: 0.4 cm}
  - {name: threshold, distribution: uniform, low: 0.3, high: 0.9}
"""
YEAR = 365.25
SHEET = [
    ["Section", "Age (years)", "Crack width (µm)", "Crack width sd", "Cracked",
     "Delaminated", "Of", "Cover (cm)", "Cover sd", "Notes"],
    ["P3", 15, None, None, "no", None, None, None, None, "dry day"],
    ["P3", 22, 150, 50, "Yes", None, None, 4.8, 0.3, None],
    ["P4", 22, 50, 50, None, None, None, None, None, None],
    [None, 22, None, None, None, 6, 80, None, None, "chain drag"],
]  # fmt: skip


@pytest.fixture
def load(tmp_path):
    def run(observations, study=STUDY):
        path = tmp_path / "study.yaml"
        path.write_text(f"{study}observations: [{observations}]", encoding="utf-8")
        return load_study(path)

    return run


def brief(study):
    return [(o.kind, o.quantity, o.days / YEAR, o.found, o.sd or o.of) for o in study.observations]


def test_values_take_units(load):
    study = load(
        "{time: 22 year, crack_width: 150 um, sd: 0.05 mm}, {time: 180 month, cracked: no},"
        "{time: 22 year, bar_chloride: 0.15 % of concrete, sd: 0.025 % of concrete},"
        "{time: 22 year, delaminated: 1, of: 80}, {input: Cover, value: 4.8 cm, sd: 3 mm}"
    )
    assert brief(study) == [
        ("reading", "crack_width", 22, 0.15, 0.05),
        ("answer", "cracking_time", 15, 0, None),
        ("reading", "bar_chloride", 22, pytest.approx(0.9), pytest.approx(0.15)),
        ("count", "delamination_time", 22, 1, 80),
        ("input", "cover", 0, 48, 3),
    ]
    assert study.uncertain[0].mean_sd == 4


def test_observations_and_mean_sd_are_not_in_what_the_stores_hold(load):
    plain = load("", STUDY.replace(", mean_sd: 0.4 cm", ""))
    assert load("{time: 9 year, cracked: 1, of: 9}").model_dump_json() == plain.model_dump_json()
    assert any("mean_sd has no effect" in warning for warning in study_warnings(load("")))


@pytest.mark.parametrize("name", ["sheet.xlsx", "sheet.csv"])
def test_a_sheet_gives_the_chosen_section_and_the_counts(load, tmp_path, name):
    book = openpyxl.Workbook()
    for row in SHEET:
        book.active.append(row)
    book.save(tmp_path / "sheet.xlsx")
    lines = (";".join(str(cell or "").replace(".", ",") for cell in row) for row in SHEET)
    (tmp_path / "sheet.csv").write_text("\n".join(lines), encoding="utf-8")
    assert brief(load(f"{{table: {name}, section: P3}}")) == [
        ("answer", "cracking_time", 15, 0, None),
        ("reading", "crack_width", 22, 0.15, 0.05),
        ("answer", "cracking_time", 22, 1, None),
        ("input", "cover", 22, 48, 3),
        ("count", "delamination_time", 22, 6, 80),
    ]
    with pytest.raises(InputError, match=r"from 2 sections \(P3, P4\)"):
        load(f"{{table: {name}}}")
    with pytest.raises(InputError, match="no readings of section 'P5'; it has P3, P4"):
        load(f"{{table: {name}, section: P5}}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time (years),crack width,sd\n9,0.1,0.02\n60,0.2,0.02", "s.csv, line 3: its time of 60"),
        ("time,crack width,sd\n22,0.1,0.02", "line 2: a bare time of 22 means days"),
        ("time (years),crak width,sd\n9,0.1,0.02", "did you mean 'crack_width'"),
        ("time (years),crack width,cover,sd\n9,0.1,48,0.02", "`sd` is ambiguous"),
        ("time (years),crack width,sd\n9,0.1,0.02\n10,,0.02", "'sd' belongs to no observation"),
        ("time (years),cracked\n9,2", "a count needs `of`"),
    ],
)
def test_a_bad_sheet_is_refused_with_its_line(load, tmp_path, text, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load("{table: s.csv}")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{time: 51 year, cracked: no}", "entry 1: .*after the runs end"),
        ("{time: 2024, cracked: no}", "a bare time of 2024 means days"),
        ("{time: 2024-05-01, cracked: no}", "time since exposure began"),
        ("{time: -1 year, cracked: no}", "above zero"),
        ("{cracked: no}", "needs `time`"),
        ("{time: 9 year, crack_width: 0.4, sd: 0.1}", "raise stop_width"),
        ("{time: 9 year, crack_width: 0.1}", "needs `sd`"),
        ("{time: 9 year, crack_width: 0.1, sd: 0}", "crack_width: an sd must be above zero"),
        ("{time: 9 year, crack_width: 0.1, sd: 20 %}", "give the sd as a number in mm"),
        ("{time: 9 year, crack_width: 100 um, sd: 20}", "write the unit of its sd too: 20 um"),
        ("{time: 9 year, crack_width: -0.1, sd: 0.1}", "cannot be negative"),
        ("{time: 9 year, crack_width: yes, sd: 0.1}", "is not a number"),
        ("{time: 9 year, crack_width: 0.1, cracked: yes}", "give each its own entry"),
        ("{time: 9 year, cracked: yes, of: 80}", "a yes or no takes no `of`"),
        ("{time: 9 year, cracked: yes, wrong: 5}", "wrong must be from 0 to under 0.5"),
        ("{time: 9 year, cracked: maybe}", "cracked must be yes, no or a whole number"),
        ("{time: 9 year, cracked: 81, of: 80}", "81 of 80"),
        ("{time: 9 year, craked: no}", "did you mean 'cracked'"),
        (
            "{time: 9 year, crack_width: 0.1, sd: 0.1}, {time: 9 year, widest_crack: 0, sd: 0.1}",
            "follows one width",
        ),
        ("{cover: 48, sd: 3}", "write a measured input as"),
        ("{input: salinity, value: 30, sd: 3}", "salinity is not uncertain"),
        ("{table: s.csv, sd: 3}", "a table takes its file"),
        ("cracked", "expected an entry such as"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cure(load, entry, message):
    with pytest.raises(InputError, match=message):
        load(entry)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (STUDY.replace(", mean_sd: 0.4 cm", ""), "no `uncertain` entry has a `mean_sd`"),
        (STUDY.replace("0.4 cm", "9"), "mean_sd is 9, but it is a part of the sd"),
        (STUDY.replace("0.4 cm", "-1"), "mean_sd of cover: an sd must be above zero"),
        (STUDY + "sampling: {design: morris}\n", "a morris design fits none"),
        (
            STUDY.replace("0.4 cm", "7")
            + "correlations: [{between: [cover, threshold], rank: 0.8}]\n",
            "too little scatter is left",
        ),
        ("", "nothing is uncertain"),
    ],
)
def test_a_study_that_a_count_cannot_move_is_refused(load, study, message):
    with pytest.raises(InputError, match=message):
        load("{time: 2 year, cracked: 6, of: 80}", study)
