"""Net2Plan's `.n2p` files, from the unversioned ones to version 6."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping

from wdmdsl.formats.content import Content
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.network import Network
from wdmdsl.formats.network_builder import NetworkBuilder
from wdmdsl.formats.networks.tree import Element
from wdmdsl.formats.vocabulary import units

_OPTICAL = re.compile(r"(?i)wdm|fib[er]|optical|physical")


def read(document: Document, root: Element) -> Content:
    design = _Design(document, root)
    has_demands = root.all("layer/demand") or root.all("demandSet/demandEntry")
    traffic, heeds = design.traffic if has_demands else None, ("layer",) if design.layers else ()
    return Content("a Net2Plan design", design.network, traffic, heeds=heeds)


class _Design:
    def __init__(self, document: Document, root: Element) -> None:
        self.document, self.root = document, root
        self.layers = root.all("layer")

    def _number(self, element: Element, *names: str) -> float | None:
        """The first of these that is given, as an XML attribute or as one of Net2Plan's."""
        extra = {a.get("key"): a.get("value") for a in element.all("attribute")}
        texts = [(name, extra.get(name) or element.get(name)) for name in names]
        return next((self.document.number(t, name, element.line) for name, t in texts if t), None)

    def _nodes(self, risks: Mapping[tuple[str, str], list[str]] | None = None) -> NetworkBuilder:
        builder = NetworkBuilder(self.document)
        nodes = self.root.all("node") or self.root.all("physicalTopology/node")
        for index, node in enumerate(nodes):
            builder.node(
                key := node.get("id") or str(index),
                node.line,
                node.get("name"),
                lon=self._number(node, "xCoord"),
                lat=self._number(node, "yCoord"),
                population=self._number(node, "population") or None,
                timezone=self._number(node, "timezone"),
                risks=tuple((risks or {}).get(("node", key), ())),
            )
        return builder

    def _layer(self, part: str, coupled_as: str, suits: Callable[[str], bool]) -> Element:
        """The layer whose links, or demands, do not merely stand for those of another layer."""
        wanted, names = self.document.options.layer, [la.get("name") for la in self.layers]
        if wanted is not None:
            found = [layer for layer in self.layers if layer.get("name") == wanted]
        elif len(self.layers) == 1:
            return self.layers[0]
        else:
            coupled = {c.get(coupled_as) for c in self.root.all("layerCouplingDemand")}
            found = [la for la in self.layers if {e.get("id") for e in la.all(part)} - coupled]
            found = [layer for layer in found if suits(layer.get("name"))] or found
        if len(found) != 1:
            message = f"which layer holds the {part}s? There are {', '.join(names)}"
            mend = f'say it in `read`, as in `layer = "{names[0]}"`'
            raise self.document.error(message, mend, self.layers[0].line, code="ambiguous")
        if wanted is None:
            message = f"the {part}s are those of the layer `{found[0].get('name')}`"
            self.document.remark("layer", message, "`layer = ...` chooses another", found[0].line)
        return found[0]

    def _risks(self, links: Mapping[str, Element], layer: str) -> dict[tuple[str, str], list[str]]:
        """By `node` or `link`, and its id. A group of one node or one link shares nothing."""
        found: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        for index, group in enumerate(self.root.all("srg") + self.root.all("srgInfo/srg")):
            nodes = group.get("nodes").split()
            nodes += [node.get("nodeId") or node.get("id") for node in group.all("node")]
            own = [e.get("linkId") for e in group.all("link") if e.get("layerId") in ("", layer)]
            keys = [key for key in (*group.get("links").split(), *own) if key in links]
            ends = [(links[k].get("originNodeId"), links[k].get("destinationNodeId")) for k in keys]
            if len(nodes) + len(keys) > 1 + (len(ends) == 2 and ends[0] == ends[1][::-1]):
                for member in (*(("node", key) for key in nodes), *(("link", key) for key in keys)):
                    found[member].append(f"srg{group.get('id') or index}")
        return found

    def network(self) -> Network:
        layer, listed = self.root, self.root.all("physicalTopology/link")
        if self.layers:
            layer = self._layer("link", "upperLayerLinkId", lambda n: bool(_OPTICAL.search(n)))
            listed = layer.all("link")
        keys = [link.get("id") or str(index) for index, link in enumerate(listed)]
        risks = self._risks(dict(zip(keys, listed, strict=True)), layer.get("id"))
        builder = self._nodes(risks)
        for key, link in zip(keys, listed, strict=True):
            # Net2Plan writes zero for a length that nobody gave.
            length = self._number(link, "lengthInKm", "linkLengthInKm") or None
            ends = link.get("originNodeId"), link.get("destinationNodeId")
            name, own = link.get("name"), tuple(risks.get(("link", key), ()))
            builder.link(*ends, link.line, both=False, length_km=length, name=name, risks=own)
            if link.get("isUp") == "false":
                self.document.holds("the state of a link that is down", link.line, used=False)
            if re.search("[1-9]", link.get("capacity") + link.get("linkCapacityInErlangs")):
                self.document.holds("the capacity of links", link.line, used=False)
        return builder.network("unsure")

    def traffic(self, demands: Demands) -> None:
        builder = self._nodes()
        names = builder.names()
        entries, stated = self.root.all("demandSet/demandEntry"), None
        if self.layers:
            layer = self._layer("demand", "lowerLayerDemandId", lambda n: not _OPTICAL.search(n))
            entries = layer.all("demand")
            stated = units.rate_unit(layer.get("demandTrafficUnitsName"))
        demands.begin(self.document, separate=True)
        unit, slot = demands.unit(stated, entries[0].line if entries else 1), demands.slot(None, 1)
        codes = {key: demands.node(names[key], node.line) for key, node in builder.nodes.items()}
        for entry in entries:
            ends = (entry.get("ingressNodeId"), entry.get("egressNodeId"))
            source, target = (codes[builder.check_known(end, entry.line)] for end in ends)
            offered = entry.get("offeredTraffic") or entry.get("offeredTrafficInErlangs")
            gbps = self.document.number(offered, "offered traffic", entry.line) * unit
            demands.add(slot, source, target, gbps, entry.line)
        if multicast := self.root.all("layer/multicastDemand"):
            mend = "write them as ordinary demands"
            message = "multicast demands are left out"
            self.document.warn("multicast", message, mend, multicast[0].line)
