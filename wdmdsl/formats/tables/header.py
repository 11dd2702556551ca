"""Finds the header of a table, and the columns that have a role."""

import re
from collections.abc import Callable, Iterator, Sequence

from wdmdsl.formats.files.options import quoted
from wdmdsl.formats.files.place import Place, clean
from wdmdsl.formats.tables.grid import Grid, Row
from wdmdsl.formats.tables.numerals import is_figure, is_number
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import Heading, is_total, listed, parse
from wdmdsl.formats.vocabulary.words import BLANKS
from wdmdsl.ir import InputError, did_you_mean

ENDS = ("source", "target")
#: A heading over several columns does not reach one that says what it is by itself.
_SELF_CONTAINED = "km length cost money other change usage fiber fibers id"
#: Split at spaces, a sentence has cells too, and may have `from` and `to` among them.
_PROSE = ("the", "of", "and", "is", "are", "or", "for", "with", "that", "this")


class Header:
    """The headings of a table. They may take up the row above or below `row` as well.

    `loosely`, a heading of the source or the target may hold unknown words.
    """

    def __init__(self, grid: Grid, row: Row, *, loosely: bool = False) -> None:
        self.grid, self.place, self._loosely = grid, grid.place, loosely
        self.top, self.title = [row], grid.title(row.line)
        self.line = row.line or (grid.head[0].line if grid.head else 1)
        self.names = list(row.cells)
        #: Whether the table has no headings, so that `names` are made up.
        self.implied = False
        if grid.delimiter == " ":
            # Neither the mark of a comment nor a unit in brackets stands over a column.
            words = "\n".join(self.names).removeprefix("#\n")
            self.names = re.sub(r"\n(?=[(\[])", " ", words).split("\n")
        self._texts = list(self.names)
        self._spellings = [{name.casefold()} for name in self.names]

    def heading(self, index: int) -> Heading:
        return parse(self._texts[index])

    def sample(self, index: int) -> list[str]:
        """The first cells of a column that are not blank."""
        rows = (r for r in self.grid.head if r.line > self.top[-1].line and not r.is_comment)
        cells = (row.cell(index) for row in rows if row.cells != self.top[0].cells)
        return [cell for cell in cells if cell not in BLANKS]

    def has_figures(self, index: int) -> bool:
        return any(map(is_figure, self.sample(index)))

    def body(self) -> Iterator[Row]:
        return self.grid.body(self.top)

    def find(self, name: str) -> int | None:
        """The column that a user means by a name."""
        if (name := clean(name)) in self.names:
            return self.names.index(name)
        return next((i for i, own in enumerate(self._spellings) if name.casefold() in own), None)

    def named(self, option: str) -> list[int] | None:
        """The columns that an option names, if this table has them. It may name none."""
        names = self.place.options.columns.get(option)
        found = [index for name in names or () if (index := self.find(name)) is not None]
        return found if names is not None and len(found) == len(names) else None

    @property
    def free(self) -> list[int]:
        """The columns that no option names."""
        taken = {i for option in self.place.options.columns for i in self.named(option) or ()}
        return [index for index, name in enumerate(self.names) if name and index not in taken]

    def columns(self, role: str, *, loosely: bool = False) -> list[int]:
        if (named := self.named(role)) is not None:
            return named
        worded = [index for index in self.free if _has_letter(self._texts[index])]
        found = [index for index in worded if self.heading(index).fits(role, loosely=loosely)]
        if role not in ENDS:
            return found
        if not found and role == "target" and self.find("de") is not None:
            found = [index for index in worded if self.names[index].casefold() in ("a", "à")]
        if not found and self._loosely:
            found = [index for index in worded if _may_be(role, self.heading(index))]
        # `Site A` is meant before `Device A`.
        sites = [i for i in found if self.heading(i).of("place") == self.heading(i).of("site")]
        return sites or found

    def one(self, role: str) -> int:
        """The column of a role that the table is known to have."""
        first, *others = self.columns(role)
        if others:
            message = (
                f"both `{self.names[first]}` and `{self.names[others[0]]}` could be the {role}"
            )
            raise self.ask(message, "say which", others[0], **{role: self.argument([first])})
        return first

    def ends(self) -> tuple[int, int]:
        ends = self.one("source"), self.one("target")
        for role, index in zip(ENDS, ends, strict=True):
            self.tell(role, [index])
            if self._loosely and self.named(role) is None:
                self.warn_of_guess(index, role, **{role: self.argument([index])})
        return ends

    def unit_column(self, is_unit: Callable[[str], object], of: str) -> int | None:
        """The column that gives the unit of each row, for figures whose headings say `of`."""
        for index in [*(self.named("unit_column") or ()), *self.free]:
            heading, cells = self.heading(index), self.sample(index)
            headed = index not in self.free or heading.fits("unit")
            if cells and (any if headed else all)(map(is_unit, cells)):
                return index
            if headed and not heading.beyond(f"unit {of}") and not any(map(units.is_unit, cells)):
                return index
        return None

    def argument(self, indices: Sequence[int]) -> str:
        return quoted([self.names[index] for index in indices])

    def listed(self, indices: Sequence[int], most: int = 12) -> str:
        return listed([self.names[index] for index in indices], most)

    def ask(self, message: str, advice: str, index: int, /, **settling: str) -> InputError:
        return self.place.ask(message, advice, self.line, self.names[index], **settling)

    def tell(self, role: str, indices: Sequence[int], how: str = "") -> None:
        if indices:
            where = self.listed(indices, 6) if not self.implied else f"in column {indices[0] + 1}"
            self.place.tell(f"{role} {where} {how}".strip())

    def warn_of_guess(self, index: int, meaning: str, words: str = "", **settling: str) -> None:
        message = f"`{self.names[index]}` is read as the {meaning}"
        message += f", without regard to {words}" if words else ""
        mend = f"if that is right, say so: {self.place.options.call(**settling)}"
        self.place.warn("heading", message, mend, self.line, self.names[index])

    def stacked(self, keys: Sequence[int]) -> "Header":
        """With a row of units or of subheadings below, or of headings over several columns above.

        Neither has anything of its own in the columns `keys`.
        """
        (row,), head = self.top, self.grid.head
        below = next((other for other in head if other.line > row.line), None)
        above = next((other for other in head if other.line == row.line - 1), None)
        if below and all(units.is_unit(cell) or cell in BLANKS for cell in below.cells):
            self.top.append(below)
            for index, unit in enumerate(below.cells[: len(self.names)]):
                if unit not in BLANKS:
                    self._texts[index] += f" ({unit.strip('()[]')})"
                    self.names[index] = f"{self.names[index]} {unit}".strip()
        elif below and keys and _are_subheadings(below, row, keys):
            self.top.append(below)
            self._join(row, below)
        if len(self.top) == 1 and above and keys and not any(map(above.cell, keys)):
            terms = [term for cell in above.filled for term in parse(cell).terms]
            if all(term.kinds for term in terms):
                self._join(above, row)
        return self

    def _join(self, upper: Row, lower: Row) -> None:
        group, parts = "", []
        for index in range(max(len(upper.cells), len(lower.cells))):
            own = lower.cell(index)
            reached = own and self.has_figures(index) and not parse(own).of(_SELF_CONTAINED)
            group = upper.cell(index) or (group if reached else "")
            parts.append(list(dict.fromkeys(filter(None, (group, own)))) or [""])
        self._texts = [" ".join(both) for both in parts]
        short = [both[-1] for both in parts]
        self.names = [
            own if short.count(own) == 1 and not units.is_unit(own) else text
            for own, text in zip(short, self._texts, strict=True)
        ]
        self._spellings = [
            {own.casefold(), text.casefold()} for own, text in zip(short, self._texts, strict=True)
        ]


