"""Prepares an `.ods` workbook."""

import re

from wdmdsl.formats.files.place import is_failure
from wdmdsl.formats.tables.workbooks.markup import GAP, NO_RESULT, Markup, as_shown, attribute

_CELL = re.compile(rb"<table:table-cell\s([^<>]*?)(/?)>(?=\s*(<text:p>[^<]*|</)?)")
_TAG = re.compile(rb"<table:(table|table-row|table-column)(\s[^<>]*|/?)>")
_ANY_CELL = re.compile(rb"<table:(?:covered-)?table-cell(\s[^<>]*|/?)>")
_ROW_END = re.compile(rb"</table:table-row>|<table:table-row|\Z")


def prepare(parts: dict[str, bytes]) -> list[Markup]:
    """Changes `parts`, and gives the markup of each sheet."""
    content = _CELL.sub(_cell, parts["content.xml"])
    sheets, row, column = [Markup()], 0, 0

    def note(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        kind, attributes = tag.groups()
        if kind == b"table":
            sheets.append(Markup())
            row = column = 0
            return tag[0]
        sheet, hidden = sheets[-1], attribute(b"visibility", attributes) in (b"collapse", b"filter")
        if kind == b"table-column":
            start, column = column, column + _count(b"columns-repeated", attributes)
            sheet.hidden_columns += [range(start, column)] * hidden
            return tag[0]
        start, row = row, row + _count(b"rows-repeated", attributes)
        sheet.hidden_rows += [range(start, row)] * hidden
        cells = content[tag.end() : next(_ROW_END.finditer(content, tag.end())).start()]
        if b"-spanned" in cells:
            _note_merged(sheet, start, cells)
        if row - start <= GAP or b"value-type" in cells:
            return tag[0]
        sheet.rows.add(row, sheet.rows.closed(start) + GAP)
        return re.sub(rb"""(rows-repeated=["'])\d+""", rb"\g<1>%d" % GAP, tag[0])

    parts["content.xml"] = _TAG.sub(note, content)
    return sheets[1:]


def _count(name: bytes, attributes: bytes) -> int:
    return int(attribute(b"number-" + name, attributes) or 1)


def _note_merged(sheet: Markup, row: int, cells: bytes) -> None:
    column = 0
    for attributes in _ANY_CELL.findall(cells):
        height, width = (_count(b"%b-spanned" % axis, attributes) for axis in (b"rows", b"columns"))
        if height * width > 1:
            sheet.merged.append((range(row, row + height), range(column, column + width)))
        column += _count(b"columns-repeated", attributes)


def _cell(tag: re.Match[bytes]) -> bytes:
    attributes, closed, following = tag.groups(b"")
    shown = b"" if closed else following.removeprefix(b"<text:p>")
    has_formula = b"table:formula=" in attributes
    # Some programs store an error as the number 0, and only its text tells.
    shows_error = has_formula and is_failure(shown.decode(errors="replace"))
    if b'value-type="error"' in attributes or shows_error:
        text = as_shown(shown)
    elif has_formula and b"value-type=" not in attributes and (closed or following == b"</"):
        text = NO_RESULT
    else:
        return tag[0]
    repeats = attribute(b"number-columns-repeated", attributes) or b"1"
    return (
        b'<table:table-cell table:number-columns-repeated="%b" office:value-type="string" '
        b'office:string-value="%b"%b>' % (repeats, text, closed)
    )
