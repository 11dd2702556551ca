"""How far light gets without being regenerated, if no other lightpath disturbs it."""

import heapq
import operator
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.optical.quality.model import QualityModel, q_factor

#: A Q factor may be below the threshold by this share: less than the audit allows.
Q_SLACK = 1 - 1e-9


class Stretch(NamedTuple):
    """What a signal has gathered since it was sent or regenerated. None of it ever falls."""

    km: float = 0.0
    hops: int = 0
    ase: float = 0.0
    leaks: float = 0.0
    noise: float = 0.0


class Stretches(NamedTuple):
    """Under the static estimate the worst neighbours are always there, and so they count here."""

    exits: list[list[tuple[int, int, float]]]
    tail: Ints
    head: Ints
    length: Floats
    reach: Floats
    model: QualityModel | None

    def over(self, links: Iterable[int]) -> Stretch:
        return reduce(self.longer, links, Stretch())

    def longer(self, stretch: Stretch, link: int) -> Stretch:
        model = self.model
        km = stretch.km + float(self.length[link])
        if model is None:
            return Stretch(km, stretch.hops + 1)
        leaks = stretch.leaks if stretch.hops else model.floor_leaks[self.tail[link]]
        return Stretch(
            km,
            stretch.hops + 1,
            stretch.ase + float(model.ase[link]),
            float(leaks + model.floor_leaks[self.head[link]]),
            stretch.noise + float(model.floor_noise[link]),
        )

    def q(self, stretch: Stretch) -> float:
        if self.model is None:
            return np.inf
        km, hops, ase, leaks, noise = stretch
        return q_factor(self.model.receiver, self.model.eye[hops], km, ase, leaks, noise)

    def is_received(self, stretch: Stretch, kind: int) -> bool:
        threshold = self.model.receiver.threshold * Q_SLACK if self.model else 0
        return bool(stretch.km <= self.reach[kind] and self.q(stretch) >= threshold)

    def _from(self, source: int, kind: int) -> Iterator[tuple[int, Stretch]]:
        """Each stretch that is received and that no other to the same node beats in all parts."""
        kept: list[list[Stretch]] = [[] for _ in self.exits]
        heap = [(Stretch(), source)]
        while heap:
            stretch, node = heapq.heappop(heap)
            if any(all(map(operator.le, other, stretch)) for other in kept[node]):
                continue
            kept[node].append(stretch)
            yield node, stretch
            for link, end, _ in self.exits[node]:
                if self.is_received(longer := self.longer(stretch, link), kind):
                    heapq.heappush(heap, (longer, end))

    def best_q(self, kind: int) -> Floats:
        """The highest Q factor from node to node; zero where no signal is received."""
        best = np.zeros((len(self.exits),) * 2)
        for source in range(len(best)):
            for node, stretch in self._from(source, kind):
                best[source, node] = max(best[source, node], self.q(stretch))
        return best
