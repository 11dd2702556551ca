"""Which columns of a table of pairs hold its traffic, and for which slot and direction."""

from collections.abc import Sequence
from typing import NamedTuple

from wdmdsl.formats.tables.header import ENDS, Column, Header, argument, names_of
from wdmdsl.formats.tables.numerals import is_number
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import is_total, parse, without_unit
from wdmdsl.formats.vocabulary.meanings import RATES, other_quantity
from wdmdsl.ir import InputError

#: The column of GNPy's sheet of services. It is in Gbps, and a pair may have several rows.
GNPY_SERVICE = "path bandwidth"
_NOUNS = "traffic bandwidth rate statistic data"


class Figure(NamedTuple):
    """A column of traffic. Those of one slot and one direction add up."""

    column: Column
    slot: str | None = None
    backward: bool = False


class Choice(NamedTuple):
    """If a column gives the rate of `each` circuit, the figures count circuits."""

    figures: list[Figure]
    each: Column | None = None


def candidates(header: Header) -> list[Column]:
    """The columns that are most likely the traffic, if there are any."""
    gnpy = [column for column in header.all if column.name == GNPY_SERVICE]
    if sure := header.named("column") or header.named("slots") or gnpy:
        return sure
    groups = [*_by_likelihood(header), header.named("count"), header.named("reverse")]
    return next(filter(None, groups), [])


def _by_likelihood(header: Header) -> list[list[Column]]:
    rest = header.without(*ENDS, "slot", "unit", "in_service")
    odd = [column for column in rest if other_quantity(column.heading)]
    totals = [column for column in rest if is_total(column.name) and column not in odd]
    plain = [column for column in rest if column not in odd and column not in totals]
    numeric = [column for column in plain if column.has_figures]
    dated = [column for column in numeric if column.heading.time]
    worded = [c for c in plain if c.says(_NOUNS) and (c.has_figures or not c.sample)]
    rated = [column for column in plain if column.says(RATES)]
    # The size of a link or of its ports is no rival to its traffic.
    if any(not _is_equipment(c) and c.says("traffic statistic time") for c in (*rated, *worded)):
        rated = [column for column in rated if not _is_equipment(column)]
    stated = rated or [column for column in worded if not _is_equipment(column)] or worded
    if any(column.heading.time for column in stated):
        stated = [column for column in plain if column in stated or column in dated]
    title = parse(" ".join(header.title))
    if any(header.columns(role) for role in ("length", "fibers", "strands")):
        # Another rate in a table of links is their capacity, unless the title says otherwise.
        said = [c for c in stated if is_plainly_traffic(c) or c.says("traffic")]
        measured = [column for column in rated if column.says("statistic circuit count")]
        return [said, measured, dated if title.of("traffic") else []]
    by_cells = [column for column in numeric if units.is_rate(column.sample[0])]
    uncounted = [c for c in numeric if c not in by_cells and not c.says("count circuit id")]
    has_unit = header.place.options.unit or title.of("gbps")
    return [
        stated,
        dated if has_unit or not by_cells else [],
        [column for column in totals if column.says(f"{RATES} traffic")],
        uncounted if has_unit else [],
        by_cells,
        [column for column in odd if column.says(f"{RATES} traffic")],
        [c for c in numeric if c.heading.is_count() or c.heading.beyond("id circuit")],
        [column for column in rest if column.has_figures and not is_total(column.name)],
    ]


def is_plainly_traffic(column: Column) -> bool:
    return bool(column.heading.terms) and not column.heading.beyond("traffic bandwidth rate gbps")


def _is_equipment(column: Column) -> bool:
    sized = column.says("capacity speed") or (column.says("rate") and column.says("circuit"))
    return sized and not column.says("traffic planned statistic")


def choose(header: Header) -> Choice:
    found, back = candidates(header), header.named("reverse") or []
    if slots := header.named("slots"):
        if header.named("column") or len(back) not in (0, len(slots)):
            message = "`slots` takes the place of `column`, and `reverse` needs a column for each"
            raise header.place.error(message, "correct the `read`", header.line, code="option")
        labels = [without_unit(column.name) or column.name for column in slots]
        return Choice([*map(Figure, slots, labels), *map(Figure, back, labels, [True] * len(back))])
    backward = [Figure(column, backward=True) for column in back]
    if found == back:
        return Choice(backward)
    counts = header.named("count")
    if counts is None and len(found) == 1 and not back:
        counts = _counts(header, found[0])
    if counts and counts != found:
        if len(found) > 1:
            raise _which(header, found)
        timed = all(column.heading.time for column in counts)
        figures = _arranged(header, counts) if timed else [*map(Figure, counts)]
        return Choice(figures + backward, found[0])
    if header.named("column"):
        return Choice([*map(Figure, found), *backward])
    _check_share(header, found[0])
    return Choice(_arranged(header, found) + backward)


