"""Files as people save them give the clean file's values, or a message that names the cause."""

import codecs

import numpy as np
import openpyxl
import pandas as pd
import pytest
from covercrack import InputError
from covercrack_workflow.files.tables import grids, read_table, write_csv
from covercrack_workflow.files.text import read_text
from hypothesis import given, settings
from hypothesis import strategies as st

CLEAN = "core,depth (mm),i (µA/cm²)\nA,2.5,1e-12\nB,22.094,0.75\n"
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "utf8 mark": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "utf16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf16 unmarked": CLEAN.encode("utf-16-le"),
    "utf32": CLEAN.encode("utf-32"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": CONTINENTAL,
    "declared separator": "sep=;\n" + CONTINENTAL,
    "tabs": CLEAN.replace(",", "\t"),
    "quoted commas": 'core,depth (mm),i (µA/cm²)\nA,"2,5",1e-12\nB,"22,094","0,75"\n',
    "capitals": CLEAN.replace("core", "CORE").replace("depth (mm)", "Depth [MM]"),
    "blank rows": "\n,,\n" + CLEAN.replace("\nB", "\n\n,,\nB") + ",,\n",
    "title": "Pier 3, north face, 2024\nDrilled:,2024\n\n" + CLEAN,
    "title with semicolons": "Pier 3, north face\n" + CONTINENTAL,
    "note": CLEAN + "\nSource: site records\n",
    "spaces": CLEAN.replace(",", " , "),
    "empty first column": "".join("," + line for line in CLEAN.splitlines(True)),
    "repeated header": CLEAN.replace("\nB", "\n" + CLEAN.split("\n")[0] + "\nB"),
    "unit row": "core,depth,i\n,mm,(µA/cm²)\nA,2.5,1e-12\nB,22.094,0.75\n",
    "units twice": CLEAN.replace("\nA", "\n,mm,(µA/cm²)\nA"),
    "all capitals": CLEAN.upper(),
    "wide brackets": CLEAN.replace("(", "（").replace(")", "）"),
    "ruled": CLEAN.replace("\nA", "\n---,,-\nA"),
    "unit in the name": CLEAN.replace("depth (mm)", "depth_mm"),
    "other units": "core,depth (cm),i (A/m2)\nA,0.25,1e-14\nB,2.2094,0.0075\n",
    "units in cells": CLEAN.replace(" (mm)", "").replace("2.5", "0.25 cm"),
    "padded with zeros": CLEAN.replace("A,", "A\0\0,"),
    "one stray byte": CLEAN.encode() + "Jetée".encode("cp1252"),
    "semicolons in a note": "".join(line + ",a; b; c; d\n" for line in CLEAN.splitlines()),
    "typeset power": CLEAN.replace("1e-12", "1×10⁻¹²"),
}


def saved(tmp_path, content):
    path = tmp_path / "my table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def assert_clean(table):
    assert table.column("core").cells == ["A", "B"]
    np.testing.assert_allclose(table.column("depth").numbers("mm"), [2.5, 22.094])
    np.testing.assert_allclose(table.column("i").numbers("µA/cm²"), [1e-12, 0.75])


@pytest.mark.parametrize("form", SAVED)
def test_each_way_of_saving_gives_the_same_values(tmp_path, form):
    assert_clean(read_table(saved(tmp_path, SAVED[form])))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a;x\nA;1.234\nB;2\n", r"line 2.*could mean 1\.234 or 1234"),
        ("a;x\nA;1,234\nB;2\n", r"line 2.*could mean 1\.234 or 1234"),
        ("a;x\nA;0,5\nB;1.234\n", "line 3.*could mean"),
        ("x\n20,5\n30,5\n", "line 2 has 2 cells"),
        ("a,x\nA,1\n\nB,two\n", "line 4.*not a number"),
        ("a,x\nA,1.2.3\n", "not a number"),
        ("a,x\nA,1e999\n", "not a number"),
        ("a,x\nA,NaN\nB,1\n", "line 2.*no value"),
        ("a,x (kg)\nA,1\n", "does not convert to mm"),
        ("x,X\n1,2\n", "two columns"),
        ("x_mm,x_cm\n1,2\n", "both"),
        ("a,b\n1,2\n", "no column named 'x'.*'a', 'b'"),
        ("1,2\n3,4\n", "no header"),
        ("a,x\n", "no rows"),
        ("\n\n", "empty"),
        ('a,x\n"A,1\nB,2\nC,3\n', "line 2.*never closed"),
        (b"\x89PNG\r\n\x1a\n\x00\x01", "not a text file"),
        (b"\xd0\xcf\x11\xe0abc", r"\.xls"),
        (b"PK\x03\x04abc", "not a readable .xlsx"),
    ],
)
def test_what_cannot_be_read_names_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(tmp_path, content)).column("x").numbers("mm")


def test_limits_are_refused(tmp_path):
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(saved(tmp_path, CLEAN), max_bytes=10)
    with pytest.raises(InputError, match="200,000 rows"):
        read_table(saved(tmp_path, "x\n" + "1\n" * grids.MAX_ROWS))


def test_a_guessed_code_page_is_announced_only_where_it_matters(tmp_path, caplog):
    assert read_text(saved(tmp_path, "µA/cm²".encode("cp1252"))) == "µA/cm²"
    assert not caplog.records
    assert read_text(saved(tmp_path, "Jetée".encode("cp1252"))) == "Jetée"
    assert "Windows-1252" in caplog.text


def test_values_carry_their_units(tmp_path):
    table = read_table(saved(tmp_path, "Cover (in),Corrosion\n0.8,uniform\n20 mm,\nNaN,-\n"))
    assert {column.key: column.values() for column in table.columns} == {
        "cover": ["0.8 inch", "20.0 mm", "NaN"],
        "corrosion": ["uniform", None, None],
    }


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Notes on the survey"])
    rows = [["Pier 3"], [], ["core", "depth (mm)", "i (µA/cm²)", "share"]]
    rows += [["A", "2,5", 1e-12, 0.005], ["B", 22.094, 0.75, 0.5]]
    sheet = book.create_sheet("Cores")
    for row in rows:
        sheet.append(row)
    sheet["D4"].number_format = "0.0%"
    book.save(path)
    assert_clean(read_table(path))
    assert read_table(path).column("share").cells == ["0.5%", "0.5"]

    book.copy_worksheet(sheet)["B4"] = 99
    book.save(path)
    with pytest.raises(InputError, match="several sheets"):
        read_table(path)
    assert_clean(read_table(path, sheet="cores"))
    sheet["B4"] = "=1+1"
    book.save(path)
    with pytest.raises(InputError, match="B4: the formula has no saved result"):
        read_table(path, sheet="Cores")


def test_written_text_is_never_a_formula_and_reads_back(tmp_path):
    names = ["=SUM(A1)", "+1", "-x", "@a", "plain"]
    write_csv(pd.DataFrame({"=name": names, "value": -1.5}), tmp_path / "out.csv")
    lines = (tmp_path / "out.csv").read_text().splitlines()
    assert lines[:2] == ["'=name,value", "'=SUM(A1),-1.5"]
    assert not any(line[0] in "=+-@" for line in lines)
    assert read_table(tmp_path / "out.csv").column("name").cells == names


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.text(',;\t"\n 01.e-xµ(#', max_size=40))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    try:
        table = read_table(saved(tmp_path_factory.getbasetemp(), text))
        assert all(len(column.values()) == len(table) > 0 for column in table.columns)
    except InputError as error:
        assert "my table.csv" in str(error)
