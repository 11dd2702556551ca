"""A run within a run, for a part of its question."""

from collections.abc import Callable

from wdmdsl.ir import Scenario
from wdmdsl.lp import Budget
from wdmdsl.strategies.runtime.run import Run


class Part(Run):
    """It has a ledger of its own, and the clock and the cores of the whole.

    `on_change` hears of each better plan or bound, and must not wait. `on_turn` is called between
    pieces of work, and may.
    """

    def __init__(
        self,
        whole: Run,
        scenario: Scenario,
        budget: Budget,
        on_change: Callable[["Part"], None],
        on_turn: Callable[["Part"], None],
    ) -> None:
        super().__init__(scenario, announce=whole.announce)
        self.clock, self.tasks, self.steps = whole.clock, whole.tasks, whole.steps
        self.invalid_designs = whole.invalid_designs
        self._budget, self._on_change, self._on_turn = budget, on_change, on_turn
        self.ended = False

    @property
    def stopped(self) -> bool:
        return self.ended or self._budget.stopped

    @property
    def remaining(self) -> float:
        return self._budget.remaining

    def spend(self, work: float) -> None:
        self._budget.spend(work)
        self._on_turn(self)

    def _note_progress(self) -> None:
        self.ended |= self.ledger.settled
        self._on_change(self)
