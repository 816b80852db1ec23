"""Sheets and entries as inspectors write them. All findings are synthetic."""

from datetime import date, datetime

import openpyxl
import pytest
from covercrack import InputError
from covercrack_workflow.study.cautions import study_warnings
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.loading import load_study

STUDY = """
case: {duration: 60 year, stop_width: 0.3, surface_chloride: 3%s}
uncertain:
  - {name: cover, distribution: normal, mean: 50, sd: 8, low: 20, high: 70, mean_sd: 4}
  - {name: threshold, distribution: uniform, low: 0.3, high: 0.9}
"""
WIDTHS = "Section,Age (years),Cracked,Crack width (mm),Crack width sd\n"
YEAR = 365.25


@pytest.fixture
def load(tmp_path):
    def run(entries, case="", rest=""):
        path = tmp_path / "study.yaml"
        path.write_text(f"{STUDY % case}{rest}observations: [{entries}]", encoding="utf-8")
        return load_study(path)

    return run


@pytest.fixture
def sheet(tmp_path, load):
    def run(text, keys="", case=""):
        (tmp_path / "s.csv").write_text(text, encoding="utf-8")
        return load(f"{{table: s.csv, {keys}}}", case)

    return run


def found(study):
    return [(o.key, o.days / YEAR, o.found) for o in study.observations]


def warned(study):
    return " ".join(w for w in study_warnings(study) if w.startswith("s.csv"))


def test_a_name_is_carried_down(sheet):
    study = sheet(WIDTHS + "P1,20,no,,\n,30,no,,\nP2,30,no,,\n,40,,0.1,0.02", "section: P1")
    assert found(study) == [("cracked", 20, 0), ("cracked", 30, 0)]
    assert warned(study) == "s.csv: the update follows P1, so it leaves out P2"


@pytest.mark.parametrize(
    ("name", "other"),
    [("1.10", "1.1"), ("07", "7"), ("NO", "False"), ("1e3", "1000.0"), ("true", "1"), ("NA", "SA")],
)
def test_a_name_is_text(sheet, load, name, other):
    text = f"{WIDTHS}{other},30,no,,\n{name},40,,0.1,0.02"
    assert found(sheet(text, f"section: '{other}'")) == [("cracked", 30, 0)]
    study = sheet(text, f"section: {name}")
    assert found(study) == [("crack_width", 40, 0.1)]
    for each in (study, load(f"{{time: 9 year, cracked: no, section: {name}}}")):
        stored = Inspection.model_validate_json(Inspection.of(each).model_dump_json())
        assert stored.observations[0].section == name


def test_a_name_that_another_reader_made_a_number_is_refused(sheet, tmp_path):
    sheet(WIDTHS + "1.1,30,no,,")
    with pytest.raises(InputError, match=r"a name is text, not 1\.1"):
        load_study(tmp_path / "study.yaml", {"observations": [{"table": "s.csv", "section": 1.10}]})


def test_a_name_is_in_any_letter_case(sheet, load):
    for keys in ("section: B7", "section: b7", ""):
        study = sheet(WIDTHS + "B7,30,no,,\nb7,40,,0.1,0.02", keys)
        assert found(study) == [("cracked", 30, 0), ("crack_width", 40, 0.1)]
    load("{time: 9 year, cracked: no, section: B7}, {time: 8 year, cracked: no, section: b7}")


def test_titles_name_the_blocks_of_a_sheet_without_a_section_column(sheet):
    block = "Pier {}\nAge (years),Crack width ({}),sd ({})\n30,{},{}\n"
    text = block.format("A", "mm", "mm", 0.1, 0.02) + block.format("B", "µm", "µm", 200, 20)
    assert found(sheet(text, "section: pier b")) == [("crack_width", 30, 0.2)]
    with pytest.raises(InputError, match=r"from 2 sections \(Pier A, Pier B\)"):
        sheet(text)


def test_a_block_may_have_other_columns(sheet):
    study = sheet("Time (months),Cracked\n360,no\nAge (years),Corroding\n40,yes")
    assert found(study) == [("cracked", 30, 0), ("corroding", 40, 1)]


