import numpy as np
import pytest

from tests.builders import POLICIES, TEN, condition, random_traffic, scenario
from wdmdsl import compiler
from wdmdsl.bounds.lightpath_budget import budget_proofs
from wdmdsl.ir import METRICS, Transceiver
from wdmdsl.models.instance import Instance


def bounds(question):
    return {proof.metric: proof.value for proof in budget_proofs(Instance(question))}


@pytest.mark.parametrize(
    ("metric", "gbps", "bound"),
    [
        # Of 12 demands of 8 Gbps, 8 go direct. The 16 Gbps that are left carry half as much.
        ("carried", 8, 72),
        ("blocking", 8, 0.25),
        # Demands of h take 8 h + 4 × 2 h of 80 Gbps, so h is 5.
        ("throughput", 4, 60),
        ("congestion", 4, 0.8),
        ("hops", 4, 4 / 3),
        ("single_hop", 4, 2 / 3),
    ],
)
def test_eight_lightpaths_among_four_nodes(metric, gbps, bound):
    limit = [condition("lightpaths", "<=", 8)]
    question = scenario(gbps * (1 - np.eye(4)), goals=[metric], requires=limit)
    assert bounds(question)[metric] == pytest.approx(bound, rel=1e-4)


@pytest.mark.parametrize("metric", ["carried", "throughput", "hops", "single_hop"])
@pytest.mark.parametrize("seed", range(6))
def test_no_plan_is_better(metric, seed):
    kinds = [TEN, Transceiver(name="t25", rate_gbps=25, cost=1.5)][: 1 + seed % 2]
    limit = [condition("cost", "<=", 7), condition("transceivers", "<=", 15)][seed // 3]
    most = 3 if "hop" in metric else 20
    question = scenario(
        random_traffic(seed, nodes=4, slots=2, most=most),
        goals=[metric],
        requires=[limit],
        transceivers=kinds,
        policy={"utilization": 0.9}
        | POLICIES[["variable-splittable", "reconfigurable"][seed == 2]],
        solve={"strategy": "exact", "work_limit": 1},
    )
    ratio = bounds(question)[metric] / compiler.solve(question).metrics[metric]
    assert (ratio if METRICS[metric].better == "maximize" else 1 / ratio) >= 1 - 1e-6
