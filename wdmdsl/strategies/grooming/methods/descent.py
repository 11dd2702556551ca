"""Fewer lightpaths: take some away, and anneal until the traffic fits again."""

import math

import numpy as np

from wdmdsl.jit import BIG, Stream
from wdmdsl.strategies.grooming.kernels.anneal import ANNEAL, FORCE, SHED
from wdmdsl.strategies.grooming.kernels.state import GOAL, HARD, LIGHTPATHS, LIMIT
from wdmdsl.strategies.grooming.methods.diving import can_dive, dive
from wdmdsl.strategies.grooming.methods.node_bound_start import (
    at_node_bound,
    can_start_at_node_bound,
)
from wdmdsl.strategies.grooming.phase import Phase
from wdmdsl.strategies.grooming.repair import complete, mend, relieve, settle
from wdmdsl.strategies.grooming.rounds import SLICE, Pace, burst, cooling, lengths
from wdmdsl.strategies.grooming.state import tunings
from wdmdsl.strategies.grooming.state.network import VirtualNetwork
from wdmdsl.strategies.grooming.state.problem import Layout
from wdmdsl.strategies.grooming.state.tunings import Round, Tuning

#: A round aims at most this share of the way to the bound, which counts as no farther than that
#: share of the goal.
_STRIDE_SHARE, _FARTHEST = 0.25, 0.2
#: The share of a round for its second tuning, and of the budget for each kind of checking.
_FINISH_SHARE, _CHECK_SHARE = 0.25, 0.3
#: Every so many dives take in the whole network.
_WHOLE_DIVES = 8
#: With fewer lightpaths a node than this, some rounds start hotter.
_SPARSE = 2.5
#: What a start at the node bound may take: a share of the phase, and at most so much.
_NODE_BOUND_SHARE, _LONGEST_AT_NODE_BOUND = 0.25, 2.0


