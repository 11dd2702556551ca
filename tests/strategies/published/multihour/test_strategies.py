"""The six heuristics from end to end, alone in a run so that no bound takes part."""

import numpy as np
import pytest

from tests.builders import POLICIES, TEN, both_ways, condition, random_traffic, scenario
from wdmdsl import compiler, language
from wdmdsl.ir import InputError
from wdmdsl.strategies.registry import built_in
from wdmdsl.strategies.runtime.run import Run

STATIC = ["fixed-unsplittable", "fixed-splittable", "variable-unsplittable", "variable-splittable"]
VARIANTS = [
    *((name, policy) for name in ("three_step", "ucmt") for policy in STATIC),
    *((name, policy) for name in ("tabu", "lagrangean", "garf") for policy in list(POLICIES)[3:]),
    ("icet", "reconfigurable"),
]
DAY = random_traffic(1, 4, 4, most=9) * np.array([1, 0.9, 0.1, 0.8])[:, None, None]


def ran(
    name, gbps, policy="variable-splittable", work=5, seed=0, goals=("transceivers",), **options
):
    settings = {"strategy": name, "options": options, "work_limit": work, "seed": seed}
    question = scenario(gbps, policy=POLICIES[policy], goals=goals, solve=settings)
    strategy = compiler.validate(question)
    run = Run(question, strategy.settings(question))
    strategy.solve(run)
    return run


def metrics(*arguments, **options):
    """Those of the audit, which every design has to pass as it is offered."""
    return ran(*arguments, **options).ledger.best.verdict.metrics


@pytest.mark.parametrize(("name", "policy"), VARIANTS)
def test_a_small_demand_is_groomed_onto_two_others(name, policy):
    gbps = np.array([[0, 6, 2], [0, 0, 6], [0, 0, 0]]) * np.array([1, 0.5])[:, None, None]
    assert metrics(name, gbps, policy)["transceivers"] == 4


@pytest.mark.parametrize(("name", "policy"), VARIANTS)
def test_a_run_that_is_cut_short_still_hands_in_a_plan(name, policy):
    run = ran(name, DAY, policy, work=1e-4)
    assert run.ledger.best.verdict.passed
    assert run.clock.cause == "work"
    assert run.clock.work < 0.01


@pytest.mark.parametrize(("name", "policy"), VARIANTS[2:])
@pytest.mark.parametrize("scale", [0, 1e-13])
def test_little_or_no_traffic(name, policy, scale):
    assert metrics(name, DAY[:2, :3, :3] * scale, policy, work=0.2)["blocking"] == 0


@pytest.mark.parametrize("name", ["tabu", "garf"])
def test_the_seed_decides_the_plan(name):
    gbps = 2 - 2 * np.eye(3) if name == "tabu" else random_traffic(5, 6, 4, most=4, density=1)

    def design(seed):
        return ran(name, gbps, "reconfigurable", 1, seed, patience=4).ledger.best.build()

    first = design(0)
    assert design(0) == first
    assert any(design(seed) != first for seed in range(1, 6))


def test_three_step_designs_even_if_step_1_used_up_the_limit():
    gbps = random_traffic(1, 5, 3, most=1, density=1)
    hurried = metrics("three_step", gbps, "variable-unsplittable", work=1e-4)
    assert (
        hurried["lightpaths"] == metrics("ucmt", gbps, "variable-unsplittable")["lightpaths"] < 20
    )


def test_weak_domination_saves_what_the_maximum_cannot():
    gbps = [[[0, 10, 0], [0, 0, 10], [0, 0, 0]], [[0, 0, 10], [0, 0, 0], [0, 0, 0]]]
    for policy in STATIC:
        for options in ({}, {"prefilter": False}, {"prefilter": False, "hierarchical": False}):
            found = metrics("three_step", gbps, policy, **options)["transceivers"]
            assert found == (6 if "fixed" in policy else 4)
        assert metrics("ucmt", gbps, policy)["transceivers"] == 6


