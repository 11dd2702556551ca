"""From a network that carries a few slots to one that carries them all."""

from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search.kernels.anneal import BUY, REROUTE
from wdmdsl.strategies.search.kernels.state import BIG, GOAL, LIMIT
from wdmdsl.strategies.search.network import Network
from wdmdsl.strategies.search.problem import Layout
from wdmdsl.strategies.search.styles import ROUTING

#: Rerouting goes on in bursts of this much work an overfull lane, while they help.
_BURST, _BURSTS_IN_VAIN = 1e-4, 3
_REROUTE_TEMPERATURE = 0.005


class Completion(NamedTuple):
    """`failed` lists slots that needed more lightpaths, the worst first."""

    network: Network
    failed: list[int]


def reroute(run: Run, network: Network) -> bool:
    """Try to end all overflow by moving whole demands."""
    least, in_vain = np.inf, 0
    while not network.fits and in_vain < _BURSTS_IN_VAIN and not run.stopped:
        overfull = int(network.tally["overfull"])
        network.work(REROUTE, min(_BURST * (overfull + 3), 0.05), _REROUTE_TEMPERATURE)
        run.spend(network.work_done())
        penalty = float(network.tally["penalty"])
        least, in_vain = (penalty, 0) if penalty < 0.9 * least else (least, in_vain + 1)
    return network.fits


def _worst_first(network: Network) -> Ints:
    overflow = network.overflow()
    return np.argsort(-overflow, kind="stable")[: np.count_nonzero(overflow)]


def settle(run: Run, network: Network, *, thorough: bool = False) -> bool:
    """Try to route all traffic on the lightpaths as they are. Unless `thorough`, the first
    layer that fails ends it."""
    if network.rules.unsplittable:
        return reroute(run, network)
    for layer in _worst_first(network).tolist():
        balanced = network.balance(layer)
        run.spend(network.work_done())
        if run.stopped or not (balanced or thorough):
            break
    return network.fits


def _buy(network: Network, layer: int) -> bool:
    """Add a lightpath where the layer overflows most."""
    lanes = network.flows.overfull[layer, 1 : 1 + network.flows.overfull[layer, 0]]
    lane = lanes[network.flows.lanes["slack"][lanes].argmin()]
    return network.work(BUY, 1e-4, lane=lane)


def mend(run: Run, network: Network, cutoff: float, enough: int = 0) -> list[int]:
    """Buy lightpaths until all fits. Returns the slots that needed them.

    It gives up once the goal has reached `cutoff` and `enough` such slots are known.
    """
    network.restyle(ROUTING)
    network.lights.gauges[GOAL, LIMIT] = BIG
    failed: list[int] = []
    splittable = not network.rules.unsplittable
    if not splittable:
        reroute(run, network)
    for layer in _worst_first(network).tolist():
        while network.flows.overfull[layer, 0] and not (splittable and network.balance(layer)):
            failed += [slot for slot in _tightest_slots(network, layer) if slot not in failed]
            run.spend(network.work_done())
            if run.stopped or (network.goal >= cutoff and len(failed) >= enough):
                return failed
            for _ in range(1 + int(network.flows.overfull[layer, 0]) // 16):
                if network.flows.overfull[layer, 0] and not _buy(network, layer):
                    return failed
        run.spend(network.work_done())
        if run.stopped:
            break
    return failed


def _tightest_slots(network: Network, layer: int) -> list[int]:
    if not network.rules.fixed:
        return [int(network.slots[layer])]
    spare = network.flows.spare[network.flows.lanes["listed"] > 0]
    return list(network.slots[np.unique(spare.argmin(axis=1))].tolist())


def complete(
    run: Run, partial: Network, layout: Layout, earlier: Layout | None, cutoff: float
) -> Completion:
    """Route every slot on the layout's lightpaths, buying more where that fails.

    Unsplittable routes are hard to find, so those of an `earlier` layout are the start.
    """
    instance = run.instance
    if partial.rules.unsplittable and layout.slots is not None and earlier is not None:
        layout = _overlaid(layout, earlier, instance.nodes**2)
    network = Network(partial.problem, np.arange(instance.slots), layout, partial.flows.random)
    return Completion(network, mend(run, network, cutoff, 1 + len(partial.slots) // 4))


def _overlaid(top: Layout, bottom: Layout, pairs: int) -> Layout:
    assert top.slots is not None
    if bottom.slots is None:
        return top
    rest = bottom.hops[~np.isin(bottom.slots[bottom.hops["demand"] // pairs], top.slots)]
    for name in ("demand", "lane"):
        rest[name] += len(top.slots) * pairs
    slots = np.concatenate([top.slots, bottom.slots])
    return Layout(top.up, np.concatenate([top.hops, rest]), slots)
