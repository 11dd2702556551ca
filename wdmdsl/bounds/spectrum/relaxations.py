"""Linear relaxations of a scenario in which each demand has lightpaths of its own."""

from collections.abc import Iterator

import numpy as np

from wdmdsl.bounds.proof import Proof, StageBound
from wdmdsl.lp import Budget, Linear, Model
from wdmdsl.lp.grid import MARGIN
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.models import assembly
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.instance import Instance
from wdmdsl.models.spectrum import demands, layer, routing
from wdmdsl.models.spectrum.network import route_network

#: Variables that HiGHS gets through in seconds, and the size beyond which it is not by simplex.
_LARGEST, _SIMPLEX_UP_TO = 100_000, 10_000
#: More slots than the busiest add little to a bound.
_MOST_SLOTS = 24
_MOST_STATES = 10_000
_SHARE = 0.3
#: `by_routing` bounds these as well as an LP can.
_BOUNDED_ELSEWHERE = {"wavelengths", "max_link_load"}


def _formulation(instance: Instance, size_a_period: int) -> Formulation | None:
    """Over all slots, or over as many as fit of those in which some node is at its busiest."""
    pairs = instance.nodes**2
    size_a_slot = pairs + size_a_period * instance.reconfigurable
    slots = (_LARGEST - size_a_period * (not instance.reconfigurable)) // size_a_slot
    slots = slots if instance.scenario.allows_blocking else min(slots, _MOST_SLOTS)
    if instance.carries_all and not instance.reconfigurable and slots > 0:
        slots = instance.slots  # Only their peaks make rows.
    if slots < 1:
        return None
    traffic = instance.node_traffic
    peaks = traffic.max(axis=1, keepdims=True) * (traffic == traffic.max(axis=1, keepdims=True))
    order = np.lexsort((-traffic.sum(axis=(0, 2)), -peaks.sum(axis=(0, 2))))
    form = assembly.equipment_model(instance, order[:slots].tolist())
    demands.own_lightpaths(form)
    return form


def minimum(model: Model, total: Linear, budget: Budget) -> float | None:
    """The least value of `total` in the model's LP, if that is solved in time."""
    model.objective = total
    matrix = model.matrix()
    program = LinearProgram(matrix, interior=len(matrix.cost) > _SIMPLEX_UP_TO)
    solution = program.solve(budget, _SHARE)
    return solution.bound - MARGIN / 10 if solution.status == "optimal" else None


def _bounds(form: Formulation, budget: Budget, argument: str) -> Iterator[Proof]:
    assembly.requirements(form)
    for number, stage in enumerate(form.scenario.objectives):
        wanted = form.defines(stage) and stage.sole_metric not in _BOUNDED_ELSEWHERE
        if wanted and not budget.stopped:
            least = minimum(form.model, form.expression(stage) * stage.sign, budget)
            if least is not None:
                yield StageBound(number, least, argument)


def by_equipment(instance: Instance, budget: Budget) -> Iterator[Proof]:
    """Ports and regenerators, as if the links had no limits."""
    if form := _formulation(instance, int(instance.allowed.sum())):
        routing.beyond_transceivers(form)
        yield from _bounds(form, budget, "each demand needs whole lightpaths of its own")


def by_links(instance: Instance, budget: Budget) -> Iterator[Proof]:
    if {stage.sole_metric for stage in instance.scenario.objectives} <= _BOUNDED_ELSEWHERE:
        return
    network = route_network(instance, _MOST_STATES)
    size = layer.estimate_size(instance, network, 1).variables // instance.periods
    if form := _formulation(instance, size + int(instance.allowed.sum())):
        layer.pooled(form, network)
        yield from _bounds(form, budget, "the LP of all routes within reach and links' capacity")
