import math

import pytest

from tests.builders import TEN, condition, objective, scenario
from wdmdsl.ir import Transceiver
from wdmdsl.lp.grid import round_up
from wdmdsl.models.rounding import interval, step

TWO_SLOTS = [[[0, 1], [0, 0]], [[0, 2], [0, 0]]]
MIXED = [TEN, Transceiver(name="t40", rate_gbps=40, cost=2.5)]


@pytest.mark.parametrize(
    ("goal", "lightpaths", "expected"),
    [
        ("transceivers", "static", 2),
        ("transceivers", "reconfigurable", 1),
        ("cost", "static", 0.5),
        ("cost", "reconfigurable", 0.25),
        ({"transceivers": 1, "reconfigurations": 0.3}, "reconfigurable", 0.1),
        ("hops", "static", 0),
    ],
)
def test_the_step_between_values(goal, lightpaths, expected):
    question = scenario(TWO_SLOTS, policy={"lightpaths": lightpaths}, transceivers=MIXED)
    assert step(question, objective(goal)[0]) == expected


def test_a_solvers_error_does_not_lift_a_bound_by_a_step():
    assert [round_up(bound, 2) for bound in (384.0000001, 384.01, 383)] == [384, 386, 384]


def test_conditions_are_tightened_to_values_that_can_occur():
    question = scenario(TWO_SLOTS)
    assert interval(question, condition("transceivers", "<", 8)) == (-math.inf, 6)
    assert interval(question, condition("transceivers", ">=", 7)) == (8, math.inf)
    assert interval(question, condition("transceivers", "==", 7)) == (8, 6)