def _has_letter(text: str) -> bool:
    return re.search(r"[^\W\d_]|#", text) is not None


def _may_be(role: str, heading: Heading) -> bool:
    """As `Source country` may, or a bare `A` beside `Z`."""
    alone = [term.text.casefold() for term in heading.terms]
    letters = (["a"], ["u"], ["start"]) if role == "source" else (["b"], ["z"], ["v"], ["end"])
    return heading.fits(role, loosely=True) or alone in letters


def _are_subheadings(below: Row, row: Row, keys: Sequence[int]) -> bool:
    if any(below.cell(key) not in ("", row.cell(key)) for key in keys) or below.cells == row.cells:
        return False
    cells = [cell for index, cell in enumerate(below.cells) if cell and index not in keys]
    texts = all(not is_number(cell) or parse(cell).of("time") for cell in cells)
    repeated, wider = all(map(below.cell, keys)), len(below.cells) > len(row.cells)
    return bool(cells) and not is_total(cells[0]) and (texts or repeated or wider)


def header_with(grid: Grid, roles: Sequence[str], *, loosely: bool = False) -> Header | None:
    """The first row that has a column for each of these roles."""
    for position, row in enumerate(grid.head):
        header = Header(grid, row, loosely=loosely)
        if grid.delimiter == " " and any(cell in _PROSE for cell in row.cells):
            continue
        if all(found := [header.columns(role) for role in roles]):
            keys = [columns[0] for columns in found]
            # A matrix may have nodes that are called `Site A` and `Site B`.
            side = {other.filled[0] for other in grid.head[position + 1 :]}
            if not side.issuperset(header.names[key] for key in keys) or len(keys) < 2:
                return header.stacked(keys)
    return None


