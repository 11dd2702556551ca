import networkx as nx
import pytest

from tests.optical_cases import random_network
from wdmdsl.optical.graph import FiberGraph
from wdmdsl.optical.paths import Paths


@pytest.mark.parametrize("seed", range(8))
def test_routes_are_all_those_within_reach_shortest_first(seed):
    question = random_network(seed, nodes=8)
    paths, network = Paths(FiberGraph(question)), nx.DiGraph()
    for link in question.links:
        network.add_edge(ord(link.source) - 65, ord(link.target) - 65, km=link.length_km)
    for target in range(1, 8):
        every = nx.all_simple_paths(network, 0, target)
        expected = [route for route in every if nx.path_weight(network, route, "km") <= 2000]
        found = paths.shortest(0, target, 1000, kind=0)
        assert sorted(map(paths.nodes, found)) == sorted(expected)
        assert [*map(paths.length, found)] == sorted(map(paths.length, found))
        assert paths.shortest(0, target, 2, kind=0) == found[:2]
