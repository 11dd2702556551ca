"""Fitting as large a multiple of the traffic as possible. The goal is minus its logarithm."""

import math

import numpy as np

from wdmdsl.jit import BIG, Stream
from wdmdsl.strategies.grooming.kernels.anneal import ANNEAL
from wdmdsl.strategies.grooming.phase import Phase
from wdmdsl.strategies.grooming.repair import settle
from wdmdsl.strategies.grooming.rounds import burst, cooling, lengths
from wdmdsl.strategies.grooming.state import tunings
from wdmdsl.strategies.grooming.state.network import VirtualNetwork
from wdmdsl.strategies.grooming.state.problem import Layout
from wdmdsl.strategies.grooming.state.tunings import Round
from wdmdsl.strategies.runtime.run import Run

#: The first multiple to try, as a share of the bound, and the least step up from one that fits.
_FIRST_TRY, _FINEST_GROWTH = 0.7, 1e-3
#: Lightpaths that do not take the multiple aimed at are tried with these shares of the step to it.
_RETREATS = (1, 0.7, 0.4, 0.15)
#: The share of a round for each of its tunings but the main one.
_MINOR_SHARE = 0.2


def _headroom(network: VirtualNetwork) -> float:
    """By what the traffic can be multiplied, routed as it is."""
    arcs, spare = network.flows.arcs, network.flows.spare
    capacity = arcs["capacity"][:, None] / spare.shape[1]
    if network.rules.reconfigurable and network.rules.fixed:
        return 1.0
    load = capacity - spare
    return float(np.divide(capacity, load, out=np.full(load.shape, BIG), where=load > 1e-9).min())


def _largest_scale(run: Run) -> float:
    """As far as is proven."""
    instance, bound = run.instance, run.ledger.metric_bound
    if run.scenario.scales_traffic:
        proven = bound("throughput").value / (run.scenario.traffic.peak_gbps or 1)
    else:
        proven = instance.fill / max(bound("congestion").value, 1e-12)
    return max(min(proven, instance.largest_scale), 1e-12)


class ConcurrentFlow:
    """One searcher."""

    def __init__(self, phase: Phase, random: Stream) -> None:
        self._phase, self._run, self._random = phase, phase.run, random
        phase.add_peak_slots()

    @property
    def _reached(self) -> float:
        return math.exp(-self._phase.value)

    def search(self, turn: int) -> None:
        phase, largest = self._phase, min(_largest_scale(self._run), 1e6)
        kinds = tunings.rounds_for(phase.problem)
        scale, growth = _FIRST_TRY * largest, 1.0
        for number, length in enumerate(lengths(phase), turn):
            fitted = True
            while fitted and phase.left > 0:
                if phase.found:
                    growth = min(growth, max((largest / self._reached - 1) / 2, _FINEST_GROWTH))
                    scale = self._reached * (1 + growth)
                network = self._annealed(scale, kinds[number % len(kinds)], length, number)
                fitted = self._hand_in(network) == 1
            scale, growth = scale / 2, growth / 2 if growth > _FINEST_GROWTH else 0.03

    def _network(self, scale: float, slots: list[int], layout: Layout) -> VirtualNetwork:
        problem = self._phase.problem
        scaled = problem._replace(rules=problem.rules._replace(scale=scale))
        return VirtualNetwork(scaled, slots, layout, self._random)

    def _annealed(self, scale: float, kind: Round, length: float, number: int) -> VirtualNetwork:
        network = self._network(scale, self._phase.slots, self._phase.best)
        for place, tuning in enumerate((tunings.REPAIR, *kind)):
            network.configure(tuning)
            part = length * (1 - _MINOR_SHARE * len(kind) if place == 1 else _MINOR_SHARE)
            for temperature in cooling(self._phase, part, tuning, number):
                network.work(ANNEAL, burst(length), temperature)
                self._run.spend(network.work_done())
                if network.fits and network.within_limits:
                    return network
        return network

    def _hand_in(self, network: VirtualNetwork) -> float:
        """Returns the share of the step to its multiple that the network makes in all slots."""
        phase, aim, reached = self._phase, network.rules.scale, self._reached
        every = list(range(self._run.instance.slots))
        for share in _RETREATS:
            scale = reached + share * (aim - reached)
            network = self._network(scale, every, network.layout())
            self._run.spend(network.work_done())
            if network.within_limits and settle(self._run, network):
                network.rules = network.rules._replace(scale=scale * max(_headroom(network), 1))
                return share * phase.submit(network, -math.log(network.rules.scale))
            if share == _RETREATS[-1] and len(phase.slots) < len(every):
                phase.add_slots([int(network.overflow().argmax())])
            if self._run.stopped:
                break
        return 0.0


def maximize_scale(phase: Phase, random: Stream, turn: int) -> None:
    ConcurrentFlow(phase, random).search(turn)
