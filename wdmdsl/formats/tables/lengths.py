"""What 1 means in a column of lengths, and the km of each of its cells."""

from collections.abc import Sequence

from wdmdsl.formats.files.place import Place
from wdmdsl.formats.tables.numerals import Numerals
from wdmdsl.formats.tables.rates import Column, multiplier_in
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import Heading, Term, listed, parse

#: Half way round the Earth.
_LONGEST_KM = 20_000


class Lengths:
    """The unit of a cell is its own, or its row's, its column's or the title's, in that order.

    The option `length_unit` replaces the last two. `cells` are all of the column's, each with the
    unit of its row.
    """

    def __init__(
        self, place: Place, column: Column, title: Sequence[str], cells: Sequence[tuple[str, str]]
    ) -> None:
        self._place, self._column, self._title = place, column, title
        self._mixed = any(units.length_unit(units.amount(c)[1] or unit) for c, unit in cells)
        self._unit: float | None = None
        self._guessed = False

    @property
    def described(self) -> str:
        told = ["in the unit of each cell"] * self._mixed
        told += [f"in {units.spell_length(self._unit)}"] if self._unit else []
        return " and ".join(told)

    def km(self, numerals: Numerals, cell: str, line: int, unit: str = "") -> float:
        number, written = units.amount(cell)
        length, written = numerals.read(number, line), written or unit
        size = units.length_unit(written)
        if written and size is None:
            message, mend = f"unknown unit `{written}`", "write `km`, `m`, `mi` or `ft`"
            raise self._place.error(message, mend, line, written, "unit")
        if size is None or size == self._column.heading.size("km"):
            size = self._unit = self._unit or (self._unwritten(line) if length else None)
        if self._guessed and length > _LONGEST_KM:
            advice = "say it, for example"
            raise self._ask("the lengths' unit is not stated", advice, length_unit="m")
        return round(length * (size or 1), 9)

    def _ask(self, message: str, advice: str, **settling: str) -> Exception:
        return self._place.ask(message, advice, self._column.line, self._column.name, **settling)

    def _unwritten(self, line: int) -> float:
        place, (name, heading, top, _) = self._place, self._column
        stated = heading if heading.of("km") else Heading(tuple(_in_title(self._title)))
        size, given = stated.size("km"), place.options.length_unit
        times = next(iter(heading.of("multiple")), None) or multiplier_in(self._title)
        odd = heading.of("money gbps" if size else "other money gbps") + ([times] if times else [])
        if given:
            if size and given != size and not odd:
                message = "`length_unit` overrides another unit that the file states"
                place.warn("unit", message, "remove it to go by the file", top, name)
            return given
        if odd := odd or ([] if size else stated.of("km")):
            guess = units.spell_length((size or 1) * (times.size if times else 1))
            message = f"the unit of the lengths is in doubt, because of {listed(odd)}"
            raise self._ask(message, "say what 1 means, for example", length_unit=guess)
        if size is None and self._mixed:
            message, advice = (
                "this length has no unit, and others have",
                "write one, or give it here",
            )
            raise place.ask(message, advice, line, length_unit="km")
        if size is None:
            self._guessed = True
            mend = f"say it: {place.options.call(length_unit='km')} (or `m`, `mi`, `ft`)"
            place.warn("ambiguous", "lengths state no unit, and are read as km", mend, top, name)
        return size or 1


def _in_title(title: Sequence[str]) -> list[Term]:
    """In prose, `M` is more often an initial than a unit, and `a 400 km ring` states none."""
    found = []
    for terms in (parse(text).terms for text in title):
        for before, term in zip((Term("", frozenset()), *terms), terms, strict=False):
            led = before.text.lower() in ("in", "en") or before.kinds & {"unit", "length"}
            plain = term.size == 1 or (len(term.text) > 3 and term.text.lower().endswith("s"))
            if "km" in term.kinds and (
                led or term.bracketed or (plain and "number" not in before.kinds)
            ):
                found.append(term)
    return found
