"""SNDlib's native and XML formats."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from wdmdsl.formats.content import Content
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.place import clean
from wdmdsl.formats.network import Network
from wdmdsl.formats.network_builder import NetworkBuilder
from wdmdsl.formats.networks.tree import Element
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.dates import date_in_name

_SECTION = re.compile(r"([A-Za-z_]+) ?\( ?(\))?")
_ID = r"[^\s(]+"
_ENDS = r" ?\( ?(\S+) ([^\s)]+) ?\)"
_ENTRIES = {
    "META": (re.compile(r"(\w+) ?= ?(.*)"), "unit = MBITPERSEC"),
    "NODES": (re.compile(r"([^\s(]+)(?: ?\( ?(\S+?),? ([^\s)]+) ?\))?"), "Paris ( 2.35 48.86 )"),
    "LINKS": (re.compile(rf"({_ID}){_ENDS}(.*)"), "L1 ( Paris Lyon ) 0 0 0 0 ( )"),
    "DEMANDS": (re.compile(rf"{_ID}{_ENDS} ?\S+ (\S+) \S+"), "D1 ( Paris Lyon ) 1 20.0 UNLIMITED"),
}
_LINK_FIGURES = ("preInstalledModule/capacity", "additionalModules/addModule/capacity", "setupCost")

#: The line of an entry, then its values.
Entry = tuple[int, tuple[str, ...]]


class _Instance(NamedTuple):
    """What the two formats both say."""

    document: Document
    meta: dict[str, str]
    nodes: list[Entry]
    links: list[Entry]
    demands: list[Entry]
    #: The native format does not say whether coordinates are degrees.
    geographical: bool | None

    def content(self) -> Content:
        traffic = self.traffic if self.demands or not self.links else None
        what = "an SNDlib file"
        return Content(what, self.network, traffic, may_be_one_way=True, heeds=("directed",))

    def _declared(self) -> NetworkBuilder:
        builder = NetworkBuilder(self.document)
        for line, (name, *point) in self.nodes:
            lon, lat = (
                self.document.number(v, "coordinate", line) if any(point) else None for v in point
            )
            builder.node(name, line, lat=lat, lon=lon)
        return builder

    def network(self) -> Network:
        builder = self._declared()
        for line, (name, source, target, *figures) in self.links:
            builder.link(source, target, line, both=False, name=name)
            if re.search("[1-9]", "".join(figures)):
                self.document.holds("the capacity or the cost of links", line, used=False)
        if not self.document.options.directed:
            builder.pair_up()
        degrees = self.geographical
        if degrees is None:
            points = [node.fields for node in builder.nodes.values() if node.fields]
            in_range = all(abs(p["lat"]) <= 90 and abs(p["lon"]) <= 180 for p in points)
            degrees = in_range and any(p["lat"] % 1 or p["lon"] % 1 for p in points)
        return builder.network("degrees" if degrees else "pixels")

    def traffic(self, demands: Demands) -> None:
        builder = self._declared()
        demands.begin(self.document, separate=True)
        first = self.demands[0][0] if self.demands else 1
        unit = demands.unit(units.rate_unit(self.meta.get("unit", "")), first)
        if not self.demands and demands.default_slot != "1":
            demands.leave_out()
            return
        slot = demands.slot(date_in_name(self.meta.get("time", "")), 1)
        for line, (name, *_) in self.nodes:
            demands.node(name, line)
        for line, (*ends, value) in self.demands:
            source, target = (demands.node(builder.check_known(end, line), line) for end in ends)
            gbps = self.document.number(value, "demand", line) * unit
            demands.add(slot, source, target, gbps, line)


def native(document: Document) -> Content:
    entries: dict[str, list[Entry]] = {section: [] for section in _ENTRIES}
    for section, line, text in _lines(document):
        if section in _ENTRIES:
            pattern, example = _ENTRIES[section]
            match = pattern.fullmatch(text)
            if match is None:
                message = f"this is not an entry of SNDlib's {section} section"
                raise document.error(message, f"write it like `{example}`", line)
            entries[section].append((line, match.groups("")))
    meta = {key.lower(): value for _, (key, value) in entries["META"]}
    nodes, links, demands = entries["NODES"], entries["LINKS"], entries["DEMANDS"]
    return _Instance(document, meta, nodes, links, demands, None).content()


def _lines(document: Document) -> Iterator[tuple[str, int, str]]:
    section, depth, opened = "", 0, 1
    for line, raw in enumerate(document.lines(), 1):
        text = clean(raw.partition("#")[0])
        if not text or text.startswith("?"):
            continue
        if not depth:
            start = _SECTION.fullmatch(text)
            if start is None or start[1].upper() not in (*_ENTRIES, "ADMISSIBLE_PATHS"):
                message = "expected a section of an SNDlib network"
                raise document.error(message, "start one with, for example, `NODES (`", line)
            section, depth, opened = start[1].upper(), 0 if start[2] else 1, line
        elif text == ")" and depth == 1:
            depth = 0
        elif section in _ENTRIES:
            yield section, line, text
        else:
            depth += text.count("(") - text.count(")")
    if depth:
        message = f"the section {section} never ends"
        raise document.error(message, "check that the file is whole", opened)


def xml(document: Document, root: Element) -> Content:
    def entries(path: str, *parts: str) -> list[Entry]:
        return [(e.line, tuple(map(e.text_at, parts))) for e in root.all(path)]

    nodes: list[Entry] = [
        (node.line, (node.get("id"), node.text_at("coordinates/x"), node.text_at("coordinates/y")))
        for node in root.all("networkStructure/nodes/node")
    ]
    links: list[Entry] = [
        (link.line, (link.get("id"), *map(link.text_at, ("source", "target", *_LINK_FIGURES))))
        for link in root.all("networkStructure/links/link")
    ]
    kinds = [group.get("coordinatesType") for group in root.all("networkStructure/nodes")]
    return _Instance(
        document,
        {key: root.text_at(f"meta/{key}") for key in ("unit", "time")},
        nodes,
        links,
        entries("demands/demand", "source", "target", "demandValue"),
        "geographical" in kinds if any(kinds) else None,
    ).content()
