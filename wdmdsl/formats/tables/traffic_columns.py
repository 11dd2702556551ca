"""Which columns of a table of pairs hold its traffic, and for which slot and direction."""

from collections.abc import Sequence
from typing import NamedTuple

from wdmdsl.formats.tables.header import ENDS, Header
from wdmdsl.formats.tables.numerals import is_number
from wdmdsl.formats.tables.rates import USUAL_RATES, other_quantity
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import is_total, parse, without_unit
from wdmdsl.ir import InputError

#: The column of GNPy's sheet of services. It is in Gbps, and a pair may have several rows.
GNPY_SERVICE = "path bandwidth"
_UNITS = "gbps bytes step speed"
_NOUNS = "traffic bandwidth rate statistic data"


class Figure(NamedTuple):
    """A column of traffic. Those of one slot and one direction add up."""

    column: int
    slot: str | None = None
    backward: bool = False


class Choice(NamedTuple):
    """If a column gives the rate of `each` circuit, the figures count circuits."""

    figures: list[Figure]
    each: int | None = None


def has_link_fields(header: Header) -> bool:
    return any(header.columns(role) for role in ("length", "fibers", "strands"))


def candidates(header: Header) -> list[int]:
    """The columns that are most likely the traffic, if there are any."""
    options = ("column", "slots", "count", "reverse")
    if named := header.named("column") or header.named("slots"):
        return named
    if GNPY_SERVICE in header.names:
        return [header.names.index(GNPY_SERVICE)]
    keys = {index for role in (*ENDS, "slot", "unit") for index in header.columns(role)}
    rest = {i: header.heading(i) for i in header.free if i not in keys}
    odd = [i for i, heading in rest.items() if other_quantity(heading)]
    totals = [i for i in rest if is_total(header.names[i]) and i not in odd]
    plain = [i for i in rest if i not in odd and i not in totals]
    numeric = [i for i in plain if header.has_figures(i) and not rest[i].fits("in_service")]
    numeric = [i for i in numeric if not rest[i].of("id") or rest[i].beyond("id circuit")]
    dated = [i for i in numeric if rest[i].time]
    worded = [i for i in plain if rest[i].of(_NOUNS) and (i in numeric or not header.sample(i))]
    rated = [i for i in plain if rest[i].of(_UNITS)]
    # The size of a link or of its ports is no rival to its traffic.
    equipment = [i for i in rated if _is_equipment(header, i)]
    measured = [i for i in rated if i not in equipment]
    if any(rest[i].of("traffic statistic time") for i in measured) or set(worded) - set(rated):
        rated = measured
    if any(rest[index].time for index in rated or worded):
        rated, worded = (sorted({*found, *dated}) if found else [] for found in (rated, worded))
    title = [parse(text) for text in header.title]
    cells = [i for i in numeric if all(map(units.is_rate, header.sample(i)[:1]))]
    if has_link_fields(header):
        # Another rate in a table of links is their capacity, unless the title says otherwise.
        said = [
            i for i in rated or worded if is_plainly_traffic(header, i) or rest[i].of("traffic")
        ]
        titled = any(heading.of("traffic") for heading in title)
        tiers = [said, [i for i in rated if rest[i].of("statistic circuit count")], dated * titled]
    else:
        unknown = [i for i in numeric if i not in cells and not rest[i].of("count circuit")]
        has_unit = header.place.options.unit or any(heading.of("gbps") for heading in title)
        tiers = [
            *(rated, worded, dated if has_unit or not cells else []),
            *([i for i in totals if rest[i].of(f"{_UNITS} traffic")], unknown * bool(has_unit)),
            *(cells, [i for i in odd if rest[i].of(f"{_UNITS} traffic")], numeric),
        ]
    return next(filter(None, (*tiers, *map(header.named, options))), [])