def test_counts_belong_to_no_section(sheet):
    text = "Section,Age (years),Cracked,Of\nSpan 1,40,2,40\nSpan 2,40,30,40"
    with pytest.raises(InputError, match="only counts, which belong to no section"):
        sheet(text, "section: Span 1")
    study = sheet(text)
    assert found(study) == [("cracked", 40, 2), ("cracked", 40, 30)]
    assert "counts of Span 1, Span 2 are used for the whole structure" in warned(study)
    study = sheet("Section,Age (years),Cracked\nA,40,no\nB,40,yes\n,40,6/80", "section: A")
    assert found(study) == [("cracked", 40, 0), ("cracked", 40, 6)]


@pytest.mark.parametrize(
    ("header", "cells", "count", "of"),
    [
        ("Delaminated (%),Of", "12,400", 48, 400),
        ("% delaminated,Of", "12,400", 48, 400),
        ("Delaminated %,Examined", "8.6,70", 6, 70),
        ("Delaminated,Of", "7.5%,80", 6, 80),
        ("Delaminated (no.),Of", "1,80", 1, 80),
        ("Delaminated,Of", "6/80,80", 6, 80),
        ("Delaminated", "6 of 80", 6, 80),
        ("Delaminated", "3/8", 3, 8),
    ],
)
def test_a_count_or_a_share(sheet, header, cells, count, of):
    (seen,) = sheet(f"Age (years),{header}\n40,{cells}").observations
    assert (seen.kind, seen.found, seen.of) == ("count", count, of)


@pytest.mark.parametrize("words", ["nein Ja", "non oui", "não SIM", "no sí", "0 1", "FALSE TRUE"])
def test_yes_and_no(sheet, words):
    study = sheet("Age (years),Cracked\n30,{}\n40,{}".format(*words.split()))
    assert [(o.kind, o.found) for o in study.observations] == [("answer", 0), ("answer", 1)]


@pytest.mark.parametrize(
    ("unit", "cell", "ends"),
    [
        ("mm", "<0.1", (None, 0.1)),
        ("mm", "≤ 0,1", (None, 0.1)),
        ("mm", "0-0.1", (None, 0.1)),
        ("mm", ">0.3", (0.3, None)),
        ("mm", "0,1 – 0,2", (0.1, 0.2)),
        ("µm", "100 to 200", (0.1, 0.2)),
        ("µm", "0.1-0.2 mm", (0.1, 0.2)),
        ("mm", "1e-1", (0.1, 0.1)),
        ("mils", "<4", (None, 0.1016)),
        ("mils", "8", (0.2032, 0.2032)),
        ("mm", "8 mil", (0.2032, 0.2032)),
    ],
)
def test_a_width_or_its_bounds(sheet, load, unit, cell, ends):
    (seen,) = sheet(f"Age (years);Crack width ({unit});sd (mm)\n40;{cell};0,02").observations
    assert seen.ends == pytest.approx(ends)
    typed = cell.replace(",", ".") + f" {unit}" * cell[-1].isdigit()
    (entry,) = load(f"{{time: 40 year, crack_width: '{typed}', sd: 0.02 mm}}").observations
    assert entry.ends == pytest.approx(ends)


@pytest.mark.parametrize(
    ("cell", "inches"),
    [("2 1/4", (2.25,) * 2), ("2-1/4", (2.25,) * 2), ("2¼″", (2.25,) * 2), ("1 1/2-2", (1.5, 2))],
)
def test_fractions_of_an_inch(sheet, cell, inches):
    (seen,) = sheet(f"Age (years),Cover (in),Cover sd\n40,{cell},1/8").observations
    assert (*seen.ends, seen.sd) == pytest.approx([25.4 * size for size in (*inches, 1 / 8)])


@pytest.mark.parametrize("sign", ['"', "″"])
def test_a_sign_for_inches_in_a_header(sheet, sign):
    (seen,) = sheet(f"Age (years),Cover ({sign}),Cover sd\n40,2,0.25").observations
    assert (seen.found, seen.sd) == pytest.approx((50.8, 6.35))


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Date", "2015-05-13", "2024-03-04"),
        ("Date", "13/05/2015", "04/03/2024"),
        ("Inspection date", "5/13/2015", "3/4/2024"),
        ("Datum", "13.05.2015", "4.3.2024 14:30"),
        ("Date (dd/mm/yyyy)", "13 May 2015", "04/03/2024"),
        ("Date", '"May 13, 2015"', "04-Mar-2024"),
    ],
)
def test_dates_count_from_the_start_of_exposure(sheet, header, first, second):
    study = sheet(f"{header},Cracked\n{first},no\n{second},yes", "exposure_start: 1985-06-01")
    days = [(day - date(1985, 6, 1)).days for day in (date(2015, 5, 13), date(2024, 3, 4))]
    assert [seen.days for seen in study.observations] == days
    assert not warned(study)


