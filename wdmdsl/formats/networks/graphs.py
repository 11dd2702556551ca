"""General graph formats: GML, GraphML and node-link JSON."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from wdmdsl.formats.content import Content
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.options import SHARED_COLUMNS, TRAFFIC_COLUMNS
from wdmdsl.formats.files.place import clean
from wdmdsl.formats.network import Network
from wdmdsl.formats.network_builder import NetworkBuilder
from wdmdsl.formats.networks.attributes import HEEDED, Attributes, Item, check_options
from wdmdsl.formats.networks.json_tree import Object
from wdmdsl.formats.networks.tree import Element, parse_gml
from wdmdsl.formats.tables.header import check_named, names_of
from wdmdsl.formats.tables.traffic.columns import candidates
from wdmdsl.formats.tables.traffic.long_table import LongTable
from wdmdsl.formats.vocabulary.headings import parse

#: The options for the demands of a node-link graph.
_OWN = (*SHARED_COLUMNS, *TRAFFIC_COLUMNS)
#: NetworkX writes this before the only value of a list.
_LIST_START = "_networkx_list_start"


def _network(document: Document, nodes: list[Item], edges: list[Item]) -> Network:
    builder = NetworkBuilder(document)
    of_nodes, of_edges = Attributes(document, nodes), Attributes(document, edges)
    check_options(document, of_nodes, of_edges)
    labels, found = of_nodes.labels(), of_nodes.node_fields()
    stated = any("lat" in fields for fields in found)
    for node, label, fields in zip(nodes, labels, found, strict=True):
        position = node.values.get("pos")
        if not stated and isinstance(position, list) and len(position) == 2:
            lon, lat = (document.number(value, "position", node.line) for value in position)
            fields.update(lon=lon, lat=lat)
        builder.node(node.keys[0], node.line, label, **fields)
    forced = document.options.directed
    for edge, fields in zip(edges, of_edges.link_fields(builder), strict=True):
        source, target = edge.keys
        builder.link(source, target, edge.line, both=not edge.directed and not forced, **fields)
    if forced is False and any(edge.directed for edge in edges):
        builder.pair_up()
    return builder.network("degrees" if stated else "unsure")


def _names_traffic(name: str) -> bool:
    return bool(parse(name).of("traffic")) and parse(name).is_known


def _report_demands(document: Document, names: dict[str, int]) -> None:
    """`names` are those of what the graph holds beside its nodes and edges, with their lines."""
    for name, line in names.items():
        if _names_traffic(name):
            document.holds(f"`{name[:40]}`", line, "give the traffic as a table", used=False)


def _only_graph(document: Document, root: Element) -> Element:
    graphs = root.all("graph")
    if len(graphs) != 1:
        line = graphs[-1].line if graphs else 1
        raise document.error(f"this file holds {len(graphs)} graphs", "save one graph", line)
    return graphs[0]


def gml(document: Document) -> Content:
    def values(element: Element) -> dict[str, Any]:
        """A list repeats its key."""
        lists = [key for key in element.attributes if key == "pos" or parse(key).of("risks")]
        texts = {key: [value.text for value in element.all(f"={key}")] for key in lists}
        return element.attributes | {
            k: [t for t in v if t != _LIST_START] for k, v in texts.items()
        }

    def network() -> Network:
        graph = _only_graph(document, parse_gml(document))
        directed = graph.get("directed") == "1"
        edges = [
            Item(e.line, (e.get("source"), e.get("target")), values(e), directed)
            for e in graph.all("edge")
        ]
        linked = {key for edge in edges for key in edge.keys}
        sites = [n for n in graph.all("node") if n.get("isGroup") != "1" or n.get("id") in linked]
        _report_demands(document, {child.tag.lstrip("="): child.line for child in graph.children})
        return _network(document, [Item(n.line, (n.get("id"),), values(n)) for n in sites], edges)

    return Content("a GML graph", network=network, heeds=HEEDED)


def _within(graph: Element, tag: str) -> Iterator[Element]:
    """The elements of a graph, and of the groups in it."""
    for child in graph.children:
        yield from [child] * (child.tag == tag)
        for group in child.all("graph"):
            yield from _within(group, tag)


def _drawn_label(element: Element) -> str:
    """yEd keeps a node's name among its graphics."""
    if element.tag == "NodeLabel":
        return clean(element.text)
    return next(filter(None, map(_drawn_label, element.children)), "")


