import numpy as np

from tests.builders import both_ways, scenario
from wdmdsl.bounds.counting import counting_proofs
from wdmdsl.models.instance import Instance


def test_delay_is_at_least_that_of_the_shortest_routes():
    """A quarter of the traffic goes 400 km, and the rest 800 km rather than 900, at 200 km a ms."""
    gbps = np.zeros((3, 3))
    gbps[0, 1:] = 1, 3
    links = both_ways(("A", "B", 400), ("B", "C", 400), ("A", "C", 900))
    proofs = counting_proofs(Instance(scenario(gbps, links=links)))
    assert [proof.value for proof in proofs if proof.metric == "delay"] == [3.5]
