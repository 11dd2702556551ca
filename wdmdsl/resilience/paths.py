"""Paths of demands over edges, each with a number, and how much of its demand each carries."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.resilience.network import Network


class Routing(NamedTuple):
    paths: Ints = np.zeros(0, np.int64)
    shares: Floats = np.zeros(0)

    def where(self, kept: Bools | Ints) -> "Routing":
        return Routing(self.paths[kept], self.shares[kept])

    def plus(self, other: "Routing") -> "Routing":
        paths, same = np.unique(np.append(self.paths, other.paths), return_inverse=True)
        shares = np.bincount(same, np.append(self.shares, other.shares), len(paths))
        return Routing(paths, shares.astype(float))


class Paths:
    """`edges` has a row for each path, filled up with `padding`, which is no edge."""

    def __init__(self, network: Network) -> None:
        self.network, self.padding = network, len(network.edges)
        self._numbers: dict[bytes, int] = {}
        self.edges: Ints = np.zeros((0, 1), np.int64)
        self.demand: Ints = np.zeros(0, np.int64)
        self.hops: Ints = np.zeros(0, np.int64)

    def add(self, demands: Ints, edges: Ints) -> Ints:
        """The numbers of paths whose edges run from the target back to the source."""
        hops, known = (edges < self.padding).sum(axis=1), len(self._numbers)
        rows = np.column_stack([demands, edges]).astype(np.int32)
        text, width = rows.tobytes(), rows.shape[1] * rows.itemsize
        spans = zip(range(0, len(text), width), ((1 + hops) * rows.itemsize).tolist(), strict=True)
        given = self._numbers
        numbers = np.array([given.setdefault(text[a : a + n], len(given)) for a, n in spans], int)
        self._reserve(len(given), edges.shape[1])
        new = numbers >= known
        self.edges[numbers[new], : edges.shape[1]] = edges[new]
        self.demand[numbers[new]], self.hops[numbers[new]] = demands[new], hops[new]
        return numbers

    def _reserve(self, count: int, width: int) -> None:
        more = max(count, len(self.demand)) * (count > len(self.demand))
        if (wider := max(width - self.edges.shape[1], 0)) or more:
            self.edges = np.pad(self.edges, ((0, more), (0, wider)), constant_values=self.padding)
            self.demand, self.hops = np.pad(self.demand, (0, more)), np.pad(self.hops, (0, more))

    def through(self, walks: Sequence[Sequence[int]]) -> Ints:
        """The numbers of paths that list their nodes; -1 for any that no demand may take."""
        network, numbers = self.network, np.full(len(walks), -1)
        limit = network.policy.hop_limit or network.size
        sound = [n for n, w in enumerate(walks) if 1 < len(w) == len({*w}) <= limit + 1]
        if not sound:
            return numbers
        turned = (
            w if network.folded and w[0] > w[-1] else w[::-1] for w in (walks[n] for n in sound)
        )
        lengths = np.array([len(walks[n]) for n in sound])
        nodes = np.zeros((len(sound), lengths.max()), np.int64)
        present = np.arange(nodes.shape[1]) < lengths[:, None]
        nodes[present] = [node for walk in turned for node in walk]
        edges = np.where(present[:, 1:], network.edge[nodes[:, 1:], nodes[:, :-1]], self.padding)
        demands = network.demand[nodes[np.arange(len(sound)), lengths - 1], nodes[:, 0]]
        kept = (demands >= 0) & (edges >= 0).all(axis=1)
        numbers[np.array(sound)[kept]] = self.add(demands[kept], edges[kept])
        return numbers

    def nodes(self, path: int) -> tuple[int, ...]:
        walk = [int(self.network.demands[self.demand[path], 0])]
        for one, other in self.network.edges[self.edges[path, : self.hops[path]][::-1]].tolist():
            walk.append(one + other - walk[-1])
        return tuple(walk)

    def crossings(self, paths: Ints) -> "sparse.csr_array[np.float64]":
        """By path and edge."""
        edges = self.edges[paths]
        crossed, ends = edges[edges < self.padding], np.append(0, self.hops[paths].cumsum())
        return sparse.csr_array((np.ones(len(crossed)), crossed, ends), (len(paths), self.padding))

    def least(self, paths: Ints, by_edge: Floats) -> Floats:
        """The least of some figure along each path."""
        return np.asarray(np.append(by_edge, np.inf)[self.edges[paths]].min(axis=1))

    def carried(self, routing: Routing) -> Floats:
        """The share of each demand."""
        demands = self.demand[routing.paths]
        return np.bincount(demands, routing.shares, len(self.network.demands)).astype(float)

    def load(self, routing: Routing, offered: Floats) -> Floats:
        """By edge and slot."""
        volumes = offered[self.demand[routing.paths]] * routing.shares[:, None]
        if offered.shape[1] > 1:
            return np.asarray(self.crossings(routing.paths).T @ volumes)
        edges = self.edges[routing.paths]
        load = np.bincount(edges.ravel(), volumes.repeat(edges.shape[1]), self.padding + 1)
        return load[:-1, None].astype(float)
