import math

from tests.builders import random_traffic, scenario
from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.lp.budget import Allowance
from wdmdsl.models.instance import Instance


def test_a_budget_that_runs_out_while_the_model_is_built_ends_the_branching():
    budget, told = Allowance(1.0), []

    class Slow(Relaxation):
        def model(self, **kind):
            budget.spend(budget.remaining)
            return super().model(**kind)

    instance = Instance(scenario(random_traffic(0, nodes=4, slots=2)))
    Slow(instance, budget).integer(0.5, lambda: math.inf, told.append)
    assert told == []
