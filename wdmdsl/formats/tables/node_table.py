"""A table of nodes, which goes with a table of links."""

from collections.abc import Collection
from typing import Any, NamedTuple

from wdmdsl.formats.files.account import counted
from wdmdsl.formats.tables.body import Body
from wdmdsl.formats.tables.grid import Grid, Row
from wdmdsl.formats.tables.header import Column, Header, header_with, pair_header
from wdmdsl.formats.tables.network_columns import NODE_FIELDS, PLACE_FIELDS, Fields
from wdmdsl.formats.vocabulary.headings import parse


class NodeRow(NamedTuple):
    """`aliases` are the node's other names, and `kind` is its type in a GNPy workbook."""

    line: int
    label: str
    aliases: list[str]
    kind: str
    fields: dict[str, Any]


def node_header(grid: Grid, *, named: bool = False) -> Header | None:
    """`named` is for a table that is said to be of nodes, so that their names are enough."""
    if pair_header(grid):
        return None
    beside = [*PLACE_FIELDS, "type", "id"]
    forms = [[key, role] for key in ("name", "id") for role in beside if role != key]
    if named or parse(grid.label).of("place"):
        forms += [*(["name", role] for role in NODE_FIELDS), ["name"]]
    return next(filter(None, (header_with(grid, roles) for roles in forms)), None)


def key_column(header: Header, ends: Collection[str]) -> tuple[Column, int]:
    """The column by which links name the nodes, and how many of their `ends` it holds."""
    wanted = {end.casefold() for end in ends}
    found = {
        column: len(
            wanted.intersection(row.cell(column.position).casefold() for row in header.body())
        )
        for column in header.columns("name") + header.columns("id")
    }
    return max(found.items(), key=lambda item: item[1])


def read_nodes(header: Header, ends: Collection[str], *, gnpy: bool) -> dict[str, NodeRow]:
    """By the names that the links use. Where those are identifiers, `label` is the name."""
    place, (key, _) = header.place, key_column(header, ends)
    # `Name` says more than `City` does.
    names = sorted(header.columns("name"), key=lambda column: not column.says("name"))
    label = key if key in names or not names else names[0]
    aliases = [column.position for column in names + header.columns("id")]
    kinds = [column.position for column in header.columns("type")[:gnpy]]
    fields = Fields(header, NODE_FIELDS, Body(header, names=ends).rows())
    sites: dict[str, NodeRow] = {}

    def take(row: Row) -> None:
        name, shown, kind = (
            row.cell(key.position),
            row.cell(label.position),
            "".join(map(row.cell, kinds)),
        )
        if name in sites:
            message = f"node `{name}` is declared twice, first on line {sites[name].line}"
            raise place.error(message, "remove one", row.line, name, "duplicate")
        place.refuse_failure(kind, row.line)
        place.refuse_failure(shown, row.line)
        others = [*map(row.cell, aliases)]
        sites[name] = NodeRow(row.line, shown, others, kind.lower(), fields.read(row))

    Body(header, names=ends).visit(take)
    place.tell(f"a table of {counted(len(sites), 'node')}")
    header.tell("name", [label])
    header.tell("id", [key] * (key != label))
    fields.report((key.position, label.position, *kinds), expected=gnpy)
    return sites
