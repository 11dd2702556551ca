"""The slots in which the needs of the nodes force lightpaths to change."""

import numpy as np

from wdmdsl.lp import Budget, Linear, Model
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.models import transitions
from wdmdsl.models.cuts import whole
from wdmdsl.models.instance import Instance
from wdmdsl.models.slots import ranked_slots

#: Slots × nodes of the LP, which then takes about half a second.
_MOST_NEEDS = 2_000
_SHARE = 0.2


def reconfiguration_slots(instance: Instance, budget: Budget) -> list[int]:
    """Those that hold back an LP which knows only how many lightpaths each node has, and sets up
    as few as it can on the ports of the node bound. The most pressing come first."""
    slots = np.sort(ranked_slots(instance)[: max(_MOST_NEEDS // instance.nodes, 2)])
    traffic = whole(instance.node_traffic / instance.size.max())
    need, ports = traffic[:, slots], traffic.max(axis=1, keepdims=True)
    before, after = transitions.steps(len(slots), instance.scenario.policy.periodic)
    model = Model()
    degree = model.variables("degree", need.shape, upper=ports)
    enough = model.rows("enough", need.shape, lower=need)
    model.add(enough, degree)
    paired = model.rows("paired", slots.shape, lower=0, upper=0)
    model.add(paired[:, None], degree, np.array([1, -1])[:, None, None])
    rise = model.variables("rise", degree[:, after].shape)
    rises = model.rows("rise", rise.shape, lower=0)
    model.add(rises, rise)
    model.add(rises, degree[:, after], -1)
    model.add(rises, degree[:, before])
    setups = model.variables("setups", after.shape)
    model.relate("setups", rise.shape[:2], setups, ">=", rise)
    model.objective = Linear.of(setups)
    program = LinearProgram(model.matrix())
    if program.solve(budget, _SHARE).point is None:
        return []
    price = program.duals()[enough].sum(axis=(0, 2))
    return list(slots[np.argsort(-price, kind="stable")[: np.count_nonzero(price > 1e-6)]].tolist())