def test_dates_in_a_workbook_a_column_and_an_entry(sheet, load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Age (years)", "Cracked"])
    book.active.append([datetime(2024, 3, 4), 39, "no"])
    book.save(tmp_path / "s.xlsx")
    studies = [
        load("{table: s.xlsx, exposure_start: 1985}"),
        load("{date: 2024-03-04, exposure_start: 1985, cracked: no}"),
        sheet("Start of exposure,Date,Cracked\n1985,2024-03-04,no"),
    ]
    for study in studies:  # A year stands for its middle.
        assert study.observations[0].days == (date(2024, 3, 4) - date(1985, 7, 2)).days


def test_headers_are_matched_as_in_a_table_of_cases(sheet):
    study = sheet(
        "Location,Age (Jahre),Cover depth (cm),Cover depth sd,Chloride at bar,sd chloride at bar\n"
        "A,40,4.8,0.3,0.9,0.1"
    )
    assert [(o.quantity, o.found, o.sd) for o in study.observations] == [
        ("cover", 48, 3),
        ("bar_chloride", 0.9, 0.1),
    ]


START = "exposure_start: 1985-06-01"


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (WIDTHS + "A,40,,hairline,", "", "'hairline' is not a number; .* as a bound"),
        (WIDTHS + "A,40,,0.2-0.1,0.02", "", "a range must rise"),
        (WIDTHS + "A,40,,0.2-0.4,0.02", "", "width of 0.4 mm; raise stop_width"),
        (WIDTHS + "A,40,,0.2 mm+,0.02", "", "cannot be converted"),
        (WIDTHS + "A,40,,1/8,0.02", "", "a fraction must be of an inch"),
        (WIDTHS + "A,1/2,no,,", "", "as a decimal"),
        (WIDTHS + "A,2024,no,,", "", "a calendar year goes under `date`"),
        (WIDTHS + "A,40,,<0,0.02", "", "cannot be under zero"),
        (WIDTHS + "B,9,no,,\n,,,in,in\nA,40,,0.008,0.001", "section: A", "repeat the whole header"),
        (WIDTHS + "A,20-25,no,,", "", "one time"),
        ("Age (years),Crack width (0.1 mm),sd (mm)\n40,2,0.02", "", "cannot be converted"),
        ("Age (years),Crack width (µm),sd\n40,0,20", "", "write the unit of its sd"),
        ("Age (years),Width (mm),sd\n40,0.1,0.02", "", "the width of a crack is `crack_width`"),
        ("Age (years),Delaminated (%)\n40,12", "", "a count needs `of`"),
        ("Age (years),Delaminated (%),Of\n40,12,30", "", "which is 3.6 sections"),
        ("Age (years),Delaminated (m²),Of\n40,12,400", "", "whole number.*12.0 m²"),
        ("Age (years),Delaminated (‰),Of\n40,10,400", "", "whole number.*10.0 ‰"),
        ("Age (years),Delaminated (o/oo),Of\n40,10,400", "", "whole number.*10.0 o/oo"),
        ("Age (years),Cracked\n40,1980-06-01", "", "a spreadsheet has made it a date"),
        ("Age (years),Cracked,Of\n40,6/80,90", "", "6/80, but `of` is 90"),
        ("Age (years),Cracked,Of\n30,0,80\n40,1,", "", "line 3: a count needs `of`"),
        ("Age (years),Cracked\n30,1\n40,3", "", "line 2: a count needs `of`"),
        ("Date,Cracked\n2024-03-04,no", "", "a `date` and the `exposure_start`"),
        ("Date,Cracked\n03/04/2024,no", START, "2024-04-03 or 2024-03-04"),
        ("Date,Cracked\n13/4/2020,no\n4/13/2021,no\n3/4/2024,no", START, "line 4: .*month first"),
        ("Date,Cracked\n13/04/24,no", START, "not a date with its full year"),
        ("Date,Cracked\n1984-03-04,no", START, "not after the exposure_start"),
        ("Date,Cracked\n1987,no", START, "too unsure"),
        ("Date,Age (years),Cracked\n2024-03-04,30,no", START, "30 year, but its date is 38.76"),
        ("Date,Cracked\n2020,no\nAge,Corroding\n30 year,no", "", "unlike headers"),
        ("Age (years),Cracked\n30,no", START, "no `Date` that needs `exposure_start`"),
    ],
)
def test_what_has_no_sure_meaning_is_refused(sheet, text, keys, message):
    with pytest.raises(InputError, match=message):
        sheet(text, keys)


