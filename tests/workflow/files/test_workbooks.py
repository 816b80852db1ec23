"""Each kind of workbook gives what a spreadsheet program shows, and hides nothing in silence."""

import re
import zipfile
from datetime import datetime
from html import escape

import openpyxl
import pytest
import xlwt
from covercrack import InputError
from covercrack_workflow.files.tables import read_table

# A cell is a value, or a value and its number format.
ROWS = [
    ["core", "share", "padded", "date", "depth"],
    [(7, "00"), (0.005, "0.0%"), (2.67, "0.00_%"), (datetime(2021, 3, 4), "yyyy-mm-dd"), 1.234],
    [None, (0.5, "0%"), (1.5, '0.0"%"'), "never", "2,5"],
    [(1.1, "0.00"), 3, 4, None, 5],
]
MERGED, HIDDEN_ROW, HIDDEN_COLUMN = (1, 2, 0, 0), 3, 2


def cells():
    for r, row in enumerate(ROWS):
        for c, cell in enumerate(row):
            yield r, c, *(cell if isinstance(cell, tuple) else (cell, "General"))


def xlsx(path):
    book = openpyxl.Workbook()
    for r, c, value, number_format in cells():
        book.active.cell(r + 1, c + 1, value).number_format = number_format
    book.active.merge_cells("A2:A3")
    book.active.row_dimensions[HIDDEN_ROW + 1].hidden = True
    book.active.column_dimensions["ABC"[HIDDEN_COLUMN]].hidden = True
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.save(path)


def strict(path):
    xlsx(path)
    with zipfile.ZipFile(path) as usual:
        parts = {name: usual.read(name) for name in usual.namelist()}
    usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, re.sub(usual, rb"http://purl.oclc.org/ooxml/\1/", xml))


def xls(path):
    book = xlwt.Workbook()
    for name in ("cores", "old"):
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.merge(*MERGED)
        for r, c, value, number_format in cells():
            sheet.write(r, c, value, xlwt.easyxf(num_format_str=number_format))
        sheet.row(HIDDEN_ROW).hidden = sheet.col(HIDDEN_COLUMN).hidden = True
    sheet.visibility = 1
    book.save(path)


def ods(path, last='<t:table-cell o:value-type="float" o:value="5"/>'):
    def cell(shown, kind="string", value="", more=""):
        value = value and f'o:{"date-" * (kind == "date")}value="{value}"'
        note = "<o:annotation><x:p>a comment</x:p></o:annotation>"
        text = f"<x:p>{escape(shown)}</x:p>"
        return f'<t:table-cell o:value-type="{kind}" {value} {more}>{note}{text}</t:table-cell>'

    rows = [
        "".join(map(cell, ROWS[0])) + '<t:table-cell t:number-columns-repeated="16379"/>',
        cell("07", "float", "7", 't:number-rows-spanned="2"')
        + cell("0,5 %", "percentage", "0.005")
        + cell("2,67", "float", "2.67")
        + cell("04.03.21", "date", "2021-03-04")
        + cell("1,23", "float", "1.234"),
        "<t:covered-table-cell/>"
        + cell("50%", "percentage", "0.5")
        + cell("1.5%", "float", "1.5")
        + "".join(map(cell, ["never", "2,5"])),
        cell("1.10", "float", "1.1")
        + "".join(cell(n, "float", n) for n in "34")
        + f"<t:table-cell/>{last}",
    ]
    table = (
        '<t:table-column t:number-columns-repeated="2"/><t:table-column t:visibility="collapse"/>'
    )
    for r, row in enumerate(rows):
        visibility = "filter" if r == HIDDEN_ROW else "visible"
        table += f'<t:table-row t:visibility="{visibility}">{row}</t:table-row>'
    table += '<t:table-row t:number-rows-repeated="1048572"><t:table-cell/></t:table-row>'
    names = {"o": "office", "t": "table", "x": "text", "s": "style"}
    spaces = (
        f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in names.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<o:document-content {' '.join(spaces)}><o:automatic-styles><s:style s:name='ta2'>"
            "<s:table-properties t:display='false'/></s:style></o:automatic-styles><o:body>"
            f"<o:spreadsheet><t:table t:name='cores'>{table}</t:table><t:table t:name='old' "
            f"t:style-name='ta2'>{table}</t:table></o:spreadsheet></o:body></o:document-content>",
        )


@pytest.mark.parametrize("write", [xlsx, strict, xls, ods])
def test_each_format_gives_the_cells_as_they_are_shown(tmp_path, caplog, write):
    write(tmp_path / "book")
    table = read_table(tmp_path / "book")
    assert {column.header: column.cells for column in table.columns} == {
        "core": ["07", "07", "1.10"],
        "share": ["0.5%", "50%", "3"],
        "padded": ["2.67", "1.5", "4"],
        "date": ["2021-03-04", "never", ""],
        "depth": ["1.234", "2,5", "5"],
    }
    assert table.column("depth").numbers().tolist() == [1.234, 2.5, 5]
    assert "hidden row(s), from row 4" in caplog.text
    assert "hidden column(s), from column C" in caplog.text


@pytest.mark.parametrize(
    ("number_format", "shown"),
    [('0.00" in"', "2.25 in"), (r"0.0\ \c\m", "2.25 cm"), ('"<"0.0', "<2.25"), ("0.0E+0", "2.25")],
)
def test_a_unit_or_a_bound_in_a_number_format_counts(tmp_path, number_format, shown):
    book = openpyxl.Workbook()
    book.active.append(["core", "cover"])
    book.active.append([1, 2.25])
    book.active["B2"].number_format = number_format
    book.save(tmp_path / "book.xlsx")
    assert read_table(tmp_path / "book.xlsx").column("cover").cells == [shown]


def test_an_unsaved_formula_stops_only_its_own_sheet(tmp_path, caplog):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for row in [["x"], [1], [2]]:
        book.active.append(row)
    book.create_sheet("Summary").append(["Mean", "=AVERAGE(Sheet!A2:A3)"])
    book.save(path)
    assert read_table(path).column("x").cells == ["1", "2"]
    assert "Summary!B1: the formula has no saved result" in caplog.text
    with pytest.raises(InputError, match="B1: the formula has no saved result"):
        read_table(path, sheet="Summary")
    ods(path, last='<t:table-cell t:formula="of:=2+3"/>')
    with pytest.raises(InputError, match="E4: the formula has no saved result"):
        read_table(path)
