"""The one way to the arguments that bound a scenario, for runs and for `wdm verify`."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from wdmdsl.bounds.counting import counting_proofs
from wdmdsl.bounds.failures import failure_proofs
from wdmdsl.bounds.metric import metric_proofs
from wdmdsl.bounds.proof import Proof, Refutation
from wdmdsl.bounds.protection import protection_proofs
from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.bounds.spectrum.proofs import spectrum_proofs
from wdmdsl.ir import Floats
from wdmdsl.ir.arguments import ARGUMENTS, holds
from wdmdsl.lp import Budget
from wdmdsl.lp.budget import Portion
from wdmdsl.models.instance import Instance


class Prover:
    """Bounds the stage that follows those whose values are `given`.

    `tell` hears of each proof, and `cutoff` gives the value that branching is to prove.
    """

    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        tell: Callable[[Proof], None],
        given: tuple[float, ...] = (),
        cutoff: Callable[[], float] = lambda: math.inf,
    ) -> None:
        self._instance, self._budget, self._tell = instance, budget, tell
        self._given, self._cutoff = given, cutoff
        #: The lightpaths of each pair in the latest relaxation, which can guide a search.
        self.fractional: Floats = np.zeros((instance.nodes, instance.nodes))

    def prove(self, argument: str, share: float = 1.0, **options: int) -> list[Proof]:
        """Within that share of the budget, if the argument holds for the scenario."""
        found = []
        if holds(argument, self._instance.scenario):
            for proof in getattr(self, f"_{argument}")(share, **options):
                found.append(proof)
                self._tell(proof)
        return found

    @cached_property
    def _relaxation(self) -> Relaxation:
        """The slots and cut-sets that one argument finds serve the next."""
        return Relaxation(self._instance, self._budget, self._given)

    def _counting(self, share: float) -> Iterable[Proof]:
        return counting_proofs(self._instance)

    def _failures(self, share: float) -> Iterable[Proof]:
        return failure_proofs(self._instance, Portion(self._budget, share))

    def _protection(self, share: float) -> Iterable[Proof]:
        return protection_proofs(self._instance)

    def _spare_capacity(self, share: float) -> Iterable[Proof]:
        if not self._instance.scenario.has_backups:
            return ()
        from wdmdsl.bounds.backups.spare_capacity import spare_capacity_proofs

        return spare_capacity_proofs(self._instance, Portion(self._budget, share))

    def _link_capacity(self, share: float) -> Iterable[Proof]:
        routed, budget = self._instance.scenario.needs_routes, Portion(self._budget, share)
        return _while(budget, spectrum_proofs(self._instance, budget)) if routed else ()

    def _hop_counts(self, share: float) -> Iterable[Proof]:
        return _while(Portion(self._budget, share), self._relaxation.linear(share))

    def _flows(self, share: float) -> Iterable[Proof]:
        return self._relaxation.with_flows(share)

    def _metric(self, share: float) -> Iterable[Proof]:
        return metric_proofs(self._instance, Portion(self._budget, share))

    def _prices(self, share: float, steps: int = 100) -> Iterable[Proof]:
        from wdmdsl.bounds.prices import price_proofs

        return price_proofs(self._instance, self._budget, steps, share)

    def _knapsacks(self, share: float, steps: int = 200) -> Iterable[Proof]:
        from wdmdsl.bounds.prices import knapsack_proofs

        return knapsack_proofs(self._instance, Portion(self._budget, share), steps, self.fractional)

    def _fixed_routes(self, share: float) -> Iterable[Proof]:
        from wdmdsl.bounds.prices import fixed_route_proofs

        return fixed_route_proofs(self._instance, self._budget, share)

    def _peak_slots(self, share: float) -> Iterable[Proof]:
        return self._relaxation.in_peak_slots(share)

    def _branching(self, share: float) -> Iterable[Proof]:
        self._relaxation.integer(share, self._cutoff, self._tell)
        return ()


def _while(budget: Budget, proofs: Iterable[Proof]) -> Iterable[Proof]:
    for proof in proofs:
        yield proof
        if budget.stopped:
            return


def all_proofs(instance: Instance, budget: Budget) -> list[Proof]:
    """From every argument, weak or strong, so that each can be held against a known optimum."""
    found: list[Proof] = []
    prover = Prover(instance, budget, found.append)
    for name, argument in ARGUMENTS.items():
        if argument.kind == "bound" and not any(isinstance(p, Refutation) for p in found):
            prover.prove(name, 0.2)
    return found