def graphml(document: Document, root: Element) -> Content:
    keys = root.all("key")
    names = {key.get("id"): key.get("attr.name") or key.get("id") for key in keys}

    def values(element: Element) -> dict[str, str]:
        usual = [key for key in keys if key.get("for") in (element.tag, "all", "")]
        found = {names[key.get("id")]: key.text_at("default") for key in usual}
        data = {each.get("key"): clean(each.text) for each in element.all("data")}
        found |= {names.get(key, key): text for key, text in data.items()}
        drawn = "".join(map(_drawn_label, element.all("data")))
        return found if "name" in found else found | {"label": found.get("label") or drawn}

    def network() -> Network:
        graph = _only_graph(document, root)
        usual = "true" if graph.get("edgedefault") == "directed" else "false"
        edges = []
        for edge in _within(graph, "edge"):
            ends, directed = (edge.get("source"), edge.get("target")), edge.get("directed") or usual
            edges.append(Item(edge.line, ends, values(edge), directed in ("true", "1")))
        for edge in list(_within(graph, "hyperedge"))[:1]:
            document.warn("hyperedge", "hyperedges are left out", "write them as edges", edge.line)
        # A group is no site, unless a link ends at it.
        linked = {key for edge in edges for key in edge.keys}
        sites = [n for n in _within(graph, "node") if not n.all("graph") or n.get("id") in linked]
        _report_demands(
            document, dict.fromkeys(filter(values(graph).get, values(graph)), graph.line)
        )
        return _network(document, [Item(n.line, (n.get("id"),), values(n)) for n in sites], edges)

    return Content("a GraphML graph", network=network, heeds=HEEDED)


def node_link(document: Document, root: Object) -> Content:
    nodes = [
        Item(node.line, (node.text("id") or node.text("name") or str(index),), node.values)
        for index, node in enumerate(root.objects("nodes"))
    ]
    # Where nodes have no `id`, as in D3, the ends of an edge are positions in the list.
    by_position = {i: n.keys[0] for i, n in enumerate(nodes) if "id" not in n.values}

    def end(edge: Object, name: str) -> str:
        value = edge.values.get(name)
        return by_position.get(value, str(value)) if type(value) is int else edge.text(name)

    def network() -> Network:
        directed = root.values.get("directed") is True
        edges = [
            Item(edge.line, (end(edge, "source"), end(edge, "target")), edge.values, directed)
            for edge in root.objects("links") + root.objects("edges")
        ]
        _report_demands(document, {name: root.line for name in held if name not in listed[:1]})
        return _network(document, nodes, edges)

    graph = root.values.get("graph")
    held = (graph.values if isinstance(graph, Object) else {}) | root.values
    listed = [name for name in held if _names_traffic(name) and _demands(held[name])]
    traffic = partial(_traffic, document, nodes, _demands(held[listed[0]])) if listed else None
    heeds = _OWN if document.options.part == "traffic" else HEEDED
    return Content("a node-link graph", network, traffic, may_be_one_way=True, heeds=heeds)


def _demands(value: Any) -> list[Item]:
    """From a list of objects, or from an object by source of objects by target."""
    if isinstance(value, list) and all(isinstance(demand, Object) for demand in value):
        return [Item(demand.line, (), demand.values) for demand in value]
    rows = value.values if isinstance(value, Object) else {}
    return [
        Item(row.line, (), {"source": source, "target": target, "demand": amount})
        for source, row in (
            rows.items() if all(isinstance(r, Object) for r in rows.values()) else ()
        )
        for target, amount in row.values.items()
    ]


def _traffic(document: Document, nodes: list[Item], listed: list[Item], demands: Demands) -> None:
    """The demands are a table whose ends are the identifiers of nodes."""
    builder = NetworkBuilder(document)
    for node, label in zip(nodes, Attributes(document, nodes).labels(), strict=True):
        builder.node(node.keys[0], node.line, label)
    names, table = builder.names(), Attributes(document, listed)
    header = table.header
    check_named(document, [header], _OWN)
    if not (header.columns("source") and header.columns("target") and candidates(header)):
        message = f"these demands have {names_of(header.all)}"
        raise document.error(message, "give each a `source`, a `target` and `gbps`", header.line)
    for row in table.rows:
        for index, *_ in header.columns("source") + header.columns("target"):
            row.cells[index] = names.get(row.cells[index], row.cells[index])
    LongTable(header, demands).read()
