"""Tables of cases: their headers, and what a spreadsheet shows in their cells."""

import openpyxl
import pytest
from covercrack import InputError
from covercrack_workflow.study.case_table import with_table


def columns(path):
    return with_table({"table": path.name}, path.with_name("study.yaml")).columns


def from_text(tmp_path, text):
    (tmp_path / "cases.csv").write_text(text, encoding="utf-8")
    return columns(tmp_path / "cases.csv")


def from_workbook(tmp_path, rows, merged, hidden=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged.split():
        book.active.merged_cells.add(cells)  # This keeps the covered values, as LibreOffice can.
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    book.save(tmp_path / "cases.xlsx")
    return columns(tmp_path / "cases.xlsx")


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Cover depth (mm)", "30", "cover", 30),
        ("Betondeckung [cm]", "3", "cover", 30),
        ("cover_in", "2", "cover", 50.8),
        ("Rebar diameter in mm", "16", "bar_diameter", 16),
        ("Young's modulus (MPa)", "30000", "youngs_modulus", 30),
        ("Duration (Jahre)", "2", "duration", 730.5),
        ("Chloride threshold (% cement)", "0.4", "threshold", 0.4),
        ("threshold_pct_binder", "0.4", "threshold", 0.4),
        ("Threshold (% concrete)", "0.05", "threshold", "0.05 % of concrete"),
        ("i_corr (µA/cm²)", "2", "current_density", 2),
    ],
)
def test_a_header_in_an_engineers_words_is_matched(tmp_path, header, cell, name, value):
    assert from_text(tmp_path, f"{header}\n{cell}\n") == {name: [value]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Nominal cover (mm)\n30", "did you mean 'cover'"),
        ("Diffusion coefficient (m2/s)\n1e-12", "'apparent_diffusivity' or 'diffusivity'"),
        ("Service life (years)\n50", "did you mean 'duration'"),
        ("Cover depth (mm),cover\n30,40", "'cover' is repeated"),
        ("cover (mm),salinity\ncm,g/L\n3,35", "cover"),
        ("Notes\nwet", "no column names a parameter"),
    ],
)
def test_any_other_header_is_refused_with_a_suggestion(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text)


def test_labels_are_left_out_with_a_warning_and_ditto_marks_repeat(tmp_path, caplog):
    text = "Case,cover,Notes,\nA,30,as built,7\nB,〃,,\nC,ditto,,\n"
    assert from_text(tmp_path, text) == {"cover": [30, 30, 30]}
    assert "'Case', 'Notes', 'column 4'" in caplog.text


def test_every_cell_under_or_beside_a_merged_cell_gets_its_value(tmp_path):
    rows = [
        ["Cases for pier 3"],
        ["Geometry", None, "corrosion", "threshold"],
        ["cover", "side_cover"],
        [22.125, 40, "uniform", 0.3],
        [None, 45, None, 9],
        [None, None, "nonuniform"],
        [35, None, "uniform", None],
        [None, None, "nonuniform"],
        ["Checked in May"],
    ]
    merged = "A1:D1 A2:B2 C2:C3 D2:D3 A4:A6 C4:C5 D4:D6 A7:B8 A9:D9"
    assert from_workbook(tmp_path, rows, merged) == {
        "cover": [22.125, 22.125, 22.125, 35, 35],
        "side_cover": [40, 45, None, 35, 35],
        "corrosion": ["uniform", "uniform", "nonuniform", "uniform", "nonuniform"],
        "threshold": [0.3, 0.3, 0.3, None, None],
    }


def test_merged_units_widened_columns_and_hidden_rows(tmp_path, caplog):
    rows = [["cover", "side_cover", "salinity"], ["cm", None, "g/L"], [3, 4, 20], [5, 6, 30]]
    found = from_workbook(tmp_path, rows, "A2:B2 C1:D1 C2:D2 C3:D3 C4:D4 F1:F1048576", hidden=[4])
    assert found == {"cover": [30, 50], "side_cover": [40, 60], "salinity": [20, 30]}
    assert "1 hidden row(s), from row 4" in caplog.text
