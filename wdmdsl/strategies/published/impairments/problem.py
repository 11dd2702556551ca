"""A lightpath demand of one type on single fibres, as these algorithms see it."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from wdmdsl.graphs import Pair
from wdmdsl.ir import Bools, Design, Floats, Ints
from wdmdsl.ir.occupancy import Block, Occupancy, lowest
from wdmdsl.models import designs
from wdmdsl.models.designs import Flow
from wdmdsl.models.instance import SLACK
from wdmdsl.optical import meter
from wdmdsl.optical.connection import Connection
from wdmdsl.optical.meter import Meter
from wdmdsl.optical.paths import Links, Paths
from wdmdsl.strategies.construction.direct import offer_direct
from wdmdsl.strategies.runtime.compiling import prepare
from wdmdsl.strategies.runtime.run import Run

#: For each route that is kept, so many are looked at.
_LOOKED_AT = 5
#: The work of finding one route, and of measuring one hop.
_ROUTE_WORK, _HOP_WORK, _CALL_WORK = 1e-4, 5e-8, 3e-5


class Segment(NamedTuple):
    """Light on one wavelength, from a transmitter or a regenerator to the next."""

    route: Links
    wave: int


#: A lightpath: its segments, with a regenerator between each two.
Chain = tuple[Segment, ...]


class RwaProblem:
    """`demand` has the lightpaths that each pair asks for."""

    def __init__(self, run: Run) -> None:
        self.run, self.graph, quality = run, run.instance.graph, run.scenario.quality
        self.waves: Ints = self.graph.grid.waves
        self.threshold_db = quality.threshold_db if quality else 0.0
        self.stretches = self.graph.stretches
        load = run.instance.demand[0]
        count = np.maximum(np.ceil(load - SLACK), 1).astype(int)
        self.demand: dict[Pair, int] = {(s, t): count[s, t] for s, t in np.argwhere(load).tolist()}
        offer_direct(run)
        run.prover().prove("link_capacity")
        if quality:
            prepare(run, "the Q factor", meter.KERNELS, lambda: self.q_db([Segment((0,), 0)]))

    def is_received(self, route: Links) -> bool:
        """Whether a lightpath on it would be, with no others lit."""
        return self.stretches.is_received(self.stretches.over(route), 0)

    def shortest_routes(self, pair: Pair, most: int) -> list[Links]:
        found = [] if self.run.stopped else Paths(self.graph).shortest(*pair, most)
        self.run.spend(_ROUTE_WORK * len(found))
        return found

    def transparent_routes(self) -> dict[Pair, list[Links]]:
        """The shortest of each demand's routes that need no regenerator: the thesis's S_IA."""
        most, found = int(self.run.options["paths"]), {}
        for pair in self.demand:
            routes = Paths(self.graph).in_order(*pair, self.graph.reach[0])
            looked_at = islice(routes, 0 if self.run.stopped else _LOOKED_AT * most)
            found[pair] = list(islice(filter(self.is_received, looked_at), most))
            self.run.spend(_ROUTE_WORK * most)
        return found

    def usable(self, routes: Sequence[Links]) -> Bools:
        """By route and wavelength, whether all of its links have that wavelength."""
        widths = np.array([self.waves[list(route)].min() for route in routes])
        return np.asarray(np.arange(self.waves.max()) < widths[:, None])

    def incidence(self, routes: Sequence[Links]) -> tuple[Floats, Floats]:
        """Ones for the links that each route crosses, and for the nodes that it touches."""
        graph = self.graph
        crosses = np.zeros((len(routes), len(graph.tail)))
        touches = np.zeros((len(routes), len(graph.names)))
        for number, links in enumerate(map(list, routes)):
            crosses[number, links] = touches[number, [*graph.tail[links], *graph.head[links]]] = 1
        return crosses, touches

    def spend_on_measuring(self, hops: int) -> None:
        self.run.spend(_CALL_WORK + _HOP_WORK * hops)

    def q_db(self, segments: Sequence[Segment]) -> Floats:
        """With all of them lit."""
        network = Meter(self.graph)
        tables = [network.table(*segment) for segment in segments]
        for table in tables:
            network.add(table)
        self.run.spend(_CALL_WORK * (1 + len(segments)))
        return network.q_db(tables)

    def _connection(self, chain: Chain) -> Connection:
        links, waves = zip(*((k, wave) for route, wave in chain for k in route), strict=True)
        source, *sites = (int(self.graph.tail[route[0]]) for route, _ in chain)
        target = int(self.graph.head[links[-1]])
        return Connection(source, target, 0, None, links, (0,) * len(links), waves, tuple(sites))

    def offer(self, chains: Sequence[Chain]) -> None:
        run, asked = self.run, sum(self.demand.values())
        if len(chains) < asked and not run.scenario.allows_blocking:
            run.ledger.excuse = (
                f"`{run.scenario.solve.strategy}` set up {len(chains)} of {asked} lightpaths; "
                "`maximize carried` would keep them"
            )
            return
        placed = list(map(self._connection, chains))
        load, built = run.instance.demand[0], Counter(each[:2] for each in placed)
        flows = [Flow(pair, min(float(n / load[pair]), 1.0)) for pair, n in built.items()]
        lightpaths = tuple(map(self.graph.lightpath, placed))
        run.offer(Design(lightpaths=lightpaths, routes=designs.routes(run.scenario, flows)))


def first_fit(occupancy: Occupancy, route: Links) -> Segment:
    """Take the lowest wavelength that is free on all links. There must be one."""
    segment = Segment(route, lowest(occupancy.along(route)))
    take(occupancy, segment)
    return segment


def take(occupancy: Occupancy, segment: Segment) -> None:
    occupancy.add(Block(link, 0, segment.wave) for link in segment.route)
