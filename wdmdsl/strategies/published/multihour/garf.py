"""GARF, the greedy approach with reconfiguration flattening (thesis 4.4.5)."""

from collections import deque

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.strategies.published.multihour import activity
from wdmdsl.strategies.published.multihour.flattening import flatten
from wdmdsl.strategies.published.multihour.problem import MultiHourProblem, algorithm
from wdmdsl.strategies.published.multihour.topology import Topology
from wdmdsl.traffic.domination import routing
from wdmdsl.traffic.domination.support import splittably

#: Work of one iteration of step 2, for each lightpath count that it reads.
_COUNT_WORK = 1e-8


@algorithm
def solve(problem: MultiHourProblem) -> None:
    slots = greedy(problem)
    reduce_transceivers(problem, slots)
    r = problem.option("r") if problem.reconfigurable else len(slots)
    problem.deliver(flatten(slots, r, problem.budget))


def greedy(problem: MultiHourProblem) -> list[Topology]:
    """Step 1: plan the slots from the quietest up, first with the transceivers already bought."""
    demand, budget, mandatory = problem.demand, problem.budget, problem.node_bound
    slots = [Topology.direct(matrix, budget) for matrix in demand]
    for slot in np.argsort(demand.sum(axis=(1, 2)), kind="stable"):
        if budget.stopped:
            break
        topology, unrouted = _use_mandatory(demand[slot], mandatory, budget)
        _add_and_prune(topology, unrouted)
        rerouted = splittably(topology.count.astype(np.float64), demand[slot], budget)
        if rerouted is not None:
            topology.load = routing.load(demand[slot], rerouted)
        slots[slot] = topology
        mandatory = np.maximum(mandatory, activity.ports_in_use(topology.count))
    return slots


def _use_mandatory(demand: Floats, mandatory: Ints, budget: Budget) -> tuple[Topology, Floats]:
    """Phase 1: direct lightpaths for the largest demands, then spare capacity for what is left."""
    topology = Topology.direct(np.zeros_like(demand), budget)
    topology.lay(demand, mandatory, even_idle=False)
    topology.load = np.minimum(demand, topology.count)
    unrouted = demand - topology.load
    for pair in routing.largest_first(unrouted):
        if not budget.stopped and topology.carry(pair, float(unrouted[pair])):
            unrouted[pair] = 0
    return topology, unrouted


def _add_and_prune(topology: Topology, unrouted: Floats) -> None:
    """Phase 2: direct lightpaths for the rest, then away with all that the others can replace."""
    topology.load += unrouted
    topology.count = np.maximum(topology.count, activity.lightpaths_for(topology.load))
    while not topology.budget.stopped and (pair := topology.cheapest_removal()):
        if not topology.remove(pair):
            break


def reduce_transceivers(problem: MultiHourProblem, slots: list[Topology]) -> None:
    """Step 2: a tabu search, by turns on transmitters and receivers.

    A move is made only if it saves a transceiver, so the current solution is the incumbent.
    """
    nodes = problem.demand.shape[1]
    length = min(problem.option("tabu_size"), nodes - 1)
    tabu: list[deque[int]] = [deque(maxlen=length), deque(maxlen=length)]
    side = idle = 0
    while idle < problem.option("patience") and not problem.budget.stopped:
        problem.budget.spend(_COUNT_WORK * (problem.demand.size + 10_000))
        in_use = activity.active(np.stack([topology.count for topology in slots]))
        amplitude = activity.fluctuation(in_use[side]).max(axis=1)
        amplitude[list(tabu[side])] = -1
        node = int(problem.random.choice(np.flatnonzero(amplitude == amplitude.max())))
        idle = 0 if _remove_port(problem.demand, slots, in_use, side, node) else idle + 1
        tabu[side].append(node)
        side = 1 - side


def _remove_port(demand: Floats, slots: list[Topology], in_use: Ints, side: int, node: int) -> bool:
    """Do without one of the node's ports in every slot that uses them all, or change nothing."""
    ports = in_use.max(axis=2)
    if not ports[side, node]:
        return False
    ports[side, node] -= 1
    changed = {}
    for slot in np.flatnonzero(in_use[side, node] > ports[side, node]).tolist():
        changed[slot] = tentative = slots[slot].copy()
        if side == 0:
            pair = (node, int(tentative.last_loads[node].argmin()))
        else:
            pair = (int(tentative.last_loads[:, node].argmin()), node)
        stranded = tentative.take_down(pair)
        tentative.lay(demand[slot], ports - activity.ports_in_use(tentative.count), even_idle=True)
        if not tentative.carry(pair, stranded):
            return False
        tentative.count = np.minimum(tentative.count, activity.lightpaths_for(tentative.load))
    for slot, tentative in changed.items():
        slots[slot] = tentative
    return True