def test_a_bound_that_yaml_cannot_read_gets_its_cure(load):
    with pytest.raises(InputError, match=r"write it in quotes: '>0\.2'"):
        load("{time: 9 year, crack_width: >0.2, sd: 0.02}")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Age (years),Cracked,Notes\n30,no,0.4 mm on the side", "'Notes' is not used"),
        ("Age (years),Cracked,\n30,no,0.4", "'column 3' is not used"),
        ("Age (years),Cracked,Date\n30,no,2024-03-04", "'Date' is not used"),
        ("Age (years),Cracked\n30,no\nA crack of 0.3 mm is on the side", "is taken as a title or"),
        ("Age (years),Cracked\n30,no\n40,", "line 3 has no finding"),
        ("Section,Age (years),Cracked\n,30,no\nA,40,no", "line 2 names no section"),
        ("Widths in inches\nAge (years),Crack width,sd\n30,0.004,0.001", "takes no unit from"),
        ("Shares in percent\nAge (years),Delaminated,Of\n40,12,400", "takes no unit from"),
        ("Age (years),Chloride at bar (%),sd\n40,0.12,0.01", "taken as % of binder"),
    ],
)
def test_what_is_not_used_is_named(sheet, text, warning):
    assert warning in warned(sheet(text))


@pytest.mark.parametrize(
    ("value", "sd", "percent"),
    [
        ("0.12 % of concrete", "0.015 % of concrete", 0.12 * 2300 / 350),
        ("'<1200 ppm of concrete'", "150 ppm of concrete", 0.12 * 2300 / 350),
        ("2.8 kg/m³", "0.3 kg/m³", 0.8),
        ("4 lb/yd³", "0.5 lb/yd³", 4 * 0.593276 / 3.5),
        ("0", "0.3 kg/m³", 0),
    ],
)
@pytest.mark.parametrize("key", ["bar_chloride", "input: threshold, value"])
def test_a_content_needs_the_studys_own_binder(load, key, value, sd, percent):
    entry = f"{{time: 40 year, {key}: {value}, sd: {sd}}}"
    with pytest.raises(InputError, match="needs your concrete's binder_content"):
        load(entry)
    study = load(entry, ", binder_content: 350")
    assert study.observations[0].found == pytest.approx(percent, rel=1e-5)
    assert "binder_content" not in " ".join(study_warnings(study))


def test_the_mix_of_a_reading_is_one_number_of_the_study_itself(sheet, load):
    text = "Age (years),Bar chloride (% concrete),Bar chloride sd\n40,0.12,0.015"
    mix = ", binder_content: 350, concrete_density: 2400"
    study = sheet(text, case=mix)
    assert study.observations[0].found == pytest.approx(0.12 * 2400 / 350)
    assert not [w for w in study_warnings(study) if w.startswith("case:")]
    idle = study_warnings(load("{time: 40 year, bar_chloride: 0.8, sd: 0.1}", mix))
    assert len([w for w in idle if w.startswith("case:")]) == 2

    for name, low in (("binder_content", 300), ("concrete_density", 2200)):
        varied = f"  - {{name: {name}, distribution: uniform, low: {low}, high: {low + 99}}}\n"
        with pytest.raises(InputError, match=f"so {name} cannot be uncertain"):
            load("{table: s.csv}", mix, varied)
    variant = "service_life: {design_life: 50 year}\n"
    variant += "alternatives: [{name: rich, case: {binder_content: 450}}]\n"
    with pytest.raises(InputError, match="needs your concrete's binder_content"):
        load("{table: s.csv}", "", variant)
    assert found(load("{table: s.csv}", mix, variant)) == found(study)
