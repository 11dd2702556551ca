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
from pathlib import Path
from typing import Any

from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.place import Place, clean, is_failure
from wdmdsl.formats.files.storage import unpacked_limit
from wdmdsl.formats.tables.grid import Grid, Row
from wdmdsl.formats.tables.numerals import is_figure
from wdmdsl.formats.tables.workbooks import ods, xlsb, xlsx
from wdmdsl.formats.tables.workbooks.markup import Markup, column_letters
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
    """`cells` holds the rows that are not empty, by their line."""

    def __init__(
        self, document: Document, title: str, cells: dict[int, list[str]], markup: Markup
    ) -> None:
        super().__init__(f"{document.name}[{title}]", document.options, document.remarks)
        self.account, self._cells, self._markup = document.account, cells, markup
        self._fill_merged()

    def _fill_merged(self) -> None:
        """A merged cell holds for all its rows, and a figure for all its columns as well."""
        lines = list(self._cells)
        width = max(map(len, self._cells.values()), default=0)
        for rows, columns in self._markup.merged:
            left, right = map(self._markup.columns.closed, (columns.start, columns.stop))
            top = self._cells.get(rows.start + 1, [])
            if left >= len(top) or not (text := top[left]):
                continue
            right = max(left + 1, min(right, width) if is_figure(text) and any(top[:left]) else 0)
            for line in lines[
                bisect_left(lines, rows.start + 1) : bisect_left(lines, rows.stop + 1)
            ]:
                cells = self._cells[line]
                cells += [""] * (right - len(cells))
                cells[left:right] = [text] * (right - left)

    def line(self, number: int) -> str:
        return " | ".join(map(clean, self._cells.get(number, []))).rstrip(" |")

    def cell_name(self, line: int, text: str) -> str:
        row = [clean(cell) for cell in self._cells.get(line, [])]
        if text not in row:
            return super().cell_name(line, text)
        return f"cell {column_letters(self._markup.columns.real(row.index(text)))}{line}"

    def rows(self) -> Iterator[Row]:
        return map(Row, self._cells, self._cells.values())

    def report(self) -> None:
        """What a look at the sheet does not show. Readers refuse a failed cell that they need."""
        suspects = (
            (n, row) for n, row in self._cells.items() if "#" in (s := "".join(row)) or "Err" in s
        )
        for line, text in ((line, c) for line, row in suspects for c in row if is_failure(c)):
            message = f"{self.cell_name(line, text)} holds `{text}`, and is not read"
            self.warn("value", message, "if it belongs to the table, mend it", line, text)
            break
        markup, lines = self._markup, list(self._cells)
        ends = (
            (bisect_left(lines, r.start + 1), bisect_left(lines, r.stop + 1))
            for r in markup.hidden_rows
        )
        mend = "delete what should not count"
        if hidden := [line for first, stop in ends for line in lines[first:stop]]:
            message = f"hidden rows count like the others: this sheet has {len(hidden):,}"
            self.remark("hidden", message, mend, hidden[0])
        rows = self._cells.values() if markup.hidden_columns else ()
        used = map(markup.columns.real, {i for row in rows for i, cell in enumerate(row) if cell})
        if hidden := sorted(i for i in used if any(i in span for span in markup.hidden_columns)):
            letters = ", ".join(map(column_letters, hidden[:10]))
            self.remark(
                "hidden", f"hidden columns count like the others: {letters}", mend, lines[0]
            )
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
        cells = {markup.rows.real(row) + 1: texts for row, texts in sheet["rows"]}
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
