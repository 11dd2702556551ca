"""A link's number against its place in a list."""

import random
from itertools import permutations

import numpy as np
import pytest

from tests.builders import both_ways, scenario
from wdmdsl.ir import Hop, Link
from wdmdsl.ir.links import LinkIndex

PAIRS = list(permutations("ABCDE", 2))


@pytest.mark.parametrize("seed", range(5))
def test_a_hop_leads_to_its_link_and_to_the_one_back(seed):
    ends = random.Random(seed).sample(PAIRS, 11)
    links = [Link(source=a, target=b, length_km=km) for km, (a, b) in enumerate(ends)]
    index = LinkIndex(iter(links))
    for a, b in PAIRS:
        hop = Hop(source=a, target=b)
        assert index.number(hop) == (ends.index((a, b)) if (a, b) in ends else -1)
        both = {(a, b), (b, a)} <= {*ends}
        assert index.reverse(hop) == (ends.index((b, a)) if both else -1)
    assert [index.of(Hop(source=a, target=b)) for a, b in ends] == links


def test_cut_links_are_numbered_after_those_in_service():
    links, cut = both_ways(("B", "C", 1)), both_ways(("A", "B", 1))
    index = scenario(np.zeros((3, 3)), links=links, cut_links=cut).link_index
    assert [index.number(Hop(source=a, target=b)) for a, b in ("BC", "CB", "AB", "BA")] == [
        0,
        1,
        2,
        3,
    ]
