"""The exact model of a scenario, and the way back from its solutions to designs."""

import numpy as np

from wdmdsl.ir import Design
from wdmdsl.lp import Solution
from wdmdsl.models import assembly
from wdmdsl.models.assembly import Size
from wdmdsl.models.instance import Instance
from wdmdsl.strategies import drawing
from wdmdsl.strategies.exact.paths import decompose
from wdmdsl.traffic.domination.slots import Reduction, drop_dominated


def estimate_size(instance: Instance) -> Size:
    """About how large `ExactModel` would be, without building it."""
    return assembly.estimate_size(instance)


class ExactModel:
    """Its objective is the scenario's first stage until `aim_at` moves on.

    It leaves out the slots that cannot matter, unless `every_slot`. Designs have them all.
    """

    def __init__(self, instance: Instance, *, every_slot: bool = False) -> None:
        whole = instance.scenario
        self._reduction = Reduction(whole, whole, {}) if every_slot else drop_dominated(whole)
        if self._reduction.covers:
            instance = Instance(self._reduction.reduced)
        self.form, self._flows = assembly.flow_model(instance)
        self.model = self.form.model
        assembly.requirements(self.form)
        self.aim_at(0)

    def aim_at(self, stage: int) -> None:
        objective = self.form.scenario.objectives[stage]
        self.model.objective = self.form.expression(objective) * objective.sign

    def design(self, solution: Solution) -> Design:
        form, instance = self.form, self.form.instance
        wanted = drawing.requests(np.rint(solution(form.count)).astype(np.int64))
        scaled = form.scenario.scales_traffic
        design = Design(
            traffic_scale=max(float(solution(self._flows.scale)), 0.0) if scaled else 1.0,
            lightpaths=drawing.on_shortest_routes(instance, wanted),
            routes=drawing.routes(instance, decompose(form, self._flows, solution)),
        )
        return self._reduction.restore(design)
