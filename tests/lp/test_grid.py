from itertools import product

import numpy as np
import pytest

from tests.builders import random_traffic, scenario
from wdmdsl import compiler
from wdmdsl.ir import Transceiver
from wdmdsl.lp.grid import grid_under


def test_list_prices_lie_just_over_two_and_five_steps():
    prices = np.array([499_999.0, 1_249_999.0])
    assert grid_under(prices).under(prices).tolist() == [499_999, 2.5 * 499_999]


@pytest.mark.parametrize("prices", [[1, 2.5], [1, 1.025], [-1, 2.001], [0], []])
def test_round_prices_and_those_far_from_round_have_none(prices):
    assert grid_under(np.array(prices, float)) is None


@pytest.mark.parametrize("seed", range(20))
def test_no_combination_of_prices_is_stepped_over(seed):
    random = np.random.default_rng(seed)
    prices = random.integers(2, 12, 3) * random.uniform(0.9995, 1.0005, 3)
    grid = grid_under(prices)
    assert (grid.under(prices) <= prices * (1 + 1e-12)).all()
    for total in np.array(list(product(range(6), repeat=3))) @ prices:
        assert total * 0.997 < grid.least_from(total) <= total * (1 + 1e-12) or not total


def test_list_prices_are_proven_like_round_ones():
    def solved(small, large):
        kinds = [
            Transceiver(name="small", rate_gbps=10, cost=small),
            Transceiver(name="large", rate_gbps=40, cost=large),
        ]
        gbps, limits = random_traffic(3, nodes=4, slots=1, most=25), {"work_limit": 3}
        question = scenario(gbps, transceivers=kinds, goals=["cost"], solve=limits)
        return compiler.solve(question).objective[0]

    listed, plain = solved(499_999, 1_249_999), solved(500_000, 1_250_000)
    assert plain.bound == plain.value
    assert plain.value * (1 - 1e-5) < listed.bound <= listed.value < plain.value
