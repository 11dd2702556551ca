"""Step 3 of GARF on schedules small enough to follow by hand."""

import numpy as np
import pytest

from wdmdsl.lp.budget import Allowance
from wdmdsl.strategies.published.multihour.flattening import BUMP, GAP, flatten, runs
from wdmdsl.strategies.published.multihour.topology import Topology


def flattened(r, **loads):
    demand = np.zeros((len(loads["AB"]), 3, 3))
    pairs = {name: (ord(name[0]) - 65, ord(name[1]) - 65) for name in loads}
    for name, pair in pairs.items():
        demand[:, *pair] = loads[name]
    count = flatten([Topology.direct(matrix, Allowance()) for matrix in demand], r, Allowance())
    return {name: count[:, *pair].tolist() for name, pair in pairs.items()}


def test_runs_wrap_round_the_period():
    count = np.zeros((7, 2, 2), int)
    count[:, 0, 1] = [0, 1, 1, 0, 2, 1, 0]
    assert runs(count, 0, 8, GAP).tolist() == [[1, 3, 0, 1], [2, 6, 0, 1]]
    assert runs(count, 0, 7, BUMP).tolist() == [[1, 4, 0, 1], [2, 1, 0, 1]]
    assert runs(count, 2, 3, BUMP).tolist() == [[1, 4, 0, 1]]


def test_a_lightpath_whose_ports_are_idle_stays_up():
    assert flattened(0, AB=[2, 0, 1, 0]) == {"AB": [2, 2, 2, 2]}


@pytest.mark.parametrize(
    ("r", "to_b", "to_c"),
    [(0, [1, 0, 1, 1], [0, 1, 0, 0]), (1, [1, 1, 1, 1], [1, 1, 1, 1])],
)
def test_a_gap_that_needs_a_port_is_bridged_up_to_size_r(r, to_b, to_c):
    """A's one transmitter serves B and C by turns. Once a second is bought, it is free for both."""
    assert flattened(r, AB=[1, 0, 1, 1], AC=[0, 1, 0, 0]) == {"AB": to_b, "AC": to_c}


def test_a_bridged_gap_lets_a_bump_be_levelled():
    found = flattened(1, AB=[1, 0, 1, 1], AC=[0, 0.5, 0, 0], BC=[0.5] * 4)
    assert found == {"AB": [1] * 4, "AC": [0] * 4, "BC": [1] * 4}
