from collections import Counter

import numpy as np
import pytest

from tests import optical_brute_force
from tests.builders import both_ways, condition, random_traffic, scenario
from tests.optical_cases import FAST, GUARD, SLOW, demands, line, own_lightpaths, ring
from wdmdsl.bounds.spectrum.fibers import fiber_proofs
from wdmdsl.checker import audit
from wdmdsl.checker.optics import Optics
from wdmdsl.ir import Existing, Link, Running
from wdmdsl.lp import Linear, Model, scip
from wdmdsl.lp.budget import Allowance
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.models.instance import Instance
from wdmdsl.models.spectrum import layer, lighting
from wdmdsl.models.spectrum.network import route_network
from wdmdsl.strategies.exact.program import ExactModel, TrafficModel
from wdmdsl.verify import optima
from wdmdsl.verify.property import FalsifiedError


def bounds(question):
    found = Counter()
    for bound in fiber_proofs(Instance(question), Allowance(5)):
        found[bound.metric] = max(found[bound.metric], round(bound.value, 4))
    return found


def everybody(nodes, links, *goals, **policy):
    return scenario(0.01 - 0.01 * np.eye(nodes), links=links, goals=goals, policy=policy)


@pytest.mark.parametrize("nodes", [8, 26])
def test_a_ring_needs_a_tree_of_twins_or_one_way_round(nodes):
    links = ring(nodes, wavelengths=16, fiber_cost=5)
    assert bounds(everybody(nodes, links, "fibers", symmetric=True))["fibers"] == 2 * (nodes - 1)
    assert bounds(everybody(nodes, links, "fibers"))["fibers"] == nodes
    # Each node also needs a transceiver.
    assert bounds(everybody(nodes, links, "cost"))["cost"] == 5 * nodes + nodes
    assert bounds(everybody(nodes, links, "cost", symmetric=True))["cost"] >= 11 * nodes - 10


@pytest.mark.parametrize("nodes", [5, 20])
def test_a_line_needs_every_link_in_both_directions(nodes):
    chain = both_ways(*((chr(65 + n), chr(66 + n), 1) for n in range(nodes - 1)), wavelengths=4)
    assert bounds(everybody(nodes, chain, "fibers"))["fibers"] == 2 * (nodes - 1)


def test_separate_groups_need_not_be_joined_and_lit_fibres_are_free():
    links = ring(6, wavelengths=4, fiber_cost=5)
    question = own_lightpaths(demands(6, AB=1, DE=1), links, policy={"symmetric": True})
    assert bounds(question)["cost"] == 4 * 5 + 4
    links[0] = links[0].model_copy(update={"lit": 1})
    assert bounds(own_lightpaths(demands(6, AB=1, DE=1), links))["cost"] == 5 + 2


def test_a_cut_takes_whole_fibres_beyond_those_that_are_lit():
    links = line(1, 1, wavelengths=4, fibers=4, lit=1, fiber_cost=7)
    assert bounds(own_lightpaths(demands(3, AC=90), links))["cost"] == 2 * 2 * 7 + 9


@pytest.mark.parametrize("first", ["carried", "throughput"])
def test_nothing_is_claimed_where_traffic_may_be_left(first):
    assert not bounds(everybody(4, ring(4, wavelengths=2, fiber_cost=5), first, "cost"))


