"""`wdm stress` said plainly: every path, every choice of backups, one model for each."""

from collections import Counter
from itertools import combinations, pairwise, permutations

import numpy as np
from scipy.optimize import LinearConstraint, milp

from tests import builders
from wdmdsl.ir import Design, Hop, Lightpath, Node, Route, Service, Survive


def states(design, links, slot):
    """Each set of lightpaths that can be up while the links, by their ends, are down."""

    def is_whole(hops):
        return hops and not any(frozenset((hop.source, hop.target)) in links for hop in hops)

    lit = [each for each in design.lightpaths if each.slots is None or slot in each.slots]
    working = [each for each in lit if is_whole(each.hops)]
    able = [each for each in lit if not is_whole(each.hops) and is_whole(each.backup)]
    held = {hop for each in working for hop in each.hops}
    found = []
    for count in range(len(able), -1, -1):
        for chosen in combinations(range(len(able)), count):
            hops = [hop for number in chosen for hop in able[number].backup]
            free = len({*hops}) == len(hops) and held.isdisjoint(hops)
            if free and not any({*chosen} <= other for other in found):
                found.append({*chosen})
    return [working + [able[number] for number in chosen] for chosen in found]


def _best(scenario, up, slots, *, concurrent):
    """The Gbps carried over the slots on one routing, or the multiple that fits."""
    policy, names, gbps = scenario.policy, scenario.names, scenario.traffic.gbps[slots]
    room = Counter((each.source, each.target) for each in up if each.service is None)
    paths = [
        path
        for length in range(2, min(policy.hop_limit or 9, len(names) - 1) + 2)
        for path in permutations(range(len(names)), length)
        if gbps[:, path[0], path[-1]].any()
        and all(room[names[a], names[b]] for a, b in pairwise(path))
    ]
    # The variables: how many parts of its demand each path takes, whether any, and the multiple.
    count, rows = len(paths), []
    offered = np.array([gbps[:, path[0], path[-1]] for path in paths]).reshape(count, len(slots))
    part = np.ones(count)
    if policy.unit_gbps and count:
        part = 1 / np.gcd.reduce(np.rint(offered / policy.unit_gbps).astype(int), axis=1)

    def row(amounts=0, taken=0, multiple=0, low=-np.inf, high=np.inf):
        weights = [*np.zeros(count) + amounts, *np.zeros(count) + taken, multiple]
        rows.append((weights, low, high))

    for pair in permutations(range(len(names)), 2):
        crossing = np.array([pair in pairwise(path) for path in paths])
        capacity = 10 * policy.utilization * room[names[pair[0]], names[pair[1]]]
        for column in offered.T:
            row(crossing * part * column, high=capacity)
        own = np.array([(path[0], path[-1]) == pair for path in paths])
        if concurrent and gbps[:, *pair].any():
            row(own * part, multiple=-1, low=0)
        row(own * part, high=np.inf if concurrent else 1)
        row(taken=own, high=1 if policy.flows == "unsplittable" else np.inf)
    for path, one in zip(paths, np.eye(count), strict=True):
        row(one, -200 * one, high=0)
        row(taken=one, high=1)
        if policy.symmetric_routes:
            row(one - [other == path[::-1] for other in paths], low=0, high=0)
    gain = [*part * offered.sum(axis=1) * (not concurrent), *[0] * count, concurrent]
    whole = [bool(policy.unit_gbps)] * count + [policy.flows == "unsplittable"] * count + [False]
    found = milp(
        -np.array(gain, float),
        constraints=LinearConstraint(*zip(*rows, strict=True)),
        integrality=whole,
        options={"mip_rel_gap": 0},
    )
    return -found.fun


def _of_services(scenario, up):
    """The rate and the capacity of each direction."""
    return [
        (service.rate_gbps, 10 * sum((e.service, e.source) == (service.name, end) for e in up))
        for service in scenario.services
        for end in (service.source, service.target)
    ]


def lost(scenario, design, links, slots):
    """The share of all that the slots offer, if they have one routing."""
    services = sum(service.gbps for service in scenario.services)
    carried = max(
        _best(scenario, up, slots, concurrent=False)
        + len(slots) * sum(map(min, _of_services(scenario, up)))
        for up in states(design, links, slots[0])
    )
    return 1 - carried / (scenario.traffic.gbps[slots].sum() + services * len(slots))


def headroom(scenario, design, slots):
    (up,) = states(design, set(), slots[0])
    multiples = [capacity / rate for rate, capacity in _of_services(scenario, up)]
    return min([_best(scenario, up, slots, concurrent=True), *multiples])


def drawn(seed, policy, slots):
    """A ring of four with a chord, and a plan that was made with no regard for its traffic."""
    random, names = np.random.default_rng(seed), "ABCD"
    ducts = ["AB", "BC", "CD", "DA", "AC"]
    symmetric = policy.get("symmetric") or seed % 3 == 0
    gbps = np.ceil(builders.random_traffic(seed, 4, slots, 9, 0.6))
    gbps[:, 0, 2] += 1
    gbps = np.maximum(gbps, gbps.swapaxes(1, 2)) if symmetric else gbps
    served = seed % 4 == 1
    scenario = builders.scenario(
        gbps,
        policy=policy,
        nodes=[Node(name=name) for name in names],
        links=builders.both_ways(*((a, b, 100) for a, b in ducts), wavelengths=99),
        survive=Survive(failures=["links", "nodes"]),
        services=[Service(name="s", source="A", target="C", rate_gbps=7)] * served,
    )

    def hops(route, wavelength):
        return [Hop(source=a, target=b, fiber=0, wavelength=wavelength) for a, b in pairwise(route)]

    lightpaths = []
    for number in range(6 if symmetric else 13):
        ends = "AC" if served and number < 2 else "".join(random.permutation([*names])[:2])
        walks = ("".join(w) for n in (2, 3, 4) for w in permutations(names, n))
        ways = [w for w in walks if w[0] + w[-1] == ends and "BD" not in w and "DB" not in w]
        route, backup = (ways[n] for n in random.choice(len(ways), 2, replace=False))
        timed = policy.get("lightpaths") == "reconfigurable" and random.random() < 0.4
        protected, channel = seed % 2 and random.random() < 0.5, int(random.choice([0, 50, 50, 51]))
        for step in (1, -1)[: 1 + (symmetric or (served and number == 0))]:
            lightpath = Lightpath(
                source=route[::step][0],
                target=route[::step][-1],
                transceiver="t10",
                service="s" if served and number < 2 else None,
                slots=[number % slots] if timed else None,
                hops=hops(route[::step], number),
                backup=hops(backup[::step], channel) if protected else None,
            )
            lightpaths.append(lightpath)
    paths = ["".join(random.permutation([*names])[: random.integers(2, 5)]) for _ in range(20)]
    routes = [Route(source=p[0], target=p[-1], path=[*p], share=random.random()) for p in paths]
    return scenario, Design(lightpaths=lightpaths, routes=routes)
