"""Lagrangean relaxation with subgradient optimisation (thesis 4.4.4)."""

import numpy as np

from wdmdsl.bounds.proof import StageBound
from wdmdsl.strategies.published.multihour import activity
from wdmdsl.strategies.published.multihour.dual import Dual
from wdmdsl.strategies.published.multihour.problem import MultiHourProblem, algorithm

_ARGUMENT = "the Lagrangean dual of thesis (4.30)"
#: Work of one iteration: in all, for each slot, and for each slot and triple of nodes.
_ITERATION_WORK, _SLOT_WORK, _TRIPLE_WORK = 1e-3, 5e-5, 2e-8


def _prices(problem: MultiHourProblem) -> tuple[float, float]:
    """c1 and c2 of (4.9): what the first objective charges for a port and for a set-up."""
    objective = problem.run.instance.scenario.objectives[0]
    port = {"transceivers": 1, "cost": float(problem.run.instance.price[0]) / 2}
    return (
        sum(term.weight * port.get(term.metric, 0) for term in objective.terms),
        sum(term.weight for term in objective.terms if term.metric == "reconfigurations"),
    )


@algorithm
def solve(problem: MultiHourProblem) -> None:
    run, (slots, nodes, _) = problem.run, problem.demand.shape
    incumbent = activity.lightpaths_for(problem.demand)
    port_price, setup_price = _prices(problem)
    if not port_price:  # Ports are free, and static lightpaths need no set-ups.
        problem.deliver(np.broadcast_to(incumbent.max(axis=0), incumbent.shape))
        return

    # From here on, the unit of cost is one port.
    ports = problem.fitness(incumbent)[0] / port_price
    dual = Dual(problem.demand, problem.node_bound, ports, setup_price / port_price)
    relax = dual.reconfigurable if problem.reconfigurable else dual.static
    multipliers, best, idle = dual.zero_multipliers(), 0.0, 0
    step, least_step = float(run.options["step"]), float(run.options["least_step"])
    for _ in range(problem.option("iterations")):
        if problem.budget.stopped:
            break
        problem.budget.spend(_ITERATION_WORK + slots * (_SLOT_WORK + _TRIPLE_WORK * nodes**3))
        value, subgradient, load = relax(multipliers)
        # The flows are feasible as they are, and (4.10) gives the lightpaths that they need.
        incumbent = min(incumbent, activity.lightpaths_for(load), key=problem.fitness)
        idle += 1
        if value > best:
            best, idle = value, 0
        elif idle >= problem.option("patience"):
            step, idle = max(step / 2, least_step), 0
        gap = problem.fitness(incumbent)[0] / port_price - value
        length = float(subgradient @ subgradient)
        if gap <= 0 or not length:
            break
        multipliers = np.maximum(multipliers + step * gap / length * subgradient, 0)
    run.announce(f"the best value of the Lagrangean dual is {best * port_price:.6g}")
    problem.deliver(incumbent)
    run.ledger.record(StageBound(0, best * port_price, _ARGUMENT))
