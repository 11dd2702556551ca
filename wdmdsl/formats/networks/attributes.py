"""The attributes of a graph's nodes or edges, read like the columns of a table."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.options import LINK_COLUMNS, NODE_COLUMNS
from wdmdsl.formats.files.place import clean
from wdmdsl.formats.network_builder import NetworkBuilder
from wdmdsl.formats.tables.grid import Grid, Row
from wdmdsl.formats.tables.header import Header, check_named
from wdmdsl.formats.tables.network_columns import LINK_FIELDS, NODE_FIELDS, Fields

HEEDED = ("directed", "length_unit", *LINK_COLUMNS, *NODE_COLUMNS, "in_service", "risks")
#: What only identifies an item, or says how to draw it.
_IDLE = "id key source target label name pos x y color colour style width description url kind"


class Item(NamedTuple):
    """A node with its identifier, or an edge with those of its ends."""

    line: int
    keys: tuple[str, ...]
    values: Mapping[str, Any]
    directed: bool = False


def _cell(value: Any) -> str:
    return clean("; ".join(map(str, value)) if isinstance(value, list) else str(value))


class Attributes:
    def __init__(self, document: Document, items: Sequence[Item]) -> None:
        given = [
            {clean(k): v for k, v in item.values.items() if v not in (None, "")} for item in items
        ]
        names = list(dict.fromkeys(name for values in given for name in values))
        self.rows = [
            Row(item.line, [_cell(values.get(name, "")) for name in names])
            for item, values in zip(items, given, strict=True)
        ]
        self.header = Header(Grid(document, lambda: self.rows), [Row(0, names)])
        self.used = [i for i, name in enumerate(names) if name.lower() in _IDLE.split()]

    def labels(self) -> list[str]:
        """Of nodes. A `label` comes before a `name`."""
        header = self.header
        named = [column.position for column in header.named("name") or ()]
        found: Sequence[int | None] = named or [header.find("label"), header.find("name")]
        columns = [index for index in found if index is not None]
        self.used += columns
        return [next(filter(None, map(row.cell, columns)), "") for row in self.rows]

    def node_fields(self, wanted: Sequence[str] = NODE_FIELDS) -> list[dict[str, Any]]:
        """The fields of each."""
        fields = Fields(self.header, wanted, self.rows)
        found = [fields.read(row) for row in self.rows]
        fields.report(self.used, expected=True, noun="attributes of the nodes")
        return found

    def link_fields(
        self, builder: NetworkBuilder, wanted: Sequence[str] = LINK_FIELDS
    ) -> list[dict[str, Any]]:
        """The fields of each. An edge's `cost` is its weight in routing, unless it is named."""
        wanted = [name for name in wanted if name != "cost" or self.header.named(name)]
        # An edge's `id` is made up by the program that wrote it.
        made_up = [c for c in self.header.without() if c.name.lower() in ("id", "key")]
        fields = Fields(self.header.less(made_up), wanted, self.rows)
        found = [fields.read(row) for row in self.rows]
        builder.optional, builder.naming = fields.optional, fields.naming
        fields.report(self.used, noun="attributes of the links")
        return found


def check_options(document: Document, nodes: Attributes, edges: Attributes) -> None:
    check_named(document, [edges.header, nodes.header], HEEDED)
    if not nodes.header.named("name"):
        edges.header.assume("link_name", document.options.columns.get("name"))
