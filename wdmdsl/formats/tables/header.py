"""Finds the header of a table, and the columns that have a role."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from wdmdsl.formats.files.options import quoted
from wdmdsl.formats.files.place import Place, clean
from wdmdsl.formats.tables.grid import Grid, Row
from wdmdsl.formats.tables.numerals import is_figure, is_number
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import Heading, is_total, listed, parse
from wdmdsl.formats.vocabulary.words import BLANKS
from wdmdsl.ir import InputError, did_you_mean

ENDS = ("source", "target")
#: Headings that mean the source and the target only beside each other.
_PAIRED = (("de", "a"), ("de", "à"), ("start", "ziel"), ("sender", "receiver"))
#: These may, if no other layout fits.
_LOOSELY_PAIRED = (("a", "b"), ("a", "z"), ("u", "v"), ("start", "end"))
#: A heading over several columns does not reach one that says what it is by itself.
_SELF_CONTAINED = "km length cost money other change usage fiber fibers id"
#: Split at spaces, a sentence has cells too, and may have `from` and `to` among them.
_PROSE = ("the", "of", "and", "is", "are", "or", "for", "with", "that", "this")
#: The columns that say what a row is about are among so many, though thousands may follow.
_KEYS_WITHIN = 200
_NO_VALUES = (*BLANKS, "NaN", "nan", "null")


class Column(NamedTuple):
    """`text` is its whole heading, of which `name` may be a part. `named` if an option names it.

    `sample` holds its first cells that are not blank.
    """

    position: int
    name: str
    text: str
    named: bool = False
    sample: tuple[str, ...] = ()

    @property
    def heading(self) -> Heading:
        return parse(self.text)

    @property
    def has_figures(self) -> bool:
        return any(map(is_figure, self.sample))

    def says(self, kinds: str) -> bool:
        return bool(self.heading.of(kinds))


def argument(columns: Iterable[Column]) -> str:
    """As an option of `read` names them."""
    return quoted([column.name for column in columns])


def names_of(columns: Iterable[Column], most: int = 12) -> str:
    return listed([column.name for column in columns], most)


class Header:
    """`top` holds the rows of its headings, and `headings` the name and the text of each.

    `loosely`, those of the source and the target may hold unknown words.
    """

    def __init__(
        self,
        grid: Grid,
        top: list[Row],
        headings: Sequence[tuple[str, str]] = (),
        *,
        loosely: bool = False,
    ) -> None:
        self.grid, self.place, self.top, self._loosely = grid, grid.place, top, loosely
        self.line = top[0].line or (grid.head[0].line if grid.head else 1)
        self.title = grid.title(top[0].line)
        #: Whether the table has no headings, so that these are made up.
        self.implied = False
        self._assumed: dict[str, tuple[str, ...]] = {}
        self._headings = headings or [(name, name) for name in _names(top[0], grid.delimiter)]

    @cached_property
    def all(self) -> list[Column]:
        """Those that have a heading."""
        below = [row for row in self.grid.head if row.line > self.top[-1].line]
        rows = [row for row in below if self.is_below(row)]
        wanted = self.place.options.columns.values()
        named = {position for names in wanted for position in self._positions(names) or ()}
        return [
            Column(
                position, name, text, position in named, tuple(c for c in cells if c not in BLANKS)
            )
            for position, (name, text) in enumerate(self._headings)
            if name and (cells := (row.cell(position) for row in rows))
        ]

    def body(self) -> Iterator[Row]:
        return filter(self.is_below, self.grid.rows(self.top[-1].line))

    def is_below(self, row: Row) -> bool:
        """Whether a row is neither empty, nor a comment, nor a repeat of the header."""
        return (
            bool(row.cells) and not row.is_comment and all(row.cells != r.cells for r in self.top)
        )

    def find(self, name: str) -> int | None:
        """The position of the column that a user means by a name."""
        exact = [position for position, own in enumerate(self._headings) if clean(name) in own]
        folded = clean(name).casefold()
        near = (p for p, own in enumerate(self._headings) if folded in map(str.casefold, own))
        return next(iter(exact or near), None) if folded else None

    def _positions(self, names: Sequence[str]) -> list[int] | None:
        positions = [position for name in names if (position := self.find(name)) is not None]
        return positions if len(positions) == len(names) else None

    def named(self, option: str) -> list[Column] | None:
        """The columns that an option names, if this table has them. It may name none."""
        names = self._assumed.get(option, self.place.options.columns.get(option))
        if names is None or (positions := self._positions(names)) is None:
            return None
        return [
            column for position in positions for column in self.all if column.position == position
        ]

    def assume(self, option: str, names: tuple[str, ...] | None) -> None:
        """Go on as if an option named these columns, unless it is given."""
        if option not in self.place.options.columns and names is not None:
            self._assumed[option] = names

    def less(self, columns: Iterable[Column]) -> "Header":
        """As if these columns had no headings."""
        gone = {column.position for column in columns}
        headings = [("", "") if p in gone else own for p, own in enumerate(self._headings)]
        header = Header(self.grid, self.top, headings, loosely=self._loosely)
        header.title, header.line, header.implied = self.title, self.line, self.implied
        header._assumed = dict(self._assumed)
        return header

    def columns(self, role: str, *, loosely: bool = False) -> list[Column]:
        if (named := self.named(role)) is not None:
            return named
        free = [c for c in self.all if not c.named and re.search(r"[^\W\d_]|#", c.text)]
        found = [column for column in free if column.heading.fits(role, loosely=loosely)]
        if role not in ENDS:
            return found
        by_name = {column.name.casefold(): column for column in free}
        for pair in (*_PAIRED, *_LOOSELY_PAIRED * self._loosely):
            if not found and by_name.keys() >= set(pair):
                found = [by_name[pair[ENDS.index(role)]]]
        if not found and self._loosely:
            found = [column for column in free if column.heading.fits(role, loosely=True)]
        # `Site A` is meant before `Device A`.
        return [c for c in found if c.heading.of("place") == c.heading.of("site")] or found

    def without(self, *roles: str) -> list[Column]:
        """The columns that no option names, and that have none of these roles."""
        taken = [column for role in roles for column in self.columns(role)]
        return [column for column in self.all if not column.named and column not in taken]

    def ends(self) -> tuple[int, int]:
        """The positions of the source and the target, in a table that is known to have them."""
        for role in ENDS:
            first, *others = self.columns(role)
            if others:
                message = f"both `{first.name}` and `{others[0].name}` could be the {role}"
                raise self.ask(message, "say which", others[0], **{role: argument([first])})
            self.tell(role, [first])
            if self._loosely and not first.named and not first.heading.is_known:
                self.warn_of_guess(first, role, **{role: argument([first])})
        return self.columns("source")[0].position, self.columns("target")[0].position

    def unit_column(self, is_unit: Callable[[str], object], *, stated: bool) -> Column | None:
        """The column that gives the unit of each row. Unless one is `stated`, any may be it."""
        for column in [*(self.named("unit_column") or ()), *self.without(*ENDS)]:
            headed, cells = column.named or column.heading.fits("unit"), column.sample
            if headed and any(map(is_unit, cells)):
                return column
            # Its cells are then refused as unknown units.
            if headed and not any(map(units.is_unit, cells)) and (column.named or not stated):
                return column
            # `MI` may be a state.
            plain = all(is_unit(cell) and cell not in ("M", "MI", "G") for cell in cells)
            if cells and plain and not stated:
                return column
        return None

    def ask(self, message: str, advice: str, column: Column, /, **settling: str) -> InputError:
        return self.place.ask(message, advice, self.line, column.name, **settling)

    def tell(self, role: str, columns: Sequence[Column], how: str = "") -> None:
        if columns:
            where = f"in column {columns[0].position + 1}" if self.implied else names_of(columns, 6)
            self.place.tell(f"{role} {where} {how}".strip())

    def warn_of_guess(
        self, column: Column, meaning: str, words: str = "", /, **settling: str
    ) -> None:
        message = f"`{column.name}` is read as the {meaning}"
        message += f", without regard to {words}" if words else ""
        mend = f"if that is right, say so: {self.place.options.call(**settling)}"
        self.place.warn("heading", message, mend, self.line, column.name)

    def stacked(self, keys: Sequence[int]) -> "Header":
        """With a row of units or of subheadings below, or of headings over several columns above.

        Neither has anything of its own in the columns `keys`.
        """
        (row,), head = self.top, self.grid.head
        below = next((other for other in head if other.line > row.line), None)
        above = next((other for other in head if other.line == row.line - 1), None)
        if below and all(units.is_unit(cell) or cell in BLANKS for cell in below.cells):
            found = [
                (name, below.cell(position)) for position, (name, _) in enumerate(self._headings)
            ]
            headings = [
                (name, name) if unit in BLANKS else (f"{name} {unit}".strip(), f"{name} ({unit})")
                for name, unit in found
            ]
            return Header(self.grid, [row, below], headings, loosely=self._loosely)
        if keys and below and _are_subheadings(below, row, keys):
            return self._joined([row, below], row, below)
        over_others = keys and above and not any(map(above.cell, keys))
        if over_others and above and all(parse(cell).is_known for cell in above.filled):
            return self._joined([row], above, row)
        return self

    def _joined(self, top: list[Row], upper: Row, lower: Row) -> "Header":
        data = [row for row in self.grid.head if row.line > lower.line]
        group, parts = "", []
        for position in range(max(len(upper.cells), len(lower.cells))):
            own = lower.cell(position)
            numeric = any(is_figure(row.cell(position)) for row in data)
            reached = own and numeric and not parse(own).of(_SELF_CONTAINED)
            group = upper.cell(position) or (group if reached else "")
            parts.append((own or group, " ".join(dict.fromkeys((group, own))).strip()))
        short = [own for own, _ in parts]
        headings = [
            (own if short.count(own) == 1 and not units.is_unit(own) else text, text)
            for own, text in parts
        ]
        return Header(self.grid, top, headings, loosely=self._loosely)


def _names(row: Row, delimiter: str) -> list[str]:
    """Under spaces, neither the mark of a comment nor a unit in brackets heads a column."""
    if delimiter != " ":
        return row.cells
    return re.sub(r"\n(?=[(\[])", " ", "\n".join(row.cells).removeprefix("#\n")).split("\n")


def _are_subheadings(below: Row, row: Row, keys: Sequence[int]) -> bool:
    if any(below.cell(key) not in ("", row.cell(key)) for key in keys) or below.cells == row.cells:
        return False
    cells = [cell for position, cell in enumerate(below.cells) if cell and position not in keys]
    texts = all(not is_number(cell) or parse(cell).of("time") for cell in cells)
    repeated, wider = all(map(below.cell, keys)), len(below.cells) > len(row.cells)
    return bool(cells) and not is_total(cells[0]) and (texts or repeated or wider)


def could_be_header(row: Row) -> bool:
    """It has several cells, and no figure but for years and the rates of circuits."""
    figures = (cell for cell in row.filled if is_figure(cell))
    return len(row.filled) > 1 and all(parse(cell).of("time speed") for cell in figures)


def header_with(grid: Grid, roles: Sequence[str], *, loosely: bool = False) -> Header | None:
    """The first row that has a column for each of these roles. `loosely`, only the first can."""
    rows = [row for row in grid.head if _has_words(row, len(roles))]
    for row in filter(could_be_header, rows[:1]) if loosely else rows:
        if grid.delimiter == " " and any(cell in _PROSE for cell in row.cells):
            continue
        start = Header(grid, [Row(row.line, row.cells[:_KEYS_WITHIN])], loosely=loosely)
        if row.cells[_KEYS_WITHIN:] and not all(map(start.columns, roles)):
            continue
        header = Header(grid, [row], loosely=loosely)
        if all(found := [header.columns(role) for role in roles]):
            keys = [columns[0] for columns in found]
            if tuple(roles) != ENDS or not _are_nodes(header, keys):
                stacked = header.stacked([key.position for key in keys])
                return stacked if all(map(stacked.columns, roles)) else header
    return None


def _has_words(row: Row, count: int) -> bool:
    """A quick look, which spares parsing the rows of a wide table as headings."""
    words = (cell for cell in row.filled if not (cell[0].isdigit() or cell in _NO_VALUES))
    return len(list(islice(words, count))) == count


def _are_nodes(header: Header, ends: Sequence[Column]) -> bool:
    """Whether `Site A` and `Site B` are no headings, but names in a matrix or in a row of data."""
    if any(end.named for end in ends):
        return False
    (row,), head = header.top, header.grid.head
    below = {c for r in head if r.line > row.line and r.cells[:2] != row.cells[:2] for c in r.cells}
    again = [end.name in below for end in ends]
    if ends[0].says("source"):
        return all(again) and all(end.name not in end.sample for end in ends)
    headed = any(r.line < row.line and len(r.filled) >= len(row.filled) > 2 for r in head)
    worded = any(c.says("gbps km length traffic") and not is_figure(c.name) for c in header.all)
    # A word such as `Traffic` outweighs one sign of a row of data, but not both.
    signs = headed + (not could_be_header(row))
    return any(again) or signs > worded


def pair_header(grid: Grid, *, loosely: bool = False) -> Header | None:
    """The header of a table with a source and a target in each row."""
    return header_with(grid, ENDS, loosely=loosely)


def first_header(grid: Grid) -> Header | None:
    """Where no heading is known: the first of the widest rows."""
    rows = [row for row in grid.head if not row.is_comment]
    widest = max((len(row.filled) for row in rows), default=0)
    return next(
        (Header(grid, [row]) for row in rows if 4 * len(row.filled) >= 3 * widest > 3), None
    )


class MissingColumnError(InputError):
    """`option` names a column that a file does not have."""

    option = ""


def check_named(place: Place, headers: Sequence[Header], options: Sequence[str]) -> None:
    """Each of these options that is given must name columns of one of the headers."""
    for option in options if headers else ():
        wanted = place.options.columns.get(option)
        if wanted is None or any(header.named(option) is not None for header in headers):
            continue
        names = [column.name for header in headers for column in header.all]
        absent = [name for name in wanted if all(header.find(name) is None for header in headers)]
        name, first = (absent or wanted)[0], headers[0]
        message = f"there is no column `{name}`"
        mend = did_you_mean(name, names) or f"the columns are {listed(names, 30)}"
        found = first.place.error(message, mend, first.line, code="unknown-name")
        error = MissingColumnError(*found.diagnostics)
        error.option = option
        raise error