def drawn(seed, nodes, *, slots=1, most=25, waves=3, density=0.3, **policy):
    """A ring with gaps and chords, whose directions differ in all but length."""
    random = np.random.default_rng(seed)
    pairs = {tuple(sorted((node, (node + 1) % nodes))) for node in range(nodes)}
    pairs |= {tuple(sorted(random.choice(nodes, 2, replace=False))) for _ in range(nodes // 2)}
    lengths = {pair: float(random.choice([200, 400, 700])) for pair in sorted(pairs)}
    links = [
        Link(
            source=chr(65 + source),
            target=chr(65 + target),
            length_km=km,
            fibers=int(random.choice([1, 1, 2])),
            wavelengths=int(random.integers(1, waves + 1)),
            lit=int(random.random() < 0.2),
            fiber_cost=float(random.choice([0, 0.7, 3, 3, 5])),
        )
        for pair, km in lengths.items()
        for source, target in (pair, pair[::-1])
        if random.random() < 0.93
    ]
    gbps = random_traffic(seed, nodes, slots, most, density)
    gbps[0, 0, -1] += 1
    policy = {
        "symmetric": random.random() < 0.5,
        "grooming": random.random() < 0.6,
        "lightpaths": str(random.choice(["static", "reconfigurable"])),
        "utilization": float(random.choice([1, 0.8])),
    } | policy
    fields = {"transceivers": [SLOW, FAST], "guards": [GUARD]} if random.random() < 0.4 else {}
    limits = [[], [], [], [condition("wavelengths", "<=", 2)], [condition("cost", "<=", 30)]]
    fields["requires"] = limits[random.integers(len(limits))]
    if (
        policy["grooming"]
        and (links[1].source, links[1].target) == ("B", "A")
        and random.random() < 0.3
    ):
        alike = {"transceiver": "t10", "fibers": [0], "wavelengths": [0], "pinned": seed % 3 == 0}
        twins = [Running(route=(link.source, link.target), **alike) for link in links[:2]]
        fields["existing"] = Existing(lightpaths=twins)
    goals = [["cost"], ["cost"], ["fibers"], [{"cost": 1, "fibers": 2}]][random.integers(4)]
    return scenario(gbps, links=links, goals=goals, policy=policy, **fields)


def hold(question, design):
    """The bounds and the rows against a plan."""
    verdict, instance = audit(question, design), Instance(question)
    assert verdict.passed
    assert all(least <= verdict.metrics[name] + 1e-6 for name, least in bounds(question).items())
    lit = Counter(link for link, _ in Optics(question, design).fibers())
    model, counts = Model(), [lit[link] for link in range(len(question.links))]
    fibers = model.variables("fibers", (len(counts),), lower=counts, upper=counts)
    lighting.enough(model, instance, fibers, layer.usable_waves(instance), 1000)
    model.objective = Linear.of(fibers)
    assert LinearProgram(model.matrix()).solve(Allowance()).status == "optimal"
    return verdict.metrics


@pytest.mark.parametrize("seeds", [range(60)])
def test_no_bound_passes_the_exact_optimum(seeds):
    checked = tight = 0
    for seed in seeds:
        question = drawn(seed, 3 + seed % 2, slots=1 + (seed % 5 < 2), most=14, density=0.2)
        exact = ExactModel(Instance(question), every_slot=True)
        best = scip.solve(exact.model.matrix(), Allowance(0.05))
        if best.point is None:
            continue
        metrics, goal = hold(question, exact.design(best)), question.objectives[0]
        form = TrafficModel(Instance(question)).form
        layer.pooled(form, route_network(form.instance, 1000))
        form.model.objective = form.expression(goal)
        assert (
            LinearProgram(form.model.matrix()).solve(Allowance()).bound
            <= goal.value(metrics) + 1e-6
        )
        checked += 1
        tight += goal.value(bounds(question)) > goal.value(metrics) - 1e-3
    assert checked > len(seeds) / 2
    assert tight > checked / 4


@pytest.mark.parametrize("seeds", [range(30)])
def test_no_bound_passes_brute_force(seeds):
    checked = 0
    for seed in seeds:
        question = drawn(seed, 3, most=9, waves=2, density=0.2, grooming=False, symmetric=False)
        if best := optical_brute_force.optimum(question):
            bound = question.objectives[0].value(bounds(question))
            assert bound <= best[0] + 1e-6
            checked += bound > 0
    assert checked > len(seeds) / 2


def test_the_lp_of_the_pooled_model_pays_for_a_tree_of_whole_fibres():
    links = ring(5, wavelengths=8, fiber_cost=5)
    fields = {"transceivers": [SLOW, FAST], "policy": {"symmetric": True}, "goals": ["cost"]}
    question = scenario(1 - np.eye(5), links=links, **fields)
    form = TrafficModel(Instance(question)).form
    layer.pooled(form, route_network(form.instance, 1000))
    form.model.objective = form.metrics["cost"]
    assert LinearProgram(form.model.matrix()).solve(Allowance()).bound >= 8 * 5 + 5 - 1e-6


def test_verify_would_see_a_false_bound(monkeypatch):
    question = everybody(3, ring(3, wavelengths=2, fiber_cost=5), "cost", symmetric=True)
    optima.bounds(question)
    joining = lighting.joining
    monkeypatch.setattr(lighting, "joining", lambda *given: 1.25 * joining(*given))
    with pytest.raises(FalsifiedError, match="fibres must join"):
        optima.bounds(question)
