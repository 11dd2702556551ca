"""Bounds beside a strategy that proves none of its own."""

from collections.abc import Callable

from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.strategies.run import Run

#: The part of the run that bounds may take, and what they get at least.
_SHARE, _LEAST = 0.1, 1.0


class Portion:
    """A budget that ends when the run's has shrunk by `amount`."""

    def __init__(self, run: Run, amount: float) -> None:
        self._run, self._end = run, max(run.remaining - amount, 0.0)
        self.repeatable, self.spend = run.repeatable, run.spend

    @property
    def remaining(self) -> float:
        return max(self._run.remaining - self._end, 0.0)

    @property
    def stopped(self) -> bool:
        return self._run.stopped or self.remaining <= 0


def solve_with_bounds(run: Run, solve: Callable[[Run], None]) -> None:
    def prove() -> None:
        budget = Portion(run, min(max(_SHARE * run.remaining, _LEAST), run.remaining / 3))
        if run.scenario.needs_routes:
            from wdmdsl.bounds.spectrum import spectrum_proofs

            run.record(spectrum_proofs(run.instance, budget))
        run.record(Relaxation(run.instance, budget).linear(share=1))

    run.tasks.together([lambda: solve(run), prove])
