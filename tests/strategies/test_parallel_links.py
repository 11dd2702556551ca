"""Every strategy tells parallel links apart."""

import pytest

import wdmdsl
from tests.optical_cases import solved

#: Only `river` is within reach, and it is written last.
REACH = """
topology {
  link A -- B { name = rail, length = 900 km }
  link A -- B { name = river, length = 100 km }
  link B -- C { length = 100 km }
}
transceiver t { rate = 10 Gbps, reach = 500 km }
traffic { A -> C = 10 Gbps }
"""
#: Each duct has one channel, and the traffic needs both.
BOTH = """
topology { link A -- B { length = 100 km }, link A -- B { length = 200 km } }
fibers { wavelengths = 1 }
transceiver t { rate = 10 Gbps }
traffic { A -> B = 20 Gbps }
"""
QUALITY = "quality { threshold = 15 dB }\npolicy { grooming = false }\n"


def links(text, strategy):
    plan = solved(wdmdsl.loads(text), strategy, work_limit=0.2)
    return sorted(each.hops[0].link for each in plan.lightpaths if each.source == "A")


@pytest.mark.parametrize("strategy", ["auto", "search", "exact", "three_step"])
def test_the_short_one_of_two_ducts_is_within_reach(strategy):
    assert links(REACH, strategy) == ["river"]


@pytest.mark.parametrize(
    ("strategy", "more"),
    [
        ("search", ""),
        ("exact", ""),
        ("mixed_rate", ""),
        ("global_search", QUALITY + "maximize carried"),
        ("sequential", QUALITY + "maximize carried"),
        ("slerp", QUALITY + "maximize carried"),
        ("translucent", QUALITY + "regenerator {}\nmaximize carried then regenerators"),
    ],
)
def test_each_duct_has_its_own_channels(strategy, more):
    assert links(BOTH + more, strategy) == ["0", "1"]
