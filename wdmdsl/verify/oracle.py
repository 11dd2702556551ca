"""What is true of a small scenario, from the exact model alone.

Nothing here uses a run, its bounds or domination, so that all three can be held against it.
"""

import math
from typing import NamedTuple

import numpy as np

from wdmdsl.checker import audit
from wdmdsl.ir import Design, Floats, Scenario
from wdmdsl.lp import scip
from wdmdsl.models import flows
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.exact.declaration import EXACT
from wdmdsl.strategies.exact.program import ExactModel, estimate_size
from wdmdsl.traffic.domination.effort import Allowance

#: A model that is larger, or needs more work, would take the time of a hundred small cases.
_MOST_NONZEROS, _MOST_WORK = 20_000, 0.5


class UndecidedError(Exception):
    """The scenario is beyond the oracle, so the case shows nothing."""


class Optimum(NamedTuple):
    """`value` is the first objective's, signed so that less is better; infinite with no plan."""

    value: float
    design: Design | None


def _small_instance(scenario: Scenario) -> Instance:
    plain = scenario.model_copy(update={"solve": scenario.solve.model_copy(update={"options": {}})})
    instance = Instance(scenario)
    unbounded = scenario.scales_traffic and math.isinf(instance.largest_scale)
    if EXACT.refusals(plain) or unbounded or estimate_size(instance).nonzeros > _MOST_NONZEROS:
        raise UndecidedError
    return instance


def optimum(scenario: Scenario) -> Optimum:
    """The optimum with a design that reaches it, as the audit counts it."""
    exact = ExactModel(_small_instance(scenario))
    solution = scip.solve(exact.model.matrix(), Allowance(_MOST_WORK))
    if solution.status == "infeasible":
        return Optimum(math.inf, None)
    if solution.status != "optimal":
        raise UndecidedError
    design = exact.design(solution)
    verdict, objective = audit(scenario, design), scenario.objectives[0]
    assert verdict.passed, f"the exact model's plan fails the audit: {verdict.violations[0]}"
    return Optimum(objective.sign * objective.value(verdict.metrics), design)


def carries(scenario: Scenario, lightpaths: Floats) -> bool:
    """Whether so many lightpaths between each two nodes carry every slot, by the policy's rules.

    The scenario has one type of lightpath. Fractions of them are fine for splittable flows.
    """
    form = Formulation(_small_instance(scenario))
    flows.route(form)
    matrix, present = form.model.matrix(), form.count >= 0
    columns = form.count[present]
    matrix.lower[columns] = np.broadcast_to(lightpaths, form.count.shape)[present]
    matrix.upper[columns], matrix.integer[columns] = matrix.lower[columns], False
    solution = scip.solve(matrix, Allowance(_MOST_WORK))
    if solution.status == "stopped":
        raise UndecidedError
    return solution.status == "optimal"
