"""The sheets of an `.xlsx`, `.xls` or `.ods` workbook."""

import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.place import Place, clean, is_failure
from wdmdsl.formats.files.storage import unpacked_limit
from wdmdsl.formats.tables.grid import Grid, Row
from wdmdsl.formats.tables.numerals import is_figure
from wdmdsl.formats.tables.workbooks import ods, xlsb, xlsx
from wdmdsl.formats.tables.workbooks.markup import GAP, Markup, column_letters
from wdmdsl.formats.tables.workbooks.sheet_reader import SEPARATOR
from wdmdsl.formats.vocabulary.headings import listed
from wdmdsl.ir import did_you_mean

#: By the part that shows the format.
_FORMATS = {"xl/workbook.xml": xlsx, "xl/workbook.bin": xlsb, "content.xml": ods}
_SECONDS = 120
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    OSError,
    EOFError,
    ValueError,
    IndexError,
    RuntimeError,
)


class Sheet(Place):
    """`texts` holds the rows that are not empty, by their line."""

    def __init__(
        self, document: Document, title: str, texts: dict[int, str], markup: Markup
    ) -> None:
        super().__init__(f"{document.name}[{title}]", document.options, document.remarks)
        self.account, self._texts, self._markup = document.account, texts, markup
        self._lines = list(texts)
        for rows, columns in markup.merged:
            self._fill(rows, *map(markup.columns.closed, (columns.start, columns.stop)))

    def _cells(self, line: int) -> list[str]:
        return self._texts.get(line, "").split(SEPARATOR)

    def _lines_in(self, rows: range) -> list[int]:
        first, stop = (bisect_left(self._lines, row + 1) for row in (rows.start, rows.stop))
        return self._lines[first:stop]

    def _fill(self, rows: range, left: int, right: int) -> None:
        """A merged cell holds for all its rows, and a figure for all its columns as well."""
        top = self._cells(rows.start + 1)
        if left >= len(top) or not (text := top[left]):
            return
        right = max(left + 1, min(right, left + GAP) if is_figure(text) and any(top[:left]) else 0)
        for line in self._lines_in(rows):
            cells = self._cells(line)
            cells += [""] * (right - len(cells))
            cells[left:right] = [text] * (right - left)
            self._texts[line] = SEPARATOR.join(cells)

    def line(self, number: int) -> str:
        return " | ".join(map(clean, self._cells(number))).rstrip(" |")

    def cell_name(self, line: int, text: str) -> str:
        row = [clean(cell) for cell in self._cells(line)]
        if text not in row:
            return super().cell_name(line, text)
        return f"cell {column_letters(self._markup.columns.real(row.index(text)))}{line}"

    def rows(self) -> Iterator[Row]:
        return (Row(line, text.split(SEPARATOR)) for line, text in self._texts.items())

    def report(self) -> None:
        """What a look at the sheet does not show. Readers refuse a failed cell that they need."""
        suspects = (line for line, text in self._texts.items() if "#" in text or "Err" in text)
        failed = (
            (line, cell) for line in suspects for cell in self._cells(line) if is_failure(cell)
        )
        for line, text in islice(failed, 1):
            message = f"{self.cell_name(line, text)} holds `{text}`, and is not read"
            self.warn("value", message, "if it belongs to the table, mend it", line, text)
        markup, mend = self._markup, "delete what should not count"
        if hidden := [line for rows in markup.hidden_rows for line in self._lines_in(rows)]:
            message = f"hidden rows count like the others: {listed(map(str, hidden))}"
            self.remark("hidden", message, mend, hidden[0])
        rows = self.rows() if markup.hidden_columns else ()
        used = map(markup.columns.real, {i for row in rows for i, c in enumerate(row.cells) if c})
        if hidden := sorted(i for i in used if any(i in span for span in markup.hidden_columns)):
            message = f"hidden columns count like the others: {listed(map(column_letters, hidden))}"
            self.remark("hidden", message, mend, self._lines[0])
        if markup.stale:
            message = "some formulas have the result 0, and may never have been worked out"
            self.warn("value", message, "open the workbook, recalculate it, and save it")


def sheets(document: Document) -> list[Grid]:
    """The sheet that the options name, or else all that are visible and not empty."""
    try:
        found, hidden = _read(document)
    except subprocess.SubprocessError:
        message = "this workbook is damaged, protected by a password, or too large"
        raise document.error(message, "save the sheet again, or as CSV") from None
    except _DAMAGE:
        raise document.error("this workbook is damaged or cut short", "get it again") from None
    wanted = document.options.sheet
    if wanted is not None and wanted not in found:
        mend = did_you_mean(wanted, found) or f"its sheets are {', '.join(found)}"
        raise document.error(f"this workbook has no sheet `{wanted}`", mend, code="unknown-name")
    for title in hidden if wanted is None else ():
        document.remark("sheets", f"the hidden sheet `{title}` is left out")
    titles = [title for title in found if title not in hidden] if wanted is None else [wanted]
    for title in titles:
        found[title].report()
    grids = [Grid(found[title], found[title].rows, sheet=title) for title in titles]
    return [grid for grid in grids if grid.head or wanted is not None]


def _read(document: Document) -> tuple[dict[str, Sheet], list[str]]:
    """All sheets by their titles, and the titles of those that are hidden."""
    data, markups = _prepared(document) if document.data.startswith(b"PK") else (document.data, [])
    command = [sys.executable, "-P", str(Path(__file__).with_name("sheet_reader.py"))]
    run = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=True)
    found, hidden = {}, []
    for sheet in json.loads(run.stdout):
        markup = markups[sheet["number"]] if "number" in sheet else _markup_of_xls(sheet)
        cells = {markup.rows.real(int(row)) + 1: text for row, text in sheet["rows"].items()}
        found[title := clean(sheet["title"])] = Sheet(document, sheet["title"], cells, markup)
        hidden += [title] if sheet["hidden"] else []
    return found, hidden


def _markup_of_xls(sheet: dict[str, Any]) -> Markup:
    return Markup(
        hidden_rows=[range(row, row + 1) for row in sheet["hidden_rows"]],
        hidden_columns=[range(column, column + 1) for column in sheet["hidden_columns"]],
        merged=[(range(*area[:2]), range(*area[2:])) for area in sheet["merged"]],
    )


def _prepared(document: Document) -> tuple[bytes, list[Markup]]:
    """The archive, if it is safe to open, as the library should see it."""
    limit = unpacked_limit(len(document.data))
    with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit:
            message = f"this file unpacks to more than {limit // 10**6} MB"
            raise document.error(message, "save the sheet as CSV", code="limit")
        parts = {name: archive.read(name) for name in archive.namelist()}
    kind = next((module for name, module in _FORMATS.items() if name in parts), None)
    if kind is None:
        raise document.error("this is a ZIP archive, not a workbook", "unpack it first")
    if any(name.endswith(".xml") and b"<!ENTITY" in part for name, part in parts.items()):
        raise document.error("this workbook declares XML entities", "save it again", code="limit")
    shown = dict(parts)
    markups: list[Markup] = kind.prepare(shown)
    if shown == parts:
        return document.data, markups
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in shown.items():
            archive.writestr(zipfile.ZipInfo(name), part)
    return packed.getvalue(), markups
