"""Lowering any goal, such as set-ups or hops, by making it the energy."""

from wdmdsl.jit import Stream
from wdmdsl.strategies.search import styles
from wdmdsl.strategies.search.completion import settle
from wdmdsl.strategies.search.kernels.anneal import ANNEAL
from wdmdsl.strategies.search.kernels.state import BIG, CHANGES, GOAL, RIDDEN, SETUPS
from wdmdsl.strategies.search.network import Network
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.problem import Layout
from wdmdsl.strategies.search.rounds import Pace, burst, cooling, lengths
from wdmdsl.strategies.search.sketching import sketch
from wdmdsl.strategies.search.styles import Style
from wdmdsl.strategies.search.thinning import Thinning, can_thin

#: Shares of the budget: for handing in plans, and for trying a thinned schedule on all slots.
_SUBMIT_SHARE, _CHECK_SHARE = 0.2, 0.15
#: The share of a thinned round that is left for mending all slots, and of the phase for a round
#: that starts from a sketch, of which there are at most so many.
_FINISH_SHARE, _SKETCH_SHARE, _SKETCH_ROUNDS = 0.1, 0.2, 3


class Polish:
    """One searcher."""

    def __init__(self, phase: Phase, random: Stream) -> None:
        self._phase, self._run, self._random = phase, phase.run, random
        by_setups = phase.problem.gauges[GOAL, [SETUPS, CHANGES]].max() > 0
        self._style = styles.FEWER_SETUPS if by_setups else styles.SHORTER_PATHS
        if not by_setups and phase.problem.gauges[GOAL, :RIDDEN].any():
            self._style = styles.PAYING_PATHS
        self._thinning = Thinning(phase, random, self._style) if can_thin(phase.problem) else None
        self._submitting = Pace(self._run, _SUBMIT_SHARE)
        self._checking = Pace(self._run, _CHECK_SHARE)

    def search(self, turn: int) -> None:
        phase = self._phase
        if turn == 0 and self._thinning and (found := sketch(phase)):
            start, slots = found
            self._thinning.heed(slots)
            for _ in range(_SKETCH_ROUNDS):
                network = self._round(start, max(_SKETCH_SHARE * phase.left, 1e-3))
                if network.goal >= phase.cutoff:  # It is handed in, or of no use.
                    break
                start = network.layout()
        for length in lengths(phase, self._run.instance.periods):
            self._round(phase.best, length)

    def _round(self, start: Layout, length: float) -> Network:
        """Returns the network as the round leaves it."""
        phase, style = self._phase, self._style
        if self._thinning and self._thinning.saves_work:
            network = self._anneal_thinned(self._thinning, start, length * (1 - _FINISH_SHARE))
            length, style = length * _FINISH_SHARE, style._replace(hot=style.cold)
        else:
            network = Network(phase.problem, phase.slots, start, self._random)
            network.restyle(style)
        self._anneal(network, length, style)
        if network.goal < phase.cutoff and settle(self._run, network):
            phase.submit(network)
        return network

    def _anneal(self, network: Network, length: float, style: Style) -> None:
        phase = self._phase
        for temperature in cooling(phase, length, style):
            record = min(phase.cutoff, BIG) if self._submitting.due else -BIG
            if network.work(ANNEAL, burst(length), temperature, record=record):
                with self._submitting:
                    phase.submit(network)
            self._run.spend(network.work_done())

    def _anneal_thinned(self, thinning: Thinning, start: Layout, length: float) -> Network:
        """Returns a network of all slots, in some of which the traffic may not fit."""
        phase, network = self._phase, thinning.thinned(start)
        for temperature in cooling(phase, length, self._style):
            network.work(ANNEAL, burst(length), temperature, record=-BIG)
            self._run.spend(network.work_done())
            if self._checking.due:
                with self._checking:
                    whole = thinning.filled(network)
                    if whole.fits:
                        phase.submit(whole)
                    elif thinning.heed_failures(whole):
                        network = thinning.thinned(whole.layout())
        whole = thinning.filled(network)
        thinning.heed_failures(whole)
        return whole


def polish(phase: Phase, random: Stream, turn: int) -> None:
    Polish(phase, random).search(turn)
