"""Few set-ups over many slots."""

import numpy as np
import pytest

from tests.builders import condition, scenario
from wdmdsl import compiler
from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.lp.budget import Allowance
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.grooming.methods.lp_rounding import _rounded


def alternating(*, periodic=True, **solve):
    """A has four transmitters. B needs three of them twice a day, and so does C, in turn.

    The second peaks are lower than the first, and other slots are busier than both, so only
    the needs of the nodes single them out. Each change moves two lightpaths.
    """
    gbps = np.zeros((40, 3, 3))
    gbps[:, 0, 1:] = 5
    gbps[[3, 23], 0, 1] = gbps[[13, 33], 0, 2] = 30, 25
    gbps[6:10, 0, 1:] = 19
    return scenario(
        gbps,
        goals=["reconfigurations"],
        requires=[condition("transceivers", "<=", 10)],
        policy={"lightpaths": "reconfigurable", "periodic": periodic},
        solve=solve or None,
    )


@pytest.mark.parametrize(("periodic", "setups"), [(True, 8), (False, 6)])
def test_the_bound_sees_every_reconfiguration_slot(periodic, setups):
    proofs = Relaxation(Instance(alternating(periodic=periodic)), Allowance()).linear(share=1)
    assert max(proof.value for proof in proofs) == pytest.approx(setups)


@pytest.mark.parametrize(("periodic", "setups"), [(True, 8), (False, 6)])
@pytest.mark.parametrize("from_lp", [True, False])
def test_the_search_sets_up_no_more_than_the_changes_take(
    monkeypatch, search_alone, periodic, setups, from_lp
):
    monkeypatch.setattr(
        "wdmdsl.strategies.grooming.methods.lp_rounding._LEAST_LOAD", 0 if from_lp else 1e9
    )
    plan = compiler.solve(alternating(periodic=periodic, strategy="search", work_limit=1))
    assert plan.metrics["reconfigurations"] == setups
    assert bool(search_alone) == from_lp


@pytest.mark.parametrize("seed", range(5))
def test_rounding_the_lp_takes_no_more_ports_and_keeps_steady_pairs_steady(seed):
    fractions = np.random.default_rng(seed).uniform(0, 4, (6, 5, 5)) * (1 - np.eye(5))
    fractions[:, 0] = fractions[0, 0]
    count = _rounded(fractions)
    assert (np.abs(count - fractions) < 1).all()
    assert count.sum() > np.floor(fractions).sum()
    assert (count[:, 0] == count[0, 0]).all()
    for axis in (1, 2):
        assert (count.sum(axis=axis) <= fractions.sum(axis=axis).max(axis=0)).all()
