"""TOTEM's XML formats for a domain and for a traffic matrix."""

from wdmdsl.formats.content import Content
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.place import clean
from wdmdsl.formats.network import Network
from wdmdsl.formats.network_builder import NetworkBuilder
from wdmdsl.formats.networks.tree import Element
from wdmdsl.formats.vocabulary import units


def domain(document: Document, root: Element) -> Content:
    def network() -> Network:
        builder = NetworkBuilder(document)
        for node in root.all("topology/nodes/node"):
            point = {
                key: document.number(location.get(name), name, location.line)
                for location in node.all("location")
                for key, name in (("lat", "latitude"), ("lon", "longitude"))
            }
            builder.node(node.get("id"), node.line, **point)
        for link in root.all("topology/links/link"):
            ends = (link.all("from"), link.all("to"))
            source, target = ("".join(each.get("node") for each in end) for end in ends)
            risks = tuple(
                clean(group.text) for group in link.all("srlgs/srlg") if group.text.strip()
            )
            builder.link(source, target, link.line, both=False, name=link.get("id"), risks=risks)
            if link.all("bw"):
                document.holds("the bandwidth of links", link.line, used=False)
        return builder.network()

    return Content("a TOTEM topology", network=network)


def matrix(document: Document, root: Element) -> Content:
    def traffic(demands: Demands) -> None:
        demands.begin(document)
        stated = root.all("info/units/unit")
        named = [each.get("value") for each in stated if each.get("type").lower() == "bandwidth"]
        unit = demands.unit(units.rate_unit(" ".join(named).lower()))
        sources = root.all("IntraTM/src")
        if not sources:
            demands.leave_out()
            return
        slot = demands.slot(root.text_at("info/date") or None, 1)
        for source in sources:
            start = demands.node(source.get("id"), source.line)
            for target in source.all("dst"):
                end = demands.node(target.get("id"), target.line)
                gbps = document.number(target.text.strip(), "demand", target.line) * unit
                demands.add(slot, start, end, gbps, target.line)

    return Content("a TOTEM traffic matrix", traffic=traffic if root.all("IntraTM") else None)
