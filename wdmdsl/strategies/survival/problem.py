"""What the search for a network that survives and its bound both work on."""

from typing import NamedTuple

from wdmdsl.lp import Budget
from wdmdsl.models.instance import Instance
from wdmdsl.models.survival.states import States
from wdmdsl.strategies.survival.candidates import Candidates
from wdmdsl.strategies.survival.resources import Resources


class Problem(NamedTuple):
    instance: Instance
    states: States
    candidates: Candidates
    resources: Resources

    @classmethod
    def of(cls, instance: Instance, budget: Budget) -> "Problem":
        candidates = Candidates(instance, states := States(instance), budget)
        return cls(instance, states, candidates, Resources(instance, candidates))
