"""Bounds on the fibres in use, on their price, and on that price with all other equipment."""

from collections.abc import Iterator

import numpy as np

from wdmdsl.bounds.counting import counting_proofs
from wdmdsl.bounds.proof import Bound, Proof, StageBound
from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.bounds.spectrum.relaxations import minimum
from wdmdsl.ir import Objective
from wdmdsl.lp import Budget, Linear, Model
from wdmdsl.lp.budget import Portion
from wdmdsl.lp.grid import round_up
from wdmdsl.models.instance import Instance
from wdmdsl.models.rounding import step
from wdmdsl.models.spectrum import lighting
from wdmdsl.models.spectrum.layer import usable_waves

_JOINED = "fibres must join all nodes that exchange traffic"
_BY_CUTS = "whole fibres must cross each cut, and join all nodes that exchange traffic"
#: The LP has only a few variables a link, so it can afford many rows.
_CUTS_A_LINK = 40
#: The part of the budget for the LP about the ports. Plans may be waiting for it.
_SHARE = 0.08
_COST = Objective.model_validate({"terms": [{"metric": "cost"}], "sense": "minimize"})


def fiber_proofs(instance: Instance, budget: Budget) -> Iterator[Bound]:
    """A plan's cost is the price of its fibres plus that of the rest, so their bounds add up."""
    if not lighting.matters(instance):
        return
    scenario, grid, model = instance.scenario, instance.graph.grid, Model()
    wanted = scenario.wanted_metrics
    yield Bound("fibers", lighting.joining(instance, np.ones(len(grid.fibers))), _JOINED)
    paid = Bound("cost", lighting.joining_price(instance), _JOINED)
    yield paid
    fibers = model.variables("fibers", grid.fibers.shape, upper=grid.fibers)
    price = lighting.price(model, fibers, grid)
    lighting.enough(model, instance, fibers, usable_waves(instance), _CUTS_A_LINK)
    if "fibers" in wanted and (least := minimum(model, Linear.of(fibers), budget)):
        yield Bound("fibers", least, _BY_CUTS)
    if "cost" not in wanted or not grid.fiber_cost.any():
        return
    # Without transceivers and devices, the cost is a whole combination of the fibres' prices.
    bare = scenario.model_copy(update={"transceivers": (), "converter": None, "regenerator": None})
    least = round_up(minimum(model, price, budget) or 0, step(bare, _COST))
    if least > paid.value:
        yield (paid := Bound("cost", least, _BY_CUTS))
    if paid.value <= 0:
        return
    for proof in _with_free_fibers(instance, budget):
        if isinstance(proof, StageBound) or (isinstance(proof, Bound) and proof.metric == "cost"):
            argument = f"{paid.argument}; for the ports, {proof.argument}"
            yield Bound("cost", paid.value + proof.value, argument)


def _with_free_fibers(instance: Instance, budget: Budget) -> Iterator[Proof]:
    """Proofs for the least cost if no fibre had a price, and no `require` spoke of the cost.

    Every plan is a plan of that scenario too, where it costs what it does without its fibres.
    """
    scenario = instance.scenario
    links = tuple(link.model_copy(update={"fiber_cost": 0.0}) for link in scenario.links)
    requires = tuple(c for c in scenario.requires if all(t.metric != "cost" for t in c.terms))
    update = {"links": links, "requires": requires, "objectives": (_COST,)}
    free = Instance(scenario.model_copy(update=update))
    free.allowed = instance.allowed
    yield from counting_proofs(free)
    yield from Relaxation(free, Portion(budget, _SHARE)).linear(share=1)
