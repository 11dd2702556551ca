"""Which column of a table of links or of nodes gives which field, and what its cells say."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import isclose
from typing import Any

from pydantic import ValidationError

from wdmdsl.formats.tables.grid import Row
from wdmdsl.formats.tables.header import Header
from wdmdsl.formats.tables.lengths import Lengths
from wdmdsl.formats.tables.numerals import Numerals
from wdmdsl.formats.tables.rates import Column
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import listed
from wdmdsl.formats.vocabulary.words import BLANKS, flag
from wdmdsl.ir import InputError, Link, Node

LINK_FIELDS = ("length", "strands", "fibers", "wavelengths", "lit", "cost", "in_service")
PLACE_FIELDS = ("lat", "lon", "population", "timezone")
NODE_FIELDS = (*PLACE_FIELDS, "transmitters", "receivers", "in_service")
#: The IR's names, where they differ from the language's.
_KEYS = {"length": "length_km", "cost": "fiber_cost", "strands": "fibers"}
#: The language's own spellings. They mean here what they mean there.
_OWN = ("fibers", "fibres", "wavelengths", "channels")
#: Cables come with at least this many strands, and links seldom with as many fibres each way.
_CABLE = 12


class Fields:
    """Reads the fields of links, or of nodes, from `rows`.

    A heading such as `In service` may be a planner's column about something else, such as a year.
    So a cell that does not fit gets a warning there, and is refused only where the role is sure.
    """

    def __init__(self, header: Header, fields: Sequence[str], rows: Sequence[Row]) -> None:
        self._header, self._rows = header, rows
        self._example = fields[0]
        self.index: dict[str, int] = {}
        for name in fields:
            found = [i for i in self._columns(name) if i not in self.index.values()]
            if found and not (name == "fibers" and header.named("strands")):
                self.index[name] = found[0]
        if "fibers" in self.index:
            self.index.pop("strands", None)
        self.sure = {name for name in self.index if self._is_sure(name)}
        self._numerals = self._numerals_of(self.index[name] for name in self.sure)
        self._own_numerals: dict[int, Numerals | InputError] = {}
        self._misfits: dict[str, list[tuple[int, str, str]]] = {}
        self._unit = (
            header.unit_column(units.length_unit, "length") if "length" in self.index else None
        )
        self._lengths = {index: self._lengths_of(index) for index in self._rival_lengths(fields)}
        self._check_lengths()
        self._check_fibers()

    def _columns(self, name: str) -> list[int]:
        """The likeliest first."""
        header = self._header
        found = header.columns(name)
        if header.named(name) is not None:
            return found
        if name == "cost":
            # `Cost (EUR/km)` is not the price of a fibre.
            return [index for index in found if not header.heading(index).of("km gbps slot")]
        if name != "length":
            return found
        loose = [i for i in header.columns(name, loosely=True) if header.heading(i).of("length")]
        return sorted(found or [i for i in loose if header.has_figures(i)], key=self._rank)

    def _rank(self, index: int) -> int:
        """The length of the fibre comes before a mere distance, and the straight line last."""
        heading = self._header.heading(index)
        if heading.of("straight") or not self._header.sample(index):
            return 3
        return 0 if heading.of("fiber fibers route") else 2 if heading.beyond("km") else 1

    def _rival_lengths(self, fields: Sequence[str]) -> list[int]:
        found = self._columns("length") if "length" in fields else []
        names = self._header.names
        rivals = [i for i in found[1:] if self._rank(i) == self._rank(found[0])]
        return found[:1] + [index for index in rivals if names[index] != names[found[0]]]

    def _is_sure(self, name: str) -> bool:
        heading = self._header.heading(self.index[name])
        if name in PLACE_FIELDS or self._header.named(name):
            return True
        if name == "length":
            return heading.fits(name) and not heading.of("route")
        return [term.text.lower() for term in heading.terms if not term.bracketed][:2] in [
            [own] for own in _OWN
        ]

    def _numerals_of(self, columns: Iterable[int]) -> Numerals:
        cells = ((row.line, row.cell(column)) for column in columns for row in self._rows)
        return Numerals(self._header.grid, cells)

    def _numerals_for(self, index: int) -> Numerals:
        sure = [self.index[name] for name in self.sure]
        if index not in sure and index not in self._own_numerals:
            try:
                self._own_numerals[index] = self._numerals_of([*sure, index])
            except InputError as error:
                self._own_numerals[index] = error
        if isinstance(numerals := self._own_numerals.get(index, self._numerals), InputError):
            raise InputError(*numerals.diagnostics)
        return numerals

    def _lengths_of(self, index: int) -> Lengths:
        header = self._header
        column = Column(header.names[index], header.heading(index), header.line)
        cells = [(row.cell(index), self._unit_of(row)) for row in self._rows]
        return Lengths(header.place, column, header.title, cells)

    def _unit_of(self, row: Row) -> str:
        return "" if self._unit is None else row.cell(self._unit)

    def km(self, row: Row, index: int) -> float | None:
        if (cell := row.cell(index)) in BLANKS:
            return None
        lengths = self._lengths.get(index) or self._lengths[self.index["length"]]
        return lengths.km(self._numerals_for(index), cell, row.line, self._unit_of(row))

    def _check_lengths(self) -> None:
        first, *others = self._lengths or [0]
        for other, row in ((other, row) for other in others for row in self._rows):
            one = two = None
            with suppress(InputError):
                one, two = self.km(row, first), self.km(row, other)
            # A length in miles beside one in km is rounded.
            if one and two and not isclose(one, two, rel_tol=0.02, abs_tol=1):
                names = self._header.listed([first, other]).replace("`, `", "` or in `")
                argument = self._header.argument([first])
                message = f"the length could be in {names}"
                raise self._header.ask(message, "say which", other, length=argument)

    def _check_fibers(self) -> None:
        header, index = self._header, self.index.get("fibers")
        if index is None or header.named("fibers") or header.heading(index).of("pairs"):
            return
        counts = [int(c) for row in self._rows if (c := row.cell(index)).isdecimal() and len(c) < 9]
        if counts and max(counts) >= _CABLE and not any(count % 2 for count in counts):
            name = header.argument([index])
            message = f"`{header.names[index]}` could count the strands of a cable, or fibre pairs"
            advice = f"write `fibers = {name}` for pairs, and for strands"
            if "fibers" not in self.sure:
                raise header.ask(message, advice, index, strands=name)
            message = f"`{header.names[index]}` is read as the fibres in each direction"
            mend = f"{advice}: {header.place.options.call(strands=name)}"
            header.place.warn("heading", message, mend, header.line, header.names[index])

    def read(self, row: Row) -> dict[str, Any]:
        """By the IR's names. An empty cell is `None`."""
        return {_KEYS.get(name, name): self._field(row, name) for name in self.index}

    def _field(self, row: Row, name: str) -> float | bool | None:
        try:
            value = self._value(row, name)
            if name not in self.sure and name != "in_service" and value is not None:
                model, keys = (
                    (Link, ("source", "target")) if name in LINK_FIELDS else (Node, ("name",))
                )
                model.model_validate({key: key for key in keys} | {_KEYS.get(name, name): value})
            return value
        except InputError as error:
            (fault,) = error.diagnostics
            if name in self.sure or (name == "length" and fault.code == "ambiguous"):
                raise
            mend = fault.help or ""
        except ValidationError as error:
            mend = error.errors()[0]["msg"].replace("Input", "it")
        self._misfits.setdefault(name, []).append((row.line, row.cell(self.index[name]), mend))
        return None

    def _value(self, row: Row, name: str) -> float | bool | None:
        header, index = self._header, self.index[name]
        if name == "length":
            return next((km for i in self._lengths if (km := self.km(row, i)) is not None), None)
        if (cell := row.cell(index)) in BLANKS:
            return None
        if name == "in_service":
            if flag(cell) is None:
                message = f"expected `yes` or `no`, found `{cell[:40]}`"
                raise header.place.error(message, "write `yes` or `no`", row.line, cell, "value")
            return flag(cell)
        number = self._numerals_for(index).read(cell, row.line)
        # Two strands make a fibre in each direction.
        halved = name == "strands" or (name == "lit" and header.heading(index).of("strands"))
        return number // 2 if halved and not header.place.options.directed else number

    def report(self, used: Iterable[int], *, expected: bool = False, noun: str = "columns") -> None:
        """Say what was read, and name what was not. If that is `expected`, only in a note."""
        header, place = self._header, self._header.place
        for name, index in self.index.items():
            how = self._lengths[index].described if name == "length" else ""
            header.tell(name, [index], "at two for each fibre pair" if name == "strands" else how)
            left = header.heading(index).left_over(name)
            left = [term for term in left if not term.kinds & {"time", "number", "strands"}]
            if left and index in header.free:
                argument = {name: header.argument([index])}
                header.warn_of_guess(index, f"field `{name}`", listed(left), **argument)
        for name, ((first, cell, mend), *more) in self._misfits.items():
            message = f"`{cell[:40]}` in `{header.names[self.index[name]]}` is not read as `{name}`"
            message += f", nor are {len(more)} more of its cells" if more else ""
            place.warn("cells", message, mend, first, cell)
        taken = {*used, *self.index.values(), *self._lengths, self._unit}
        if unused := [i for i, name in enumerate(header.names) if name and i not in taken]:
            # The same table may be read once more, for its traffic.
            expected |= all(self._is_about_traffic(index) for index in unused)
            message = f"these {noun} are not used: {header.listed(unused)}"
            mend = "if one gives a field, name it in `read`, as in "
            mend += f"`{self._example} = {header.argument(unused[:1])}`"
            tell = place.remark if expected else place.warn
            tell("columns", message, mend, header.line, header.names[unused[0]])

    def _is_about_traffic(self, index: int) -> bool:
        heading = self._header.heading(index)
        return bool(heading.of("traffic")) or heading.fits("slot")
