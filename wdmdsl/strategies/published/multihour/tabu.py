"""Tabu search over one virtual topology a slot (thesis 4.4.3; Skorin-Kapov and others)."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.strategies.published.multihour import activity
from wdmdsl.strategies.published.multihour.limited_ports import LimitedPorts
from wdmdsl.strategies.published.multihour.problem import MultiHourProblem, algorithm

#: Work of evaluating a neighbour: in all, and for each lightpath count.
_NEIGHBOR_WORK, _COUNT_WORK = 2e-4, 1e-8


class Candidate(NamedTuple):
    """Do with one port less, at one side of one node, in one slot."""

    side: int
    node: int
    slot: int


class _Neighbor(NamedTuple):
    fitness: tuple[float, ...]
    candidate: Candidate
    topology: Ints


@algorithm
def solve(problem: MultiHourProblem) -> None:
    # With no limit on ports, direct lightpaths are the optimum of VTD-LT.
    current = activity.lightpaths_for(problem.demand)
    incumbent, designs = current.copy(), LimitedPorts(problem)
    tabu: deque[tuple[int, int]] = deque(maxlen=problem.option("tabu_size"))
    idle, bound = 0, problem.node_bound
    while idle < problem.option("patience") and not problem.budget.stopped:
        in_use = activity.active(current)
        reduced = candidates(in_use, bound, tabu, problem.random)
        neighbors = list(_neighbors(problem, designs, current, reduced))
        if not neighbors:
            everything = (Candidate(*index) for index in np.ndindex(in_use.shape))
            neighbors = list(_neighbors(problem, designs, current, everything))
        if not neighbors:
            break
        least = min(neighbor.fitness for neighbor in neighbors)
        equals = [neighbor for neighbor in neighbors if neighbor.fitness == least]
        _, (side, node, slot), topology = equals[problem.random.integers(len(equals))]
        current[slot] = topology
        tabu.append((side, node))
        idle += 1
        if least < problem.fitness(incumbent):
            incumbent, idle = current.copy(), 0
    problem.deliver(incumbent)


def candidates(
    in_use: Ints, bound: Ints, tabu: Iterable[tuple[int, int]], random: np.random.Generator
) -> list[Candidate]:
    """The reduced neighbourhood: for each side of each node, a slot with poorly used ports.

    A row of UT has one positive entry or else several zeros, so the choice is among those.
    """
    poorly_used = (activity.utilization(in_use) >= 0) & (in_use > bound[:, :, None])
    return [
        Candidate(side, node, int(random.choice(np.flatnonzero(poorly_used[side, node]))))
        for side, node in np.argwhere(poorly_used.any(axis=2)).tolist()
        if (side, node) not in tabu
    ]


def _neighbors(
    problem: MultiHourProblem, designs: LimitedPorts, current: Ints, moves: Iterable[Candidate]
) -> Iterator[_Neighbor]:
    in_use = activity.active(current)
    for move in moves:
        if problem.budget.stopped:
            return
        problem.budget.spend(_NEIGHBOR_WORK + _COUNT_WORK * current.size)
        ports = in_use.max(axis=2)
        ports[move.side, move.node] = in_use[move] - 1
        topology = designs.solve(move.slot, ports)
        if topology is not None:
            neighbor = current.copy()
            neighbor[move.slot] = topology
            yield _Neighbor(problem.fitness(neighbor), move, topology)
