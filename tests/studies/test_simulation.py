"""The simulator against queueing theory: Erlang B, and Markov chains solved exactly."""

import json
from itertools import product
from math import factorial, prod

import numpy as np
import pytest

import wdmdsl
from tests.cli.driver import ROOT, wdm, written
from wdmdsl.studies.simulation.confidence import intervals

RATE = "transceiver t { rate = 10 Gbps }\n"


def erlang_b(erlangs, channels):
    terms = [erlangs**busy / factorial(busy) for busy in range(channels + 1)]
    return terms[-1] / sum(terms)


def simulate(text, arrivals=400_000, seed=0):
    return wdmdsl.simulate(wdmdsl.loads(text), arrivals=arrivals, seed=seed)


def near(value):
    return pytest.approx(value, abs=0.004)


def one_link(fibers, more=""):
    return f"topology {{ node A, node B, link A -> B }}\nfibers {{ {fibers} }}\n{more}\n"


@pytest.mark.parametrize(
    ("network", "channels"),
    [
        (one_link("wavelengths = 10"), 10),
        (one_link("wavelengths = 4, per_link = 2", "simulate { assignment = random }"), 8),
        (one_link("wavelengths = 9", "simulate { assignment = most_used }"), 9),
        (one_link("wavelengths = 80", "node A { transmitters = 6 }"), 6),
        (one_link("wavelengths = 80", "node B { receivers = 7 }"), 7),
    ],
)
def test_one_link_agrees_with_erlang_b(network, channels):
    estimate = simulate(network + RATE + "traffic { A -> B = 70 Gbps }")
    assert estimate.blocking == near(erlang_b(7, channels))
    assert (estimate.arrivals, estimate.erlangs) == (400_000, 7)


def test_the_interval_covers_erlang_b_about_as_often_as_it_says():
    scenario = wdmdsl.loads(one_link("wavelengths = 10") + RATE + "traffic { A -> B = 70 Gbps }")
    found = [wdmdsl.simulate(scenario, arrivals=10_000, seed=seed).interval for seed in range(200)]
    assert 180 <= sum(low <= erlang_b(7, 10) <= high for low, high in found) <= 198


def test_no_blocked_request_does_not_prove_no_blocking():
    ((low, high),) = intervals(np.full((20, 1), 50), np.zeros((20, 1), int))
    assert (low, high) == (0, pytest.approx(0.00383, abs=1e-5))  # Wilson: z² / (n + z²).


@pytest.mark.parametrize(
    ("settings", "reach", "channels"),
    [
        ("routing = shortest", 900, 3),
        ("routing = alternate", 900, 6),
        ("routing = least_loaded", 900, 6),
        ("routing = alternate, paths = 1", 900, 3),
        ("routing = alternate", 150, 3),
        ("routing = alternate", 50, 0),
    ],
)
def test_a_second_route_within_reach_adds_its_channels(settings, reach, channels):
    text = f"""
    topology {{
      node A, node B, node C
      link A -> B {{ length = 100 km }}
      link A -> C {{ length = 0 km }}
      link C -> B {{ length = 200 km }}
    }}
    fibers {{ wavelengths = 3 }}
    transceiver t {{ rate = 10 Gbps, reach = {reach} km }}
    traffic {{ A -> B = 40 Gbps }}
    simulate {{ {settings} }}
    """
    assert simulate(text).blocking == near(erlang_b(4, channels))


def stationary(start, moves):
    """The steady state of a Markov chain; `moves(state)` yields rates and next states."""
    states = [start]
    for state in states:
        states += {after for _, after in moves(state)} - set(states)
    flow = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for rate, after in moves(state):
            flow[states.index(after), row] += rate
            flow[row, row] -= rate
    flow[0] = 1
    return dict(zip(states, np.linalg.solve(flow, np.eye(len(states))[0]), strict=True))


CHAIN = """
topology { node A, node B, node C, link A -> B, link B -> C }
fibers { wavelengths = 3 }
traffic { A -> B = 10 Gbps, A -> C = 10 Gbps, B -> C = 10 Gbps }
"""


@pytest.mark.parametrize("assignment", ["first_fit", "random", "most_used"])
def test_wavelength_continuity_agrees_with_its_markov_chain(assignment):
    """A state holds, for each wavelength, the demands on it, each as the string of its links."""

    def free(state, demand):
        return [w for w, users in enumerate(state) if not set(demand) & set("".join(users))]

    def moves(state):
        def toggled(w, demand):
            return (*state[:w], state[w] ^ {demand}, *state[w + 1 :])

        for demand in ("1", "12", "2"):
            choices = free(state, demand)
            if assignment == "most_used":
                choices.sort(key=lambda w: -len("".join(state[w])))
            choices = choices if assignment == "random" else choices[:1]
            yield from ((1 / len(choices), toggled(w, demand)) for w in choices)
        yield from ((1, toggled(w, user)) for w, users in enumerate(state) for user in users)

    chances = stationary((frozenset(),) * 3, moves)
    expected = [sum(p for s, p in chances.items() if not free(s, d)) for d in ("1", "12", "2")]
    estimate = simulate(CHAIN + RATE + f"simulate {{ assignment = {assignment} }}", 2_000_000)
    assert [pair.blocking for pair in estimate.pairs] == pytest.approx(expected, abs=0.002)


