"""The sheets of an `.xlsx`, `.xls` or `.ods` workbook."""

import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from wdmdsl.formats import failed_cells
from wdmdsl.formats.document import Document
from wdmdsl.formats.grid import Grid, Row, text_grid
from wdmdsl.formats.place import Place, clean
from wdmdsl.formats.storage import unpacked_limit
from wdmdsl.ir import did_you_mean

_SECONDS = 120
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
)


class Sheet(Place):
    def __init__(self, document: Document, title: str, cells: list[list[str]]) -> None:
        super().__init__(f"{document.name}[{title}]", document.options, document.remarks)
        self.cells = cells

    def line(self, number: int) -> str:
        row = self.cells[number - 1] if 0 < number <= len(self.cells) else []
        return " | ".join(map(clean, row)).rstrip(" |")

    def cell_name(self, line: int, text: str) -> str:
        row = [clean(cell) for cell in self.cells[line - 1]] if 0 < line <= len(self.cells) else []
        if text not in row:
            return super().cell_name(line, text)
        letters, column = "", row.index(text) + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"cell {letters}{line}"

    def rows(self) -> Iterator[Row]:
        return (Row(line, cells) for line, cells in enumerate(self.cells, 1))

    def report_failures(self) -> None:
        """Readers refuse a failed cell that they need. One elsewhere may still hide a table."""
        for line, row in enumerate(self.cells, 1):
            for text in filter(failed_cells.is_failure, row):
                message = f"{self.cell_name(line, text)} holds `{text}`, and is not read"
                self.warn("value", message, "if it belongs to the table, mend it", line, text)
                return


def grids_of(document: Document) -> list[Grid]:
    """The sheets of a workbook, or the one table of a text."""
    return _sheets(document) if document.is_workbook else [text_grid(document)]


def _sheets(document: Document) -> list[Grid]:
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
        found[title].report_failures()
    grids = [Grid(found[title], found[title].rows, label=title) for title in titles]
    return [grid for grid in grids if grid.head or wanted is not None]


def _read(document: Document) -> tuple[dict[str, Sheet], list[str]]:
    """All sheets by their titles, and the titles of those that are hidden."""
    is_archive = document.data.startswith(b"PK")
    data = _checked_archive(document) if is_archive else document.data
    command = [sys.executable, "-P", str(Path(__file__).with_name("sheet_reader.py"))]
    run = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=True)
    failed = {} if is_archive else failed_cells.in_xls(data)
    found, hidden = {}, []
    for number, title, is_hidden, cells in json.loads(run.stdout):
        for (row, column), text in failed.get(number, {}).items():
            cells += [[] for _ in range(len(cells), row + 1)]
            cells[row] += [""] * (column + 1 - len(cells[row]))
            cells[row][column] = text
        found[clean(title)] = Sheet(document, title, cells)
        hidden += [clean(title)] if is_hidden else []
    return found, hidden


def _checked_archive(document: Document) -> bytes:
    """The workbook, if it is safe to open, with its failed cells as text."""
    limit = unpacked_limit(len(document.data))
    with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit:
            message = f"this file unpacks to more than {limit // 10**6} MB"
            raise document.error(message, "save the sheet as CSV", code="limit")
        parts = {name: archive.read(name) for name in archive.namelist()}
    if not any(name.startswith("xl/") or name == "content.xml" for name in parts):
        raise document.error("this is a ZIP archive, not a workbook", "unpack it first")
    if any(name.endswith(".xml") and b"<!ENTITY" in part for name, part in parts.items()):
        raise document.error("this workbook declares XML entities", "save it again", code="limit")
    shown = {name: failed_cells.shown_in_part(name, part) for name, part in parts.items()}
    if shown == parts:
        return document.data
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in shown.items():
            archive.writestr(zipfile.ZipInfo(name), part)
    return packed.getvalue()
