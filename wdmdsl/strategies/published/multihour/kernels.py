"""The compiled steps on one slot's virtual topology, in units of one lightpath.

`count[i, j]` lightpaths carry `load[i, j]`, packed so that all but the last are full. Traffic that
leaves a pair is carried from `i` to `j` some other way, so `load` always dominates the demand.
"""

from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.jit import inner, kernel

#: Less than this is what rounding leaves over.
_DUST = 1e-12


class FlowScratch(NamedTuple):
    flow: Floats
    distance: Floats
    before: Ints


@inner
def _find_cheapest_path(count: Ints, load: Floats, source: int, scratch: FlowScratch) -> None:
    """Bellman-Ford. A step costs one over spare capacity, and gains one where it undoes flow."""
    flow, distance, before = scratch
    nodes = len(count)
    for node in range(nodes):
        distance[node] = np.inf
    distance[source] = 0
    for _ in range(nodes):
        changed = False
        for start in range(nodes):
            if distance[start] == np.inf:
                continue
            for end in range(nodes):
                if flow[end, start] > _DUST:
                    reached = distance[start] - 1
                elif count[start, end] - load[start, end] - flow[start, end] > _DUST:
                    reached = distance[start] + 1
                else:
                    continue
                if reached < distance[end] and end != source:
                    distance[end], before[end], changed = reached, start, True
        if not changed:
            return


@inner
def _min_cost_flow(
    count: Ints, load: Floats, source: int, target: int, amount: float, scratch: FlowScratch
) -> float:
    """The least spare capacity that carries `amount`, or infinity. The flow is left in scratch."""
    flow, distance, before = scratch
    for start in range(len(count)):
        for end in range(len(count)):
            flow[start, end] = 0
    used = 0.0
    while amount > (_DUST if used else 0):  # However small it is, it needs a path.
        _find_cheapest_path(count, load, source, scratch)
        if distance[target] == np.inf:
            return np.inf
        push, end = amount, target
        while end != source:
            start = before[end]
            spare = count[start, end] - load[start, end] - flow[start, end]
            push, end = min(push, flow[end, start] if flow[end, start] > _DUST else spare), start
        end = target
        while end != source:
            start = before[end]
            if flow[end, start] > _DUST:
                flow[end, start] -= push
            else:
                flow[start, end] += push
            end = start
        amount -= push
        used += push * distance[target]
    return used


@kernel
def carry(
    count: Ints, load: Floats, source: int, target: int, amount: float, scratch: FlowScratch
) -> bool:
    """Put all of `amount` on the spare capacity, or change nothing."""
    if _min_cost_flow(count, load, source, target, amount, scratch) == np.inf:
        return False
    for start in range(len(count)):
        for end in range(len(count)):
            load[start, end] += scratch.flow[start, end]
    return True


@kernel
def cheapest_removal(count: Ints, load: Floats, scratch: FlowScratch) -> int:
    """The flat index of the pair whose last lightpath takes the least spare capacity to empty."""
    best, least = -1, np.inf
    for source in range(len(count)):
        for target in range(len(count)):
            amount = load[source, target] - (count[source, target] - 1)
            if count[source, target] and 2 * amount < least:  # A detour has two steps or more.
                count[source, target] -= 1
                used = _min_cost_flow(count, load, source, target, amount, scratch)
                count[source, target] += 1
                if used < least:
                    best, least = source * len(count) + target, used
    return best


@kernel
def lay(count: Ints, wanted: Floats, free: Ints, threshold: float) -> None:
    """Set up lightpaths on `free` ports, each where most is still `wanted`, above `threshold`."""
    while True:
        source, target, most = -1, -1, threshold
        for start in range(len(count)):
            for end in range(len(count) if free[0, start] > 0 else 0):
                if start != end and free[1, end] > 0 and wanted[start, end] > most:
                    source, target, most = start, end, wanted[start, end]
        if source < 0:
            return
        count[source, target] += 1
        wanted[source, target] -= 1
        free[0, source] -= 1
        free[1, target] -= 1
