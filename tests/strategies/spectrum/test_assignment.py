import numpy as np
import pytest

from tests.builders import both_ways, condition, scenario
from tests.optical_cases import FAST, GUARD, SLOW, random_network, ring
from wdmdsl.checker import audit
from wdmdsl.ir import Converter, Design, Quality
from wdmdsl.optical.connection import Connection
from wdmdsl.strategies.runtime.run import Run
from wdmdsl.strategies.spectrum import warm_up
from wdmdsl.strategies.spectrum.assignment import assign

#: Each pair of these shares a link of a one-way triangle.
TRIANGLE = [Connection(0, 2, 0), Connection(1, 0, 0), Connection(2, 1, 0)]


def placed(question, requests, **options):
    """The assignment, and the metrics that the audit finds for it."""
    found = assign(Run(question), requests, seed=1, **{"share": 0.02} | options)
    verdict = audit(question, Design(lightpaths=found.lightpaths))
    assert verdict.violations == ()
    assert len(found.lightpaths) + len(found.unplaced) == len(requests)
    return found, verdict.metrics


def idle(nodes, slots=1, **fields):
    return scenario(np.zeros((slots, nodes, nodes)), **fields)


@pytest.mark.parametrize("seed", range(40))
def test_whatever_is_placed_passes_the_audit(seed):
    random = np.random.default_rng(seed)
    goal = ["cost", "wavelengths", "channels", "max_link_load", "fibers"][seed % 5]
    limits = [condition("max_link_load", "<=", 3)] * (seed % 3 == 0)
    question = random_network(
        seed,
        slots=3,
        density=0,
        goals=[goal],
        requires=limits,
        policy={"lightpaths": "reconfigurable"},
    )
    requests = []
    for _ in range(6 + seed // 2):
        source, target = random.choice(5, 2, replace=False).tolist()
        kind = int(random.integers(len(question.transceivers)))
        slots = [None, (0,), (1, 2), (2,)][random.integers(4)]
        requests += [
            Connection(source, target, kind, slots),
            Connection(target, source, kind, slots),
        ]
    found, _ = placed(question, requests, polish=True, share=0.002)
    assert found.lightpaths


def test_a_triangle_needs_three_wavelengths_or_a_converter():
    links = ring(3, both=False, wavelengths=2)
    found, _ = placed(idle(3, links=links), TRIANGLE)
    assert len(found.unplaced) == 1
    assert found.pressure.max() == 1
    found, metrics = placed(idle(3, links=links, converter=Converter(nodes=["C"])), TRIANGLE)
    assert (found.unplaced, metrics["converters"]) == ((), 1)


def test_lightpaths_of_different_slots_share_a_channel():
    question = idle(3, 2, links=ring(3, wavelengths=1), policy={"lightpaths": "reconfigurable"})
    found, metrics = placed(question, [Connection(0, 1, 0, (slot,)) for slot in (0, 1)])
    assert (found.unplaced, metrics["fibers"]) == ((), 1)


def test_a_detour_is_taken_only_within_reach():
    links = both_ways(("A", "B", 500), ("A", "C", 400), ("C", "B", 400), wavelengths=1)
    question = idle(3, links=links, transceivers=[SLOW, FAST])
    assert placed(question, [Connection(0, 1, 0)] * 2)[0].unplaced == ()
    assert len(placed(question, [Connection(0, 1, 1)] * 2)[0].unplaced) == 1


@pytest.mark.parametrize(("waves", "unplaced"), [(4, 1), (5, 0)])
def test_two_types_take_one_guard_between_them(waves, unplaced):
    links = both_ways(("A", "B", 100), wavelengths=waves)
    question = idle(2, links=links, transceivers=[SLOW, FAST], guards=[GUARD])
    found, _ = placed(question, [Connection(0, 1, kind) for kind in (0, 1, 0, 1)])
    assert len(found.unplaced) == unplaced


def test_twins_take_different_wavelengths_where_they_must():
    links = both_ways(*((leaf, "D", 1) for leaf in "ABC"), wavelengths=2)
    requests = [Connection(a, b, 0) for a in range(3) for b in range(3) if a != b]
    assert placed(idle(4, links=links, policy={"symmetric": True}), requests)[0].unplaced == ()


def test_a_hint_is_followed():
    found, _ = placed(idle(3, links=ring(3, wavelengths=1)), [Connection(0, 2, 0, links=(0, 1))])
    assert [hop.target for hop in found.lightpaths[0].hops] == ["B", "C"]


@pytest.mark.parametrize(
    ("metric", "best"), [("wavelengths", 2), ("max_link_load", 2), ("fibers", 1)]
)
def test_polishing_reaches_the_optimum(metric, best):
    question = idle(4, links=ring(4, wavelengths=8), goals=[metric])
    assert placed(question, [Connection(0, 1, 0)] * 4, polish=True)[1][metric] == best


def test_a_limit_on_fibres_is_met_without_polishing():
    question = idle(3, links=ring(3, wavelengths=8), requires=[condition("fibers", "<=", 2)])
    requests = [Connection(0, 2, 0), Connection(0, 1, 0), Connection(1, 2, 0)]
    assert placed(question, requests)[1]["fibers"] == 2


def test_each_version_of_the_search_is_known_to_be_compiled_by_its_own_receipt(monkeypatch):
    asked = []
    monkeypatch.setattr(warm_up, "prepare", lambda run, what, kernels, _: asked.extend(kernels))
    for quality in (None, Quality()):
        warm_up.warm_up(Run(idle(3, links=ring(3, wavelengths=1), quality=quality)))
    assert len(set(asked)) == 2
