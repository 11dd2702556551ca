"""A lightpath demand of one type on single fibres, as these algorithms see it."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from itertools import islice
from typing import NamedTuple

import numpy as np

from wdmdsl.bounds.spectrum import spectrum_proofs
from wdmdsl.ir import Bools, Design, Floats, Hop, Ints, Lightpath
from wdmdsl.models.instance import SLACK
from wdmdsl.optical.grid import Grid
from wdmdsl.optical.paths import Path, Paths
from wdmdsl.optical.quality import meter
from wdmdsl.optical.quality.meter import Meter
from wdmdsl.optical.stretches import Stretch, Stretches
from wdmdsl.strategies import drawing
from wdmdsl.strategies.compiling import prepare
from wdmdsl.strategies.direct import offer_direct
from wdmdsl.strategies.drawing import Flow
from wdmdsl.strategies.published.channels import Channels, lowest
from wdmdsl.strategies.run import Run

Pair = tuple[int, int]
#: For each route that is kept, so many are looked at.
_LOOKED_AT = 5
#: The work of finding one route, and of measuring one hop.
_ROUTE_WORK, _HOP_WORK, _CALL_WORK = 1e-4, 5e-8, 3e-5


class Segment(NamedTuple):
    """Light on one wavelength, from a transmitter or a regenerator to the next."""

    route: Path
    wave: int


#: A lightpath: its segments, with a regenerator between each two.
Chain = tuple[Segment, ...]


class Problem:
    """`demand` has the lightpaths that each pair asks for."""

    def __init__(self, run: Run) -> None:
        self.run, self.graph, quality = run, run.instance.graph, run.scenario.quality
        self.grid = Grid(self.graph)
        self.waves: Ints = self.grid.waves
        self.threshold_db = quality.threshold_db if quality else 0.0
        self.stretches = Stretches(self.graph)
        load = run.instance.demand[0]
        count = np.maximum(np.ceil(load - SLACK), 1).astype(int)
        self.demand: dict[Pair, int] = {(s, t): count[s, t] for s, t in np.argwhere(load).tolist()}
        offer_direct(run)
        run.record(spectrum_proofs(run.instance, run))
        if quality:
            prepare(run, "the Q factor", meter.KERNELS, lambda: self.q_db([Segment((0,), 0)]))

    def gathered(self, route: Path) -> Stretch:
        return reduce(self.stretches.longer, route, Stretch())

    def is_received(self, route: Path) -> bool:
        """Whether a lightpath on it would be, with no others lit."""
        return self.stretches.is_received(self.gathered(route), 0)

    def shortest_routes(self, pair: Pair, most: int) -> list[Path]:
        found = [] if self.run.stopped else Paths(self.graph).shortest(*pair, most)
        self.run.spend(_ROUTE_WORK * len(found))
        return found

    def transparent_routes(self) -> dict[Pair, list[Path]]:
        """The shortest of each demand's routes that need no regenerator: the thesis's S_IA."""
        most, found = int(self.run.options["paths"]), {}
        for pair in self.demand:
            routes = Paths(self.graph).in_order(*pair, self.graph.reach[0])
            looked_at = islice(routes, 0 if self.run.stopped else _LOOKED_AT * most)
            found[pair] = list(islice(filter(self.is_received, looked_at), most))
            self.run.spend(_ROUTE_WORK * most)
        return found

    def usable(self, routes: Sequence[Path]) -> Bools:
        """By route and wavelength, whether all of its links have that wavelength."""
        widths = np.array([self.waves[list(route)].min() for route in routes])
        return np.asarray(np.arange(self.waves.max()) < widths[:, None])

    def incidence(self, routes: Sequence[Path]) -> tuple[Floats, Floats]:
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

    def ends(self, chain: Chain) -> Pair:
        return int(self.graph.tail[chain[0].route[0]]), int(self.graph.head[chain[-1].route[-1]])

    def _lightpath(self, chain: Chain) -> Lightpath:
        links = self.run.scenario.links
        hops = tuple(
            Hop(source=links[link].source, target=links[link].target, fiber=0, wavelength=wave)
            for route, wave in chain
            for link in route
        )
        return Lightpath(
            source=hops[0].source,
            target=hops[-1].target,
            transceiver=self.run.scenario.transceivers[0].name,
            hops=hops,
            regenerators=tuple(links[route[0]].source for route, _ in chain[1:]) or None,
        )

    def offer(self, chains: Sequence[Chain]) -> None:
        run, asked = self.run, sum(self.demand.values())
        if len(chains) < asked and not run.scenario.allows_blocking:
            run.ledger.excuse = (
                f"`{run.scenario.solve.strategy}` set up {len(chains)} of {asked} lightpaths; "
                "`maximize carried` would keep them"
            )
            return
        load, built = run.instance.demand[0], Counter(map(self.ends, chains))
        flows = [Flow(pair, min(float(n / load[pair]), 1.0)) for pair, n in built.items()]
        lightpaths = tuple(map(self._lightpath, chains))
        run.offer(Design(lightpaths=lightpaths, routes=drawing.routes(run.instance, flows)))


def first_fit(channels: Channels, route: Path) -> Segment:
    """Take the lowest wavelength that is free on all links. There must be one."""
    segment = Segment(route, lowest(channels.along(route)))
    take(channels, segment)
    return segment


def take(channels: Channels, segment: Segment) -> None:
    for link in segment.route:
        channels.take(link, 0, segment.wave)
