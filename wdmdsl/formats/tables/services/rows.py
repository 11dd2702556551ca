"""A table of services, with a row for a circuit or for several alike. GNPy's sheet is one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from wdmdsl.formats.files.account import counted
from wdmdsl.formats.gnpy_conventions import Conventions
from wdmdsl.formats.services import Request, Services
from wdmdsl.formats.tables.body import Body
from wdmdsl.formats.tables.grid import Row
from wdmdsl.formats.tables.header import Column, Header, argument, names_of
from wdmdsl.formats.tables.name_lists import NameLists
from wdmdsl.formats.tables.numerals import Numerals
from wdmdsl.formats.tables.services.columns import (
    BACKUPS,
    backup_word,
    choose,
    diversity_of,
    gives_backups,
    is_gnpy,
    is_route,
)
from wdmdsl.formats.tables.services.rates import Circuits
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import parse
from wdmdsl.formats.vocabulary.words import BLANKS, flag, is_duplex, is_none
from wdmdsl.ir import InputError, Span
from wdmdsl.ir.limits import MAX_SERVICES

#: The IR's names, where they differ from the language's.
_KEYS = {"delay": "delay_ms"}
#: What may stand before a limit.
_AT_MOST = re.compile(r"(?i)^(<=?|≤|max\.?) ?")


def read_services(header: Header, *, arrows: bool) -> Services:
    """With `arrows`, its ends were written in one column, as `A -> B`."""
    return _Table(header).read(arrows=arrows)


class _Table:
    def __init__(self, header: Header) -> None:
        self._header, self._place, options = header, header.place, header.place.options
        self._place.tell("a table of services")
        self._ends, self._columns = header.ends(), choose(header)
        self._circuits = Circuits(header.less(c for own in self._columns.values() for c in own))
        self._gnpy = Conventions(self._place) if is_gnpy(header) else None
        rows, network = list(header.body()), options.topology()
        nodes = [name for site in network.sites for name in (site.name, *site.aliases)]
        self._nodes = NameLists(nodes + [row.cell(end) for row in rows for end in self._ends])
        self._avoidable = NameLists([*nodes, *network.risks(), *filter(None, network.link_names())])
        self._names = NameLists(filter(None, (self._cell(row, "name") for row in rows)))
        self._names.known -= {*BLANKS}
        limits = ((row.line, _AT_MOST.sub("", self._cell(row, "delay"))) for row in rows)
        self._numerals = Numerals(header.grid, limits)
        self._requests: list[Request] = []
        #: The services that a row's name stands for, where it counts several.
        self._copies: dict[str, list[str]] = {}
        self._groups: defaultdict[str, list[str]] = defaultdict(list)
        self._assumed = False

    def read(self, *, arrows: bool) -> Services:
        rows = Body(self._header, self._ends).visit(self._take)
        if self._assumed and self._place.options.directed is None and not self._gnpy:
            self._check_direction(arrows=arrows)
        self._circuits.tell()
        for field, columns in self._columns.items():
            halved = field == "delay" and columns[0].says("round_trip")
            self._header.tell(field, columns, "halved, for one way" * halved)
        self._place.tell(counted(rows, "row"))
        self._report_unused()
        return Services(tuple(map(self._with_copies, self._requests)))

    def _cell(self, row: Row, field: str) -> str:
        return next((row.cell(column.position) for column in self._columns.get(field, ())), "")

    def _error(self, row: Row, field: str, expected: str) -> InputError:
        cell, name = self._cell(row, field), self._columns[field][0].name
        mend = f"correct it; or if `{name}` means something else, leave it out: "
        mend += self._place.options.call(**{field: "[]"})
        return self._place.error(f"expected {expected}, found `{cell[:40]}`", mend, row.line, cell)

    def _take(self, row: Row) -> None:
        cells = dict(zip(("source", "target"), map(row.cell, self._ends), strict=True))
        for end, name in cells.items():
            if name in BLANKS:
                message = f"this service has no {end}"
                raise self._place.error(message, "fill it in", row.line, code="missing")
        source, target = cells.values()
        if source == target:
            message = f"a service cannot join `{source}` to itself"
            raise self._place.error(message, "correct one of its ends", row.line, target, "value")
        cells |= {_KEYS.get(field, field): self._cell(row, field) for field in self._columns}
        columns = (column for own in self._columns.values() for column in own)
        for cell in (source, target, *(row.cell(column.position) for column in columns)):
            self._place.refuse_failure(cell, row.line)
        places = {key: self._place.span(row.line, cell) for key, cell in cells.items() if cell}
        fields = {k: v for k, v in self._fields(row).items() if v not in (None, ())}
        span = self._place.span(row.line)
        request = Request(source, target, self._is_duplex(row), fields, span, places)
        request = self._gnpy.applied(request) if self._gnpy else self._routed(request, row)
        self._requests += self._counted(request, self._circuits.read(row), row)
        if len(self._requests) > MAX_SERVICES:
            message = f"a scenario has at most {MAX_SERVICES:,} services"
            raise self._place.error(message, "check the counts", row.line, code="limit")

    def _fields(self, row: Row) -> dict[str, Any]:
        def names(field: str, lists: NameLists) -> tuple[str, ...]:
            cells = (row.cell(c.position) for c in self._columns.get(field, ()) if not _groups(c))
            return tuple(name for cell in cells for name in lists.names(cell))

        name, kind = self._cell(row, "name"), self._cell(row, "transceiver")
        others = names("diverse_from", self._names)
        return {
            "name": None if name in BLANKS else name,
            "transceiver": None if is_none(kind) or kind.casefold() == "any" else kind,
            "split": self._flag(row, "split"),
            "via": names("via", self._nodes),
            "strict": self._is_strict(row),
            "avoid": names("avoid", self._avoidable),
            "delay_ms": self._delay(row),
            "diverse_from": others,
            "diversity": self._diversity(row),
            "survive": self._backup(row),
        }

    def _flag(self, row: Row, field: str) -> bool | None:
        if (cell := self._cell(row, field)) not in BLANKS and flag(cell) is None:
            raise self._error(row, field, "`yes` or `no`")
        return flag(cell)

    def _is_strict(self, row: Row) -> bool | None:
        if (said := parse(self._cell(row, "strict"))).of("strict loose"):
            return bool(said.of("strict"))
        found = self._flag(row, "strict")
        return None if found is None else found != self._columns["strict"][0].says("loose")

    def _is_duplex(self, row: Row) -> bool:
        if (cell := self._cell(row, "direction")) in BLANKS:
            self._assumed, directed = True, self._place.options.directed
            return not (self._gnpy if directed is None else directed)
        column, said = self._columns["direction"][0], is_duplex(cell)
        if column.says("duplex one_way") and flag(cell) is not None:
            return flag(cell) == column.says("duplex")
        if said is None:
            raise self._error(row, "direction", "`duplex` or `one-way`")
        return said

    def _diversity(self, row: Row) -> str | None:
        if not is_none(cell := self._cell(row, "diversity")):
            if (found := diversity_of(cell)) is None:
                raise self._error(row, "diversity", "`links` or `nodes`")
            return found
        filled = [c for c in self._columns.get("diverse_from", ()) if row.cell(c.position)]
        return "nodes" if any(column.says("site") for column in filled) else None

    def _backup(self, row: Row) -> str | None:
        if not is_none(cell := self._cell(row, "survive")) and backup_word(cell) not in BACKUPS:
            raise self._error(row, "survive", "`dedicated`, `shared` or `none`")
        return BACKUPS.get(backup_word(cell))

    def _delay(self, row: Row) -> float | None:
        if is_none(cell := self._cell(row, "delay")):
            return None
        column, (number, written) = self._columns["delay"][0], units.amount(_AT_MOST.sub("", cell))
        stated = next(filter(None, (units.seconds(t.text) for t in column.heading.terms)), None)
        size = units.seconds(written) if written else self._place.options.delay_unit or stated
        limit = 0 if written and not size else self._numerals.read(number, row.line)
        if limit <= 0:
            raise self._error(row, "delay", "a delay such as `5 ms`")
        if size is None:
            message, advice = "the unit of these delays is not stated", "say it, for example"
            raise self._header.ask(message, advice, column, delay_unit="ms")
        return float(f"{limit * size * 1000 / (1 + column.says('round_trip')):.12g}")

    def _routed(self, request: Request, row: Row) -> Request:
        """A `Route` from end to end is strict. Any list of nodes may repeat the ends."""
        via, ends = request.fields.get("via", ()), (request.source, request.target)
        if request.duplex and via[:1] + via[-1:] == ends[::-1]:
            via = via[::-1]
        if via[:1] + via[-1:] == ends and is_route(self._columns["via"][0]):
            request = request.changed(strict=request.fields.get("strict", True))
        return request.passing(via) if via else request

    def _counted(self, request: Request, rates: list[float], row: Row) -> Iterator[Request]:
        """Several circuits are a service each, unless the row says that one may be split."""
        if request.fields.get("split") and rates:
            rates = [sum(rates)]
        name = request.fields.get("name")
        cells = (row.cell(c.position) for c in self._columns.get("diverse_from", ()) if _groups(c))
        groups = [group for cell in cells for group in NameLists(()).names(cell)]
        # The members of a group name each other.
        stem = name or f"{request.source}-{request.target} (line {row.line})"
        names = [stem] if len(rates) == 1 else [f"{stem}-{n + 1}" for n in range(len(rates))]
        self._copies[stem] = names
        for own, rate in zip(names, rates, strict=True):
            found = request.changed(rate_gbps=rate, **{"name": own} if name or groups else {})
            for members in (self._groups[group] for group in groups):
                found = found.changed(diverse_from=(*found.diverse_from, *members))
                members.append(own)
            yield found

    def _with_copies(self, request: Request) -> Request:
        others = (copy for name in request.diverse_from for copy in self._copies.get(name, [name]))
        return request.changed(diverse_from=tuple(dict.fromkeys(others)))

    def _check_direction(self, *, arrows: bool) -> None:
        """A row is a duplex circuit, unless it looks like one direction of one."""
        rows = Counter((r.source, r.target, r.fields["rate_gbps"]) for r in self._requests)
        mirrored = all(
            rows[target, source, rate] == n for (source, target, rate), n in rows.items()
        )
        if rows and (arrows or (mirrored and not any(r.diverse_from for r in self._requests))):
            sign = "these pairs have arrows" if arrows else "every row has one in reverse"
            message = f"{sign}, so a row could be one direction or a circuit in both"
            advice = "write `directed = false` for the latter, and for the former"
            first: Span = self._requests[0].span
            raise self._place.ask(message, advice, first.line, directed="true")

    def _report_unused(self) -> None:
        """A warning, unless they only describe the services or belong to GNPy's equipment."""
        taken = (*self._circuits.columns, *(c for own in self._columns.values() for c in own))
        used = {*self._ends, *(column.position for column in taken)}
        if self._gnpy:
            self._gnpy.report()
        if unused := [c for c in self._header.all if c.position not in used]:
            quiet = self._gnpy or all(c.says("name id customer") or not c.sample for c in unused)
            tell = self._place.remark if quiet else self._place.warn
            mend = (
                "" if quiet else "if one is a rule, name it in `read` as `via`, `delay` and so on"
            )
            if backups := [*filter(gives_backups, unused)][: "survive" not in self._columns]:
                call = self._place.options.call(survive=argument(backups))
                tell, mend = self._place.warn, f"to plan these backups, write {call}"
            message = f"these columns are not used: {names_of(unused)}"
            tell("columns", message, mend, self._header.line, unused[0].name)


def _groups(column: Column) -> bool:
    """Whether its cells name groups, in each of which every service is diverse from the others."""
    return bool(re.search("(?i)gro?up", column.text))
