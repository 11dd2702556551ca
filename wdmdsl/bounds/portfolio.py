"""Every argument that bounds a scenario, the quickest first."""

import math
from collections.abc import Iterator

from wdmdsl.bounds.counting import counting_proofs
from wdmdsl.bounds.prices import fixed_route_proofs, price_proofs
from wdmdsl.bounds.proof import Proof, Refutation
from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.bounds.spectrum import spectrum_proofs
from wdmdsl.lp import Budget
from wdmdsl.models.instance import Instance


def all_proofs(instance: Instance, budget: Budget) -> Iterator[Proof]:
    """All of them, weak or strong, so that each can be held against a known optimum."""
    counted = list(counting_proofs(instance))
    yield from counted
    if any(isinstance(proof, Refutation) for proof in counted):
        return
    if instance.scenario.needs_routes:
        yield from spectrum_proofs(instance, budget)
    relaxation = Relaxation(instance, budget)
    yield from relaxation.linear(share=0.2)
    if instance.today.exists:
        yield from relaxation.with_flows(share=0.2)
    yield from price_proofs(instance, budget, steps=100, share=0.2)
    yield from fixed_route_proofs(instance, budget, share=0.2)
    yield from relaxation.in_peak_slots(share=0.2)
    told: list[Proof] = []
    relaxation.integer(0.2, lambda: math.inf, told.append)
    yield from told
