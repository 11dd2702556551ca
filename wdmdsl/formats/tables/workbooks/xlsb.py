"""Prepares an `.xlsb` workbook [MS-XLSB]."""

import struct
from collections.abc import Iterator

from wdmdsl.formats.tables.workbooks.markup import UNKNOWN, Gaps, Markup
from wdmdsl.formats.tables.workbooks.xlsx import related

#: Types of record.
_ROW, _ERRORS, _TEXT, _COLUMNS, _SHEET, _MERGED = 0, (3, 11), 6, 60, 156, 176
_HIDDEN_ROW = 0x1000


def prepare(parts: dict[str, bytes]) -> list[Markup]:
    """Changes `parts`, and gives the markup of each sheet."""
    targets, sheets = related(parts.get("xl/_rels/workbook.bin.rels", b"")), []
    for kind, _, data in _records(parts["xl/workbook.bin"]):
        if kind == _SHEET:
            key = data[12 : 12 + 2 * struct.unpack_from("<I", data, 8)[0]].decode("utf-16-le")
            sheets.append(Markup())
            if (name := targets.get(key.encode())) in parts:
                parts[name] = b"".join(_prepared(parts[name], sheets[-1]))
    return sheets


def _prepared(part: bytes, sheet: Markup) -> Iterator[bytes]:
    """The record of a cell starts with its place, and that of a row with its number."""
    from xlrd import error_text_from_code

    records = list(_records(part))
    sheet.rows = Gaps(
        struct.unpack_from("<I", data)[0] for kind, _, data in records if kind == _ROW
    )
    for kind, head, data in records:
        if kind in _ERRORS:
            place, code = struct.unpack_from("<8sB", data)
            text = error_text_from_code.get(code, UNKNOWN.decode())
            data = place + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            head = bytes([_TEXT, len(data)])
        elif kind == _ROW:
            row, flags = struct.unpack_from("<I6xH", data)
            sheet.hidden_rows += [range(row, row + 1)] * bool(flags & _HIDDEN_ROW)
            data = struct.pack("<I", sheet.rows.closed(row)) + data[4:]
        elif kind == _COLUMNS:
            first, last, flags = struct.unpack_from("<II8xH", data)
            sheet.hidden_columns += [range(first, last + 1)] * (flags & 1)
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", data)
            sheet.merged.append((range(top, bottom + 1), range(left, right + 1)))
        yield head + data


def _records(part: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """The type of each, the bytes that give its type and its size, and its data."""
    start = 0
    while start < len(part):
        kind, at = _seven_bit_number(part, start)
        size, at = _seven_bit_number(part, at)
        yield kind, part[start:at], part[at : at + size]
        start = at + size


def _seven_bit_number(data: bytes, start: int) -> tuple[int, int]:
    """The number, and where it ends. A byte's high bit says that another follows."""
    number = count = 0
    for count, byte in enumerate(data[start : start + 4], 1):
        number |= (byte & 0x7F) << 7 * (count - 1)
        if byte < 0x80:
            break
    return number, start + count
