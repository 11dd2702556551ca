"""How one matrix is carried over the pairs of another, and how such routings chain."""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wdmdsl.graphs import Pair, Path, without_loops
from wdmdsl.ir import Floats

Shares = dict[Path, float]
#: The share of each demand on each of its paths. A demand that is absent goes directly.
Routing = dict[Pair, Shares]

#: A share below this is what rounding leaves over.
_NOISE = 1e-14


def shares_of(routing: Routing, pair: Pair) -> Shares:
    return routing.get(pair) or {pair: 1.0}


def demands(matrix: Floats) -> list[Pair]:
    return [(source, target) for source, target in np.argwhere(matrix > 0).tolist()]


def largest_first(matrix: Floats) -> list[Pair]:
    return sorted(demands(matrix), key=lambda pair: -matrix[pair])


def as_shares(amounts: dict[Path, float]) -> Shares:
    total = sum(amounts.values())
    return {path: amount / total for path, amount in amounts.items() if amount > 0}


def load(demand: Floats, routing: Routing) -> Floats:
    """What the routing puts on each pair."""
    total = demand.copy()
    for pair in routing:
        total[pair] = 0
    for pair, shares in routing.items():
        for path, share in shares.items():
            for step in pairwise(path):
                total[step] += demand[pair] * share
    return total


def _joined(legs: list[Shares]) -> Iterator[tuple[Path, float]]:
    """Whole paths with the given shares on each leg.

    The legs are read side by side, so the paths number their sum and not their product.
    """
    queues = [deque(leg.items()) for leg in legs]
    while all(queues):
        heads = [queue.popleft() for queue in queues]
        share = min(left for _, left in heads)
        yield without_loops(node for path, _ in heads for node in path), share
        for queue, (path, left) in zip(queues, heads, strict=True):
            if left - share > _NOISE:
                queue.appendleft((path, left - share))


def chain(inner: Routing, outer: Routing) -> Routing:
    """Let each step of `inner` ride the paths that `outer` gives that pair.

    This is why domination works: if `inner` carries a matrix within the demands of another, and
    `outer` carries those within some capacities, the result keeps within them too.
    """
    chained = dict(outer)
    for pair, shares in inner.items():
        amounts: dict[Path, float] = defaultdict(float)
        for path, share in shares.items():
            for whole, part in _joined([shares_of(outer, step) for step in pairwise(path)]):
                amounts[whole] += share * part
        chained[pair] = as_shares(amounts)
    return chained
