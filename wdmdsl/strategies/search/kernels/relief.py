"""Taking lightpaths off links that carry too many, which leaves the traffic as it is."""

from wdmdsl.jit import below, inner
from wdmdsl.strategies.search.kernels.lights import change, excess, port_row
from wdmdsl.strategies.search.kernels.moves import some_option
from wdmdsl.strategies.search.kernels.state import CHANNELS, EPSILON, NONE, Flows, Lights


@inner
def _in_the_way(flows: Flows, lights: Lights, period: int, beyond: int) -> int:
    """A random lightpath over a link that has at least so many `beyond` its limit."""
    total, links = len(lights.options), port_row(lights, 2, 0, 0) + 2
    offset = below(flows.random, total)
    for step in range(total):
        index = offset + step - (total if offset + step >= total else 0)
        if lights.up[index, period] > lights.options[index].pinned:
            for place in range(lights.options[index].start, lights.options[index].end):
                row = links + lights.route[place]
                if lights.series[row, period] >= lights.peaks[row].limit + beyond:
                    flows.tally[0].work += 20 + (step >> 3)
                    return index
    flows.tally[0].work += total >> 3
    return NONE


@inner
def relieve(flows: Flows, lights: Lights) -> bool:
    """Try another route for one lightpath. Returns whether less is broken than before.

    A route that is no longer is kept even if not, since it may make room for another.
    """
    period = below(flows.random, lights.up.shape[1])
    old = _in_the_way(flows, lights, period, below(flows.random, 2))
    broken, channels = excess(lights), lights.meters[CHANNELS]
    if not change(lights, old, period, -1):
        return False
    option = lights.options[old]
    new = some_option(flows, lights, option.tail * flows.tally[0].nodes + option.head, period)
    if lights.options[new].kind != option.kind or not change(lights, new, period, 1):
        return False
    gain = broken - excess(lights)
    if gain > EPSILON or (gain > -EPSILON and lights.meters[CHANNELS] <= channels):
        lights.books[0].changes = 0
    return gain > EPSILON