def _arranged(header: Header, columns: Sequence[Column]) -> list[Figure]:
    """Several columns must differ in their time, their direction or the rate of their circuits."""
    _check_in_and_out(header, columns)
    times = [column.heading.time for column in columns]
    backward = [column.heading.direction == "backward" for column in columns]
    speeds = [column.heading.size("speed") or column.heading.size("step") for column in columns]
    distinct = len(set(zip(times, backward, speeds, strict=True))) == len(columns)
    by_time = len(set(times)) > 1
    like_rates = all(time in ("10", "40", "100", "200", "400") for time in times)
    unclear_times = by_time and (not all(times) or like_rates or header.columns("slot"))
    if not distinct or unclear_times or any(speeds) != all(speeds):
        raise _which(header, columns)
    if len(set(times)) == len(columns) and not any(speeds):
        times = [without_unit(column.name) for column in columns]
    return [*map(Figure, columns, times if by_time else [None] * len(columns), backward)]


def _check_in_and_out(header: Header, columns: Sequence[Column]) -> None:
    inbound = [column for column in columns if column.heading.direction == "inbound"]
    outbound = [column for column in columns if column.heading.direction == "outbound"]
    if not inbound or not len(inbound) == len(outbound) == len(columns) / 2:
        return
    message = f"`{inbound[0].name}` and `{outbound[0].name}` are two directions, "
    message += "but it is not said from which end they are seen"
    if len({column.heading.time for column in inbound}) == len(inbound) > 1:
        settling = {"slots": argument(outbound), "reverse": argument(inbound)}
    else:
        settling = {"column": argument(outbound[:1]), "reverse": argument(inbound[:1])}
    raise header.ask(message, "if they are seen from the source", inbound[0], **settling)


def _which(header: Header, columns: Sequence[Column]) -> InputError:
    (first, second, *others), every = columns, argument(columns)
    message = f"the traffic could be in `{first.name}` or in `{second.name}`"
    message += f", or in {names_of(others)}" if others else ""
    mend = f"say which: {header.place.options.call(column=argument([first]))}; "
    mend += f"`column = {every}` adds them up, and `slots = {every}` makes each a slot"
    return header.place.error(message, mend, header.line, first.name, "ambiguous")


def _is_rate_of_circuit(column: Column) -> bool:
    """As `Port speed` is, or a column of `100GE` and `STM-64`."""
    if column.says("each") or (column.says("rate circuit type") and not column.says("traffic")):
        return True
    return any(units.circuits(cell) and units.CIRCUIT.fullmatch(cell) for cell in column.sample)


def _counts(header: Header, rate: Column) -> list[Column]:
    """The columns that multiply the rate in each row."""
    if rate.name == GNPY_SERVICE or rate.says("total statistic speed"):
        return []
    others = [c for c in header.without(*ENDS, "slot") if c != rate and _could_count(c)]
    likely = [column for column in others if column.heading.is_count() or _is_bare_number(column)]
    if _is_rate_of_circuit(rate):
        sure = [c for c in likely if c.heading.is_count() and c.heading.fits("count")]
        if len(sure) == 1 or (sure and all(column.heading.time for column in sure)):
            return sure
        unknown = [c for c in others if not c.heading.is_known and not rate.says(RATES)]
        likely = likely or [column for column in others if column.heading.time] or unknown
    elif rate.named or rate.says("traffic"):
        # Beside a pair's traffic, its circuits are those that carry it.
        likely = [column for column in likely if not rate.named and not column.says("circuit")]
    cells = (row.cell(column.position) for column in likely for row in header.body())
    if all(cell in ("1", "") for cell in cells):
        return []
    likely = likely if all(column.heading.time for column in likely) else likely[:1]
    message = f"`{rate.name}` could be the traffic of a whole row, "
    message += f"or of each circuit that is counted in {names_of(likely)}"
    advice = "write `count = []` for the former, and for the latter"
    raise header.ask(message, advice, likely[0], count=argument(likely))


def _is_bare_number(column: Column) -> bool:
    return column.says("count unit") and not column.heading.beyond("count unit")


def _could_count(column: Column) -> bool:
    """Its cells are numbers that neither measure something nor merely number the rows."""
    if column.says(f"{RATES} {_NOUNS}") or other_quantity(column.heading):
        return False
    numbered = column.sample == tuple(str(row + 1) for row in range(len(column.sample)))
    worded = column.heading.is_count() or column.heading.time
    return any(map(is_number, column.sample)) and bool(worded or not numbered)


def _check_share(header: Header, found: Column) -> None:
    """A capacity beside its utilisation is not the traffic."""
    if found.says("statistic traffic") or not found.says("capacity speed rate bandwidth"):
        return
    for share in header.without():
        if share != found and share.says("usage traffic") and share.says("usage other"):
            message = f"the traffic could be `{found.name}`, or its share in `{share.name}`"
            advice = "work the share into the figures, or take them whole"
            raise header.ask(message, advice, share, column=argument([found]))