def certainty(header: Header, found: Sequence[int]) -> int:
    """That the candidates are traffic: 0 without any, 1 if they may be anything, and else 2."""
    for index in found:
        heading = header.heading(index)
        said = heading.of(f"{_UNITS} {_NOUNS} time") or any(
            map(units.is_rate, header.sample(index))
        )
        capacity = heading.of("capacity") and not heading.of("traffic planned")
        if index not in header.free or header.columns("slot") or (said and not capacity):
            return 2
    return 1 if found else 0


def is_plainly_traffic(header: Header, index: int) -> bool:
    heading = header.heading(index)
    return not heading.beyond("traffic bandwidth rate gbps") and bool(heading.terms)


def _is_equipment(header: Header, index: int) -> bool:
    heading = header.heading(index)
    if heading.of("traffic planned statistic"):
        return False
    return bool(heading.of("capacity speed circuit"))


def choose(header: Header) -> Choice:
    found, back = candidates(header), header.named("reverse") or []
    if slots := header.named("slots"):
        if header.named("column") or len(back) not in (0, len(slots)):
            message = "`slots` takes the place of `column`, and `reverse` needs a column for each"
            raise header.place.error(message, "correct the `read`", header.line, code="option")
        labels = [without_unit(header.names[index]) or header.names[index] for index in slots]
        forward = [*map(Figure, slots, labels)]
        return Choice([*forward, *map(Figure, back, labels, [True] * len(back))])
    backward = [Figure(index, backward=True) for index in back]
    if found == back:
        return Choice(backward)
    counts = header.named("count")
    if counts is None:
        counts = _counts(header, found[0]) if len(found) == 1 and not back else []
    if counts and found != counts:
        if len(found) > 1:
            raise _which(header, found)
        summed = not all(header.heading(index).time for index in counts)
        return Choice((_arranged, _summed)[summed](header, counts) + backward, found[0])
    _check_share(header, found)
    return Choice((_summed if header.named("column") else _arranged)(header, found) + backward)


def _summed(header: Header, columns: Sequence[int]) -> list[Figure]:
    return [Figure(index) for index in columns]


def _arranged(header: Header, columns: Sequence[int]) -> list[Figure]:
    """Several columns must differ in their time, their direction or the rate of their circuits."""
    headings = [header.heading(index) for index in columns]
    times = [heading.time for heading in headings]
    ways = [heading.direction for heading in headings]
    speeds = [heading.size("speed") or heading.size("step") for heading in headings]
    inbound, outbound = (
        [i for i, w in zip(columns, ways, strict=True) if w == way]
        for way in ("inbound", "outbound")
    )
    if inbound and len(inbound) == len(outbound) == len(columns) / 2:
        timed = len(inbound) == len(set(times)) > 1
        names = header.listed([inbound[0], outbound[0]]).replace("`, `", "` and `")
        message = f"{names} are two directions, but it is not said from which end they are seen"
        pairs = slice(None if timed else 1)
        settling = {"slots" if timed else "column": header.argument(outbound[pairs])}
        settling["reverse"] = header.argument(inbound[pairs])
        raise header.ask(message, "if they are seen from the source", inbound[0], **settling)
    backward = [way == "backward" for way in ways]
    distinct = len(set(zip(times, backward, speeds, strict=True))) == len(columns)
    by_time = len(set(times)) > 1
    like_rates = all(time.isdecimal() and int(time) in USUAL_RATES[5:] for time in times)
    if (
        not distinct
        or (any(speeds) and not all(speeds))
        or (by_time and (not all(times) or like_rates or header.columns("slot")))
    ):
        raise _which(header, columns)
    own = len(set(times)) == len(columns) and not any(speeds)
    labels = [without_unit(header.names[index]) for index in columns] if own else times
    return [
        Figure(index, label if by_time else None, back)
        for index, label, back in zip(columns, labels, backward, strict=True)
    ]


