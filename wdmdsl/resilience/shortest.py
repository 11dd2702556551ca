"""The shortest path of every demand at once, within the limit on hops."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from wdmdsl.ir import Floats, Ints
from wdmdsl.resilience.network import Case, Network


class Shortest:
    """`lengths` are above zero, and by edge, or by demand and edge. An infinite one bars it."""

    def __init__(self, network: Network, lengths: Floats) -> None:
        self._network, (sources, targets) = network, network.demands.T
        self._tails, self._heads = network.arcs.T
        lengths = lengths[..., network.edge[self._tails, self._heads]]
        starts, self._row = np.unique(sources, return_inverse=True)
        if lengths.ndim > 1:
            starts, self._row = sources, np.arange(len(sources))
        if lengths.ndim > 1 or network.policy.hop_limit:
            distances, self._before = self._bellman_ford(starts, lengths)
        else:
            ends = np.searchsorted(self._tails, np.arange(network.size + 1))
            graph = sparse.csr_array((lengths, self._heads, ends), (network.size, network.size))
            distances, before = dijkstra(graph, indices=starts, return_predecessors=True)
            self._before = [before.astype(np.int64)]
        #: By demand.
        self.distances: Floats = distances[self._row, targets]

    def _bellman_ford(self, starts: Ints, lengths: Floats) -> tuple[Floats, list[Ints]]:
        """With the node before each node, on paths of at most one hop, two hops, and so on."""
        size, order = self._network.size, np.argsort(self._heads, kind="stable")
        tails, heads, lengths = self._tails[order], self._heads[order], lengths[..., order]
        reached, first = np.unique(heads, return_index=True)
        distances = np.where(starts[:, None] == np.arange(size), 0, np.inf)
        rounds = [np.full(distances.shape, -1)]
        for _ in range(min(self._network.policy.hop_limit or size, size) * bool(len(heads))):
            offers, best = distances[:, tails] + lengths, distances.copy()
            best[:, reached] = np.minimum(best[:, reached], np.minimum.reduceat(offers, first, 1))
            rows, arcs = np.nonzero((offers == best[:, heads]) & (best < distances)[:, heads])
            if not len(rows):
                break
            distances = best
            rounds.append(rounds[-1].copy())
            rounds[-1][rows, heads[arcs]] = tails[arcs]
        return distances, rounds

    def edges(self, demands: Ints) -> Ints:
        """As `Paths.add` takes them, for demands that have a path."""
        network, rows = self._network, self._row[demands]
        sources, heads = network.demands[demands].T
        columns = [np.zeros((len(demands), 0), np.int64)]
        while (onward := heads != sources).any():
            before = self._before[max(len(self._before) - len(columns), 0)]
            tails = np.where(onward, before[rows, heads], heads)
            columns.append(
                np.where(onward, network.edge[tails, heads], len(network.edges))[:, None]
            )
            heads = tails
        return np.hstack(columns)


def barred(case: Case) -> Floats:
    """Infinite for an edge that has no lightpath when a demand needs it, and otherwise zero."""
    dark = case.capacity <= 0
    if (dark == dark[:, :1]).all():
        return np.where(dark[:, 0], np.inf, 0)
    return np.where((case.offered > 0) @ dark.T, np.inf, 0)
