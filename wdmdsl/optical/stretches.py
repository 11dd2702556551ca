"""How far light gets without being regenerated, if no other lightpath disturbs it."""

import heapq
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.optical.quality.model import q_factor

if TYPE_CHECKING:
    from wdmdsl.optical.graph import FiberGraph

#: A Q factor may be below the threshold by this share: less than the audit allows.
Q_SLACK = 1 - 1e-9


class Stretch(NamedTuple):
    """What a signal has gathered since it was sent or regenerated. None of it ever falls."""

    km: float = 0.0
    hops: int = 0
    ase: float = 0.0
    leaks: float = 0.0
    noise: float = 0.0


class Stretches:
    """Under the static estimate the worst neighbours are always there, and so they count here."""

    def __init__(self, graph: "FiberGraph") -> None:
        self._graph, self._model = graph, graph.model

    def longer(self, stretch: Stretch, link: int) -> Stretch:
        graph, model = self._graph, self._model
        km = stretch.km + float(graph.length[link])
        if model is None:
            return Stretch(km, stretch.hops + 1)
        leaks = stretch.leaks if stretch.hops else model.floor_leaks[graph.tail[link]]
        return Stretch(
            km,
            stretch.hops + 1,
            stretch.ase + float(model.ase[link]),
            float(leaks + model.floor_leaks[graph.head[link]]),
            stretch.noise + float(model.floor_noise[link]),
        )

    def q(self, stretch: Stretch) -> float:
        if self._model is None:
            return np.inf
        km, hops, ase, leaks, noise = stretch
        return q_factor(self._model.receiver, self._model.eye[hops], km, ase, leaks, noise)

    def is_received(self, stretch: Stretch, kind: int) -> bool:
        threshold = self._model.receiver.threshold * Q_SLACK if self._model else 0
        return bool(stretch.km <= self._graph.reach[kind] and self.q(stretch) >= threshold)

    def _from(self, source: int, kind: int) -> Iterator[tuple[int, Stretch]]:
        """Each stretch that is received and that no other to the same node beats in all parts."""
        kept: list[list[Stretch]] = [[] for _ in self._graph.names]
        heap = [(Stretch(), source)]
        while heap:
            stretch, node = heapq.heappop(heap)
            if any(
                all(a <= b for a, b in zip(other, stretch, strict=True)) for other in kept[node]
            ):
                continue
            kept[node].append(stretch)
            yield node, stretch
            for link, end, _ in self._graph.exits[node]:
                if self.is_received(longer := self.longer(stretch, link), kind):
                    heapq.heappush(heap, (longer, end))

    def best_q(self, kind: int) -> Floats:
        """The highest Q factor from node to node; zero where no signal is received."""
        best = np.zeros(self._graph.link.shape)
        for source in range(len(best)):
            for node, stretch in self._from(source, kind):
                best[source, node] = max(best[source, node], self.q(stretch))
        return best
