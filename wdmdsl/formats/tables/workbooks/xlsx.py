"""Prepares an `.xlsx` workbook."""

import re
from functools import partial

from wdmdsl.formats.tables.workbooks.markup import (
    GAP,
    NO_RESULT,
    Gaps,
    Markup,
    as_shown,
    attribute,
    column_letters,
)

_PREFIX = rb"<(?:\w{1,20}:)?"
#: One of these is in a sheet that has an error or a formula.
_SUSPECT = (b'"e"', b"'e'", b"<f", b":f>", b":f ", b":f/")
_CELL = re.compile(rb"<((?:\w{1,20}:)?)c(\s[^<>]*+|)(?<!/)>((?:[^<]++|<(?!/?\1c[\s>/]))*+)</\1c>")
#: The stored result of a formula.
_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|[<:]f\s[^<>]*/>)\s*<(?:\w+:)?v>([^<]+)")
_PLACE = re.compile(rb"""( r=["'])([A-Z]{0,3})(\d{1,7})(?=["'])""")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
#: Gaps are closed in a sheet that has more than this many places for each of its cells.
_SPARSE = 30


def related(relations: bytes) -> dict[bytes, str]:
    """The name of each part that the workbook refers to, by its key."""
    tags = re.findall(_PREFIX + rb"Relationship\s[^<>]*", relations)
    targets = {attribute(b"Id", tag): attribute(b"Target", tag).decode() for tag in tags}
    return {key: "xl/" + target.lstrip("/").removeprefix("xl/") for key, target in targets.items()}


def prepare(parts: dict[str, bytes]) -> list[Markup]:
    """Changes `parts`, and gives the markup of each sheet."""
    book, targets = parts["xl/workbook.xml"], related(parts.get("xl/_rels/workbook.xml.rels", b""))
    listed = re.findall(_PREFIX + rb"sheet\s[^<>]*", book)
    names = [targets.get(attribute(rb"\w+:id", tag), "") for tag in listed]
    # A program that cannot calculate stores 0 for every formula, and asks the next one to do it.
    postponed = attribute(b"fullCalcOnLoad", book) in (b"1", b"true")
    suspects = [name for name in names if any(mark in parts.get(name, b"") for mark in _SUSPECT)]
    results = {name: set(_RESULT.findall(parts[name])) for name in suspects if postponed}
    never = postponed and set().union(*results.values()) <= {b"0"}
    sheets = []
    for name in names:
        part = parts.get(name, b"")
        sheets.append(_markup(part))
        sheets[-1].stale = b"0" in results.get(name, ()) and not never
        if name in suspects:
            part = _CELL.sub(partial(_cell, never), part)
        if name in parts:
            parts[name] = _closed(part, sheets[-1])
    return sheets


def _cell(never_calculated: bool, cell: re.Match[bytes]) -> bytes:
    prefix, attributes, content = cell.groups()
    has_formula = b"<%bf" % prefix in content
    if not has_formula and b"#" not in content and b"e" not in attributes:
        return cell[0]
    kind = attribute(b"t", attributes)
    value = re.search(rb"<%bv(?:\s[^<>]*)?>([^<]+)" % prefix, content)
    if kind == b"e":
        text = as_shown(value[1] if value else b"")
    elif has_formula and kind not in (b"str", b"inlineStr") and (never_calculated or not value):
        text = NO_RESULT
    else:
        return cell[0]
    others = re.sub(rb"""\st=["']\w*["']""", b"", attributes)
    return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, others, prefix, text, prefix, prefix)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _markup(part: bytes) -> Markup:
    sheet = Markup()
    tags = re.finditer(_PREFIX + rb"(row|col)(\s[^<>]*|)>", part) if b"hidden=" in part else ()
    row = 0
    for kind, attributes in (tag.groups() for tag in tags):
        row = int(attribute(b"r", attributes) or row + (kind == b"row"))
        if _HIDDEN.search(attributes) and kind == b"row":
            sheet.hidden_rows.append(range(row - 1, row))
        elif _HIDDEN.search(attributes):
            first, last = (int(attribute(end, attributes)) for end in (b"min", b"max"))
            sheet.hidden_columns.append(range(first - 1, last))
    area = rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)"""
    for left, top, right, bottom in re.findall(area, part[part.rfind(b"sheetData") :]):
        columns = range(_column(left), _column(right) + 1)
        sheet.merged.append((range(int(top) - 1, int(bottom)), columns))
    return sheet


def _width(part: bytes, last_row: bytes) -> int:
    """In columns. The size that a sheet states is believed only if its height is right."""
    stated = re.search(rb"""dimension ref=["'][^"']*:([A-Z]+)%b["']""" % last_row, part[:2000])
    found = [stated[1]] if stated else set(re.findall(rb""" r=["']([A-Z]{2,3})\d""", part))
    return 1 + max(map(_column, found), default=25)


def _closed(part: bytes, sheet: Markup) -> bytes:
    """With the wide gaps closed, if most of the sheet is empty."""
    last = _PLACE.search(part, max(0, part.rfind(b" r=")))
    if not last or int(last[3]) * _width(part, last[3]) <= _SPARSE * part.count(b"c>") + GAP**2:
        return part
    places = {(letters, int(row) - 1) for _, letters, row in _PLACE.findall(part)}
    # A row or a cell that does not give its place follows the one before it.
    kept = GAP + len(re.findall(_PREFIX + rb"(?:row|c)(?:\s(?![^<>]*\br=)[^<>]*)?>", part))
    sheet.rows = Gaps({row for _, row in places}, kept)
    sheet.columns = Gaps({_column(letters) for letters, _ in places if letters}, kept)

    def moved(place: re.Match[bytes]) -> bytes:
        letters = place[2] and column_letters(sheet.columns.closed(_column(place[2]))).encode()
        return b"%b%b%d" % (place[1], letters, sheet.rows.closed(int(place[3]) - 1) + 1)

    return _PLACE.sub(moved, part)