def _which(header: Header, columns: Sequence[int]) -> InputError:
    names = header.listed(columns[:2]).replace("`, `", "` or in `")
    message = f"the traffic could be in {names}{', or in others' * (len(columns) > 2)}"
    error = header.ask(message, "say which", columns[0], column=header.argument(columns[:1]))
    (found,), every = error.diagnostics, header.argument(columns)
    mend = f"{found.help}; `column = {every}` adds them up, and `slots = {every}` makes each a slot"
    return InputError(found.model_copy(update={"help": mend}))


def is_rate_of_circuit(header: Header, index: int) -> bool:
    """As `Port speed` is, or a column of `100GE` and `STM-64`."""
    heading, cells = header.heading(index), header.sample(index)
    if heading.of("total statistic speed"):
        return False
    if heading.of("each") or (heading.of("rate circuit type") and not heading.of("traffic")):
        return not heading.is_count()
    return any(units.circuits(cell) and units.CIRCUIT.fullmatch(cell) for cell in cells)


def _counts(header: Header, rate: int) -> list[int]:
    """The columns that multiply the rate in each row."""
    own, each = header.heading(rate), is_rate_of_circuit(header, rate)
    if header.names[rate] == GNPY_SERVICE or own.of("total statistic speed") or own.is_count():
        return []
    keys = {rate, *(i for role in (*ENDS, "slot") for i in header.columns(role))}
    whole = [i for i in header.free if i not in keys and _could_count(header, i)]
    rest = {i: header.heading(i) for i in whole if not other_quantity(header.heading(i))}
    rest = {i: heading for i, heading in rest.items() if not heading.of(f"{_UNITS} {_NOUNS}")}
    sure = [i for i, heading in rest.items() if heading.is_count() and heading.fits("count")]
    if each and sure and (len(sure) == 1 or all(rest[index].time for index in sure)):
        return sure
    likely = [
        i for i, h in rest.items() if h.is_count() or (h.of("count") and not h.beyond("count"))
    ]
    if each:
        by_cells = not own.of(_UNITS)
        unknown = [i for i, h in rest.items() if by_cells and not any(t.kinds for t in h.terms)]
        likely = likely or [index for index, heading in rest.items() if heading.time] or unknown
    elif own.of("traffic") or header.named("column"):
        # Beside a pair's traffic, its circuits are those that carry it.
        likely = [i for i in likely if not rest[i].of("circuit") and not header.named("column")]
    if (
        not any(row.cell(i) not in ("1", "") for row in header.body() for i in likely)
        if likely
        else True
    ):
        return []
    likely = likely if all(rest[index].time for index in likely) else likely[:1]
    message = (
        f"`{header.names[rate]}` could be the traffic of a whole row, or of each circuit that "
    )
    message += f"{header.listed(likely, 3)} count{'s' * (len(likely) == 1)}"
    advice = "write `count = []` for the former, and for the latter"
    raise header.ask(message, advice, likely[0], count=header.argument(likely))


def _could_count(header: Header, index: int) -> bool:
    """Its cells are numbers, and do not merely number the rows."""
    cells = header.sample(index)
    numbered = cells == [str(number + 1) for number in range(len(cells))]
    return any(map(is_number, cells)) and (header.heading(index).is_count() or not numbered)


def _check_share(header: Header, found: Sequence[int]) -> None:
    """A capacity beside its utilisation is not the traffic."""
    shares = [i for i in header.free if header.heading(i).of("usage traffic") and i not in found]
    shares = [i for i in shares if header.heading(i).of("usage other")]
    sized = _is_equipment(header, found[0]) or header.heading(found[0]).of("rate bandwidth")
    if (
        shares
        and sized
        and not header.named("column")
        and not header.heading(found[0]).of("statistic")
    ):
        message = f"the traffic could be `{header.names[found[0]]}`, or the share of it that "
        message += f"`{header.names[shares[0]]}` gives"
        advice = "work the share into the figures, or take them whole"
        raise header.ask(message, advice, shares[0], column=header.argument(found[:1]))
