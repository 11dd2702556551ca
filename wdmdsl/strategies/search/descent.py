"""Fewer lightpaths: take one away, and anneal until the traffic fits again."""

import itertools
import math

from wdmdsl.jit import Stream
from wdmdsl.strategies.search import styles
from wdmdsl.strategies.search.completion import complete, mend, settle
from wdmdsl.strategies.search.kernels.anneal import ANNEAL, FORCE, SHED
from wdmdsl.strategies.search.kernels.state import BIG, GOAL, LIMIT
from wdmdsl.strategies.search.network import Network
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.problem import Layout
from wdmdsl.strategies.search.rounds import SLICE, Pace, cooling, lengths
from wdmdsl.strategies.search.styles import Style

DEBUG = False
_FIRST_STRIDE = 0.02


class Descent:
    """One searcher. A *draft* is a layout that carries the phase's slots, and maybe all."""

    def __init__(self, phase: Phase, random: Stream) -> None:
        self._phase, self._run, self._random = phase, phase.run, random
        self._draft: tuple[Layout, float] | None = None
        self._settling, self._completing = Pace(self._run, 0.3), Pace(self._run, 0.3)
        self._stride = 1
        self._load(phase.best, styles.HARD)

    def search(self, turn: int) -> None:
        phase = self._phase
        usual = styles.UNSPLITTABLE if phase.problem.rules.unsplittable else styles.SPLITTABLE
        self._shed()
        if self._draft:
            self._complete(styles.HARD)
        phase.heed_peaks()
        if math.isfinite(phase.value):
            self._stride = max(1, int(_FIRST_STRIDE * phase.value / phase.step))
        for length, style in zip(
            lengths(phase), itertools.islice(itertools.cycle(usual), turn, None), strict=False
        ):
            before = phase.value
            self._round(length, style if math.isfinite(before) else styles.REPAIR)
            if math.isfinite(before):
                gained = (before - phase.value) / phase.step
                self._stride = max(
                    1,
                    int(1.5 * gained if gained >= self._stride else max(gained, self._stride / 3)),
                )
            if DEBUG:
                print(
                    f"{self._run.clock.seconds:.2f} len {length:.2f} K {len(phase.slots)} {before}->{phase.value} goal {self._network.goal} over {self._network.tally['overflow']:.3f} stride {self._stride}",
                    flush=True,
                )

    def _load(self, layout: Layout, style: Style) -> None:
        self._network = Network(self._phase.problem, self._phase.slots, layout, self._random)
        self._network.restyle(style)

    def _work(self, task: int, work: float, temperature: float = 0.0) -> bool:
        done = self._network.work(task, work, temperature)
        self._run.spend(self._network.work_done())
        return done

    @property
    def _cutoff(self) -> float:
        drafted = self._draft[1] - self._phase.step / 2 if self._draft else math.inf
        return min(self._phase.cutoff, drafted)

    def _round(self, length: float, style: Style) -> None:
        phase, stride = self._phase, self._stride
        self._load(phase.best, style)
        for temperature in cooling(phase, length, style):
            self._lower(self._cutoff - (stride - 1) * phase.step)
            done = self._work(ANNEAL, min(SLICE, length / 50), temperature)
            cool = temperature**2 < style.hot * style.cold or stride == 1
            if done or (style.stiffness and cool and self._settling.due and self._settle()):
                self._shed()
            elif style.grudge:
                self._network.restyle(style, style.kept)
            if self._draft and self._completing.due:
                self._complete(style)
        network = self._network
        if network.goal < self._cutoff - phase.step and network.within_limits:
            mend(self._run, network, self._cutoff)
        if self._settle():
            self._shed()
        if self._draft:
            self._complete(style)

    def _lower(self, limit: float) -> None:
        """Take lightpaths away until the goal is under the limit."""
        network = self._network
        network.lights.gauges[GOAL, LIMIT] = min(limit, BIG)
        while network.goal > limit and self._work(FORCE, 10 * SLICE) and not self._run.stopped:
            pass

    def _settle(self) -> bool:
        network = self._network
        if not network.within_limits or network.goal >= self._cutoff:
            return False
        with self._settling:
            return settle(self._run, network, thorough=network.rules.reconfigurable)

    def _shed(self) -> None:
        """Drop what is not needed from a network in which all fits, and take it as the draft."""
        network = self._network
        if network.fits and network.within_limits:
            while (
                not network.style.stiffness and not self._work(SHED, SLICE) and self._phase.left > 0
            ):
                pass
            self._draft = network.layout(), network.goal

    def _complete(self, style: Style) -> None:
        """Make a plan of the draft, or learn which slots it neglects."""
        assert self._draft is not None
        phase, (layout, goal) = self._phase, self._draft
        self._draft = None
        if goal >= phase.cutoff:
            return
        with self._completing:
            whole, failed = complete(self._run, self._network, layout, phase.best, phase.cutoff)
            built = whole.fits and phase.submit(whole)
            self._run.spend(whole.work_done())
        fresh = [slot for slot in failed if slot not in phase.slots]
        phase.heed(fresh if whole.rules.fixed else fresh[: 1 + len(phase.slots) // 4])
        if DEBUG:
            print(
                f"   {self._run.clock.seconds:.2f} draft {goal} -> {whole.goal} {built} failed {len(failed)}"
            )
        if not built or len(phase.slots) > len(self._network.slots):
            self._load(self._network.layout(), style)


def descend(phase: Phase, random: Stream, turn: int) -> None:
    Descent(phase, random).search(turn)
