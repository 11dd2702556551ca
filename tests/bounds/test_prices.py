import numpy as np
import pytest

from tests.builders import POLICIES, scenario
from wdmdsl.bounds.prices import price_proofs
from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.strategies.run import Run


def best_lightpath_bound(gbps, policy):
    run = Run(scenario(gbps, policy=policy))
    return max(
        proof.value
        for proof in price_proofs(run.instance, run, 600, 1)
        if proof.metric == "lightpaths"
    )


def test_both_arguments_reach_the_hand_worked_hop_bound():
    """With demands of a quarter, p = 2h − hp: each of 132 pairs has 0.4 of a lightpath."""
    gbps = 2.5 * (1 - np.eye(12))
    run = Run(scenario(gbps, goals=["lightpaths"]))
    assert next(Relaxation(run.instance, run).linear(1)).value == pytest.approx(52.8)
    assert 52.5 < best_lightpath_bound(gbps, {}) <= 52.8 + 1e-9


def test_stricter_routing_gets_a_higher_bound():
    """Demands of 1.5 lightpaths, with p lightpaths a pair: p = 3 − direct.

    Splittable, direct = 1 + (p − 1) / 2. If only p / 2 of a demand can go direct, it is 0.75 p.
    """
    steady, pairs = 15 * (1 - np.eye(8)), 56
    assert best_lightpath_bound(steady, {}) == pytest.approx(pairs * 5 / 3, rel=0.005)
    assert best_lightpath_bound(steady, {"flows": "unsplittable"}) == pytest.approx(
        pairs * 12 / 7, rel=0.005
    )
    swing = 5 * (np.tri(8, k=-1) - np.tri(8, k=-1).T)
    swinging = [steady + swing, steady - swing]
    assert best_lightpath_bound(swinging, POLICIES["fixed-splittable"]) > 0.995 * pairs * 12 / 7
