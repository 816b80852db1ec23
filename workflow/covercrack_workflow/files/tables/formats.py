"""Read the sheets of xlsx, xls and ods files, with all that changes the meaning of a cell.

Libraries that read all three give neither the number formats nor what is hidden.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse

import openpyxl
import xlrd
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from covercrack_workflow.files.tables.grids import MAX_COLUMNS, MAX_ROWS, OLD_EXCEL
from covercrack_workflow.library_internals import worksheet_xml

MAX_UNPACKED_BYTES = 200_000_000
UNSAVED = object()  # the value of a formula that has no saved result
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


@dataclass
class Sheet:
    """Rows and columns count from 0. A cell is its value and its number format."""

    rows: list[list[tuple[Any, str]]] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # as xlrd has them
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def sheets_in(data: bytes) -> Iterator[tuple[str, bool, Callable[[], Sheet]]]:
    """Yield the name of each sheet, whether it is visible, and a function that reads it."""
    if data.startswith(OLD_EXCEL):
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        yield from ((s.name, not s.visibility, partial(_xls, s)) for s in book.sheets())
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB")
    if "content.xml" in archive.namelist():
        root = fromstring(archive.read("content.xml"))
        styles = root.iterfind(f".//*[@{_TABLE}display='false']/..")
        hidden = {value for style in styles for value in style.attrib.values()}
        for table in root.iter(f"{_TABLE}table"):
            is_visible = table.get(f"{_TABLE}style-name") not in hidden
            yield table.get(f"{_TABLE}name", ""), is_visible, partial(_ods, table)
        return
    # Strict Open XML differs from the usual kind in its namespaces.
    with zipfile.ZipFile(usual := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            xml = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            copy.writestr(name, xml)
    for sheet in openpyxl.load_workbook(usual, read_only=True, data_only=True).worksheets:
        yield sheet.title, sheet.sheet_state == "visible", partial(_xlsx, sheet)


def _xlsx(source: Any) -> Sheet:
    source.reset_dimensions()  # Some programs record a wrong extent.
    sheet = Sheet([[(cell.value, cell.number_format) for cell in row] for row in source.rows])
    # openpyxl offers the rest only outside its read-only mode. There it makes an object for every
    # cell of a merged range, so that one merged column takes a minute.
    for _, element in iterparse(worksheet_xml(source)):
        tag, values = element.tag.rpartition("}")[2], element.attrib
        is_hidden = values.get("hidden") in ("1", "true")
        if tag == "mergeCell":
            left, top, right, bottom = range_boundaries(values["ref"])
            sheet.merged.append((top - 1, bottom, left - 1, right))
        elif tag == "col" and is_hidden:
            sheet.hidden_columns.update(range(int(values["min"]) - 1, int(values["max"])))
        elif tag == "row":
            sheet.hidden_rows.update([int(values["r"]) - 1] if is_hidden else [])
            element.clear()
        elif tag == "c" and element.find("{*}f") is not None:
            row, column = coordinate_to_tuple(values["r"])
            if not element.findtext("{*}v") and values.get("t") != "str":
                sheet.rows[row - 1][column - 1] = UNSAVED, ""
    return sheet


def _xls(source: Any) -> Sheet:
    def content(cell: Any) -> tuple[Any, str]:
        book, value = source.book, cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            value = xlrd.xldate_as_datetime(value, book.datemode)
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code[value]
        return value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str

    return Sheet(
        [list(map(content, row)) for row in source.get_rows()],
        source.merged_cells,
        {row for row, info in source.rowinfo_map.items() if info.hidden},
        {column for column, info in source.colinfo_map.items() if info.hidden},
    )


def _ods(table: Element) -> Sheet:
    def count(element: Element, what: str) -> int:
        """Empty rows and cells repeat to the edge of the sheet, so stop just past our limits."""
        limit = MAX_ROWS if "rows" in what else MAX_COLUMNS
        return min(int(element.get(f"{_TABLE}number-{what}", 1)), limit + 1)

    def is_hidden(element: Element) -> bool:
        return element.get(f"{_TABLE}visibility", "visible") != "visible"

    sheet, columns = Sheet(), table.iter(f"{_TABLE}table-column")
    hidden = [is_hidden(c) for c in columns for _ in range(count(c, "columns-repeated"))]
    sheet.hidden_columns = {index for index, is_so in enumerate(hidden) if is_so}
    for row in table.iter(f"{_TABLE}table-row"):
        top, cells = len(sheet.rows), list[tuple[Any, str]]()
        for cell in row:
            height, width = count(cell, "rows-spanned"), count(cell, "columns-spanned")
            if height * width > 1:
                sheet.merged.append((top, top + height, len(cells), len(cells) + width))
            cells += [_ods_content(cell)] * count(cell, "columns-repeated")
        while cells and cells[-1][0] == "":
            cells.pop()
        sheet.rows += [cells] * count(row, "rows-repeated")
        sheet.hidden_rows.update(range(top, len(sheet.rows)) if is_hidden(row) else [])
    return sheet


def _ods_content(cell: Element) -> tuple[Any, str]:
    for gap in (*cell.iterfind(".//{*}s"), *cell.iterfind(".//{*}line-break")):
        gap.text = " "
    shown = " ".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
    kind, number = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    if cell.get(f"{_TABLE}formula") and not kind and cell.find("{*}p") is None:
        return UNSAVED, ""
    if number is None or shown.startswith(("#", "Err:")):
        return cell.get(f"{_OFFICE}date-value", shown).removesuffix("T00:00:00"), ""
    return float(number), "%" if kind == "percentage" else re.sub(r"\d", "0", shown.strip("%"))
