"""The compiled minimum-cost flow and the greedy moves."""

import networkx as nx
import numpy as np
import pytest

from wdmdsl.lp.budget import Allowance
from wdmdsl.strategies.published.multihour.topology import Topology


def test_carrying_agrees_with_the_network_simplex():
    random, carried = np.random.default_rng(1), []
    for _ in range(150):
        count = (random.random((7, 7)) < 0.45) * (1 - np.eye(7, dtype=int))
        tenths, amount = random.integers(0, 10, (7, 7)) * count, int(random.integers(1, 15))
        graph = nx.DiGraph()
        graph.add_nodes_from([(0, {"demand": -amount}), (6, {"demand": amount})])
        for start, end in np.argwhere(count).tolist():
            graph.add_edge(start, end, capacity=10 - int(tenths[start, end]), weight=1)
        try:
            least = nx.min_cost_flow_cost(graph) / 10
        except nx.NetworkXUnfeasible:
            least = 0
        topology = Topology(count, tenths / 10, Allowance())
        carried.append(topology.carry((0, 6), amount / 10))
        assert carried[-1] == bool(least)
        assert topology.load.sum() - tenths.sum() / 10 == pytest.approx(least)
        assert (topology.load <= count + 1e-9).all()
    assert 30 < sum(carried) < 120


def test_the_smallest_demand_still_needs_a_path():
    topology = Topology.direct(np.array([[0, 1e-20], [0, 0]]), Allowance())
    assert not topology.remove((0, 1))
    assert topology.count[0, 1] == 1


def test_the_cheapest_removal_counts_the_length_of_the_detour():
    """0 -> 3 has the least load, but takes 3 × 0.3 of spare capacity, and 3 -> 5 takes 2 × 0.4."""
    demand = np.zeros((6, 6))
    demand[[0, 1, 2, 3, 4], [1, 2, 3, 4, 5]] = 0.5
    demand[0, 3], demand[3, 5] = 0.3, 0.4
    assert Topology.direct(demand, Allowance()).cheapest_removal() == (3, 5)


def test_lightpaths_are_laid_for_the_largest_demands_first():
    wanted = np.array([[0, 1.7, 0.8], [0, 0, 0], [0, 0, 0]])
    free = np.array([[2, 1, 0], [1, 2, 2]])
    for even_idle, second_row in ((False, [0, 0, 0]), (True, [1, 0, 0])):
        topology = Topology.direct(np.zeros((3, 3)), Allowance())
        topology.lay(wanted, free, even_idle=even_idle)
        assert topology.count.tolist() == [[0, 1, 1], second_row, [0, 0, 0]]