@pytest.mark.parametrize("policy", ["variable-splittable", "variable-unsplittable"])
def test_stopping_at_the_first_lightpath_that_is_stuck(policy):
    """C -> A is the least loaded and has no other way. A -> C could go over B."""
    gbps = [[0, 6, 2], [0, 0, 6], [1, 0, 0]]
    assert metrics("ucmt", gbps, policy, stop_early=True)["lightpaths"] == 4
    assert metrics("ucmt", gbps, policy)["lightpaths"] == 3


def test_each_step_of_garf_does_its_part():
    gbps = random_traffic(5, 7, 12, most=14, density=1)
    first_step, free, priced, static = (
        metrics("garf", gbps, "reconfigurable", **options)
        for options in ({"patience": 0}, {}, {"r": 2}, {"r": 12})
    )
    assert free["transceivers"] < first_step["transceivers"]
    assert free["transceivers"] < priced["transceivers"] < static["transceivers"]
    assert free["reconfigurations"] > priced["reconfigurations"] > static["reconfigurations"] == 0
    assert free["reconfigurations"] < metrics("icet", gbps, "reconfigurable")["reconfigurations"]


def test_tabu_moves_one_transmitter_between_two_peaks():
    """A needs three transmitters for direct lightpaths, and two if A -> D rides over B."""
    gbps = np.zeros((2, 4, 4))
    gbps[0, 0, 1:], gbps[0, 1, 3], gbps[1, 0, 2] = (5, 10, 4), 5, 20
    assert metrics("tabu", gbps, "reconfigurable", patience=0)["transceivers"] == 9
    assert metrics("tabu", gbps, "reconfigurable")["transceivers"] == 7


FAR = {
    "links": both_ways(("A", "B", 400), ("B", "C", 400), ("C", "D", 400)),
    "transceivers": [TEN.model_copy(update={"reach_km": 1000})],
}


@pytest.mark.parametrize(
    ("name", "fields", "words"),
    [
        ("three_step", {"policy": POLICIES["reconfigurable"]}, "reconfigurable lightpaths"),
        ("ucmt", {"policy": POLICIES["reconfigurable"]}, "reconfigurable lightpaths"),
        ("icet", {}, "static lightpaths"),
        ("tabu", {"policy": {"routing": "fixed"}}, "fixed routing"),
        ("garf", {"policy": {"flows": "unsplittable"}}, "unsplittable flows"),
        ("garf", {"ports": 3}, "limits on ports"),
        ("garf", {"requires": [condition("cost", "<=", 9)]}, "`require`"),
        ("garf", FAR, "`A` to `D` is beyond reach"),
        ("garf", {"links": FAR["links"][:4]}, "`A` to `D` has no route"),
        ("lagrangean", {"goals": ["reconfigurations", "cost"]}, "in the first objective"),
        ("lagrangean", {"goals": ["hops"]}, "`hops`"),
    ],
)
def test_what_a_heuristic_cannot_do_is_refused_by_name(name, fields, words):
    with pytest.raises(InputError, match=f"`{name}`.*{words}"):
        compiler.validate(scenario(DAY, solve={"strategy": name}, **fields))


def test_links_within_reach_get_their_routes():
    question = scenario(DAY, links=FAR["links"], solve={"strategy": "garf", "work_limit": 1})
    plan = compiler.solve(question)
    assert plan.run.strategy == "garf"
    assert plan.run.options == dict(built_in()["garf"].options)
    assert plan.lightpaths
    assert all(lightpath.hops for lightpath in plan.lightpaths)


@pytest.mark.parametrize(
    "written",
    [
        "garf(r = -1)",
        "garf(r = 1.5)",
        "garf(r = many)",
        "tabu(tabu_size = 1e12)",
        "lagrangean(iterations = 0)",
    ],
)
def test_a_bad_option_is_located(written):
    text = "transceiver t { rate = 10 Gbps }\ntraffic { A -> B = 1 Gbps }\n"
    with pytest.raises(InputError) as caught:
        compiler.validate(language.loads(text + f"solve {{ strategy = {written} }}"))
    (fault,) = caught.value.diagnostics
    assert (fault.code, fault.span.line) == ("option", 3)
    assert fault.span.column > written.index("(") + len("solve { strategy = ")
