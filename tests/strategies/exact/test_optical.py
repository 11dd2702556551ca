"""The exact model and `auto` against brute force."""

import numpy as np
import pytest

from tests.builders import TEN, both_ways, scenario
from tests.optical_brute_force import optimum
from tests.optical_cases import (
    FAST,
    GUARD,
    SLOW,
    demands,
    line,
    own_lightpaths,
    ring,
    solved,
    values,
)
from wdmdsl.ir import Converter, InputError, Quality, Regenerator, Transceiver

TRIANGLE = demands(3, AC=10, BA=10, CB=10)
SHORT = Transceiver(name="t10", rate_gbps=10, reach_km=1000)


def agreed(question):
    """The optimum, on which brute force and both strategies agree."""
    expected = optimum(question)
    for strategy in ("exact", "auto"):
        plan = solved(question, strategy)
        assert plan.status == ("infeasible" if expected is None else "optimal")
        assert values(plan) == pytest.approx(expected)
    return expected


@pytest.mark.parametrize(("converter", "cost"), [(2, 5), (30, 23)])
def test_a_converter_against_a_fibre(converter, cost):
    links = ring(3, both=False, wavelengths=2, fibers=2, lit=1, fiber_cost=20)
    links[0] = links[0].model_copy(update={"fibers": 1})
    assert agreed(own_lightpaths(TRIANGLE, links, converter=Converter(cost=converter))) == [cost]


@pytest.mark.parametrize(("guards", "cost"), [([], 3.5), ([GUARD], 5)])
def test_the_guard_channel_changes_the_answer(guards, cost):
    fields = {"transceivers": [SLOW, FAST], "guards": guards}
    assert agreed(own_lightpaths(demands(2, AB=50), line(100, wavelengths=2), **fields)) == [cost]


def test_continuity_takes_more_wavelengths_than_any_link_has_lightpaths():
    links = ring(3, both=False, wavelengths=3)
    assert agreed(own_lightpaths(TRIANGLE, links, "wavelengths", "max_link_load")) == [3, 2]
    assert agreed(own_lightpaths(TRIANGLE, ring(3, both=False, wavelengths=2))) is None


@pytest.mark.parametrize("seed", range(16))
def test_random_rings(seed):
    random = np.random.default_rng(seed)
    pairs = random.choice(["AB", "AC", "BD", "CA", "DB", "BC"], 3, replace=False)
    gbps = demands(4, **dict(zip(pairs, [10, 10, 10 + 5 * (seed % 2)], strict=True)))
    goals = [["wavelengths", "channels"], ["fibers"], ["carried", "cost"], ["max_link_load"]]
    links = ring(4, both=seed % 3 > 0, length=300, wavelengths=1 + seed // 8)
    fields = [{}, {"converter": Converter(nodes=["C"])}, {"transceivers": [SHORT]}][seed // 2 % 3]
    agreed(own_lightpaths(gbps, links, *goals[seed % 4], **fields))


def test_twins_share_a_route():
    question = own_lightpaths(
        demands(3, AB=10, BA=10),
        [*both_ways(("A", "C", 1), ("C", "B", 1), wavelengths=1), *line(1, wavelengths=1)],
        "channels",
        policy={"symmetric": True},
    )
    assert agreed(question) == [4]


@pytest.mark.parametrize("seed", range(10))
def test_regenerator_counts_are_optimal(seed):
    random = np.random.default_rng(seed)
    lengths = random.choice([400, 700, 900], 4) * (1 + seed % 2)
    waves = None if seed % 4 == 2 else 2 - seed // 8
    links = both_ways(*zip("ABCD", "BCDA", lengths, strict=True), wavelengths=waves)
    limit = {"quality": Quality(estimate="static")} if seed % 2 else {"transceivers": [SHORT]}
    offer = Regenerator(nodes=["B", "C"] if seed % 3 == 0 else None)
    gbps = demands(4, AC=10, BD=10, **{"AB": 10} if seed % 2 == 0 else {})
    agreed(own_lightpaths(gbps, links, "regenerators", regenerator=offer, **limit))


def test_a_regenerator_changes_the_wavelength():
    links = ring(3, both=False, wavelengths=2)
    assert agreed(own_lightpaths(TRIANGLE, links, regenerator=Regenerator(cost=4))) == [7]


@pytest.mark.parametrize(("waves", "cost"), [(2, 3), (1, None)])
def test_grooming_within_the_wavelengths(waves, cost):
    gbps, links = demands(3, AB=6, AC=6, BC=3), line(1, 1, wavelengths=waves)
    assert values(solved(scenario(gbps, links=links, goals=["cost"]), "exact")) == (cost and [cost])


def test_a_lightpath_that_must_move_counts_as_set_up_again():
    # In each slot two of the three are up, and must differ; so one of them changes wavelength.
    gbps = [TRIANGLE * (np.arange(3)[:, None] != slot) for slot in range(3)]
    found = [
        values(
            solved(
                own_lightpaths(
                    gbps,
                    ring(3, both=False, wavelengths=waves),
                    "reconfigurations",
                    policy={"lightpaths": "reconfigurable"},
                ),
                "exact",
            )
        )
        for waves in (3, 2)
    ]
    assert found == [[0], [4]]


def test_the_dynamic_estimate_is_refused():
    question = own_lightpaths(
        TRIANGLE, ring(3, wavelengths=2), quality=Quality(), transceivers=[TEN]
    )
    with pytest.raises(InputError, match="neighbours"):
        solved(question, "exact")
