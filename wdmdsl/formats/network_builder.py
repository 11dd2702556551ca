"""Gathers nodes and links from any format, and turns them into one checked network."""

import statistics
from collections import Counter
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from pydantic import ValidationError

from wdmdsl.formats.failed_cells import refuse_failure
from wdmdsl.formats.network import Arc, Network, Site
from wdmdsl.formats.place import Place, clean
from wdmdsl.ir import Link, Node, did_you_mean
from wdmdsl.ir.limits import MAX_NODES

#: Half way round the Earth.
_LONGEST_KM = 20_000
#: A link's length over the great circle. Outside this, one of the two is not what it seems.
_PLAUSIBLE = (0.5, 4)
#: Nodes within one city are often given the same coordinates, or nearly.
_SAME_CITY_KM = 30


class _Node(NamedTuple):
    label: str
    fields: dict[str, Any]
    place: Place
    line: int


class _Link(NamedTuple):
    source: str
    target: str
    fields: dict[str, Any]
    line: int

    def reversed(self) -> "_Link":
        return self._replace(source=self.target, target=self.source)


class NetworkBuilder:
    """Nodes are known by their file's identifiers until `network` gives them their names."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.nodes: dict[str, _Node] = {}
        self.arcs: list[_Link] = []
        #: See `Arc.optional`.
        self.optional: frozenset[str] = frozenset()

    def node(self, key: str, line: int, label: str = "", **fields: Any) -> None:
        refuse_failure(key, self.place, line)
        if not key:
            raise self.place.error("this node has no name", "give it one", line, code="missing")
        if key in self.nodes:
            message = f"node `{key}` is declared twice, first on line {self.nodes[key].line}"
            raise self.place.error(message, "remove one", line, key, "duplicate")
        if len(self.nodes) == MAX_NODES:
            message = f"this network has more than {MAX_NODES} nodes"
            raise self.place.error(message, "plan a part of it", line, code="limit")
        given = {name: value for name, value in fields.items() if value is not None}
        self.nodes[key] = _Node(clean(label) or key, given, self.place, line)

    def check_known(self, key: str, line: int) -> str:
        if key not in self.nodes:
            mend = did_you_mean(key, self.nodes) or "declare it among the nodes"
            raise self.place.error(f"there is no node `{key}`", mend, line, key, "unknown-name")
        return key

    def link(self, source: str, target: str, line: int, *, both: bool, **fields: Any) -> None:
        if self.check_known(source, line) == self.check_known(target, line):
            message = f"the link from `{self.nodes[source].label}` to itself is left out"
            self.place.remark("loop", message, line=line)
            return
        given = {name: value for name, value in fields.items() if value is not None}
        down = given.pop("in_service", True) is False
        given = _validated(Link, given, self.place, line)
        given |= {"in_service": False} if down else {}
        arc = _Link(source, target, given, line)
        self.arcs += [arc, arc.reversed()] if both else [arc]

    def pair_up(self) -> None:
        """Give each link its other direction, unless the file lists that one too."""
        listed = Counter((arc.source, arc.target) for arc in self.arcs)
        arcs = []
        for arc in self.arcs:
            arcs.append(arc)
            if listed[arc.target, arc.source]:
                listed[arc.target, arc.source] -= 1
            else:
                arcs.append(arc.reversed())
        if len(arcs) < 2 * len(self.arcs):
            message = "a link that is listed in both directions is one link, not two"
            self.place.remark("both-ways", message, line=self.arcs[0].line)
        self.arcs = arcs

    def length_unit(self, stated: float | None, longest: float, line: int, word: str) -> float:
        """Kilometres for each 1 in the file."""
        given = self.place.options.length_unit
        mend = "say it in `read`, as in `length_unit = km` (or `m`, `mi`)"
        if given and stated and given != stated:
            message = "`length_unit` overrides another unit that the file states"
            self.place.warn("unit", message, "remove it to go by the file", line, word)
        if not given and not stated:
            if longest > _LONGEST_KM:
                message = "the lengths' unit is not stated"
                raise self.place.error(message, mend, line, word, "ambiguous")
            message = "lengths state no unit, and are read as km"
            self.place.warn("ambiguous", message, mend, line, word)
        return given or stated or 1

    def names(self) -> dict[str, str]:
        """Each node's label, with its identifier added where the label is not its alone."""
        counts = Counter(node.label for node in self.nodes.values())
        names: dict[str, str] = {}
        taken = set(counts)
        for key, (label, _, place, line) in self.nodes.items():
            names[key] = label
            if counts[label] > 1:
                while names[key] in taken:
                    names[key] += f" ({key})"
                taken.add(names[key])
                message = f"{counts[label]} nodes are called `{label}`; this is `{names[key]}`"
                place.remark("same-label", message, line=line)
        return names

    def network(self, coordinates: Literal["degrees", "unsure", "pixels"] = "degrees") -> Network:
        """Coordinates that are `unsure` count as degrees only if the lengths bear that out."""
        if not self.nodes:
            raise self.place.error("this network has no nodes", "check the file", code="absent")
        names = self.names()
        placed = coordinates != "pixels" and self._are_degrees(strict=coordinates == "degrees")
        network = self._build(names, placed)
        ratios = _detours(network)
        agree = bool(ratios) and _is_plausible(statistics.median(ratio for ratio, _ in ratios))
        if placed and coordinates == "unsure" and not agree:
            network, placed = self._build(names, False), False
        if not placed and any("lat" in node.fields for node in self.nodes.values()):
            message = "the coordinates are not places on Earth, so no length is taken from them"
            self.place.remark("coordinates", message, line=next(iter(self.nodes.values())).line)
        for ratio, arc in ratios if agree and placed else ():
            if not _is_plausible(ratio) and arc.source < arc.target and arc.span:
                message = f"`{arc.source} -- {arc.target}` is {ratio:.1f} times the great circle"
                self.place.warn("length", message, "check its length and its ends", arc.span.line)
        self._report_gaps(network, names)
        return network

    def _are_degrees(self, *, strict: bool) -> bool:
        fields = [node.fields for node in self.nodes.values()]
        points = [(f["lat"], f["lon"]) for f in fields if "lat" in f and "lon" in f]
        in_range = all(abs(lat) <= 90 and abs(lon) <= 180 for lat, lon in points)
        all_in_one_place = len(points) > 1 and len(set(points)) == 1
        return (strict or in_range) and not all_in_one_place

    def _build(self, names: Mapping[str, str], placed: bool) -> Network:
        sites = []
        for key, (label, fields, place, line) in self.nodes.items():
            if not (placed and "lat" in fields and "lon" in fields):
                fields = {name: v for name, v in fields.items() if name not in ("lat", "lon")}
            fields = _validated(Node, fields, place, line)
            sites.append(Site(names[key], fields, place.span(line, label)))
        arcs = (
            Arc(names[source], names[target], fields, self.place.span(line), self.optional)
            for source, target, fields, line in self.arcs
        )
        return Network(tuple(sites), tuple(arcs))

    def _report_gaps(self, network: Network, names: Mapping[str, str]) -> None:
        nodes = {names[key]: node for key, node in self.nodes.items()}
        unplaced = [site.name for site in network.sites if "lat" not in site.fields]
        if 0 < len(unplaced) < len(nodes):
            message = f"{len(unplaced)} nodes have no coordinates: {_some(unplaced)}"
            mend = "give them in `node` statements, or `drop` these nodes"
            nodes[unplaced[0]].place.remark("coordinates", message, mend, nodes[unplaced[0]].line)
        _, *others = network.pieces()
        if others and network.arcs:
            apart = [name for piece in others for name in piece]
            message = f"the network is in {len(others) + 1} pieces; cut off are {_some(apart)}"
            mend = "add a `link`, or `drop` these nodes"
            nodes[apart[0]].place.warn("pieces", message, mend, nodes[apart[0]].line)


def _some(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names[:6]) + (", ..." if len(names) > 6 else "")


def _is_plausible(ratio: float) -> bool:
    return _PLAUSIBLE[0] <= ratio <= _PLAUSIBLE[1]


def _detours(network: Network) -> list[tuple[float, Arc]]:
    arcs = zip(network.arcs, network.arc_circles(), strict=True)
    apart = ((arc, km) for arc, km in arcs if km > _SAME_CITY_KM and "length_km" in arc.fields)
    return [(arc.fields["length_km"] / km, arc) for arc, km in apart]


def _validated(
    model: type[Link | Node], fields: Mapping[str, Any], place: Place, line: int
) -> dict[str, Any]:
    names = {"source": "a", "target": "b"} if model is Link else {"name": "a"}
    try:
        valid = model.model_validate({**names, **fields})
    except ValidationError as error:
        first = error.errors()[0]
        message = f"{first['input']} is no possible `{str(first['loc'][0]).removesuffix('_km')}`"
        raise place.error(
            message, first["msg"].replace("Input", "it"), line, code="value"
        ) from None
    return {name: getattr(valid, name) for name in fields}
