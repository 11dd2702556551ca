"""Bounds beside a strategy that proves none of its own."""

from collections.abc import Callable

from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.lp.budget import Portion
from wdmdsl.strategies.run import Run

#: The part of the run that bounds may take, and what they get at least.
_SHARE, _LEAST = 0.1, 1.0


def solve_with_bounds(run: Run, solve: Callable[[Run], None]) -> None:
    def prove() -> None:
        budget = Portion(run, 1 / 3, max(_SHARE * run.remaining, _LEAST))
        if run.scenario.needs_routes:
            from wdmdsl.bounds.spectrum import spectrum_proofs

            run.record(spectrum_proofs(run.instance, budget))
        run.record(Relaxation(run.instance, budget).linear(share=1))

    run.tasks.together([lambda: solve(run), prove])
