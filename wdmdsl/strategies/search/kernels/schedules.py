"""Proposing changes that span several periods, for lightpaths that are reconfigurable."""

from wdmdsl.jit import below, inner, uniform
from wdmdsl.strategies.search.kernels.lights import change, port_row, revert
from wdmdsl.strategies.search.kernels.moves import victim
from wdmdsl.strategies.search.kernels.state import NONE, Flows, Lights


@inner
def prolong(flows: Flows, lights: Lights, period: int, ahead: int, behind: int) -> None:
    """Repeat the changes made in one period in those around it, as far as that is possible.

    A negative reach means up to where one of the lightpaths changes anyway.
    """
    books, periods = lights.books[0], lights.up.shape[1]
    made, covered = books.changes, 1
    stride = 1 if lights.options[0].twin == NONE else 2
    for direction, reach in ((1, ahead), (-1, behind)):
        for step in range(1, periods if reach < 0 else reach + 1):
            other = (period + direction * step + periods) % periods
            last = (other - direction + periods) % periods
            if covered == periods or books.changes + made > len(lights.changes):
                return
            for entry in range(made):
                option, net = lights.changes[entry].option, 0
                for same in range(made):
                    net += lights.changes[same].delta * (lights.changes[same].option == option)
                there = lights.up[option, other]
                if there + net < 0 or (reach < 0 and there + net != lights.up[option, last]):
                    step = 0
            if step == 0:
                break
            for entry in range(0, made, stride):
                change(lights, lights.changes[entry].option, other, lights.changes[entry].delta)
            covered += 1


@inner
def flatten(flows: Flows, lights: Lights, period: int) -> bool:
    """Make a period more like its neighbour, around one lightpath in which they differ.

    The chain goes on through lightpaths that share a node and differ the other way, which is
    what keeps the ports in balance. Today's network is a neighbour of the first period.
    """
    count, periods, total = lights.up, lights.up.shape[1], len(lights.options)
    other = (period + (1 if uniform(flows.random) < 0.5 else periods - 1)) % periods
    today = lights.books[0].existing and period == 0 and (other == periods - 1)
    sign, side, node = 0, below(flows.random, 2), NONE
    for _ in range(1 + below(flows.random, 6)):
        found, offset = NONE, below(flows.random, total)
        flows.tally[0].work += total >> 4
        for step in range(total):
            index = offset + step - (total if offset + step >= total else 0)
            aim = lights.options[index].before if today else count[index, other]
            difference = aim - count[index, period]
            end = lights.options[index].head if side else lights.options[index].tail
            if difference and difference * sign <= 0 and (node < 0 or node == end):
                found, sign = index, 1 if difference > 0 else -1
                break
        if not change(lights, found, period, sign):
            break
        side = 1 - side
        node = lights.options[found].head if side else lights.options[found].tail
    return bool(lights.books[0].changes > 0)


@inner
def retire(flows: Flows, lights: Lights, layer_step: int) -> bool:
    """Give up one port: take a lightpath off it in every period in which all are busy."""
    books, periods = lights.books[0], lights.up.shape[1]
    side, node = below(flows.random, 2), below(flows.random, books.nodes)
    kind = below(flows.random, books.kinds)
    row = port_row(lights, side, kind, node)
    ports, option, start = lights.peaks[row].peak, NONE, below(flows.random, periods)
    for step in range(periods if ports else 0):
        period = (start + step) % periods
        if lights.series[row, period] < ports:
            continue
        for _ in range(20):
            if option != NONE and lights.options[option].kind == kind and lights.up[option, period]:
                break
            option = victim(flows, lights, period * layer_step, period, side, node)
        if not change(lights, option, period, -1):
            revert(lights)
            return False
    return bool(ports > 0)
