"""Why a plan leaves traffic behind."""

from collections.abc import Iterator
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import csgraph

from wdmdsl.ir import Design, Floats, Scenario
from wdmdsl.optical.graph import FiberGraph
from wdmdsl.optical.grid import Grid
from wdmdsl.optical.paths import Path, Paths
from wdmdsl.optical.quality.model import decibels
from wdmdsl.optical.stretches import Stretch, Stretches

Reason = Literal[
    "no route", "out of reach", "no ports", "no wavelength", "signal too poor", "not chosen"
]
#: Routes of a demand that are looked at for a free wavelength.
_ROUTES = 20
#: A demand that lacks a smaller share than this counts as carried.
_CARRIED = 1e-6


class Blocked(NamedTuple):
    """`gbps` is what is left behind in the slot where that is most."""

    source: str
    target: str
    gbps: float
    reason: Reason
    detail: str


def blocked_demands(scenario: Scenario, design: Design) -> list[Blocked]:
    """Each demand that an audited design does not carry in full, the largest loss first.

    The reason is what stands in the way of one more lightpath from its source to its target.
    """
    graph, offered = FiberGraph(scenario), scenario.traffic.gbps
    share = np.zeros(offered.shape)
    for route in design.routes:
        slots = slice(None) if route.slots is None else list(route.slots)
        share[slots, graph.node[route.source], graph.node[route.target]] += route.share
    lost: Floats = offered * np.where(share < 1 - _CARRIED, 1 - share, 0)
    networks: dict[int, _Network] = {}
    found = []
    for source, target in np.argwhere(lost.any(axis=0)).tolist():
        slot = int(lost[:, source, target].argmax())
        if slot not in networks:
            networks[slot] = _Network(graph, design, slot)
        ends, gbps = (graph.names[source], graph.names[target]), float(lost[slot, source, target])
        found.append(Blocked(*ends, gbps, *networks[slot].obstacle(source, target)))
    return sorted(found, key=lambda blocked: -blocked.gbps)


class _Network:
    """What a design leaves free in one slot."""

    def __init__(self, graph: FiberGraph, design: Design, slot: int) -> None:
        self._graph, self._grid, self._stretches = graph, Grid(graph), Stretches(graph)
        grid, kinds = self._grid, [kind.name for kind in graph.scenario.transceivers]
        wave = np.arange(grid.waves.max(initial=1))
        self._ports = np.zeros((2, len(graph.names)), int)
        #: The wavelengths that each type cannot have, on each fibre in use.
        barred: dict[tuple[int, int], np.ndarray] = {}
        for entry in design.lightpaths:
            if entry.slots is not None and slot not in entry.slots:
                continue
            self._ports[[0, 1], [graph.node[entry.source], graph.node[entry.target]]] += 1
            guard = grid.guard[:, kinds.index(entry.transceiver), None]
            for hop in entry.hops or ():
                fiber = graph.link[graph.node[hop.source], graph.node[hop.target]], hop.fiber or 0
                barred[fiber] = barred.get(fiber, False) | (
                    abs(wave - (hop.wavelength or 0)) <= guard
                )
        taken = np.zeros((len(grid.waves), len(kinds), len(wave)), int)
        for (link, _), waves in barred.items():
            taken[link] += waves
        self._free = (taken < grid.fibers[:, None, None]) & (wave < grid.waves[:, None, None])

    def obstacle(self, source: int, target: int) -> tuple[Reason, str]:
        graph, nodes = self._graph, self._graph.scenario.nodes
        km = graph.distance[source, target]
        if np.isinf(km):
            return "no route", "no links lead there"
        if not graph.reachable[:, source, target].any() and not self._by_grooming(source, target):
            route = Paths(graph).shortest(source, target, 1)[0]
            q = self._stretches.q(self._gathered(route))
            if km > graph.reach.max() or graph.model is None:
                return "out of reach", f"the shortest route is {km:.6g} km, {graph.limit_in_words}"
            gives = f"gives {decibels(q):.1f} dB at best" if q else "has too much PMD"
            return "signal too poor", f"the shortest route, {km:.6g} km, {gives}"
        for side, (node, ports) in enumerate(((source, "transmitters"), (target, "receivers"))):
            if self._ports[side, node] == getattr(nodes[node], ports):
                return "no ports", f"`{nodes[node].name}` uses all of its {ports}"
        open_route = next(self._open_routes(source, target), None) if len(graph.tail) else ()
        if open_route is None and graph.scenario.has_fibers:
            return "no wavelength", f"none is free from end to end on its {_ROUTES} best routes"
        if graph.model is not None and graph.model.dynamic and not graph.scenario.requires:
            return "signal too poor", "a wavelength is free, but it or a neighbour would be drowned"
        return "not chosen", "the objective or a `require` is better served without it"

    def _by_grooming(self, source: int, target: int) -> bool:
        limit = self._graph.scenario.policy.hop_limit or len(self._graph.names)
        hops = csgraph.shortest_path(np.asarray(self._graph.reachable.any(axis=0)), indices=source)
        return bool(hops[target] <= limit)

    def _gathered(self, route: Path) -> Stretch:
        stretch = Stretch()
        for link in route:
            stretch = self._stretches.longer(stretch, link)
        return stretch

    def _open_routes(self, source: int, target: int) -> Iterator[Path]:
        """Routes on which a lone lightpath would be received, and find its wavelengths free."""
        graph = self._graph
        for route in islice(Paths(graph).in_order(source, target), _ROUTES):
            for kind in range(len(graph.reach)):
                stretch, free = Stretch(), np.ones(self._free.shape[2], bool)
                for link in route:
                    if graph.regenerates[graph.tail[link]]:
                        stretch = Stretch()
                    if graph.regenerates[graph.tail[link]] or self._grid.converts[graph.tail[link]]:
                        free[:] = True
                    stretch, free = (
                        self._stretches.longer(stretch, link),
                        free & self._free[link, kind],
                    )
                    if not (free.any() and self._stretches.is_received(stretch, kind)):
                        break
                else:
                    yield route
