"""General graph formats: GML, GraphML and node-link JSON."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from wdmdsl.formats import headings
from wdmdsl.formats.content import Content
from wdmdsl.formats.document import Document
from wdmdsl.formats.json_tree import Object
from wdmdsl.formats.network import Network
from wdmdsl.formats.network_builder import NetworkBuilder
from wdmdsl.formats.place import clean
from wdmdsl.formats.tree import Element, parse_gml

_HEEDED = ("directed", "length_unit")


class _Item(NamedTuple):
    """A node with its identifier, or an edge with those of its ends."""

    line: int
    keys: tuple[str, ...]
    values: Mapping[str, Any]
    directed: bool = False

    def named(self, role: str) -> str | None:
        """The attribute that has this role, if one has a value."""
        given = [name for name, value in self.values.items() if value not in (None, "")]
        return next((name for name in given if headings.role(name) == role), None)

    @property
    def in_service(self) -> bool | None:
        flags = (str(v) for name, v in self.values.items() if headings.field(name) == "in_service")
        return False if False in map(headings.flag, flags) else None


def _network(document: Document, nodes: list[_Item], edges: list[_Item]) -> Network:
    def number(item: _Item, role: str) -> float | None:
        name = item.named(role)
        return None if name is None else document.number(item.values[name], role, item.line)

    builder = NetworkBuilder(document)
    stated = any(node.named("lat") for node in nodes)
    for node in nodes:
        fields = {role: number(node, role) for role in headings.NODE_ROLES}
        position = node.values.get("pos")
        if not stated and isinstance(position, list) and len(position) == 2:
            lon, lat = (document.number(value, "position", node.line) for value in position)
            fields.update(lon=lon, lat=lat)
        lowered = {name.lower(): value for name, value in node.values.items()}
        label = str(lowered.get("label") or lowered.get("name") or "")
        builder.node(node.keys[0], node.line, label, in_service=node.in_service, **fields)
    lengths = [number(edge, "length") for edge in edges]
    units: dict[str | None, float] = {None: 1}
    forced = document.options.directed
    for edge, length in zip(edges, lengths, strict=True):
        name = edge.named("length")
        if name is not None and name not in units:
            longest = max(filter(None, lengths), default=0)
            units[name] = builder.length_unit(headings.length_unit(name), longest, edge.line, name)
        builder.link(
            edge.keys[0],
            edge.keys[1],
            edge.line,
            both=not edge.directed and not forced,
            length_km=None if length is None else length * units[name],
            fibers=number(edge, "fibers"),
            wavelengths=number(edge, "wavelengths"),
            in_service=edge.in_service,
        )
    if forced is False and any(edge.directed for edge in edges):
        builder.pair_up()
    return builder.network("degrees" if stated else "unsure")


def gml(document: Document) -> Content:
    def network() -> Network:
        graph = _only_graph(document, parse_gml(document))
        directed = graph.get("directed") == "1"
        nodes = [_Item(n.line, (n.get("id"),), n.attributes) for n in graph.all("node")]
        edges = [
            _Item(e.line, (e.get("source"), e.get("target")), e.attributes, directed)
            for e in graph.all("edge")
        ]
        return _network(document, nodes, edges)

    return Content("a GML graph", network=network, heeds=_HEEDED)


def _only_graph(document: Document, root: Element) -> Element:
    graphs = root.all("graph") + root.all("graph/node/graph")
    if len(graphs) != 1:
        line = graphs[-1].line if graphs else 1
        raise document.error(f"this file holds {len(graphs)} graphs", "save one flat graph", line)
    return graphs[0]


def graphml(document: Document, root: Element) -> Content:
    keys = root.all("key")
    names = {key.get("id"): key.get("attr.name") or key.get("id") for key in keys}

    def values(element: Element) -> dict[str, str]:
        usual = [key for key in keys if key.get("for") in (element.tag, "all")]
        found = {names[key.get("id")]: key.text_at("default") for key in usual}
        data = {each.get("key"): clean(each.text) for each in element.all("data")}
        return found | {names.get(key, key): text for key, text in data.items()}

    def network() -> Network:
        graph = _only_graph(document, root)
        usual = "true" if graph.get("edgedefault") == "directed" else "false"
        nodes = [_Item(n.line, (n.get("id"),), values(n)) for n in graph.all("node")]
        edges = []
        for edge in graph.all("edge"):
            ends, directed = (edge.get("source"), edge.get("target")), edge.get("directed") or usual
            edges.append(_Item(edge.line, ends, values(edge), directed == "true"))
        return _network(document, nodes, edges)

    return Content("a GraphML graph", network=network, heeds=_HEEDED)


def node_link(document: Document, root: Object) -> Content:
    def network() -> Network:
        listed = root.objects("nodes")
        nodes = [
            _Item(node.line, (node.text("id") or node.text("name") or str(index),), node.values)
            for index, node in enumerate(listed)
        ]
        # Where nodes have no `id`, as in D3, the ends of an edge are positions in the list.
        by_position = {i: n.keys[0] for i, n in enumerate(nodes) if "id" not in n.values}

        def end(edge: Object, name: str) -> str:
            value = edge.values.get(name)
            return by_position.get(value, str(value)) if type(value) is int else edge.text(name)

        directed = root.values.get("directed") is True
        edges = [
            _Item(edge.line, (end(edge, "source"), end(edge, "target")), edge.values, directed)
            for edge in root.objects("links") + root.objects("edges")
        ]
        return _network(document, nodes, edges)

    return Content("a node-link graph", network=network, heeds=_HEEDED)
