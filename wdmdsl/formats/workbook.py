"""The sheets of an `.xlsx`, `.xls` or `.ods` workbook."""

import io
import json
import re
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from wdmdsl.formats.document import Document, Place, clean
from wdmdsl.formats.grid import Grid, Row
from wdmdsl.formats.storage import unpacked_limit
from wdmdsl.ir import did_you_mean

_SECONDS = 120
#: The library gives an error such as `#DIV/0!`, or a formula that was never worked out, as an
#: empty cell, which would count as no traffic.
_FAILED_FORMULA = re.compile(
    rb"""<c [^>]{0,80}t="e"[^>]{0,80}>|value-type="error"|"""
    rb"""<c(?![^>]{0,80}t="str")[^>]{0,80}><f[^<]{0,9999}</f>(<v ?/>|<v></v>)?</c>"""
)


class Sheet(Place):
    def __init__(self, document: Document, title: str, cells: list[list[str]]) -> None:
        super().__init__(f"{document.name}[{title}]", document.options, document.remarks)
        self.cells = cells

    def line(self, number: int) -> str:
        row = self.cells[number - 1] if 0 < number <= len(self.cells) else []
        return " | ".join(map(clean, row)).rstrip(" |")

    def rows(self) -> Iterator[Row]:
        return (Row(line, cells) for line, cells in enumerate(self.cells, 1))


def sheets(document: Document) -> list[Grid]:
    """The sheet that the options name, or else all that are visible and not empty."""
    if document.data.startswith(b"PK"):
        _check_archive(document)
    command = [sys.executable, "-P", str(Path(__file__).with_name("sheet_reader.py"))]
    try:
        run = subprocess.run(
            command, input=document.data, capture_output=True, timeout=_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        message = "this workbook is damaged, protected by a password, or too large"
        raise document.error(message, "save the sheet again, or as CSV") from None
    grids, hidden = {}, []
    for title, is_hidden, cells in json.loads(run.stdout):
        sheet = Sheet(document, title, cells)
        grids[clean(title)] = Grid(sheet, sheet.rows, label=clean(title))
        hidden += [clean(title)] if is_hidden else []
    wanted = document.options.sheet
    if wanted is None:
        for title in hidden:
            document.remark("sheets", f"the hidden sheet `{title}` is left out")
        return [grid for title, grid in grids.items() if grid.head and title not in hidden]
    if wanted not in grids:
        mend = did_you_mean(wanted, grids) or f"its sheets are {', '.join(grids)}"
        raise document.error(f"this workbook has no sheet `{wanted}`", mend, code="unknown-name")
    return [grids[wanted]]


def _check_archive(document: Document) -> None:
    limit = unpacked_limit(len(document.data))
    try:
        with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limit:
                message = f"this file unpacks to more than {limit // 10**6} MB"
                raise document.error(message, "save the sheet as CSV", code="limit")
            names = archive.namelist()
            if not any(name.startswith("xl/") or name == "content.xml" for name in names):
                raise document.error("this is a ZIP archive, not a workbook", "unpack it first")
            for name in (name for name in names if name.endswith(".xml")):
                _check_part(document, archive.read(name))
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError):
        raise document.error("this workbook is damaged or cut short", "get it again") from None


def _check_part(document: Document, xml: bytes) -> None:
    if b"<!ENTITY" in xml:
        raise document.error("this workbook declares XML entities", "save it again", code="limit")
    if failed := _FAILED_FORMULA.search(xml):
        cell = re.search(rb"""r=["']([A-Z]+([0-9]{1,7}))""", failed[0])
        where = f"cell {cell[1].decode()}" if cell else "a cell"
        message = f"{where} holds a formula that has no result, or an error such as #N/A"
        line = int(cell[2]) if cell else 1
        if document.options.sheet is None:
            mend = "mend and recalculate it, or name a sound sheet with `sheet = ...`"
            raise document.error(message, mend, line, code="value")
        document.warn("value", message, "if it is in this sheet, it counts as empty", line)
