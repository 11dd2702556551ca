"""Cells that hold an error such as `#DIV/0!`, or a formula that was never worked out.

The spreadsheet library gives them as empty, which would count as no traffic. Here they become the
text that a spreadsheet shows, and a reader refuses that text wherever it needs the cell.
"""

import re
import struct
from collections.abc import Iterator

from wdmdsl.formats import compound_file
from wdmdsl.formats.place import Place

#: As spreadsheets show errors in several languages, and so as they save them in CSV.
_SHOWN = re.compile(r"#[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я/0 ]*[!?]|#N/?[ADV]|#Н/Д|Err:\d{3}")
_UNKNOWN, _NO_RESULT = "#ERROR!", "#NO RESULT!"
#: The codes of both binary formats.
_BY_CODE = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}

_XLSX_SUSPECT = re.compile(rb"""t=["']e["']|[<:]f[\s>]""")
_XLSX_CELL = re.compile(
    rb"<((?:\w{1,20}:)?)c(\s[^<>]*+|)(?<!/)>((?:[^<]++|<(?!/?\1c[\s>/]))*+)</\1c>"
)
_ODS_CELL = re.compile(rb"<table:table-cell\s([^<>]*?)(/?)>(?=\s*(<text:p>[^<]*|</)?)")

#: Types of record in [MS-XLSB] and in [MS-XLS].
_XLSB_ERRORS, _XLSB_TEXT = (3, 11), 6
_BEGIN, _END, _SHEET, _FORMULA, _FLAG_OR_ERROR = 0x809, 0x0A, 0x85, 0x06, 0x205


def is_failure(cell: str) -> bool:
    return _SHOWN.fullmatch(cell) is not None


def refuse_failure(cell: str, place: Place, line: int) -> None:
    if is_failure(cell):
        message = f"{place.cell_name(line, cell)} holds `{cell}` in place of a value"
        raise place.error(message, "mend its formula, and recalculate", line, cell, "value")


def shown_in_part(name: str, part: bytes) -> bytes:
    """A part of an `.xlsx`, `.xlsb` or `.ods` archive, with text in its failed cells."""
    if name == "content.xml":
        return _ODS_CELL.sub(_ods_cell, part)
    if re.fullmatch(r"xl/worksheets/[^/]+\.bin", name):
        return b"".join(_xlsb_records(part))
    if b"sheetData" in part and _XLSX_SUSPECT.search(part):
        return _XLSX_CELL.sub(_xlsx_cell, part)
    return part


def _attribute(name: bytes, attributes: bytes) -> bytes:
    found = re.search(rb"""(?<![\w-])%b=["']([^"']*)""" % name, attributes)
    return found[1] if found else b""


def _as_shown(text: bytes) -> bytes:
    return text if is_failure(text.decode(errors="replace")) else _UNKNOWN.encode()


def _xlsx_cell(cell: re.Match[bytes]) -> bytes:
    prefix, attributes, content = cell.groups()
    kind = _attribute(b"t", attributes)
    value = re.search(rb"<%bv(?:\s[^<>]*)?>([^<]+)" % prefix, content)
    if kind == b"e":
        text = _as_shown(value[1] if value else b"")
    elif not value and kind not in (b"str", b"inlineStr") and b"<%bf" % prefix in content:
        text = _NO_RESULT.encode()
    else:
        return cell[0]
    others = re.sub(rb"""\st=["']\w*["']""", b"", attributes)
    return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, others, prefix, text, prefix, prefix)


def _ods_cell(tag: re.Match[bytes]) -> bytes:
    attributes, closed, following = tag.groups(b"")
    shown = b"" if closed else following.removeprefix(b"<text:p>")
    has_formula = b"table:formula=" in attributes
    # Some programs store an error as the number 0, and only its text tells.
    shows_error = has_formula and is_failure(shown.decode(errors="replace"))
    if b'value-type="error"' in attributes or shows_error:
        text = _as_shown(shown)
    elif has_formula and b"value-type=" not in attributes and (closed or following == b"</"):
        text = _NO_RESULT.encode()
    else:
        return tag[0]
    repeats = _attribute(b"number-columns-repeated", attributes) or b"1"
    return (
        b'<table:table-cell table:number-columns-repeated="%b" office:value-type="string" '
        b'office:string-value="%b"%b>' % (repeats, text, closed)
    )


def _xlsb_records(part: bytes) -> Iterator[bytes]:
    """A record is its type, its size and its data. That of a cell starts with its place."""
    start = 0
    while start < len(part):
        kind, at = _seven_bit_number(part, start)
        size, at = _seven_bit_number(part, at)
        if kind in _XLSB_ERRORS:
            place, code = struct.unpack_from("<8sB", part, at)
            text = _BY_CODE.get(code, _UNKNOWN)
            data = place + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            yield bytes([_XLSB_TEXT, len(data)]) + data
        else:
            yield part[start : at + size]
        start = at + size


def _seven_bit_number(data: bytes, start: int) -> tuple[int, int]:
    """The number, and where it ends. A byte's high bit says that another follows."""
    number = count = 0
    for count, byte in enumerate(data[start : start + 4], 1):
        number |= (byte & 0x7F) << 7 * (count - 1)
        if byte < 0x80:
            break
    return number, start + count


def in_xls(data: bytes) -> dict[int, dict[tuple[int, int], str]]:
    """By the number of each sheet, the text of its failed cells by row and column, all from 0."""
    found = {}
    for book in compound_file.streams(data, "Workbook", "Book")[:1]:
        listed = (record for kind, record in _xls_records(book, 0) if kind == _SHEET)
        for number, sheet in enumerate(listed):
            found[number] = dict(_xls_failures(book, *struct.unpack_from("<I", sheet)))
    return found


def _xls_failures(book: bytes, start: int) -> Iterator[tuple[tuple[int, int], str]]:
    for kind, record in _xls_records(book, start):
        if kind == _FLAG_OR_ERROR and record[7:8] == b"\1":
            row, column, code = struct.unpack_from("<HH2xB", record)
        elif kind == _FORMULA and record[6:7] == b"\2" and record[12:14] == b"\xff\xff":
            row, column, code = struct.unpack_from("<HH4xB", record)
        else:
            continue
        yield (row, column), _BY_CODE.get(code, _UNKNOWN)


def _xls_records(book: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins here, without those of the charts within it."""
    depth = 0
    while at + 4 <= len(book):
        kind, size = struct.unpack_from("<HH", book, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, book[at + 4 : at + 4 + size]
        at += 4 + size
