"""Tables as a workbook that holds figures and text, and no formula."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from wdmdsl.report.document import Cell, Table
from wdmdsl.report.wording import printable, width

#: The widest column, in characters.
_WIDEST = 60
_A4 = 9


def workbook(tables: Iterable[Table]) -> bytes:
    """A sheet for each table: the headings in its first row, and a total in its last."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for table in tables:
            _fill(book, table)
    return file.getvalue()


def _fill(book: Any, table: Table) -> None:
    sheet = book.add_worksheet(table.title)
    rows: list[Sequence[Cell]] = [[Cell(name) for name in table.columns], *table.rows]
    rows += [table.total] if table.total else []
    for column, (cells, numeric) in enumerate(
        zip(zip(*rows, strict=True), table.numeric, strict=True)
    ):
        places = max(_decimals(cell) for cell in cells)
        # A cell in the format for text stays text when it is edited, too.
        shown = ("#,##0" + f".{'0' * places}" * bool(places)) if numeric else "@"
        look = {"num_format": shown, "align": "right" if numeric else "left"}
        styles = [book.add_format(look)] * len(cells)
        styles[0] = book.add_format(look | {"bold": True, "bottom": 1})
        if table.total:
            styles[-1] = book.add_format(look | {"bold": True, "top": 1})
        for row, (cell, style) in enumerate(zip(cells, styles, strict=True)):
            _write(sheet, (row, column), cell, style)
        sheet.set_column(column, column, min(_WIDEST, 4 + max(width(c.text) for c in cells)))
    if table.note:
        _write(sheet, (len(rows) + 1, 0), Cell(table.note), book.add_format({"italic": True}))
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)


def _decimals(cell: Cell) -> int:
    return 0 if cell.value is None else len(cell.text.partition(".")[2])


def _write(sheet: Any, place: tuple[int, int], cell: Cell, style: Any) -> None:
    text = printable(cell.text)
    if cell.value is not None:
        sheet.write_number(*place, float(f"{cell.value:.15g}"), style)
    elif text:
        sheet.write_string(*place, text, style)
    else:
        sheet.write_blank(*place, None, style)
