"""The routines on graphs against networkx."""

import math
import random
from collections import Counter
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest

from wdmdsl import graphs

NODES = 8
SEEDS = range(8)


def drawn(seed, density=0.25):
    return nx.gnp_random_graph(NODES, density, seed, directed=True)


@pytest.mark.parametrize("most_hops", [1, 2, 3, math.inf])
def test_a_path_has_the_fewest_hops_and_none_is_missed(most_hops):
    found = Counter()
    for network in map(drawn, SEEDS):
        hops = dict(nx.all_pairs_shortest_path_length(network, min(most_hops, NODES)))
        usable = nx.to_numpy_array(network, dtype=bool)
        for source, target in permutations(network, 2):
            path = graphs.shortest_over(usable, (source, target), most_hops)
            assert (path is not None) == (target in hops[source])
            found[path is not None] += 1
            if path:
                assert (path[0], path[-1], len(path) - 1) == (source, target, hops[source][target])
                assert nx.is_path(network, path)
    assert min(found[True], found[False]) > 20


@pytest.mark.parametrize("seed", SEEDS)
def test_an_arc_that_is_not_usable_is_not_there(seed):
    whole = drawn(seed, density=0.6)
    part = nx.intersection(whole, drawn(seed + 100, density=0.5))
    for ends in permutations(whole, 2):
        path = graphs.breadth_first(whole.successors, *ends, usable=part.has_edge)
        assert (path is not None) == nx.has_path(part, *ends)
        assert path is None or list(path) in nx.all_shortest_paths(part, *ends)


@pytest.mark.parametrize("seed", SEEDS)
def test_walking_back_follows_the_tree(seed):
    tree = nx.bfs_tree(nx.random_labeled_tree(NODES, seed=seed), 0)
    before = np.array([next(tree.predecessors(node), -1) for node in range(NODES)])
    for node in range(NODES):
        assert list(graphs.walk_back(before, 0, node)) == nx.shortest_path(tree, 0, node)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_walk_without_its_loops_is_a_simple_path_over_its_own_arcs(seed):
    walk = random.Random(seed).choices(range(NODES), k=2 * NODES)
    path = graphs.without_loops(walk)
    assert (path[0], path[-1]) == (walk[0], walk[-1])
    assert nx.is_simple_path(nx.DiGraph(pairwise(walk)), path)


@pytest.mark.parametrize("share", [1, 0.4])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_maximum_flow_falls_into_paths_that_add_up_to_it(seed, share):
    network, chance = drawn(seed, density=0.6), random.Random(seed)
    nx.set_edge_attributes(
        network, {arc: chance.randint(1, 9) for arc in network.edges}, "capacity"
    )
    value, flow = nx.maximum_flow(network, 0, 1)
    left = {a: {b: amount for b, amount in ends.items() if amount} for a, ends in flow.items()}
    paths = list(graphs.decompose(left, 0, 1, share * value, noise=1e-9))
    assert sum(amount for _, amount in paths) == pytest.approx(share * value)
    assert value > 0
    assert {(path[0], path[-1]) for path, _ in paths} == {(0, 1)}
    assert all(len(first) <= len(second) for (first, _), (second, _) in pairwise(paths))
    for a, b in network.edges:
        taken = sum(amount for path, amount in paths if (a, b) in pairwise(path))
        assert taken + left[a].get(b, 0) == pytest.approx(flow[a][b])


def test_an_arc_that_is_left_with_noise_is_dropped():
    amounts = {}
    graphs.add(amounts, "ABC", 1, noise=0.01)
    graphs.add(amounts, "BC", 2, noise=0.01)
    graphs.add(amounts, "ABC", -0.995, noise=0.01)
    assert amounts == {"A": {}, "B": {"C": pytest.approx(2.005)}}
