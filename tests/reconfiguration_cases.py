"""Tiny networks that run already, drawn at random."""

import numpy as np

from tests import reconfiguration_brute_force as brute_force
from tests.builders import both_ways, condition, scenario
from wdmdsl.ir import Carried, Converter, Existing, Link, Spare

GOALS = [
    ("channels",),
    ("max_link_load",),
    ("hops",),
    ("channel_changes",),
    ("routing_changes",),
    ("cost",),
    ("reconfigurations", "cost"),
    ("channel_changes", "cost"),
    ("channels", "channel_changes"),
    ("hops", "routing_changes", "channel_changes"),
    ("cost", "routing_changes"),
    ({"channels": 1.5, "channel_changes": 1, "routing_changes": 0.1},),
    ({"max_link_load": 2, "hops": 3, "cost": 1},),
]


def _links(random, symmetric):
    fibers, waves = (2, 1) if random.random() < 0.25 else (1, 2)
    fields = {"fibers": fibers, "wavelengths": waves, "lit": 1, "fiber_cost": 0.3 * (fibers - 1)}
    if symmetric:
        return both_ways(("A", "B", 1), ("B", "C", 1), **fields)
    return tuple(Link(source=a, target=b, **fields) for a, b in ("AB", "BC", "CA"))


def _traffic(random, slots, symmetric):
    gbps = np.zeros((slots, 3, 3))
    pairs = [(0, 1), (0, 2), (1, 2)] + ([] if symmetric else [(1, 0), (2, 0)])
    for source, target in random.permutation(pairs)[: 2 if symmetric else 3]:
        sizes = [0, 5, 5, 10] if symmetric else [0, 0, 0, 5, 5, 5, 5, 5, 10, 15]
        gbps[:, source, target] = random.choice(sizes, slots)
    gbps[0, 0, 2] = gbps[0, 0, 2] or 5
    return gbps + gbps.swapaxes(1, 2) if symmetric else gbps


def _existing(random, empty):
    sets = brute_force.networks(empty)
    running = sets[random.integers(len(sets))]
    pinned = {frozenset(each.route) for each in running if random.random() < 0.15}
    ways = brute_force.routings(empty, len(empty.traffic.slots) - 1)
    return Existing(
        lightpaths=[e.model_copy(update={"pinned": frozenset(e.route) in pinned}) for e in running],
        routes=[Carried(path=p, rate_gbps=g) for p, g in ways[random.integers(len(ways))].items()],
        spares=[Spare(node="B", transceiver="t10", transmitters=int(random.integers(2)))],
    )


def case(seed, *, whole=True, **settings):
    """With `whole`, demands are split only as brute force splits them."""
    random = np.random.default_rng(seed)
    symmetric, slots = random.random() < 0.25, random.integers(1, 3)
    policy = {
        "lightpaths": "static" if random.random() < 0.25 else "reconfigurable",
        "periodic": bool(random.random() < 0.25),
        "symmetric": symmetric,
        "symmetric_routes": bool(symmetric and random.random() < 0.7),
        "grooming": bool(random.random() < 0.9),
    }
    if whole:
        unsplit = random.random() < 0.3
        policy |= {"flows": "unsplittable"} if unsplit else {"unit_gbps": brute_force.STEP_GBPS}
    gbps = _traffic(random, slots, symmetric)
    fields = {"links": _links(random, symmetric), "policy": policy}
    if random.random() < 0.2:
        fields["converter"] = Converter(cost=0.2)
    if random.random() < 0.85 or slots == 1:
        fields["existing"] = _existing(random, scenario(gbps, **fields))
        used = {c[:3] for running in fields["existing"].lightpaths for c in running.channels}
        fields["links"] = [
            link.model_copy(update={"lit": 1 + ((link.source, link.target, 1) in used)})
            for link in fields["links"]
        ]
    if random.random() < 0.25:
        limit = ("channel_changes", 4) if random.random() < 0.6 else ("routing_changes", 0)
        fields["requires"] = [condition(limit[0], "<=", limit[1])]
    ports = 2 if random.random() < 0.2 else None
    goals = GOALS[seed % len(GOALS)]
    return scenario(gbps, goals=goals, ports=ports, solve={"work_limit": 10} | settings, **fields)
