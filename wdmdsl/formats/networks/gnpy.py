"""GNPy's JSON: a network of elements."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from wdmdsl.formats.content import Content
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.gnpy_conventions import site_of
from wdmdsl.formats.network import Network
from wdmdsl.formats.network_builder import NetworkBuilder
from wdmdsl.formats.networks.json_tree import Object
from wdmdsl.formats.vocabulary import units

_ENDS = ("Roadm", "Transceiver")


def topology(document: Document, root: Object) -> Content:
    return Content("a GNPy network", network=lambda: _Elements(document, root).network())


class _Elements:
    def __init__(self, document: Document, root: Object) -> None:
        self.document = document
        self.elements: dict[str, Object] = {}
        for element in root.objects("elements"):
            if self.elements.setdefault(uid := element.text("uid"), element) is not element:
                message = f"element `{uid}` is declared twice"
                raise document.error(message, "remove one", element.line, code="duplicate")
        self.after: defaultdict[str, list[str]] = defaultdict(list)
        self.in_line: set[str] = set()
        for connection in root.objects("connections"):
            source, target = connection.text("from_node"), connection.text("to_node")
            for uid in (source, target):
                if uid not in self.elements:
                    message = f"there is no element `{uid}`"
                    mend = "declare it"
                    raise document.error(message, mend, connection.line, code="unknown-name")
            if target not in self.after[source]:
                self.after[source].append(target)

    def _type(self, uid: str) -> str:
        return self.elements[uid].text("type")

    def _nodes(self) -> list[str]:
        """ROADMs, and the transceivers that stand at the end of a line without one."""
        roadms = {uid for uid in self.elements if self._type(uid) == "Roadm"}
        served = {end for uid in roadms for end in self.after[uid]}
        served |= {uid for uid in self.elements if roadms.intersection(self.after[uid])}
        alone = {uid for uid in self.elements if self._type(uid) == "Transceiver"} - served
        return [uid for uid in self.elements if uid in roadms or uid in alone]

    def network(self) -> Network:
        builder, nodes = NetworkBuilder(self.document), self._nodes()
        places = {u: self.elements[u].object("metadata").object("location") for u in nodes}
        cities = Counter(place.text("city") for place in places.values())
        for uid, place in places.items():
            city = place.text("city")
            label = city if city and cities[city] == 1 else site_of(uid)
            lat, lon = place.number("latitude"), place.number("longitude")
            served = [other for other in self.after[uid] if self._type(other) == "Transceiver"]
            aliases = map(site_of, [uid, *served * (self._type(uid) == "Roadm")])
            builder.node(uid, self.elements[uid].line, label, aliases, lat=lat, lon=lon)
        for uid in nodes:
            for first in self.after[uid]:
                *between, last = self._chain(first)
                line = self.elements[first].line
                if last in places:
                    builder.link(uid, last, line, both=False, length_km=self._length(between))
                elif self._type(last) not in _ENDS:
                    message = f"the line from `{uid}` ends at `{last}`, and is left out"
                    self.document.warn("dead-end", message, "connect it to a ROADM", line)
        for uid in [uid for uid in self.elements if self._type(uid) == "Edfa"][:1]:
            self.document.holds("the design of amplifiers", self.elements[uid].line, used=False)
        return builder.network()

    def _chain(self, uid: str) -> Iterator[str]:
        """The elements from this one to the next node, or to where the line stops."""
        while self._type(uid) not in _ENDS and self.after[uid]:
            if uid in self.in_line or len(self.after[uid]) > 1:
                message = f"the line branches or loops at `{uid}`, which is not a ROADM"
                raise self.document.error(message, "check its connections", self.elements[uid].line)
            self.in_line.add(uid)
            yield uid
            (uid,) = self.after[uid]
        yield uid

    def _length(self, uids: list[str]) -> float:
        total = 0.0
        for uid in (uid for uid in uids if self._type(uid) in ("Fiber", "RamanFiber")):
            params = self.elements[uid].object("params")
            unit = units.length_unit(params.text("length_units") or "km")
            length = params.number("length")
            if unit is None or length is None or length < 0:
                message = f"the fibre `{uid}` has no valid length"
                mend = "give `length` in km or m"
                raise self.document.error(message, mend, params.line, code="value")
            total += length * unit
        return round(total, 6)
