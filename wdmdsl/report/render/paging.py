"""Cutting a table into parts that each fit a printed page.

Lengths are in em, and are estimated from above for Computer Modern. The page is that of LaTeX's
`article` class in `\\small`, on A4 or letter paper, from 10 to 12 points.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from wdmdsl.report.document import Table
from wdmdsl.report.wording import printable

#: The width of the text, and the space that goes with each column.
_WIDTH, _GAP = 35.0, 0.8
#: Lines of headings, rows and note that leave room for a caption of three.
_LINES = 34
#: A word that is longer may be broken, into pieces of half as much.
_LONGEST_WORD = 12.0
#: To keep a table whole, prose is wrapped down to this width and no further.
_NARROWEST_PROSE = 9.0
_WIDTHS = {
    sign: width
    for signs, width in (
        ("il.,:;'![]", 0.28),
        (" j-", 0.34),
        ("rs()Itf", 0.4),
        ("0123456789acegoz/$*", 0.51),
        ("bdhknpquvxyJS", 0.57),
        ("wBCEFLPTZ", 0.73),
        ("ADGHKNOQRUVXY&<>=+_", 0.8),
        ("m%#", 0.85),
    )
    for sign in signs
}
_WIDEST = 1.05

Row = Sequence[str]


class Column(NamedTuple):
    width: float
    wraps: bool
    numeric: bool


class Part(NamedTuple):
    columns: Sequence[Column]
    heading: Row
    rows: Sequence[Row]
    total: Row
    note: str


@cache
def _sign_width(sign: str) -> float:
    return _WIDTHS.get(unicodedata.normalize("NFD", sign)[0], _WIDEST)


def _width(text: str) -> float:
    return sum(map(_sign_width, text))


def _pieces(text: str) -> Iterator[str]:
    """What stays together on a line, each with the spaces that follow it."""
    for word in re.findall("[^ ]+ *| +", text):
        piece, is_long = "", _width(word.rstrip(" ")) > _LONGEST_WORD
        for sign in word if is_long else [word]:
            joined = sign == " " or unicodedata.combining(sign[0])
            if piece and not joined and _width(piece + sign) > _LONGEST_WORD / 2:
                yield piece
                piece = ""
            piece += sign
        yield piece


def breakable(text: str) -> list[str]:
    """The text, cut where a line may break although there is no space."""
    stretches = [""]
    for piece in _pieces(text):
        if stretches[-1] and not stretches[-1].endswith(" "):
            stretches.append("")
        stretches[-1] += piece
    return stretches


def _lines(text: str, width: float) -> list[str]:
    lines = [""]
    for piece in _pieces(text):
        if lines[-1] and _width(lines[-1] + piece.rstrip(" ")) > width + 1e-9:
            lines.append("")
        lines[-1] += piece
    return lines


class _Extent(NamedTuple):
    """The width of a column: at least, with only its heading wrapped, and with nothing wrapped."""

    least: float
    body: float
    full: float


def _extent(heading: str, cells: Row, *, numeric: bool) -> _Extent:
    def widest_piece(*texts: str) -> float:
        return max((_width(p.rstrip(" ")) for text in texts for p in _pieces(text)), default=0)

    widest = max(map(_width, cells))
    least = max(widest_piece(heading, *cells), min(widest, _NARROWEST_PROSE * (1 + numeric / 3)))
    widths = least, max(least, widest), max(widest, _width(heading))
    return _Extent(*(math.ceil(width * 10) / 10 for width in widths))


def _least(extents: Sequence[_Extent]) -> float:
    return sum(extent.least + _GAP for extent in extents)


def _shared_out(extents: Sequence[_Extent]) -> list[float]:
    """Spare room goes to the bodies first, then to the headings; evenly, as far as they need it."""
    widths, spare = [extent.least for extent in extents], _WIDTH - _least(extents)
    for wishes in ([extent.body for extent in extents], [extent.full for extent in extents]):
        wanting = sorted((wish - widths[column], column) for column, wish in enumerate(wishes))
        for done, (wanted, column) in enumerate(wanting):
            given = min(wanted, max(math.floor(spare / (len(wanting) - done) * 10), 0) / 10)
            widths[column] = round(widths[column] + given, 1)
            spare -= given
    return widths


def _keys(rows: Sequence[Row], extents: Sequence[_Extent]) -> int:
    """How many of the first columns tell the rows apart; none if those take too much room."""
    for count in range(1, len(extents)):
        if _least(extents[:count]) > _WIDTH / 2:
            break
        if len({tuple(row[:count]) for row in rows}) == len(rows):
            return count
    return 0


def _groups(extents: Sequence[_Extent], keys: int) -> list[list[int]]:
    """Columns that fit side by side. Each group begins with the keys."""
    groups = [list(range(keys))]
    for column in range(keys, len(extents)):
        if _least([extents[each] for each in (*groups[-1], column)]) > _WIDTH:
            groups.append(list(range(keys)))
        groups[-1].append(column)
    return groups


def _pages(
    columns: Sequence[Column], heading: Row, rows: Sequence[Row], total: Row, note: str
) -> Iterator[Part]:
    """Parts of about equal height. A row that is higher than a page goes on in further rows."""

    def wrapped(row: Row) -> list[list[str]]:
        return [_lines(text, column.width) for text, column in zip(row, columns, strict=False)]

    def height(row: Row) -> int:
        return max(map(len, wrapped(row)), default=0)

    room = max(_LINES - height(heading) - height(total) - len(_lines(note, _WIDTH)), 1)
    short = [
        ["".join(lines[start : start + room]).strip(" ") for lines in cells]
        for cells in map(wrapped, rows)
        for start in range(0, max(map(len, cells)), room)
    ]
    heights = [height(row) for row in short]
    even, filled = sum(heights) / math.ceil(sum(heights) / room), 0
    page: list[Row] = []
    for row, lines in zip(short, heights, strict=True):
        if page and (filled + lines > room or filled >= even):
            yield Part(columns, heading, page, (), "")
            page, filled = [], 0
        page.append(row)
        filled += lines
    yield Part(columns, heading, page, total, note)


def parts(table: Table) -> Iterator[Part]:
    """Nothing is left out. Where columns go to further parts, so does what names the rows."""
    heading, numeric = [*map(printable, table.columns)], table.numeric
    *rows, total = ([printable(cell.text) for cell in row] for row in [*table.rows, table.total])
    extents = [
        _extent(title, [row[column] for row in [*rows, total] if row], numeric=numeric[column])
        for column, title in enumerate(heading)
    ]
    keys = _keys(rows, extents)
    if not keys and _least(extents) > _WIDTH:
        numbers = [str(number + 1) for number in range(len(rows))]
        rows = [[number, *row] for number, row in zip(numbers, rows, strict=True)]
        heading, total, numeric = ["Row", *heading], total and ["", *total], [True, *numeric]
        extents, keys = [_extent("Row", numbers, numeric=True), *extents], 1
    groups = _groups(extents, keys)
    for group in groups:
        widths = _shared_out([extents[column] for column in group])
        columns = [
            Column(width, width < extents[column].full, numeric[column])
            for column, width in zip(group, widths, strict=True)
        ]
        top, *body, bottom = (row and [row[c] for c in group] for row in [heading, *rows, total])
        yield from _pages(columns, top, body, bottom, table.note if group is groups[-1] else "")
