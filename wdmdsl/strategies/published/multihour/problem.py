"""A run as the papers see it: matrices in, counts of lightpaths out."""

from collections.abc import Callable

import numpy as np

from wdmdsl.bounds.counting import fewest_ports
from wdmdsl.ir import Design, Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.lp.budget import Allowance, Portion
from wdmdsl.strategies.published.multihour import activity, delivery
from wdmdsl.strategies.published.multihour.topology import prepare_kernels
from wdmdsl.strategies.runtime.run import Run
from wdmdsl.traffic.domination import filtering
from wdmdsl.traffic.domination.routing import Routing
from wdmdsl.traffic.domination.support import Kind

#: The most of the budget that goes into finding dominated slots.
_PREFILTER_SHARE = 0.3
#: The part of the budget that is kept for routing the slots at the end, at least and at most.
_LEAST_KEPT, _MOST_KEPT = 0.02, 0.7


class MultiHourProblem:
    """`demand[slot, source, target]` is in lightpaths, and lacks the slots that were filtered out.

    When `budget` stops, an algorithm hands in what it has, in which any slot that it has not
    reached has the direct lightpaths that it starts from.
    """

    def __init__(self, run: Run) -> None:
        self.run, instance = run, run.instance
        self.reconfigurable = instance.reconfigurable
        self.random = np.random.default_rng(run.seed)
        kept_back = delivery.expected_work(instance) / max(run.remaining, 1e-9)
        self._granted = Portion(run, 1 - min(max(kept_back, _LEAST_KEPT), _MOST_KEPT))
        self.budget: Budget = self._granted
        #: The domination that suits the policy, as in thesis Table 4.4.
        self.kind: Kind = (
            "total" if instance.fixed else "unsplittable" if instance.unsplittable else "weak"
        )
        self.covers = self._prefilter() if run.options.get("prefilter") else {}
        self.kept, self._place = filtering.stand_ins(self.covers, instance.slots)
        self.demand = instance.demand[self.kept]

    def _prefilter(self) -> filtering.Covers:
        """The preprocessing of thesis 4.5.2."""
        demand, budget = self.run.instance.demand, Portion(self.budget, _PREFILTER_SHARE)
        if self.reconfigurable:
            periodic = self.run.scenario.policy.periodic
            return filtering.covers_by_neighbors(demand, self.kind, budget, periodic=periodic)
        return filtering.covers_by_any(demand, self.kind, budget)

    def ensure(self, work: float) -> None:
        """Have this much work left, even beyond the limit."""
        if self.budget.stopped or self.budget.remaining < work:
            self.budget = Allowance(work)

    def option(self, name: str) -> int:
        return int(self.run.options[name])

    @property
    def node_bound(self) -> Ints:
        """LB_TX and LB_RX by side and node: Skorin-Kapov (5), which (4.17) and (4.18) misprint."""
        return fewest_ports(self.run.instance).astype(np.int64)

    def as_built(self, count: Ints) -> Ints:
        """Static lightpaths are the most that any slot has on each pair."""
        return count if self.reconfigurable else count.max(axis=0, keepdims=True)

    def fitness(self, count: Ints) -> tuple[float, ...]:
        """(4.26) and (4.27), with the scenario's objectives in place of c1 and c2."""
        count = self.as_built(count)
        ports = int(activity.installed(count).sum())
        cost = float(self.run.instance.price[0]) / 2 * ports
        metrics = {"transceivers": ports, "cost": cost, "reconfigurations": activity.setups(count)}
        return self.run.ledger.values(metrics)

    def deliver(
        self,
        count: Ints,
        routings: list[Routing] | None = None,
        *,
        routed_for: Floats | None = None,
    ) -> None:
        """Hand in the lightpaths of each slot of `demand`, or of all.

        Without `routings`, a multicommodity flow is solved for each original slot, or else one
        for the matrix `routed_for`, which dominates them totally.
        """
        run, cut_short = self.run, self._granted.stopped
        count = count[self._place] if self.reconfigurable else self.as_built(count)
        matrices = run.instance.demand if routed_for is None else routed_for[None]
        if routings := routings or delivery.route_each(run, count, matrices):
            delivery.offer(run, count, routings)
        if cut_short:
            run.clock.stop("work" if run.repeatable else "time")


def algorithm(steps: Callable[[MultiHourProblem], None]) -> Callable[[Run], None]:
    """The `solve` of a strategy, from steps that may take it that there is traffic."""

    def solve(run: Run) -> None:
        if run.instance.demand.any():
            prepare_kernels(run)
            steps(MultiHourProblem(run))
        else:
            run.offer(Design())

    return solve
