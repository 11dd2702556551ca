"""What 1 means in a column of traffic, and the Gbps of each of its cells."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from operator import mul
from typing import NamedTuple

from wdmdsl.formats.demands import Demands
from wdmdsl.formats.tables.grid import Grid
from wdmdsl.formats.tables.numerals import Numerals, is_number
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import Heading, Term, listed, parse
from wdmdsl.formats.vocabulary.words import BLANKS, fold, is_missing

#: In Gbps. A heading that is only such a rate counts circuits; `7 Gbps` may be the seventh hour.
USUAL_RATES = (0.1, 0.155, 0.622, 1, 2.5, 10, 25, 40, 50, 100, 200, 300, 400, 600, 800, 1200, 1600)
_SECONDS = {
    "minute min minuto": 60,
    "hour hourly h stunde heure hora": 3600,
    "day daily d tag jour dia": 86_400,
    "week weekly woche semaine semana": 7 * 86_400,
    "month monthly mo monat mois mes": 30 * 86_400,
    "year yearly annual jahr an ano": 365 * 86_400,
}


class Column(NamedTuple):
    """`named` if an option names it, and so vouches that it holds traffic."""

    name: str
    heading: Heading
    line: int
    named: bool = False


class Unit(NamedTuple):
    """In Gbps. With a `doubt`, it is only what a question suggests."""

    gbps: float | None = None
    doubt: str = ""
    counts: bool = False


def other_quantity(heading: Heading) -> list[Term]:
    """The words that make a heading one of something else than traffic."""
    if not (rates := heading.of("gbps bytes step speed")):
        return heading.of("other change usage cost money km length population lat lon")
    changed = [] if heading.of("including") else heading.of("change")
    # `User traffic (Gbps)` is traffic, and `Mbps per user` is not.
    start = min(map(heading.terms.index, (*rates, *heading.of("each"))))
    shared = [term for term in heading.of("other km") if term in heading.terms[start:]]
    return [*changed, *shared, *heading.of("cost money")]


def _stated(heading: Heading) -> Unit:
    """What a heading says by itself."""
    size, speed, times = heading.size("gbps"), heading.size("speed"), heading.size("multiple")
    if found := heading.of("bytes"):
        return Unit(8 * found[0].size, "could count bytes or bits")
    if (found := heading.of("data")) and not size:
        return _volume(heading, found[0])
    if step := heading.size("step"):
        counts = heading.is_count() and not times
        return Unit(step, "" if counts else f"could count in units of {_rate(step)}", counts)
    if found := heading.of("multiple"):
        return Unit((size or speed or 1) * (times or 1), f"has the multiplier {listed(found)}")
    if found := heading.of("speed"):
        nouns = heading.of("count circuit")
        sure = not heading.beyond("speed count circuit time planned total forward backward")
        sure &= bool(nouns) or speed in USUAL_RATES or not units.RATE.search(found[0].text)
        sure |= heading.is_count() and not heading.of("gbps number traffic bandwidth capacity")
        sure |= bool(heading.of("count") and nouns[1:]) and not heading.of("gbps number")
        doubt = "" if sure and speed else f"could count circuits of {listed(found)}, or Gbps"
        return Unit(speed or found[0].size, doubt, counts=True)
    if heading.of("gbps") and (not size or (heading.of("count") and heading.of("circuit"))):
        return Unit(size, "could be in several units")
    return Unit(size)


def _volume(heading: Heading, term: Term) -> Unit:
    words = {fold(other.text) for other in heading.terms}
    seconds = next((s for names, s in _SECONDS.items() if words & set(names.split())), None)
    in_bits = term.text.endswith("b") or "bit" in term.text.lower()
    if seconds:
        mean = term.size * (1 if in_bits else 8) / seconds
        return Unit(mean, "is a volume, not a rate; spread evenly, it would give a mean rate")
    return Unit(
        term.size if in_bits else None, f"is a volume, not a rate: `{term.text}` has no `/s`"
    )


def _in_title(title: Sequence[str], own: Heading) -> Unit:
    """A title is prose, and `the 400 Gbps upgrade` states no unit."""
    headings = [parse(text) for text in title]
    for heading in headings:
        if heading.of("speed") and heading.of("circuit count") and not own.of("traffic bandwidth"):
            worded = heading.is_count() and (
                heading.of("count") or all(t.kinds for t in heading.terms)
            )
            if worded and not any(other.of("gbps") for other in headings):
                return _stated(Heading(tuple(heading.of("speed count circuit"))))
    return _stated(Heading(tuple(term for h in headings for term in h.of("gbps bytes step"))))


def multiplier_in(title: Sequence[str]) -> Term | None:
    """As in `All figures in thousands`, and not in `The top 1000 demands`."""
    for terms in (parse(text).terms for text in title):
        for before, term in zip((None, *terms), terms, strict=False):
            led = before is None or before.text.lower() in ("in", "en") or "unit" in before.kinds
            if "multiple" in term.kinds and (led or term.bracketed or term.text[0] in "x×'’0"):
                return term
    return None


def unit_of(column: Column, title: Sequence[str]) -> Unit:
    heading, unit = column.heading, _stated(column.heading)
    odd = other_quantity(heading)
    if odd and not unit.doubt and not (column.named and unit.gbps):
        return Unit(unit.gbps, f"may be no traffic, because of {listed(odd)}")
    if unit == Unit():
        unit = _in_title(title, heading)
        if unit.doubt:
            unit = unit._replace(doubt=f"stands under a title that {unit.doubt}")
        if heading.is_count() and not unit.counts:
            return Unit(100, "is a count, and nothing says what one circuit carries")
    if (times := multiplier_in(title)) and not unit.doubt:
        return Unit((unit.gbps or 1) * times.size, f"stands under the multiplier `{times.text}`")
    return unit


def _rate(gbps: float) -> str:
    text = units.spell_rate(gbps)
    return text if " " in text else f"1 {text}"


class Rates:
    """The unit of a cell is its own, or its row's, its column's or the title's, in that order.

    The option `unit` replaces the last two. It replaces a cell's only if all of `sample`, the
    units of the first cells, are that one.
    """

    def __init__(
        self,
        grid: Grid,
        demands: Demands,
        title: Sequence[str],
        cells: Iterable[tuple[int, str]],
        sample: Iterable[str],
    ) -> None:
        self._place, self._demands, self._title = grid.place, demands, title
        self.numerals = Numerals(grid, cells)
        self._sample = set(sample)
        self._sizes: dict[tuple[str, str], float] = {}
        self._row: list[float] = []
        self._told: dict[str, None] = {}

    @property
    def described(self) -> str:
        return " and ".join(self._told)

    def gbps(self, cell: str, column: Column, line: int, unit: str = "") -> float:
        """`unit` is that of the row. A blank is zero."""
        if not cell.replace(".", "", 1).isdecimal():
            if cell in BLANKS:
                return 0
            if (gbps := units.circuits(cell)) is not None:
                self._told["as circuits at their rates"] = None
                self._demands.has_unit = True
                return gbps
            cell, written = units.amount(cell)
            unit = written or unit
        number = self.numerals.read(cell, line)
        if not number and not unit and any(self._sample):
            return 0
        return number * self._size(column, unit, line)

    def row(
        self, cells: list[str], columns: Sequence[Column], line: int, *, polled: bool = False
    ) -> list[float]:
        """The Gbps of a row, always of the same columns. If it was `polled`, a missing sample is NaN."""
        joined = "".join(cells)
        # Python's own reading is quick, but takes more than a table should: `1_0`, `nan`, `inf`.
        if self.numerals.mark == "." and not any((*self._sample, *map(joined.count, "_nN"))):
            with suppress(ValueError):
                numbers = [float(cell) if cell else 0.0 for cell in cells]
                self._row = self._row or [self._size(column, "", line) for column in columns]
                return list(map(mul, numbers, self._row))
        return [
            math.nan if polled and is_missing(cell) else self.gbps(cell, column, line)
            for cell, column in zip(cells, columns, strict=True)
        ]

    def _size(self, column: Column, written: str, line: int) -> float:
        if (key := (column.name, written)) not in self._sizes:
            size = self._written(written, line) if written else self._unwritten(column, line)
            self._sizes[key] = size
        return self._sizes[key]

    def _written(self, written: str, line: int) -> float:
        size, given = units.rate_unit(written) or units.circuits(written), self._place.options.unit
        if given and self._sample == {written}:
            self._told[f"in units of {_rate(given)}"] = None
            return self._demands.unit(size, line, written)
        if size is None:
            mend = "write one such as `Mbps` or `Gb/s`"
            if self._sample == {written}:
                guess = units.spell_rate(_stated(parse(written)).gbps or 1e-3)
                mend += f", or say what it means: {self._place.options.call(unit=guess)}"
            raise self._place.error(f"unknown unit `{written}`", mend, line, written, "unit")
        self._told["in the unit of each cell"] = None
        self._demands.has_unit = True
        return size

    def _unwritten(self, column: Column, line: int) -> float:
        place, unit = self._place, unit_of(column, self._title)
        name, question = f"`{column.name}`" if column.name else "this table", None
        if unit.doubt:
            guess = units.spell_rate(unit.gbps or 1e-3)
            advice = "if it is the traffic, say what 1 in it means"
            if "bytes or bits" in unit.doubt:
                advice = f"write `unit = {units.spell_rate((unit.gbps or 0) / 8)}` for bits, and for bytes"
            elif "title" in unit.doubt:
                advice += ", be it a plain `unit = Mbps` or an amount"
            question = place.ask(
                f"{name} {unit.doubt}", advice, column.line, column.name, unit=guess
            )
        elif unit.gbps is None and any(self._sample):
            message, advice = (
                "this figure has no unit, and others have",
                "write one, or give it here",
            )
            question = place.ask(message, advice, line, unit="Gbps")
        stated = None if unit.doubt else unit.gbps
        size = self._demands.unit(stated, column.line, column.name, question)
        if stated is None and place.options.unit is None:
            self._told["in an unstated unit"] = None
        elif unit.counts:
            self._told[f"as circuits of {_rate(size)}"] = None
        else:
            text = units.spell_rate(size)
            self._told[f"in units of {text}" if " " in text else f"in {text}"] = None
        return size


def written_units(cells: Iterable[str], units_of_rows: Iterable[str] = ()) -> list[str]:
    """For the `sample` of `Rates`."""
    amounts = [units.amount(cell) for cell in cells if cell not in BLANKS]
    own = [unit for number, unit in amounts if is_number(number) and (unit or number.strip("0.,"))]
    return [*filter(None, own), *rows] if (rows := list(units_of_rows)) else own
