"""Bounds from models over a few slots, which gain slots and cut-sets as those prove to matter."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from wdmdsl.bounds.proof import Proof, Refutation, StageBound
from wdmdsl.bounds.reconfiguration_slots import reconfiguration_slots
from wdmdsl.bounds.separation import Separator
from wdmdsl.ir import METRICS, Floats, Ints, Sum
from wdmdsl.lp import Budget, Linear, Solution, scip
from wdmdsl.lp.budget import Portion
from wdmdsl.lp.grid import MARGIN
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.models import assembly, cuts, transit
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.instance import Instance
from wdmdsl.models.rounding import interval, step
from wdmdsl.models.slots import ranked_slots

#: Slots × pairs that the transit model may have, and rounds of adding rows to it.
_MOST_DEMANDS, _MOST_ROUNDS = 40_000, 12
#: The slots that get flows, and the variables beyond which SCIP gains nothing by them.
_FLOW_SLOTS, _MOST_FLOWS = 2, 4_000
#: Variables up to which an LP with flows is tried, and its slowdown on four times the slots.
_MOST_LINEAR_FLOWS, _SLOWER = 130_000, 8
#: The same for the LP, which then takes about five seconds.
_LP_SLOTS, _MOST_LP_FLOWS = 6, 40_000
#: What HiGHS gets through in a second of a schedule's LP: variables with flows, counts without.
_FLOWS_PER_SECOND, _COUNTS_PER_SECOND = 5_500, 800
#: With more lightpaths a pair than this, flows tell more than the rounding of demands.
_HEAVY = 4
_BUILD_WORK, _MOST_FOR_SIMPLEX = 3e-7, 3_000
#: Rounds go on while each lifts the bound by this share.
_PROGRESS = 1e-4


def _understates(form: Formulation, total: Sum, sign: int) -> bool:
    """Whether the model's `sign × total` is never above a plan's, so that it gives a bound."""
    return form.defines(total) and all(
        (sign * term.weight >= 0) == (METRICS[term.metric].better == "minimize")
        for term in total.terms
    )


class Relaxation:
    """Bounds the stage of the objective that comes after those whose values are `given`."""

    def __init__(self, instance: Instance, budget: Budget, given: tuple[float, ...] = ()) -> None:
        self._instance, self._budget, self._given = instance, budget, given
        self._objective = instance.scenario.objectives[len(given)]
        small = instance.allowed.sum() <= _MOST_DEMANDS
        self.applies = bool(instance.carries_all and instance.peak.any() and small)
        #: The slots that matter, the most important first, and the sets whose cuts do.
        self.slots = self._first_slots()
        self._sets = np.zeros((0, instance.nodes), bool)
        self._separator: Separator | None = None

    def _first_slots(self) -> list[int]:
        instance = self._instance
        busiest = np.argsort(-instance.demand.sum(axis=(1, 2)), kind="stable")
        wanted = instance.scenario.wanted_metrics
        if wanted & {"hops", "single_hop"}:
            ranked = busiest.tolist()
        elif instance.reconfigurable:
            ranked = busiest[:4].tolist()
            if "reconfigurations" in wanted and self.applies:
                ranked += reconfiguration_slots(instance, self._budget)
                ranked += instance.node_traffic.argmax(axis=1).ravel().tolist()
        else:
            ranked = busiest[:1].tolist()
        return list(dict.fromkeys(ranked))[: self._most_slots]

    @property
    def _most_slots(self) -> int:
        per_slot = max(self._instance.nodes, 1) ** 2 * (4 if self._instance.reconfigurable else 1)
        return max(_MOST_DEMANDS // per_slot, 1)

    def model(self, *, flows: bool, slots: int | None = None, rounding: bool = True) -> Formulation:
        """With flows in the first so many slots, or else with transit rows in all that matter."""
        instance, scenario = self._instance, self._instance.scenario
        if flows:
            form, routed = assembly.flow_model(instance, self.slots[:slots], rounding=rounding)
            if form.complete:
                assembly.moved_traffic(form, routed)
        else:
            form = assembly.equipment_model(instance, self.slots)
            transit.transit(form)
        form.metrics.setdefault("routing_changes", Linear())
        if len(self._sets):
            cuts.cut_sets(form, self._sets)
        limits: list[tuple[Sum, int, float]] = []
        for condition in scenario.requires:
            lower, upper = interval(scenario, condition)
            limits += [(condition, 1, upper), (condition, -1, -lower)]
        for stage, value in zip(scenario.objectives, self._given, strict=False):
            slack = 0 if step(scenario, stage) else MARGIN * max(1, abs(value))
            limits.append((stage, stage.sign, value + slack))
        for total, sign, limit in limits:
            if math.isfinite(limit) and _understates(form, total, sign):
                form.model.limit("require", form.expression(total) * sign, upper=limit)
        if self._gives_bound(form):
            form.model.objective = form.expression(self._objective) * self._objective.sign
        return form

    def _gives_bound(self, form: Formulation) -> bool:
        return _understates(form, self._objective, self._objective.sign)

    def _conclude(self, form: Formulation, result: Solution, argument: str) -> Iterator[Proof]:
        if result.bound == math.inf and not self._given:
            yield Refutation(
                f"the traffic does not fit the limits on ports and the `require`s ({argument})"
            )
        elif math.isfinite(result.bound) and self._gives_bound(form):
            yield StageBound(len(self._given), result.bound, argument, self._given)

    def _argument(self, method: str, flows: bool) -> str:
        instance = self._instance
        rows = "flows" if flows else "hop counts"
        rules = " ".join(["fixed"] * instance.fixed + ["unsplittable"] * instance.unsplittable)
        routing = f" under {rules} routing" if rules else ""
        return f"{method} over {rows}{routing}, with rounded demands and cut-sets"

    def _solve(
        self, form: Formulation, share: float, *, flows: bool
    ) -> tuple[Solution, list[Proof]]:
        matrix = form.model.matrix()
        self._budget.spend(matrix.rows.nnz * _BUILD_WORK)
        large = len(matrix.cost) > _MOST_FOR_SIMPLEX
        result = LinearProgram(matrix, interior=large).solve(self._budget, share)
        return result, list(self._conclude(form, result, self._argument("an LP", flows)))

    def linear(self, share: float) -> Iterator[Proof]:
        """The LP, again and again while its solution shows what is missing."""
        last = -math.inf
        for _ in range(_MOST_ROUNDS if self.applies else 0):
            form = self.model(flows=False)
            result, proofs = self._solve(form, share, flows=False)
            yield from proofs
            if result.point is None or self._instance.reconfigurable:
                return
            stalled, last = result.bound < last + _PROGRESS * abs(last), result.bound
            if not self._extend(form, result) or stalled:
                return

    def with_flows(self, share: float) -> Iterator[Proof]:
        """The LP with flows, in ever more slots. It sees how far traffic has to go to use the
        spare room of a running network, and what that takes of the links."""
        instance, slots = self._instance, 1
        busiest = np.argsort(-instance.demand.sum(axis=(1, 2)), kind="stable").tolist()
        known, self.slots = self.slots, list(dict.fromkeys([*self.slots, *busiest]))
        while self.applies and not self._budget.stopped:
            if assembly.estimate_size(instance, slots).variables > _MOST_LINEAR_FLOWS:
                break
            form, before = self.model(flows=True, slots=slots), self._budget.remaining
            result, proofs = self._solve(form, share, flows=True)
            yield from proofs
            slow = _SLOWER * (before - self._budget.remaining) > share * self._budget.remaining
            if result.point is None or form.complete or slow:
                break
            slots = min(4 * slots, instance.slots)
        self.slots = known

    def in_peak_slots(self, share: float) -> Iterator[Proof]:
        """One LP with flows, in as many of the likeliest slots as it can afford."""
        instance = self._instance
        if not self.applies or instance.reconfigurable:
            return
        slots = min(_MOST_LP_FLOWS // assembly.estimate_size(instance, 1).variables, _LP_SLOTS)
        if slots >= min(2, instance.slots):
            self.slots = list(dict.fromkeys(self.slots + ranked_slots(instance)[:slots].tolist()))
            yield from self._solve(self.model(flows=True, slots=slots), share, flows=True)[1]

    def schedule(self, share: float, tell: Callable[[Proof], None]) -> tuple[Ints, Floats] | None:
        """The slots that matter, and the LP's lightpaths in each, if it can be had in time."""
        instance, allowed = self._instance, share * self._budget.remaining
        variables = assembly.estimate_size(instance, len(self.slots)).variables
        flows = instance.peak.mean() > _HEAVY and variables < _FLOWS_PER_SECOND * allowed
        counts = len(self.slots) * instance.allowed.sum()
        if not self.applies or not (flows or counts < _COUNTS_PER_SECOND * allowed):
            return None
        form = self.model(flows=flows, rounding=False)
        result, proofs = self._solve(form, share, flows=flows)
        for proof in proofs:
            tell(proof)
        return None if result.point is None else (form.slots, result(form.count))

    def _extend(self, form: Formulation, result: Solution) -> bool:
        """Take in slots and cut-sets that the solution misses. Returns whether there were any."""
        self._separator, count = self._separator or Separator(form), result(form.count)[0]
        missing = transit.shortfall(self._instance, count)
        missing[self.slots] = 0
        room = min(1 + len(self.slots) // 2, self._most_slots - len(self.slots))
        worst = np.argsort(-missing, kind="stable")[:room]
        slots = worst[missing[worst] > 0.01].tolist()
        sets = self._separator.violated(count, 3 * self._instance.nodes)
        self.slots += slots
        self._sets = np.concatenate([self._sets, sets])
        return bool(slots or len(sets))

    def integer(
        self, share: float, cutoff: Callable[[], float], tell: Callable[[Proof], None]
    ) -> None:
        """Branch and bound, which tells of each better bound. `cutoff` gives a value to prove.

        Each optimum shows slots or cut-sets to add. When it shows none, flows take over.
        """
        budget, flows = Portion(self._budget, share), False

        def report(form: Formulation, argument: str, news: Solution) -> None:
            for proof in self._conclude(form, news, argument):
                tell(proof)

        while self.applies and not budget.stopped:
            form = self.model(flows=flows, slots=_FLOW_SLOTS)
            listen = partial(report, form, self._argument("branch and bound", flows))
            value = cutoff() if self._gives_bound(form) else math.inf
            matrix = form.model.matrix()
            listen(
                result := scip.solve(matrix, budget, cutoff=value, for_bound=True, listen=listen)
            )
            if result.status != "optimal" or flows:
                return
            if self._instance.reconfigurable or not self._extend(form, result):
                flows = True
                if assembly.estimate_size(self._instance, _FLOW_SLOTS).variables > _MOST_FLOWS:
                    return