def test_with_a_converter_the_chain_has_the_product_form():
    weights = {
        (first + long, second + long): 0.0 for first, long, second in product(range(4), repeat=3)
    }
    for state in product(range(4), repeat=3):
        loads = (state[0] + state[1], state[2] + state[1])
        weights[loads] += (max(loads) <= 3) / prod(map(factorial, state))
    blocked = sum(weight for loads, weight in weights.items() if 3 in loads)
    estimate = simulate(CHAIN + RATE + "converter { nodes = [B] }", 1_000_000)
    assert estimate.pairs[1].blocking == near(blocked / sum(weights.values()))


def test_least_loaded_routing_agrees_with_its_markov_chain():
    """A -> B has its own link and a detour, which C -> B needs too. A state counts each kind."""

    def moves(state):
        direct, detour, local = state
        if 3 - direct >= max(1, 3 - detour - local):
            yield 3, (direct + 1, detour, local)
        elif detour + local < 3:
            yield 3, (direct, detour + 1, local)
        if detour + local < 3:
            yield 1, (direct, detour, local + 1)
        for kind in np.flatnonzero(state):
            yield state[kind], tuple(n - (kind == k) for k, n in enumerate(state))

    text = """
    topology { node A, node B, node C, link A -> B, link A -> C, link C -> B }
    fibers { wavelengths = 3 }
    traffic { A -> B = 30 Gbps, C -> B = 10 Gbps }
    simulate { routing = least_loaded }
    """
    expected = sum(p for s, p in stationary((0, 0, 0), moves).items() if s[1] + s[2] == 3)
    assert simulate(text + RATE, 1_000_000).pairs[1].blocking == near(expected)


def test_the_command_repeats_from_its_seed_and_checks_expectations(tmp_path):
    def figures(seed):
        flags = ["--arrivals", 5000, "--seed", seed, "--json"]
        found = json.loads(wdm("simulate", ROOT / "examples/dynamic.wdm", *flags).out)
        assert found["blocking"] == sum(pair["blocked"] for pair in found["pairs"]) / 5000
        return found["pairs"]

    assert figures(1) == figures(1) != figures(2)
    status, out, _ = wdm("simulate", written(tmp_path, CHAIN + RATE + "expect blocking < 1%"))
    assert status == 1
    assert "A → C" in out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RATE + "traffic { A -> B = 1 Gbps }", "needs wavelengths"),
        (CHAIN + RATE + "transceiver u { rate = 40 Gbps }", "one type of transceiver"),
        (CHAIN + RATE + "require wavelengths <= 2", "`require`"),
        (CHAIN + RATE + "expect cost <= 2", "only `blocking`"),
        (CHAIN + RATE + "policy { symmetric = true }", "symmetric"),
        (CHAIN + RATE + "regenerator { cost = 1 }", "regenerators"),
        (CHAIN + RATE + "guard t -- t { channels = 1 }", "guard"),
        (CHAIN.replace("10 Gbps", "0 Gbps") + RATE, "no traffic"),
    ],
)
def test_what_cannot_be_honoured_is_refused(tmp_path, text, words):
    status, _, err = wdm("simulate", written(tmp_path, text))
    assert status == 2
    assert words in err


@pytest.mark.parametrize(("routing", "channels"), [("alternate", 8), ("shortest", 3)])
def test_parallel_links_are_separate_routes(routing, channels):
    text = """topology {
      link A -> B { length = 90 km, wavelengths = 5 }
      link A -> B { length = 50 km, wavelengths = 3 }
      link A -> B { length = 900 km, wavelengths = 9 }
    }
    fibers {}
    transceiver t { rate = 10 Gbps, reach = 100 km }
    traffic { A -> B = 70 Gbps }
    """
    estimate = simulate(text + f"simulate {{ routing = {routing} }}")
    assert estimate.blocking == near(erlang_b(7, channels))


def test_services_are_refused_where_they_are_written(tmp_path):
    text = one_link("wavelengths = 4", "service A -> B { rate = 10 Gbps }") + RATE
    status, _, err = wdm("simulate", written(tmp_path, text))
    assert (status, err.count("error[")) == (2, 1)
    assert "net.wdm:3:" in err
    assert "does not handle services" in err
