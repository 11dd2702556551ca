"""What a loss consists of: which demands and services lack how much, and where the rest goes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, shortest_path

from wdmdsl.ir import Bools, Floats, Ints, Scenario
from wdmdsl.ir.failures import Failure
from wdmdsl.resilience.paths import Routing
from wdmdsl.resilience.trial import Loss, Trial
from wdmdsl.resilience.validity import WHOLE, lacking, valid


class Shortfall(NamedTuple):
    """The Gbps that a demand, or a direction of a `service`, loses of those that it offers."""

    source: int
    target: int
    service: str | None
    lost: float
    offered: float


class Move(NamedTuple):
    """The Gbps of a demand that take a path, by its nodes, beyond those that did before."""

    path: tuple[int, ...]
    gbps: float


class Damage:
    def __init__(self, trial: Trial, failure: Failure, loss: Loss) -> None:
        self._trial, self.failure, self.loss = trial, failure, loss
        self.name, lit = failure.name, trial.network.lit_in(loss.slot)
        #: By lightpath: whether it is lost, and whether its backup has taken over.
        self.down: Bools = lit & ~loss.up
        self.switched: Bools = lit & loss.up & ~trial.protection.after(failure).working
        self.gbps = loss.share * float(trial.offered[loss.slot])
        self._slots = slice(loss.slot, loss.slot + 1)
        self._offered = trial.network.offered[:, self._slots]

    @cached_property
    def _lost(self) -> tuple[Ints, Floats, Floats]:
        """The ends, the lost Gbps and the offered Gbps of each service's way, then each demand."""
        trial, network, node = self._trial, self._trial.network, self._trial.scenario.node_numbers
        ways = np.array([(node[a], node[b]) for _, a, b in trial.circuits.ways], int).reshape(-1, 2)
        ends = np.vstack([ways, network.demands, network.demands[:, ::-1]][: 1 + trial.ways])
        offered = self._offered[:, 0]
        lost = lacking(trial.paths, self.loss.routing) * offered
        services = trial.circuits.lost(self.loss.up, self._slots)[:, 0]
        lost = np.concatenate([services, *[lost] * trial.ways]) * bool(self.gbps)
        return ends, lost, np.concatenate([trial.circuits.rates, *[offered] * trial.ways])

    @property
    def hit(self) -> int:
        """How many demands and directions of services lose anything."""
        return int(np.count_nonzero(self._lost[1]))

    def shortfalls(self, most: int) -> list[Shortfall]:
        """The largest first."""
        (ends, lost, offered), ways = self._lost, self._trial.circuits.ways
        order = np.lexsort((ends.max(axis=1), ends.min(axis=1), -lost))[: min(most, self.hit)]
        return [
            Shortfall(
                a, b, ways[n][0] if n < len(ways) else None, float(lost[n]), float(offered[n])
            )
            for n, (a, b) in zip(order.tolist(), ends[order].tolist(), strict=True)
        ]

    @cached_property
    def cut_off(self) -> float:
        """The Gbps lost that no plan could carry, since no links join their ends."""
        if not self.gbps:
            return 0.0
        ends, lost, _ = self._lost
        return float(lost @ parted(self._trial.scenario, self.failure)[*ends.T])

    @cached_property
    def _before(self) -> Routing:
        """The plan's own routing, as far as it fits."""
        trial = self._trial
        case = trial.network.case(trial.intact.working | trial.intact.switched, self._slots)
        return valid(trial.paths, trial.witness.routing(None, self._slots, case), case)

    @cached_property
    def _changes(self) -> tuple[Ints, Floats]:
        """The paths that carry more than before, and by how many Gbps."""
        change = self.loss.routing.plus(self._before._replace(shares=-self._before.shares))
        gbps = change.shares * self._offered[self._trial.paths.demand[change.paths], 0]
        grown = (change.shares > WHOLE) & (gbps > 0)
        return change.paths[grown], gbps[grown]

    @property
    def moved(self) -> float:
        """The Gbps that take another path than before."""
        return float(self._changes[1].sum()) * self._trial.ways

    def moves(self, most: int) -> list[Move]:
        """The largest first, but before all those of demands that rode what is down."""
        paths, ways, (grown, gbps) = self._trial.paths, self._trial.ways, self._changes
        taken = self._trial.network.capacity(self.down, self._slots)[:, 0]
        broken = self._before.paths[paths.least(self._before.paths, -taken) < 0]
        is_spared = ~np.isin(paths.demand[grown], paths.demand[broken])
        order = np.lexsort((-gbps, is_spared))[: most // ways].tolist()
        return [
            Move(paths.nodes(grown[n])[::step], float(gbps[n]))
            for n in order
            for step in (1, -1)[:ways]
        ]

    def added_loads(self) -> dict[tuple[int, int], float]:
        """The Gbps by which the lightpaths from one node to another carry more than before."""
        paths, network = self._trial.paths, self._trial.network
        more = paths.load(self.loss.routing, self._offered) - paths.load(
            self._before, self._offered
        )
        found: dict[tuple[int, int], float] = {}
        for edge in np.flatnonzero(more[:, 0] > 100 * network.slack).tolist():
            a, b = network.edges[edge].tolist()
            found |= dict.fromkeys([(a, b), (b, a)][: self._trial.ways], float(more[edge, 0]))
        return found


def parted(scenario: Scenario, failure: Failure) -> Bools:
    """By source and target, whether a failure leaves no links that lead there."""
    node, size = scenario.node_numbers, len(scenario.nodes)
    left = [link for number, link in enumerate(scenario.links) if number not in failure.links]
    ends = np.array([(node[link.source], node[link.target]) for link in left], np.int32)
    sources, targets = ends.reshape(-1, 2).T
    graph: sparse.csr_array[np.float64] = sparse.csr_array(
        (np.ones(len(left)), (sources, targets)), (size, size)
    )
    count, parts = connected_components(graph, connection="strong")
    if count == connected_components(graph, connection="weak")[0]:
        return np.asarray(parts[:, None] != parts)
    return np.asarray(np.isinf(shortest_path(graph, unweighted=True)))
