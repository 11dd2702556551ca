"""VTD-LT, (4.20) to (4.24): the design for one slot that switches least, within limits on ports."""

import numpy as np

from wdmdsl.ir import Ints, Node, Objective, Scenario, Term, Traffic
from wdmdsl.lp import scip
from wdmdsl.lp.budget import Portion
from wdmdsl.models.assembly import estimate_size, flow_model
from wdmdsl.models.cuts import whole
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.published.multihour import activity
from wdmdsl.strategies.published.multihour.delivery import multicommodity_flow
from wdmdsl.strategies.published.multihour.problem import MultiHourProblem
from wdmdsl.traffic.domination import routing

#: Skorin-Kapov and others report up to five seconds a subproblem. Then its best point counts.
_MOST_WORK = 5.0
#: Work of building the model and handing it to SCIP, for each coefficient.
_NONZERO_WORK = 1e-5


class LimitedPorts:
    """It remembers its answers: one that keeps within tighter limits is the answer there too."""

    def __init__(self, problem: MultiHourProblem) -> None:
        self._problem = problem
        self._known: list[list[tuple[Ints, Ints | None]]] = [[] for _ in problem.demand]

    def solve(self, slot: int, ports: Ints) -> Ints | None:
        """Lightpaths by source and target, given the most ports by side and node."""
        demand = self._problem.demand[slot]
        if (ports < whole(np.stack([demand.sum(axis=1), demand.sum(axis=0)]))).any():
            return None
        unlimited = (ports, activity.lightpaths_for(demand))
        for limits, count in (unlimited, *self._known[slot]):
            if count is not None and (activity.ports_in_use(count) > ports).any():
                continue
            if (limits >= ports).all():
                return count
        found = self._optimize(slot, ports)
        self._known[slot].append((ports, found))
        return found

    def _scenario(self, slot: int, ports: Ints) -> Scenario:
        problem, whole_period = self._problem, self._problem.run.instance.scenario
        limits = zip(whole_period.names, *ports.tolist(), strict=True)
        return Scenario(
            nodes=tuple(Node(name=name, transmitters=tx, receivers=rx) for name, tx, rx in limits),
            transceivers=whole_period.transceivers,
            traffic=Traffic(slots=("1",), gbps=whole_period.traffic.gbps[problem.kept[[slot]]]),
            policy=whole_period.policy,
            objectives=(Objective(terms=(Term(metric="hops"),)),),
        )

    def _optimize(self, slot: int, ports: Ints) -> Ints | None:
        problem, instance = self._problem, Instance(self._scenario(slot, ports))
        demand, building = problem.demand[slot], _NONZERO_WORK * estimate_size(instance).nonzeros
        if building > problem.budget.remaining:
            problem.budget.spend(problem.budget.remaining)
            return None
        problem.budget.spend(building)
        form, _ = flow_model(instance)
        form.model.objective = form.metrics["hops"] * float(demand.sum())
        budget = Portion(problem.budget, 1, _MOST_WORK)
        solution = scip.solve(form.model.matrix(), budget, seed=problem.run.seed)
        if solution.point is None:
            return None
        # Lightpaths are free in this model, so those that carry nothing are taken out again.
        count = solution.whole(form.count[0, 0])
        paths = multicommodity_flow(count, demand, problem.budget)
        if paths is None:
            return None
        return np.minimum(count, activity.lightpaths_for(routing.load(demand, paths)))
