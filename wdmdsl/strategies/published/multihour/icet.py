"""Independent configuration with exact traffic (Ricciato and others, as in thesis 4.5.2)."""

import numpy as np

from wdmdsl.strategies.published.multihour import konda_chow
from wdmdsl.strategies.published.multihour.problem import MultiHourProblem, algorithm


@algorithm
def solve(problem: MultiHourProblem) -> None:
    designs = [konda_chow.splittable(matrix, problem) for matrix in problem.demand]
    problem.deliver(np.stack(designs))
