"""Unique configuration with maximal traffic (Ricciato and others, as in thesis 4.5.2)."""

from wdmdsl.strategies.published.multihour import konda_chow
from wdmdsl.strategies.published.multihour.problem import MultiHourProblem, algorithm


@algorithm
def solve(problem: MultiHourProblem) -> None:
    maximal = problem.demand.max(axis=0)
    if problem.run.instance.unsplittable:
        count, routing = konda_chow.unsplittable(maximal, problem)
        problem.deliver(count[None], [routing])
    else:
        problem.deliver(konda_chow.splittable(maximal, problem)[None], routed_for=maximal)
