"""Routines on directed graphs that any layer may need. A path lists its nodes."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import pairwise
from typing import TypeVar

import numpy as np

from wdmdsl.ir import Bools, Ints

_Node = TypeVar("_Node", bound=Hashable)
Pair = tuple[int, int]
Path = tuple[int, ...]
#: A flow, or capacities, by the start and the end of each arc that has any.
Amounts = dict[_Node, dict[_Node, float]]


def breadth_first(
    successors: Callable[[_Node], Iterable[_Node]],
    source: _Node,
    target: _Node,
    most_hops: float = math.inf,
    usable: Callable[[_Node, _Node], object] | None = None,
) -> tuple[_Node, ...] | None:
    """A path of the fewest hops. `usable` is for tests that are too slow to put to every arc."""
    paths: dict[_Node, tuple[_Node, ...]] = {source: (source,)}
    for node in (queue := [source]):
        for end in successors(node) if len(paths[node]) <= most_hops else ():
            if end not in paths and (usable is None or usable(node, end)):
                paths[end] = (*paths[node], end)
                if end == target:
                    return paths[end]
                queue.append(end)
    return None


def shortest_over(usable: Bools, pair: Pair, most_hops: float = math.inf) -> Path | None:
    return breadth_first(lambda node: np.flatnonzero(usable[node]).tolist(), *pair, most_hops)


def walk_back(before: Ints, source: int, target: int) -> Path:
    """The path that a tree of predecessors, by node, leads along. There must be one."""
    path = [target]
    while path[-1] != source:
        path.append(int(before[path[-1]]))
    return tuple(path[::-1])


def hops_back(before: Ints, source: Ints, target: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Many paths at once, on trees of predecessors by source: the last hop of each, then the one
    before, and so on. Each is the places of the paths that have it, its tails and its heads."""
    place, head = np.arange(len(source)), target
    while len(place):
        tail = before[source[place], head]
        yield place, tail, head
        onward = tail != source[place]
        place, head = place[onward], tail[onward]


def without_loops(walk: Iterable[int]) -> Path:
    path: list[int] = []
    for node in walk:
        if node in path:
            del path[path.index(node) :]
        path.append(node)
    return tuple(path)


def add(amounts: Amounts[_Node], path: Iterable[_Node], amount: float, noise: float) -> None:
    """An arc that is left with no more than `noise` is dropped."""
    for start, end in pairwise(path):
        if (total := amounts.setdefault(start, {}).pop(end, 0.0) + amount) > noise:
            amounts[start][end] = total


def decompose(
    amounts: Amounts[_Node], source: _Node, target: _Node, most: float, noise: float
) -> Iterator[tuple[tuple[_Node, ...], float]]:
    """Take paths out of a flow, shortest first. The caller may add to it in between."""
    while most > 0 and (path := breadth_first(lambda n: amounts.get(n, ()), source, target)):
        amount = min(most, *(amounts[start][end] for start, end in pairwise(path)))
        most -= amount
        add(amounts, path, -amount, noise)
        yield path, amount
