"""Algorithms 1 and 2 of Huiban and Mateus. They give no order: the largest demand is first."""

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.models.instance import SLACK
from wdmdsl.strategies.published.reconfiguration.operation import Operation, run_periods
from wdmdsl.strategies.runtime.run import Run

_WORK_PER_LIGHTPATH = 1e-4


def design(run: Run, network: Operation, demand: Floats) -> None:
    """Algorithm 1, for whatever is not carried yet."""
    lightpaths = network.lightpaths
    for least in (1 - SLACK, 0):  # First lightpaths that are filled, then one for each remainder.
        for pair, lack in network.wanting(demand):
            while lack > least and not run.stopped and lightpaths.set_up(*pair):
                network.send(pair, min(lack, 1))
                lack = lack - 1 if lack > 1 + SLACK else 0
                run.spend(_WORK_PER_LIGHTPATH)
    for pair, lack in network.wanting(demand):
        network.send(pair, min(lack, network.room(pair)))
    for pair, lack in network.wanting(demand):
        while lack > 0 and not run.stopped:
            path = network.fewest_hops(pair, lightpaths.possible)
            run.spend(_WORK_PER_LIGHTPATH * network.instance.nodes)
            if path is None or not lightpaths.set_up_chain(path):
                break
            network.send(path, min(lack, 1))
            lack = lack - 1 if lack > 1 + SLACK else 0
    for pair, lack in network.wanting(demand):
        network.send_over_spare(pair, lack)


def reconfigure(run: Run, network: Operation, demand: Floats) -> None:
    """Algorithm 2. Parallel lightpaths share their load, so the least filled is freed first."""
    lightpaths = network.lightpaths
    for pair, paths in network.routes.items():
        for path in sorted(paths, key=len, reverse=True):
            surplus = network.carried[pair] - demand[pair] if demand[pair] else np.inf
            if surplus > 0:
                network.send(path, -min(surplus, paths[path]))
    for pair in list(lightpaths.up):
        needed = max(np.ceil(network.load[pair] - SLACK), bool(network.riding[pair]))
        while lightpaths.count[pair] > needed and lightpaths.removable(*pair):
            lightpaths.tear_down(*pair)
    for pair, lack in network.wanting(demand):
        for path in sorted({pair, *network.routes[pair]}, key=lambda path: (len(path), path)):
            network.send(path, part := min(lack, network.room(path)))
            lack -= part
    design(run, network, demand)


def take_over(network: Operation, demand: Floats) -> None:
    """Where today's routes are not known, the traffic is taken to ride what runs."""
    if not network.instance.today.routes:
        for pair, lack in network.wanting(demand):
            network.send(pair, min(lack, network.room(pair)))
        for pair, lack in network.wanting(demand) if network.lightpaths.count.any() else ():
            network.send_over_spare(pair, lack)


def solve(run: Run) -> None:
    def advance(network: Operation, slot: int) -> None:
        if slot == 0:
            take_over(network, run.instance.demand[0])
        reconfigure(run, network, run.instance.demand[slot])

    run_periods(run, advance)
