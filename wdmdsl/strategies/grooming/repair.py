"""From a network that carries a few slots to one that carries them all."""

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.jit import BIG
from wdmdsl.lp.budget import Portion
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.grooming.kernels.anneal import BUY, REDO, RELIEVE, REROUTE, WIDEN
from wdmdsl.strategies.grooming.kernels.state import GOAL, LIMIT
from wdmdsl.strategies.grooming.rounds import SLICE
from wdmdsl.strategies.grooming.state.network import VirtualNetwork
from wdmdsl.strategies.grooming.state.problem import Layout
from wdmdsl.strategies.grooming.state.tunings import PLAIN
from wdmdsl.strategies.runtime.run import Run

#: Rerouting goes on in bursts of this much work an overfull arc, while they help.
_BURST, _BURSTS_IN_VAIN = 1e-4, 3
_REROUTE_TEMPERATURE = 0.005


def reroute(run: Run, network: VirtualNetwork, bursts: float = np.inf) -> bool:
    """Try to end all overflow by moving whole demands."""
    least, in_vain = np.inf, 0
    while not network.fits and in_vain < _BURSTS_IN_VAIN and bursts and not run.stopped:
        bursts -= 1
        overfull = int(network.tally["overfull"])
        network.work(REROUTE, min(_BURST * (overfull + 3), 0.3), _REROUTE_TEMPERATURE)
        run.spend(network.work_done())
        penalty = float(network.tally["penalty"])
        least, in_vain = (penalty, 0) if penalty < 0.9 * least else (least, in_vain + 1)
    return network.fits


def relieve(run: Run, network: VirtualNetwork) -> None:
    """Route lightpaths round the links that carry too many, as far as that goes."""
    done = not len(network.problem.link_limits) or network.within_limits
    while not (done or run.stopped):
        done = network.work(RELIEVE, SLICE)
        run.spend(network.work_done())


def _worst_first(network: VirtualNetwork) -> Ints:
    overflow = network.overflow()
    return np.argsort(-overflow, kind="stable")[: np.count_nonzero(overflow)]


def settle(run: Run, network: VirtualNetwork) -> bool:
    """Try to route all traffic on the lightpaths as they are. Where all layers share
    them, the first that fails ends it."""
    if not network.problem.balances:
        tuning = network.tuning
        network.configure(PLAIN)
        reroute(run, network)
        network.configure(tuning)
        return network.fits
    for layer in _worst_first(network).tolist():
        balanced = network.balance(layer)
        run.spend(network.work_done())
        if run.stopped or not (balanced or network.rules.reconfigurable):
            break
    network.resume()
    return network.fits


def _overfull(network: VirtualNetwork, layer: int) -> Ints:
    listed = network.flows.overfull[layer]
    return np.array(listed[1 : 1 + listed[0]], np.int64)


def _buy(network: VirtualNetwork, layer: int) -> bool:
    """Add a lightpath where the layer overflows most."""
    arcs = _overfull(network, layer)
    arc = arcs[network.flows.arcs["slack"][arcs].argmin()]
    return network.work(WIDEN if network.problem.balances else BUY, 0, arc=int(arc))


def mend(
    run: Run, network: VirtualNetwork, cutoff: float, enough: int = 0, patience: float = np.inf
) -> list[int]:
    """Buy lightpaths until all fits. Returns the slots that needed them.

    It gives up once the goal has reached `cutoff` and `enough` such slots are known, or when
    it has used `patience` of the run's budget.
    """
    budget = Portion(run, most=patience)
    balancing = network.problem.balances
    network.configure(PLAIN)
    network.lightpaths.criteria[GOAL, LIMIT] = BIG
    failed: list[int] = []
    if not balancing:
        reroute(run, network)
    for layer in _worst_first(network).tolist():
        while not network.fits and network.flows.overfull[layer, 0]:
            if balancing and network.balance(layer):
                break
            failed += [slot for slot in _tightest_slots(network, layer) if slot not in failed]
            run.spend(network.work_done())
            beaten = network.goal >= cutoff and len(failed) >= enough
            if budget.stopped or beaten:
                return failed
            overflow = -network.flows.arcs["slack"][_overfull(network, layer)].sum()
            for _ in range(1 + int(overflow / 3) if balancing else 1):
                if network.flows.overfull[layer, 0] and not _buy(network, layer):
                    return failed
            if not balancing:
                reroute(run, network, bursts=1)
        run.spend(network.work_done())
        if run.stopped:
            break
    return failed


def _tightest_slots(network: VirtualNetwork, layer: int) -> list[int]:
    if not network.rules.fixed:
        return [int(network.slots[layer])]
    spare = network.flows.spare[network.flows.arcs["listed"] > 0]
    return list(network.slots[np.unique(spare.argmin(axis=1))].tolist())


def complete(
    run: Run, partial: VirtualNetwork, layout: Layout, earlier: Layout, cutoff: float
) -> tuple[VirtualNetwork, list[int]]:
    """Route every slot on the layout's lightpaths, buying more where that fails.

    Also returns the slots that needed more, the worst first.
    Unsplittable routes are hard to find, so those of an `earlier` layout are the start.
    """
    instance = run.instance
    pairs, others = instance.nodes**2, np.setdiff1d(np.arange(instance.slots), partial.slots)
    if layout.slots is not None and len(others):
        if partial.rules.unsplittable:
            layout = _joined(layout, earlier.in_slots(others, pairs), pairs)
        else:
            layout = _joined(layout, _repeated(layout, others, instance), pairs)
    slots = np.arange(instance.slots)
    network = VirtualNetwork(partial.problem, slots, layout, partial.flows.random)
    if partial.problem.balances and not partial.rules.fixed:
        for layer in np.intersect1d(_worst_first(network), others).tolist():
            network.work(REDO, 0, arc=layer * pairs)
    failed = mend(run, network, cutoff, 1 + len(partial.slots) // 4)
    relieve(run, network)
    return network, failed


def _repeated(layout: Layout, others: Ints, instance: Instance) -> Layout:
    """The routes of the busiest slot for the others too, so that a plan can list them once."""
    assert layout.slots is not None
    pairs = instance.nodes**2
    busiest = layout.slots[[instance.demand[layout.slots].sum(axis=(1, 2)).argmax()]]
    return layout.in_slots(busiest, pairs)._replace(slots=None).in_slots(others, pairs)


def _joined(first: Layout, second: Layout, pairs: int) -> Layout:
    """The lightpaths of the first, and the routes of both, which are for different slots."""
    assert first.slots is not None
    assert second.slots is not None
    hops = np.concatenate([first.hops, second.hops])
    for name in ("demand", "arc"):
        hops[name][len(first.hops) :] += len(first.slots) * pairs
    return Layout(first.up, hops, np.concatenate([first.slots, second.slots]))
