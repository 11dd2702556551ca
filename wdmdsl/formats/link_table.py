"""A table of links, with an optional table of nodes. GNPy's workbooks are such a pair."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from wdmdsl.formats import headings
from wdmdsl.formats.failed_cells import refuse_failure
from wdmdsl.formats.grid import Grid, Header, Row
from wdmdsl.formats.long_table import ends_of
from wdmdsl.formats.network import Network
from wdmdsl.formats.network_builder import NetworkBuilder
from wdmdsl.formats.network_columns import LINK_FIELDS, NODE_FIELDS, Columns

#: GNPy's sites that hold an amplifier or a splice. With two links, so does one of no stated type.
_IN_LINE = ("ila", "fused")


class _Link(NamedTuple):
    line: int
    ends: tuple[str, str]
    fields: dict[str, Any]
    #: The length from the second end to the first, in a GNPy workbook.
    back_km: float | None


def node_header(grid: Grid, *, named: bool = False) -> Header | None:
    """`named` is for a table that is said to be of nodes, which any of their fields bears out."""
    if grid.header("source", "target"):
        return None
    found = (grid.header("name", role) for role in (*headings.NODE_ROLES, "type"))
    if header := next(filter(None, found), None):
        return header
    header = grid.header("name") if named or re.search(r"(?i)node|site", grid.label) else None
    fields = map(headings.field, header.row.cells if header else ())
    return header if any(field in NODE_FIELDS for field in fields) else None


def read_links(grid: Grid, header: Header, nodes: Grid | None) -> Network:
    builder = NetworkBuilder(grid.place)
    gnpy = [cell.lower() for cell in header.row.filled[:2]] == ["node a", "node z"]
    sites = _sites(nodes, gnpy) if nodes else {}
    links = _links(grid, header, builder, {name.casefold(): name for name in sites}, gnpy)
    if gnpy and nodes and any(kind for _, kind, _ in sites.values()):
        links = _collapse(links, sites)
    for name, (line, _, fields) in sites.items():
        assert nodes is not None
        builder.place = nodes.place
        builder.node(name, line, **fields)
    builder.place = grid.place
    for line, ends, fields, back_km in links:
        for name in ends:
            if name not in builder.nodes and (not sites or not name):
                builder.node(name, line)
        builder.link(*ends, line, both=False, **fields)
        if gnpy:
            builder.link(ends[1], ends[0], line, both=False, **fields | {"length_km": back_km})
    if not gnpy and not grid.place.options.directed:
        builder.pair_up()
    return builder.network()


Sites = dict[str, tuple[int, str, dict[str, Any]]]


def _sites(grid: Grid, gnpy: bool) -> Sites:
    header = node_header(grid, named=True)
    assert header is not None
    columns = Columns(grid, header, NODE_FIELDS)
    sites: Sites = {}

    def take(row: Row) -> None:
        name = row.cell(header.columns("name")[0])
        if name in sites:
            message = f"node `{name}` is declared twice, first on line {sites[name][0]}"
            raise grid.place.error(message, "remove one", row.line, name, "duplicate")
        kind = "".join(map(row.cell, header.columns("type")[:1]))
        refuse_failure(kind, grid.place, row.line)
        sites[name] = (row.line, kind.lower(), columns.fields(row))

    grid.visit(header.row, take)
    used = (header.columns("name")[0], *header.columns("type")[:gnpy])
    columns.report(used, ", ".join(("name", *NODE_FIELDS)), expected=gnpy)
    return sites


def _links(
    grid: Grid, header: Header, builder: NetworkBuilder, spellings: dict[str, str], gnpy: bool
) -> list[_Link]:
    ends = ends_of(grid, header)
    columns = Columns(grid, header, headings.LINK_ROLES if gnpy else LINK_FIELDS)
    backward = header.columns("length")[1:2] if gnpy else []
    builder.optional = frozenset({"lit", "fiber_cost"} | columns.likely & {"wavelengths"})
    links: list[_Link] = []
    declared = set(spellings.values())

    def spelled(name: str, line: int) -> str:
        first = name if name in declared else spellings.setdefault(name.casefold(), name)
        if first != name:
            message = f"`{name}` is taken to be `{first}`"
            grid.place.warn("spelling", message, "if they are two, rename one", line, name)
        return first

    def take(row: Row) -> None:
        source, target = (spelled(row.cell(index), row.line) for index in ends)
        fields = {"length_km": None} | columns.fields(row)
        km, back = fields["length_km"], columns.number(row, backward[0]) if backward else None
        links.append(_Link(row.line, (source, target), fields, km if back is None else back))

    grid.visit(header.row, take, ends)
    columns.report((*ends, *backward), ", ".join(("source", "target", *LINK_FIELDS)), expected=gnpy)
    if "length" not in columns.index:
        return links
    heading = columns.heading("length")
    longest = max((link.fields["length_km"] or 0 for link in links), default=0)
    stated = headings.length_unit(heading) or headings.length_unit_in_title(header.title)
    unit = builder.length_unit(stated, longest, header.row.line, heading)

    def scaled(length: float | None) -> float | None:
        return None if length is None else round(length * unit, 9)

    return [
        _Link(line, ends, fields | {"length_km": scaled(fields["length_km"])}, scaled(back))
        for line, ends, fields, back in links
    ]


def _collapse(links: list[_Link], sites: Sites) -> list[_Link]:
    """Join the two links at each site that is only a point on a line, and remove the site."""
    kept = dict(enumerate(links))
    at: defaultdict[str, set[int]] = defaultdict(set)
    for index, link in kept.items():
        for end in link.ends:
            at[end].add(index)
    for name, (_, kind, _) in list(sites.items()):
        if kind not in (*_IN_LINE, "") or len(at[name]) != 2:
            continue
        first, second = sorted(at[name])
        into, out = _from(kept[first], name, reverse=True), _from(kept.pop(second), name)
        km = _sum(into.fields["length_km"], out.fields["length_km"])
        ends = (into.ends[0], out.ends[1])
        back_km = _sum(into.back_km, out.back_km)
        kept[first] = _Link(into.line, ends, into.fields | {"length_km": km}, back_km)
        at[ends[1]] = at[ends[1]] - {second} | {first}
        del sites[name]
    return list(kept.values())


def _from(link: _Link, name: str, *, reverse: bool = False) -> _Link:
    """The link as it runs from `name`, or with `reverse` towards it."""
    if (link.ends[0] == name) != reverse:
        return link
    fields = link.fields | {"length_km": link.back_km}
    return _Link(link.line, link.ends[::-1], fields, link.fields["length_km"])


def _sum(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else round(first + second, 9)
