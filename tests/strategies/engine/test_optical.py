from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmdsl
from tests.builders import POLICIES, TEN, condition, scenario
from tests.optical_cases import (
    SLOW,
    demands,
    line,
    own_lightpaths,
    random_network,
    ring,
    solved,
    values,
)
from wdmdsl.checker import audit
from wdmdsl.ir import Quality, Regenerator

GOALS = [
    ["cost"],
    ["wavelengths", "channels"],
    ["channels"],
    ["max_link_load"],
    ["fibers"],
    ["hops"],
    ["carried", "cost"],
    ["throughput"],
    ["cost", "reconfigurations"],
]
LIMITS = [("wavelengths", 2), ("fibers", 6), ("max_link_load", 2), ("cost", 9), ("channels", 9)]
INTERNET2 = """
use std.internet2
use std.optics
topology = internet2.topology | stretch(longest = {km} km)
fibers {{ wavelengths = 80 }}
transceiver t10 = optics.ook_10g
transceiver t40 = optics.dqpsk_40g
guard t10 -- t40 {{ channels = 1 }}
traffic = internet2.traffic
maximize throughput
"""


@st.composite
def combinations(draw):
    policy = draw(st.sampled_from(list(POLICIES.values()))) | {"grooming": draw(st.booleans())}
    limits = draw(st.lists(st.sampled_from(LIMITS), max_size=1))
    sites = draw(st.sampled_from([False, False, None, ["B", "C"]]))
    fields = {} if sites is False else {"regenerator": Regenerator(cost=0.7, nodes=sites)}
    if estimate := draw(st.sampled_from([None, None, None, "static", "dynamic"])):
        quality = Quality(threshold_db=22, estimate=estimate)
        fields |= {"quality": quality, "transceivers": [TEN], "guards": []}
    return random_network(
        draw(st.integers(0, 10_000)),
        nodes=4,
        waves=draw(st.integers(1, 3)),
        slots=draw(st.integers(1, 2)),
        density=0.3,
        goals=draw(st.sampled_from(GOALS)),
        policy=policy,
        ports=draw(st.sampled_from([None, None, 3])),
        requires=[condition(metric, "<=", most) for metric, most in limits],
        **fields,
    )


def test_any_combination_gets_an_audited_plan_or_a_true_explanation():
    seen = Counter()

    @settings(max_examples=40)
    @given(combinations())
    def check(question):
        plan = solved(question, work_limit=0.15)
        seen["plans"] += plan.found
        assert audit(question, plan).passed if plan.found else plan.reason
        if question.quality and question.quality.estimate == "dynamic":
            return
        # Short as it is, the run may only be unsure where it is not wrong.
        other = solved(question, "exact", work_limit=0.15)
        for claim, witness in ((plan, other), (other, plan)):
            assert not (witness.found and claim.status == "infeasible")
            bound, value = claim.objective[0].bound, witness.objective[0].value
            if bound is not None and value is not None:
                seen["bounds"] += 1
                assert question.objectives[0].sign * (bound - value) <= 1e-4
        assert plan.status != "unknown" or other.status == "unknown"

    check()
    assert seen["plans"] >= 15, seen
    assert seen["bounds"] >= 20, seen


@pytest.mark.parametrize(("km", "tbps"), [(600, 27.43), (1200, 8.95), (1800, 6.86)])
def test_the_throughput_of_table_3_4_is_proven(km, tbps):
    plan = solved(wdmdsl.loads(INTERNET2.format(km=km)), work_limit=10)
    assert (plan.status, round(plan.metrics["throughput"] / 1000, 2)) == ("optimal", tbps)


def test_all_pairs_of_a_ring_take_the_known_number_of_wavelengths():
    # (n² - 1) / 8 for a ring of odd size.
    plan = solved(own_lightpaths(10 - 10 * np.eye(15), ring(15, wavelengths=80), "wavelengths"))
    assert (plan.status, values(plan)) == ("optimal", [28])


def test_throughput_without_grooming_comes_in_whole_lightpaths():
    question = own_lightpaths(demands(3, AB=4, AC=7), line(1, 1, wavelengths=5), "throughput")
    plan = solved(question)
    assert (plan.status, plan.traffic_scale) == ("optimal", pytest.approx(30 / 7))


def test_the_same_work_gives_the_same_plan():
    question = random_network(3, nodes=9, waves=12, goals=["fibers"], policy={"grooming": False})
    first, second = (solved(question, work_limit=0.3) for _ in range(2))
    assert first.found
    assert first.lightpaths == second.lightpaths


@pytest.mark.parametrize("grooming", [False, True])
def test_regenerators_save_every_lightpath_from_a_poor_signal(grooming):
    fields = {"links": line(1700, 1700, 1700, wavelengths=4), "quality": Quality()}
    fields |= {"goals": ["carried", "cost"], "policy": {"grooming": grooming, "max_hops": 1}}
    without = solved(scenario(demands(4, AD=40), **fields), work_limit=0.2)
    plan = solved(scenario(demands(4, AD=40), regenerator=Regenerator(), **fields), work_limit=0.3)
    assert without.metrics["carried"] < plan.metrics["carried"] == 40
    assert min(lightpath.q_db for lightpath in plan.lightpaths) >= 17


def test_groomed_traffic_over_a_day_keeps_the_threshold():
    gbps = [demands(4, AD=12, AB=3), demands(4, AD=5, BD=14)]
    fields = {"links": line(1700, 1700, 1700, wavelengths=4), "quality": Quality()}
    plan = solved(scenario(gbps, policy={"lightpaths": "reconfigurable"}, **fields), work_limit=0.3)
    assert min(lightpath.q_db for lightpath in plan.lightpaths) >= 17


def test_a_regenerator_needs_no_fibers_block():
    fields = {"transceivers": [SLOW], "regenerator": Regenerator(cost=0.5)}
    plan = solved(scenario(demands(3, AC=10), links=line(1500, 1500), goals=["cost"], **fields))
    assert (plan.status, values(plan)) == ("optimal", [1.5])
    assert plan.lightpaths[0].regenerators == ("B",)


def test_what_is_not_found_is_not_called_infeasible():
    question = own_lightpaths(demands(2, AB=20), line(4000, wavelengths=2), quality=Quality())
    plan = solved(question, work_limit=0.1)
    assert plan.status == "unknown"
    assert "1 of 2 lightpaths" in plan.reason
