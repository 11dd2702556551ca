"""What the searchers of one phase share: its problem, its deadline and its best layout."""

import math
import threading
from collections.abc import Callable, Iterable

import numpy as np

from wdmdsl.lp.budget import Portion
from wdmdsl.models.slots import ranked_slots
from wdmdsl.strategies.grooming.offering import deliver
from wdmdsl.strategies.grooming.state.criteria import Criterion
from wdmdsl.strategies.grooming.state.network import VirtualNetwork
from wdmdsl.strategies.grooming.state.problem import GroomingProblem, Layout
from wdmdsl.strategies.runtime.run import Run

#: The least improvement that counts where a goal is continuous.
_FINEST_STEP = 1e-5
#: A phase is still worth its time while it has lately gained this share of the goal.
_BRISK = 0.005
#: The slots to look at before any has failed. A column costs far less than a layer.
_VARIABLE_SLOTS, _FIXED_SLOTS = 8, 96


class Phase:
    """It lasts for `share` of what is left of the run, or until `done` says so.

    `slots` are those that the search looks at: few matter, and it starts with the busiest.
    `value` is the goal of `best`, infinite while that does not keep the rules of this phase.
    """

    def __init__(
        self,
        run: Run,
        problem: GroomingProblem,
        start: Layout,
        value: float,
        *,
        share: float,
        criterion: Criterion | None,
        all_slots: bool,
        done: Callable[["Phase"], bool],
    ) -> None:
        self.run, self.problem, self.best, self.value = run, problem, start, value
        #: The least improvement of the goal that counts.
        self.step, self._criterion = (criterion.step if criterion else 0) or _FINEST_STEP, criterion
        self._budget = Portion(run, share, until=lambda: done(self))
        totals = run.instance.demand.sum(axis=(1, 2))
        self.slots: list[int] = list(range(len(totals))) if all_slots else [int(np.argmax(totals))]
        self._lock = threading.Lock()
        #: What was left of the run, and the value, at the start and after each improvement.
        self._history = [(run.remaining, value)]

    @property
    def left(self) -> float:
        """How much of the run's budget this phase may still use."""
        return 0.0 if self._budget.stopped else self._budget.remaining

    @property
    def found(self) -> bool:
        return math.isfinite(self.value)

    @property
    def cutoff(self) -> float:
        """A goal is an improvement if it is under this."""
        return self.value - self.step / 2

    def has_slowed(self, share: float, lately: float = 0.5) -> bool:
        """Whether it has had that share of the run, and gained little in the last part of that."""
        start, now = self._history[0][0], self.run.remaining
        if now > start * (1 - share):
            return False
        since = min(now + lately * (start - now), start)
        earlier = next(value for left, value in reversed(self._history) if left >= since)
        return not earlier > self.value * (1 + _BRISK)

    def bound(self) -> float:
        """The least that the goal can be, as far as is proven."""
        ledger, criterion = self.run.ledger, self._criterion
        if criterion is None:
            return 0.0
        first = criterion.total == self.run.instance.scenario.objectives[0]
        least, _ = ledger.bound(0) if first else ledger.least(criterion.total, 1)
        return least / criterion.unit

    def add_slots(self, slots: Iterable[int]) -> None:
        """Look at these slots too from now on."""
        with self._lock:
            self.slots = sorted({*self.slots, *slots})

    def add_peak_slots(self) -> None:
        """Look at the slots that are likely to matter."""
        fixed = self.problem.rules.fixed
        ranked = ranked_slots(self.run.instance, rigid=fixed)
        self.add_slots(ranked[: _FIXED_SLOTS if fixed else _VARIABLE_SLOTS].tolist())

    def submit(self, network: VirtualNetwork, value: float | None = None) -> bool:
        """Take a network that carries every slot, if it is better and can be built."""
        value = network.goal if value is None else value
        if value >= self.cutoff or not network.within_limits:
            return False
        layout = network.layout()
        if not deliver(self.run, network, layout):
            return False
        with self._lock:
            if value < self.value:
                self.best, self.value = layout, value
                self._history.append((self.run.remaining, value))
        return True
