"""Whether capacities support a matrix, shown by a routing (Propositions B.1.1 to B.1.3).

Each test returns None if there is no routing, or if the budget ends before one is found.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Literal

import numpy as np

from wdmdsl.graphs import Pair, Path, shortest_over
from wdmdsl.ir import Floats
from wdmdsl.lp import Budget, Model
from wdmdsl.traffic.domination.flows import TOLERANCE, MatrixFlow, scale_for, setup_work, solve
from wdmdsl.traffic.domination.routing import Routing, as_shares, largest_first, load

Kind = Literal["total", "weak", "unsplittable"]
Amounts = dict[Pair, dict[Path, float]]

#: Work of one step of a greedy routing.
_STEP_WORK = 1e-5


def directly(capacity: Floats, demand: Floats, budget: Budget) -> Routing | None:
    return {} if (demand <= capacity).all() else None


def splittably(capacity: Floats, demand: Floats, budget: Budget) -> Routing | None:
    """The routing with the least total load: a multicommodity flow.

    It is never wrong to fill a pair's capacity with its own demand first, because whatever else
    rides there can swap with the part that would take a detour. That leaves a smaller problem.
    """
    scale = scale_for(capacity, demand)
    capacity, demand = capacity * scale, demand * scale
    noise = TOLERANCE * demand.max(initial=0)
    direct = np.where((demand <= capacity + noise / 2) & (capacity > 0), demand, capacity)
    direct = np.minimum(direct, demand)
    spare, excess = np.maximum(capacity - direct, 0), demand - direct
    if 2 * excess.sum() > spare.sum() + noise * excess.size:  # A detour has two steps or more.
        return None
    detours = _over_one_node(spare.copy(), excess, budget)
    if detours is None:
        detours = _by_linear_program(spare, excess, budget)
    if detours is None:
        return None
    routing: Routing = {}
    for pair, amounts in detours.items():
        if direct[pair]:
            amounts = {pair: float(direct[pair]), **amounts}
        elif not amounts:  # It is too small for the solver to see, and still needs a path.
            path = shortest_over(capacity > 0, pair)
            if path is None:
                return None
            amounts = {path: 1.0}
        routing[pair] = as_shares(amounts)
    return routing if (load(demand, routing) <= capacity + noise).all() else None


def _over_one_node(spare: Floats, excess: Floats, budget: Budget) -> Amounts | None:
    """Greedily, by the widest detours of two steps. No routing has less load, if this succeeds."""
    detours: Amounts = {}
    budget.spend(_STEP_WORK * (10 + np.count_nonzero(excess)))
    for source, target in largest_first(excess):
        left = float(excess[source, target])
        detours[source, target] = amounts = {}
        while left > 0:
            width = np.minimum(spare[source], spare[:, target])
            middle = int(width.argmax())
            amount = min(left, float(width[middle]))
            if amount <= 0:
                return None
            amounts[source, middle, target] = amount
            spare[source, middle] -= amount
            spare[middle, target] -= amount
            left -= amount
    return detours


def _by_linear_program(spare: Floats, excess: Floats, budget: Budget) -> Amounts | None:
    if setup_work(len(spare) * int(np.count_nonzero(spare))) > budget.remaining:
        return None
    model = Model()
    rows = model.rows("capacity", spare.shape, upper=spare, where=spare > 0)
    flows = MatrixFlow(model, excess, rows, spare > 0, unsplittable=False)
    model.objective = flows.total
    solution = solve(model, budget)
    return None if solution.point is None else flows.paths(solution)


def unsplittably(capacity: Floats, demand: Floats, budget: Budget) -> Routing | None:
    """A routing with one path a demand."""
    room = np.where(capacity > 0, capacity + TOLERANCE * demand.max(initial=0), 0)
    budget.spend(_STEP_WORK * (10 + len(demand)))
    if (demand > _widest_paths(room)).any():
        return None
    routing = _around_what_fits(room, demand, budget)
    if routing is None and splittably(capacity, demand, budget) is not None:
        routing = _by_integer_program(room, demand, budget)
    return routing


def _widest_paths(capacity: Floats) -> Floats:
    width = capacity
    for node in range(len(capacity)):
        width = np.maximum(width, np.minimum(width[:, node, None], width[node]))
    return width


def _around_what_fits(room: Floats, demand: Floats, budget: Budget) -> Routing | None:
    """Greedily: demands that fit go directly, and the others by the shortest path with room."""
    moved = np.where(demand > room, demand, 0)
    spare, routing = room - (demand - moved), {}
    for pair in largest_first(moved):
        budget.spend(_STEP_WORK * len(demand))
        path = shortest_over(spare >= demand[pair], pair)
        if path is None:
            return None
        for step in pairwise(path):
            spare[step] -= demand[pair]
        routing[pair] = {path: 1.0}
    return routing


def _by_integer_program(room: Floats, demand: Floats, budget: Budget) -> Routing | None:
    sizes = demand[demand > 0]
    variables = (room.size - np.searchsorted(np.sort(room, axis=None), sizes)).sum()
    if setup_work(variables, unsplittable=True) > budget.remaining:
        return None
    model, scale = Model(), scale_for(demand)
    rows = model.rows("capacity", room.shape, upper=room * scale)
    flows = MatrixFlow(model, demand * scale, rows, room >= sizes[:, None, None], unsplittable=True)
    solution = solve(model, budget)
    if solution.point is None:
        return None
    routing = flows.paths(solution)
    return routing if (load(demand, routing) <= room).all() else None


ROUTE: dict[Kind, Callable[[Floats, Floats, Budget], Routing | None]] = {
    "total": directly,
    "weak": splittably,
    "unsplittable": unsplittably,
}
