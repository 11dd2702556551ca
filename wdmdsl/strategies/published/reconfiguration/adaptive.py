"""The adaptive heuristic of Huiban and Mateus 5.2, which they take from Gençata and Mukherjee.

Traffic goes from one matrix to the next in steps. At each, a pair that is fuller than the high
watermark gets relief from a new lightpath, and one below the low watermark loses one.
"""

import numpy as np

from wdmdsl.graphs import Pair, Path
from wdmdsl.ir import Floats
from wdmdsl.models.instance import SLACK
from wdmdsl.strategies.published.reconfiguration import greedy
from wdmdsl.strategies.published.reconfiguration.operation import Operation, run_periods
from wdmdsl.strategies.runtime.run import Run

_WORK_PER_CHANGE = 5e-4


def _follow(network: Operation, demand: Floats) -> None:
    """Each demand keeps its paths and their shares. A new one takes the lightpaths there are."""
    for pair, paths in network.routes.items():
        total = sum(paths.values())
        for path, amount in list(paths.items()):
            network.send(path, amount * (demand[pair] / total - 1))
    for pair, lack in network.wanting(demand):
        lit = network.fewest_hops(pair, network.lightpaths.count.item)
        if lit or network.lightpaths.set_up(*pair):
            network.send(lit or pair, lack)


def _crossing(network: Operation, hop: Pair) -> list[tuple[float, Path]]:
    """The flows that ride a pair's lightpaths, the largest first."""
    return sorted(((network.routes[p[0], p[-1]][p], p) for p in network.riding[hop]), reverse=True)


def _fill(network: Operation) -> Floats:
    return np.asarray(network.load / np.maximum(network.lightpaths.count, 1))


def _relieve(network: Operation, hop: Pair, high: float) -> bool:
    """The largest flow that only passes gets a lightpath of its own; or the pair gets one more."""
    for amount, path in _crossing(network, hop):
        if len(path) > 2 and network.lightpaths.set_up(path[0], path[-1]):
            network.send(path, -min(amount, high))
            network.send((path[0], path[-1]), min(amount, high))
            return True
    return network.lightpaths.set_up(*hop)


def _shed(network: Operation, hop: Pair, amount: float) -> list[tuple[Path, float]]:
    """Take that much off the pair's lightpaths, from the longest paths first."""
    taken = []
    for carried, path in sorted(_crossing(network, hop), key=lambda flow: -len(flow[1])):
        if amount > 0:
            network.send(path, -min(amount, carried))
            taken.append((path, min(amount, carried)))
            amount -= carried
    return taken


def _retire(network: Operation, hop: Pair, high: float) -> None:
    """One lightpath fewer, if its traffic finds room below the high watermark."""
    lightpaths, left = network.lightpaths, network.lightpaths.count[hop] - 1
    taken = _shed(network, hop, network.load[hop] - high * left if left else np.inf)
    before = {(p[0], p[-1]): dict(network.routes[p[0], p[-1]]) for p, _ in taken}
    lightpaths.count[hop] -= 1
    stranded = sum(network.send_over_spare((p[0], p[-1]), amount, high) for p, amount in taken)
    lightpaths.count[hop] += 1
    if not stranded:
        lightpaths.tear_down(*hop)
        return
    for pair, paths in before.items():
        for path, amount in list(network.routes[pair].items()):
            network.send(path, paths.get(path, 0) - amount)
    for path, amount in taken:
        network.send(path, amount)


def _adapt(run: Run, network: Operation, high: float, low: float) -> None:
    lightpaths, stuck = network.lightpaths, np.zeros(network.load.shape, bool)
    while not run.stopped and (over := _fill(network) * ~stuck).max(initial=0) > high + SLACK:
        source, target = divmod(int(over.argmax()), len(over))
        stuck[source, target] = not _relieve(network, (source, target), high)
        run.spend(_WORK_PER_CHANGE)
    fill = _fill(network)
    idle = np.argwhere((lightpaths.count > 0) & (fill < low)).tolist()
    for source, target in sorted(idle, key=lambda hop: fill[*hop]):
        still_idle = _fill(network)[source, target] < low
        if not run.stopped and lightpaths.removable(source, target) and still_idle:
            _retire(network, (source, target), high)
            run.spend(_WORK_PER_CHANGE)


def solve(run: Run) -> None:
    high, low, steps = (float(run.options[name]) for name in ("high", "low", "steps"))

    def advance(network: Operation, slot: int) -> None:
        demand = run.instance.demand[slot]
        if slot == 0:
            greedy.take_over(network, demand)
        start = network.carried.copy()
        for step in np.linspace(0, 1, int(steps) + 1)[1:] if start.any() else ():
            _follow(network, demand if step == 1 else start * (1 - step) + demand * step)
            _adapt(run, network, high, low)
        # The first network is greedy's, and so is the way out where a pair found no relief.
        for source, target in np.argwhere(network.load > network.lightpaths.count + SLACK).tolist():
            overflow = network.load[source, target] - network.lightpaths.count[source, target]
            _shed(network, (source, target), overflow)
        greedy.design(run, network, demand)

    run_periods(run, advance)
