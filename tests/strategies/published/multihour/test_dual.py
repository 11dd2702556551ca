"""The Lagrangean subproblems against brute force, and the dual against the optimum."""

from itertools import product

import numpy as np
import pytest
from scipy.sparse import csgraph

from tests.builders import POLICIES, random_traffic, scenario
from wdmdsl.bounds.counting import fewest_ports
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.published.multihour import lagrangean
from wdmdsl.strategies.published.multihour.dual import Dual, cheapest_schedule, shortest_paths
from wdmdsl.strategies.registry import built_in
from wdmdsl.strategies.runtime.run import Run
from wdmdsl.verify.oracle import optimum


@pytest.mark.parametrize("setup_price", [0, 0.4, 3])
def test_the_cheapest_schedule_of_a_lightpath(setup_price):
    prices = np.random.default_rng(0).normal(size=(5, 4, 4))

    def cost(up):
        rises = np.maximum(up - np.roll(up, 1, axis=0), 0).sum(axis=0)
        return (prices * up).sum(axis=0) + setup_price * rises

    least = np.min([cost(np.reshape(up, (5, 1, 1))) for up in product((0, 1), repeat=5)], axis=0)
    found, up = cheapest_schedule(prices, setup_price)
    assert found == pytest.approx(least)
    assert cost(up) == pytest.approx(least)


def test_shortest_paths_agree_with_dijkstra():
    prices, demand = random_traffic(1, 6, 2, density=1) + 0.1, random_traffic(2, 6, 2)
    least = sum((csgraph.dijkstra(p) * d).sum() for p, d in zip(prices, demand, strict=True))
    cost, load = shortest_paths(prices, demand)
    assert cost <= least
    assert (cost, (load * prices).sum()) == pytest.approx((least, least))


@pytest.mark.parametrize("policy", ["variable-splittable", "reconfigurable"])
def test_the_dual_is_a_bound_for_any_multipliers(policy):
    goals = [{"transceivers": 1, "reconfigurations": 0.5}]
    question = scenario(random_traffic(4, 3, 3, most=25), policy=POLICIES[policy], goals=goals)
    best, instance = optimum(question).value, Instance(question)
    dual = Dual(instance.demand, fewest_ports(instance).astype(int), best, 0.5)
    relax = dual.reconfigurable if instance.reconfigurable else dual.static
    random, shape = np.random.default_rng(0), dual.zero_multipliers().shape
    points = [random.uniform(0, top, shape) for top in np.linspace(0, 1, 50)]
    found = [relax(point) for point in points]
    assert 0.3 * best < max(relaxed.value for relaxed in found) <= best
    for point, relaxed in zip(points, found, strict=True):
        tangent = found[10].value + found[10].subgradient @ (point - points[10])
        assert relaxed.value <= tangent + 1e-6


def test_the_dual_value_is_reported_as_a_bound():
    question = scenario(random_traffic(4, 4, 3, most=80))
    run = Run(question, built_in()["lagrangean"].settings(question))
    lagrangean.solve(run)
    bound, argument = run.ledger.bound(0)
    assert "Lagrangean" in argument
    assert 0.6 * optimum(question).value < bound <= optimum(question).value
