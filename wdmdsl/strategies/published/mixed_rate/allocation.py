"""The flow allocation stage: a maximum flow for one demand over the spare capacity."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

#: Less than this, in lightpaths, is nothing.
NOTHING = 1e-10
#: Amounts by the start and the end of a lightpath.
Amounts = dict[int, dict[int, float]]


def _fewest_hops(amounts: Amounts, source: int, target: int) -> tuple[int, ...] | None:
    paths: dict[int, tuple[int, ...]] = {source: (source,)}
    queue = [source]
    for node in queue:
        for end in amounts[node]:
            if end not in paths:
                paths[end] = (*paths[node], end)
                queue.append(end)
    return paths.get(target)


def add(amounts: Amounts, start: int, end: int, amount: float) -> None:
    total = amounts[start].pop(end, 0.0) + amount
    if total > NOTHING:
        amounts[start][end] = total


def _paths(
    amounts: Amounts, source: int, target: int, most: float
) -> Iterator[tuple[tuple[int, ...], float]]:
    """Take paths out of the amounts, which the caller may add to in between."""
    while most > 0 and (path := _fewest_hops(amounts, source, target)):
        amount = min(most, *(amounts[start][end] for start, end in pairwise(path)))
        most -= amount
        for start, end in pairwise(path):
            add(amounts, start, end, -amount)
        yield path, amount


def carry(spare: Amounts, source: int, target: int, most: float) -> dict[tuple[int, ...], float]:
    """Take up to `most` out of the spare capacity, by the method of Edmonds and Karp."""
    if _fewest_hops(spare, source, target) is None:
        return {}
    residual: Amounts = defaultdict(dict, {start: dict(ends) for start, ends in spare.items()})
    flow: Amounts = defaultdict(dict)
    total = 0.0
    for path, amount in _paths(residual, source, target, most):
        total += amount
        for start, end in pairwise(path):
            add(residual, end, start, amount)
            back = min(flow[end].get(start, 0.0), amount)
            add(flow, end, start, -back)
            add(flow, start, end, amount - back)
    found = dict(_paths(flow, source, target, total))
    for path, amount in found.items():
        for start, end in pairwise(path):
            add(spare, start, end, -amount)
    return found
