"""Strategies and proofs opt in to features, so a new feature gets nothing that it was not given."""

import runpy
from functools import partial

import numpy as np
import pytest

from tests.builders import both_ways, random_traffic, scenario
from wdmdsl import compiler
from wdmdsl.bounds.portfolio import Prover, all_proofs
from wdmdsl.ir import InputError, arguments
from wdmdsl.ir.arguments import ARGUMENTS
from wdmdsl.ir.features import FEATURES, Feature
from wdmdsl.lp.budget import Allowance
from wdmdsl.models.instance import Instance
from wdmdsl.models.reduction import drop_dominated
from wdmdsl.models.rounding import step
from wdmdsl.strategies.construction.direct import offer_direct
from wdmdsl.strategies.engine.declaration import SEARCH, SEARCHED
from wdmdsl.strategies.registry import built_in
from wdmdsl.strategies.strategy import Strategy

GBPS = random_traffic(3, nodes=4, slots=2)
BOUNDS = [name for name, argument in ARGUMENTS.items() if argument.kind == "bound"]
DISCOUNT = Feature("a volume discount", "transceivers.0", lambda scenario: True)


@pytest.fixture
def opt_in(monkeypatch):
    """Every scenario has a new feature. The fixture lists it under an argument."""
    monkeypatch.setitem(FEATURES, "discount", DISCOUNT)

    def listed(name):
        more = {*ARGUMENTS[name].holds_under, "discount"}
        monkeypatch.setitem(ARGUMENTS, name, ARGUMENTS[name]._replace(holds_under=more))

    return listed


@pytest.mark.parametrize("name", BOUNDS)
def test_every_bound_has_its_method(name):
    assert callable(getattr(Prover, f"_{name}"))


def test_only_features_that_exist_are_opted_in_to():
    named = [each.holds_under for each in ARGUMENTS.values()]
    named += [each.handles for each in built_in().values()]
    assert set().union(*named) - FEATURES.keys() == set()


@pytest.mark.usefixtures("opt_in")
@pytest.mark.parametrize("name", built_in())
def test_every_strategy_refuses_a_new_feature_by_name(name):
    with pytest.raises(InputError, match=f"`{name}` does not handle a volume discount"):
        compiler.compile(scenario(GBPS[0], solve={"strategy": name}))


@pytest.mark.parametrize("name", BOUNDS)
def test_a_bound_is_tried_only_once_it_lists_the_feature(monkeypatch, opt_in, name):
    for each in BOUNDS:
        monkeypatch.setattr(Prover, f"_{each}", lambda *_, each=each: [each])
    instance = Instance(scenario(GBPS))
    assert all_proofs(instance, Allowance()) == []
    opt_in(name)
    assert all_proofs(instance, Allowance()) == [name]


@pytest.mark.parametrize(
    "links", [(), both_ways(*zip("ABC", "BCD", [1] * 3, strict=True), wavelengths=20)]
)
def test_a_strategy_that_takes_the_feature_gets_no_bound_beside_it(monkeypatch, opt_in, links):
    mine = Strategy(name="mine", summary="", solve=offer_direct, handles=FEATURES)
    monkeypatch.setitem(built_in(), "mine", mine)
    question = scenario(GBPS, links=links, solve={"strategy": "mine", "work_limit": 1})
    assert compiler.solve(question).objective[0].bound == 0
    opt_in("counting")
    assert compiler.solve(question).objective[0].proof.startswith("node bound")


@pytest.mark.usefixtures("opt_in")
def test_a_search_that_has_learnt_the_feature_runs_without_models_and_bounds(request):
    for handles in (SEARCHED, SEARCH.handles):
        handles.add("discount")
        request.addfinalizer(partial(handles.remove, "discount"))
    program = compiler.compile(scenario(GBPS, solve={"strategy": "search", "work_limit": 0.05}))
    assert {each.task for each in program.steps[0]} == {"plans", "main"}
    plan = compiler.solve(program)
    assert (plan.status, plan.objective[0].bound) == ("feasible", 0)


def test_bounds_are_rounded_only_as_far_as_the_feature_is_listed(opt_in):
    """Static twins take four transceivers at a time."""
    question = scenario(GBPS, policy={"symmetric": True})
    assert step(question, question.objectives[0]) == 0
    opt_in("whole_steps")
    assert step(question, question.objectives[0]) == 2
    opt_in("twins")
    assert step(question, question.objectives[0]) == 4


def test_slots_are_dropped_only_once_the_feature_is_listed(opt_in):
    question = scenario(np.array([GBPS[0], GBPS[0] / 2]))
    assert len(drop_dominated(question).reduced.traffic.slots) == 2
    opt_in("dropping_slots")
    assert len(drop_dominated(question).reduced.traffic.slots) == 1


@pytest.mark.parametrize("restricts", [True, False])
def test_a_feature_that_only_restricts_keeps_bounds_and_roundings(monkeypatch, restricts):
    monkeypatch.setitem(FEATURES, "new", DISCOUNT._replace(restricts=restricts))
    table = runpy.run_path(arguments.__file__)["ARGUMENTS"]
    holding = {name for name, each in table.items() if "new" in each.holds_under}
    assert holding == {
        name for name, each in table.items() if restricts and each.kind != "reduction"
    }
