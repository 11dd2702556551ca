"""What 1 means under a heading and a title, or why that is in doubt."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import Heading, Term, listed, parse
from wdmdsl.formats.vocabulary.words import fold

#: The kinds of term that give a rate.
RATES = "gbps bytes step speed"
_SECONDS = {
    "minute min minuto": 60,
    "hour hourly h stunde heure hora": 3600,
    "day daily d tag jour dia": 86_400,
    "week weekly woche semaine semana": 7 * 86_400,
    "month monthly mo monat mois mes": 30 * 86_400,
    "year yearly annual jahr an ano": 365 * 86_400,
}


class Unit(NamedTuple):
    """In Gbps or in km. With a `doubt`, `size` and `other` are only what a question suggests."""

    size: float | None = None
    doubt: str = ""
    other: float | None = None
    counts: bool = False


def other_quantity(heading: Heading) -> list[Term]:
    """The words that make a heading one of something else than traffic."""
    if not (rates := heading.of(RATES)):
        # A `Monthly peak` is a rate, and a `Monthly volume` is none.
        summed = [] if heading.of("traffic statistic data") else heading.of("duration")
        return summed + heading.of("other change usage cost money km length population lat lon")
    changed = [] if heading.of("including") else heading.of("change")
    # `User traffic (Gbps)` is traffic, and `Mbps per user` is not.
    start = min(map(heading.terms.index, (*rates, *heading.of("each"))))
    shared = [term for term in heading.of("other km") if term in heading.terms[start:]]
    return [*changed, *shared, *heading.of("cost money")]


def rate_unit(heading: Heading, title: Sequence[str]) -> Unit:
    unit = _stated_rate(heading)
    if unit == Unit() and not other_quantity(heading):
        unit = _rate_in_title(title, heading)
        if unit.doubt:
            unit = unit._replace(doubt=f"stands under a title that {unit.doubt}", other=1e-3)
        if heading.is_count() and not unit.counts:
            return Unit(100, "is a count, and nothing says what one circuit carries")
    return unit if unit.doubt else _multiplied(unit, _multipliers_in(title))


def _stated_rate(heading: Heading) -> Unit:
    size = heading.size("gbps")
    if found := heading.of("bytes"):
        return Unit(8 * found[0].size, "could count bytes or bits", found[0].size)
    if (found := heading.of("data")) and not size:
        return _volume(heading, found[0])
    if heading.of("step"):
        step, counts = heading.of("step")[0].size, heading.is_count()
        doubt = "" if counts else f"could count in units of {units.spell_rate(step)}"
        unit = Unit(step, doubt, counts=counts)
    elif heading.of("speed"):
        unit = _circuits(heading)
    elif heading.of("gbps") and (not size or (heading.of("count") and heading.of("circuit"))):
        unit = Unit(size, "could be in several units")
    else:
        unit = Unit(size)
    return _multiplied(unit, _multipliers(heading, "gbps speed"))


def _circuits(heading: Heading) -> Unit:
    """`100G` and `Demand (100G ports)` count circuits. `Traffic on 100G ports` may not."""
    found = heading.of("speed")
    bare = not heading.beyond("speed count circuit time planned total forward backward")
    of_traffic = heading.of("traffic bandwidth capacity") and not found[0].bracketed
    counted = heading.is_count() and (heading.of("count") or not of_traffic)
    if (bare or counted) and heading.size("speed") and not heading.of("gbps"):
        return Unit(found[0].size, counts=True)
    doubt = f"could count circuits of {listed(found)}, or be a rate"
    return Unit(found[0].size, doubt, heading.size("gbps") or 1)


def _volume(heading: Heading, term: Term) -> Unit:
    words = {fold(other.text) for other in heading.terms}
    seconds = next((s for names, s in _SECONDS.items() if words & set(names.split())), None)
    in_bits = term.text.endswith("b") or "bit" in term.text.lower()
    if seconds:
        mean = term.size * (1 if in_bits else 8) / seconds
        return Unit(mean, "is a volume, which gives a mean rate but not the peak")
    doubt = f"is a volume, not a rate: `{term.text}` has no `/s`"
    return Unit(term.size if in_bits else None, doubt)


def _rate_in_title(title: Sequence[str], own: Heading) -> Unit:
    """A title is prose, and `the 400 Gbps upgrade` states no unit."""
    headings = [parse(text) for text in title]
    stated = Heading(tuple(term for each in headings for term in each.of("gbps bytes step data")))
    for heading in () if stated.of("gbps") or own.of("traffic bandwidth") else headings:
        if heading.of("speed") and heading.is_count() and (heading.of("count") or heading.is_known):
            return _circuits(Heading(tuple(heading.of("speed count circuit"))))
    return _stated_rate(stated)


def length_unit(heading: Heading, title: Sequence[str]) -> Unit:
    stated = heading if heading.of("km") else Heading(tuple(_lengths_in(title)))
    size = stated.size("km")
    odd = heading.of("money gbps" if size else "other money gbps")
    if odd := odd or ([] if size else stated.of("km")):
        return Unit(size, f"has no clear unit, because of {listed(odd)}")
    return _multiplied(Unit(size), _multipliers(heading, "km") or _multipliers_in(title))


def _lengths_in(title: Sequence[str]) -> Iterator[Term]:
    """In prose, `M` is more often an initial than a unit, and `a 400 km ring` states none."""
    for before, term in _neighbours(title):
        plural = len(term.text) > len("kms") and term.text.lower().endswith("s")
        plain = (term.size == 1 or plural) and "number" not in before.kinds
        if "km" in term.kinds and (plain or term.bracketed or _leads_to_unit(before)):
            yield term


def _multiplied(unit: Unit, multipliers: list[Term]) -> Unit:
    if not multipliers:
        return unit
    size = (unit.size or 1) * (multipliers[0].size or 1)
    return Unit(size, f"has the multiplier {listed(multipliers)}")


def _multipliers(heading: Heading, unit: str) -> list[Term]:
    """Words such as `thousands`, and numbers next to the unit, as in `(100 m)` or `Gbps/10`."""
    pairs = (*pairwise(heading.terms), *pairwise(reversed(heading.terms)))
    beside = [a for a, b in pairs if b in heading.of(unit) and a.bracketed == b.bracketed]
    numbers = [term for term in beside if "number" in term.kinds and term.size != 1]
    numbers = [term for term in numbers if term.bracketed or term.text in ("10", "100")]
    return heading.of("multiple") + numbers


def _multipliers_in(title: Sequence[str]) -> list[Term]:
    """As in `All figures in thousands`, and not in `The top 1000 demands`."""
    return [
        term
        for before, term in _neighbours(title)
        if "multiple" in term.kinds
        and (term.bracketed or _leads_to_unit(before) or term.text[0].lower() in "x×'’0t")
    ]


def _leads_to_unit(term: Term) -> bool:
    return term.text.lower() in ("in", "en") or bool(term.kinds & {"unit", "length", "multiple"})


def _neighbours(title: Sequence[str]) -> Iterator[tuple[Term, Term]]:
    for terms in (parse(text).terms for text in title):
        yield from pairwise((Term("", frozenset()), *terms))