class Descent:
    """One searcher. A *draft* is a layout that carries the phase's slots, and maybe all.

    The *stride* is how many steps under the best value a round aims.
    """

    def __init__(self, phase: Phase, random: Stream) -> None:
        self._phase, self._run, self._random = phase, phase.run, random
        self._draft: tuple[Layout, float] | None = None
        self._stride, self._rounds, self._aim = 1, 0, math.inf
        self._settling = Pace(self._run, _CHECK_SHARE)
        self._completing = Pace(self._run, _CHECK_SHARE)
        # Routes that are fixed or whole, and made for one slot, are of no use in the others.
        if phase.problem.rules.fixed or phase.problem.rules.unsplittable:
            phase.add_peak_slots()
        self._load(phase.best, tunings.PLAIN)

    def search(self, turn: int) -> None:
        phase, kinds = self._phase, tunings.rounds_for(self._phase.problem)
        self._shed()
        self._complete()
        phase.add_peak_slots()
        if turn == 0 and can_start_at_node_bound(phase.problem):
            self._start_at_node_bound()
        self._stride = self._longest_stride()
        # The larger the demands, the less their rounding matters and the better a dive does.
        share = min(0.8, 0.15 + float(phase.run.instance.peak.mean()) / 5)
        diving, dives = Pace(self._run, share, saves=True), 0
        for number, length in enumerate(lengths(phase), turn):
            kind = kinds[number % len(kinds)]
            while phase.found and can_dive(phase.problem) and diving.due and phase.left > 0:
                with diving:
                    self._dive(whole=dives % _WHOLE_DIVES == 0)
                dives += 1
            if not phase.found:
                repair = kind[0]._replace(drop=tunings.REPAIR.drop)
                first = repair if number % 2 else tunings.REPAIR
                self._round(self._network.layout(), length, (first, tunings.REPAIR))
                if not phase.found:
                    self._shed()
                self._stride = self._longest_stride()
                continue
            before = phase.value
            self._round(phase.best, length, kind)
            gained = (before - phase.value) / phase.step
            wanted = 1.5 * gained if gained >= self._stride else max(gained, self._stride / 3)
            self._stride = int(np.clip(wanted, 1, self._longest_stride()))

    def _longest_stride(self) -> int:
        phase = self._phase
        if not phase.found:
            return 1
        # An upgrade buys little, but all that is installed can be put to better use.
        whole = max(phase.value, float(self._run.instance.today.ports.sum()) / 2)
        gap = min(phase.value - phase.bound(), whole * _FARTHEST)
        return max(1, int(_STRIDE_SHARE * gap / phase.step))

    def _load(self, layout: Layout, tuning: Tuning) -> None:
        self._network = VirtualNetwork(self._phase.problem, self._phase.slots, layout, self._random)
        self._network.configure(tuning)
        relieve(self._run, self._network)

    def _work(self, task: int, work: float, temperature: float = 0.0) -> bool:
        done = self._network.work(task, work, temperature, record=min(self._cutoff, BIG))
        self._run.spend(self._network.work_done())
        return done

    @property
    def _cutoff(self) -> float:
        drafted = self._draft[1] - self._phase.step / 2 if self._draft else math.inf
        return min(self._phase.cutoff, drafted)

    def _round(self, start: Layout, length: float, kind: Round) -> None:
        self._load(start, kind[0])
        self._rounds += 1
        self._aim = self._cutoff - (self._stride - 1) * self._phase.step
        sparse = self._network.lightpaths.counters[LIGHTPATHS] < _SPARSE * self._run.instance.nodes
        self._anneal(length * (1 - _FINISH_SHARE * (len(kind) - 1)), self._rounds * bool(sparse))
        for tuning in kind[1:]:
            self._settle()
            self._network.configure(tuning)
            self._anneal(length * _FINISH_SHARE)
        # A stride that was too long still gives a better plan if little has to be bought back.
        if self._network.goal < self._cutoff - self._phase.step and self._network.within_limits:
            mend(self._run, self._network, self._cutoff, patience=length)
        self._settle()
        self._complete()

    def _anneal(self, length: float, number: int = 0) -> None:
        phase, tuning = self._phase, self._network.tuning
        for temperature in cooling(phase, length, tuning, number):
            # Once the aim is met, what is left of the round is too cold for another like it.
            beyond = self._cutoff - (self._stride // 4) * phase.step
            self._lower(min(self._aim, beyond))
            cool = temperature**2 < tuning.hot * tuning.cold or self._stride == 1
            if self._work(ANNEAL, burst(length), temperature):
                self._shed()
            elif phase.problem.balances and cool and self._settling.due:
                self._settle()
            if tuning.weight_step:
                self._network.decay_weights()
            if self._completing.due:
                self._complete()

    def _start_at_node_bound(self) -> None:
        phase, hard = self._phase, tunings.rounds_for(self._phase.problem)[0][-1]
        self._load(at_node_bound(phase.problem), hard)
        self._network.lightpaths.criteria[GOAL, LIMIT] = self._network.goal + phase.step / 2
        length = min(_NODE_BOUND_SHARE * phase.left, _LONGEST_AT_NODE_BOUND)
        for temperature in cooling(phase, length, hard):
            if self._work(ANNEAL, SLICE, temperature):
                break
        mend(self._run, self._network, phase.cutoff)
        self._settle()
        self._complete()

    def _dive(self, *, whole: bool) -> None:
        phase = self._phase
        self._load(phase.best, tunings.PLAIN)
        layout = dive(phase, self._network, whole=whole)
        hopeful = layout is not None and layout.up.sum() <= phase.best.up.sum()
        self._load(layout if layout and hopeful else phase.best, tunings.PLAIN)
        mend(self._run, self._network, phase.cutoff)
        self._settle()
        self._complete()

    def _lower(self, limit: float) -> None:
        """Take lightpaths away until the goal is under the limit."""
        network = self._network
        network.lightpaths.criteria[GOAL, LIMIT] = min(limit, BIG)
        while network.goal > limit and self._phase.left > 0 and self._work(FORCE, 10 * SLICE):
            pass

    def _settle(self) -> None:
        """See whether the lightpaths, as they are, do for the phase's slots."""
        network = self._network
        if network.within_limits and network.goal < self._cutoff:
            with self._settling:
                settle(self._run, network)
            self._shed()

    def _shed(self) -> None:
        """If all fits, drop what is not needed, which is also the quickest way to make room on
        links and at nodes. What is left is the draft, if it keeps the limits."""
        network = self._network
        if network.fits and network.meets_requirements:
            shedding = network.tuning.mode == HARD and not network.rules.allowance
            while shedding and not self._work(SHED, SLICE) and self._phase.left > 0:
                pass
            relieve(self._run, network)
            if network.within_limits:
                self._draft = network.layout(), network.goal

    def _complete(self) -> None:
        """Make a plan of the draft, or learn which slots it neglects."""
        phase, draft, self._draft = self._phase, self._draft, None
        if draft is None or draft[1] >= phase.cutoff:
            return
        with self._completing:
            whole, failed = complete(self._run, self._network, draft[0], phase.best, phase.cutoff)
            built = whole.fits and phase.submit(whole)
            self._run.spend(whole.work_done())
        fresh = [slot for slot in failed if slot not in phase.slots]
        phase.add_slots(fresh if whole.rules.fixed else fresh[: 1 + len(phase.slots) // 4])
        if not built or len(phase.slots) > len(self._network.slots):
            self._load(self._network.layout(), self._network.tuning)


def descend(phase: Phase, random: Stream, turn: int) -> None:
    Descent(phase, random).search(turn)