def pair_header(grid: Grid, *, loosely: bool = False) -> Header | None:
    """The header of a table with a source and a target in each row."""
    return header_with(grid, ENDS, loosely=loosely)


def implied_header(grid: Grid, third: str) -> Header | None:
    """For rows of two names and perhaps a figure, under nothing but comments and counts."""
    rows = [row for row in grid.head if not row.is_comment]
    counts = [row for row in rows[:2] if len(row.cells) < len(rows[-1].cells)]
    if not all(cell.isdecimal() for row in counts for cell in row.cells):
        return None
    rows = rows[len(counts) :]
    width = len(rows[0].cells) if rows else 0
    if width not in (2, 3) or not all(len(row.filled) == len(row.cells) == width for row in rows):
        return None
    if not all(is_figure(cell) for row in rows for cell in row.cells[2:]):
        return None
    # Unknown headings could pass for a row, but would not occur again.
    others = {cell for row in rows[1:] for cell in row.cells[:2]}
    like_a_header = width == 2 or parse(rows[0].cells[2]).of("time speed")
    if like_a_header and not counts and others.isdisjoint(rows[0].cells[:2]):
        return None
    header = Header(grid, Row(0, [*ENDS, third][:width]))
    header.top, header.title = [*header.top, *counts], grid.title(rows[0].line)
    header.line, header.implied = rows[0].line, True
    return header


class MissingColumnError(InputError):
    """`option` names a column that a file does not have."""

    option = ""


def check_named(place: Place, headers: Sequence[Header], options: Sequence[str]) -> None:
    """Each of these options that is given must name columns of one of the headers."""
    for option in options if headers else ():
        wanted = place.options.columns.get(option)
        if wanted is None or any(header.named(option) is not None for header in headers):
            continue
        names = [name for header in headers for name in header.names if name]
        absent = [name for name in wanted if all(h.find(name) is None for h in headers)]
        name, first = (absent or wanted)[0], headers[0]
        mend = did_you_mean(name, names) or f"the columns are {listed(names, 30)}"
        found = first.place.error(
            f"there is no column `{name}`", mend, first.line, "", "unknown-name"
        )
        error = MissingColumnError(*found.diagnostics)
        error.option = option
        raise error
