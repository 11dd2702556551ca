from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pytest

import wdmdsl
from tests.builders import scenario
from tests.optical_cases import FAST, GUARD, SLOW, demands, line, solved
from wdmdsl.ir import InputError
from wdmdsl.strategies.published.mixed_rate import allocation


def mixed(gbps, links, **fields):
    fields = {"transceivers": [SLOW, FAST], "guards": [GUARD], "goals": ["cost"]} | fields
    return scenario(gbps, links=links, **fields)


@pytest.mark.parametrize(("costs", "types"), [("per_gbps", {"t10": 2}), ("fastest", {"t40": 2})])
def test_the_two_cost_options(costs, types):
    # One 10G lightpath has ξ = 0.1, and two of 40G have 0.125.
    question = mixed(demands(3, AC=20), line(500, 500, wavelengths=4))
    plan = solved(question, "mixed_rate", costs=costs)
    assert Counter(lightpath.transceiver for lightpath in plan.lightpaths) == types


def test_the_second_option_takes_over_where_the_first_blocks():
    question = mixed(demands(3, AC=80), line(500, 500, wavelengths=2))
    assert "75.0% of the traffic" in solved(question, "mixed_rate", costs="per_gbps").reason
    assert solved(question, "mixed_rate").metrics["cost"] == 10


def test_spare_capacity_is_used_and_a_guard_is_left():
    question = mixed(demands(3, AB=30, AC=20), line(500, 900, wavelengths=4))
    plan = solved(question, "mixed_rate")
    assert [(path.transceiver, path.hops[0].wavelength) for path in plan.lightpaths] == [
        ("t40", 0),
        ("t10", 2),
        ("t10", 3),
    ]


def test_throughput_is_near_that_of_table_3_4():
    question = wdmdsl.loads("""
        use std.internet2
        use std.optics
        topology = internet2.topology | stretch(longest = 1200 km)
        fibers { wavelengths = 80 }
        transceiver t10 = optics.ook_10g
        transceiver t40 = optics.dqpsk_40g
        guard t10 -- t40 { channels = 1 }
        traffic = internet2.traffic
        maximize throughput
    """)
    plan = solved(question, "mixed_rate", work_limit=30)
    assert plan.metrics["throughput"] == pytest.approx(7400, rel=0.03)


@pytest.mark.parametrize("seed", range(10))
def test_the_allocation_is_a_maximum_flow(seed):
    random = np.random.default_rng(seed)
    capacity = random.integers(1, 5, (8, 8)) * (random.random((8, 8)) < 0.4) * (1 - np.eye(8))
    spare = defaultdict(dict)
    for start, end in np.argwhere(capacity).tolist():
        spare[start][end] = capacity[start, end]
    network = nx.from_numpy_array(capacity, create_using=nx.DiGraph)
    expected = nx.maximum_flow_value(network, 0, 7, capacity="weight")
    assert sum(allocation.carry(spare, 0, 7, 100).values()) == expected


def test_an_unknown_cost_option_is_refused():
    with pytest.raises(InputError, match="`costs` cannot be `cheap`"):
        solved(mixed(demands(2, AB=1), line(1, wavelengths=1)), "mixed_rate", costs="cheap")
