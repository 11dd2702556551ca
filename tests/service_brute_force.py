"""The cheapest plan of a tiny scenario with services, by trying everything.

It shares no code with the solvers or the audit. Traffic must be static and unsplittable, both
directions of a link have one name, and nothing runs today.
"""

import math
import random
from collections import Counter
from itertools import combinations, pairwise, permutations, product

import numpy as np

from wdmdsl.ir import InputError, Scenario


def _routes(question, source, target, passed=()):
    if source == target:
        yield ()
        return
    for link in question.links:
        if link.source == source and link.target not in passed:
            for rest in _routes(question, link.target, target, (*passed, source)):
                yield link, *rest


def _duct(link):
    return frozenset((link.source, link.target)), link.name


def _back(question, route):
    found = [[k for k in question.links if _duct(k) == _duct(hop) and k != hop] for hop in route]
    return tuple(each[0] for each in found[::-1]) if all(found) else None


def _nodes(route):
    return [route[0].source, *(link.target for link in route)]


def _risks(question, route, nodes):
    at_nodes = (node.risks for node in question.nodes if node.name in nodes)
    return {risk for risks in (*(link.risks for link in route), *at_nodes) for risk in risks}


def _ways(question, service):
    """Each is its route and its lightpaths, by type and route."""
    for route in _routes(question, service.source, service.target):
        nodes, stops = _nodes(route), [service.source, *service.via, service.target]
        met = {*nodes, *(link.name for link in route), *_risks(question, route, nodes)}
        both = [route, _back(question, route)][: 1 + service.duplex]
        if (
            [node for node in nodes if service.strict or node in stops] != stops
            or met & set(service.avoid)
            or None in both
            or sum(link.length_km for link in route) > 200 * (service.delay_ms or math.inf)
        ):
            continue
        for kind in question.transceivers:
            many = math.ceil(service.rate_gbps / kind.rate_gbps)
            if service.transceiver in (None, kind.name) and (many == 1 or service.split):
                yield route, [(kind, way) for way in both] * many


def _are_diverse(question, routes):
    for own in (each for each in question.services if each.name in routes):
        for other in (s for s in question.services if s.name in routes.keys() & own.diverse_from):
            mine, its = routes[own.name], routes[other.name]
            ends = {own.source, own.target} & {other.source, other.target}
            risks = _risks(question, mine, _nodes(mine)) & _risks(question, its, _nodes(its))
            nodes = set(_nodes(mine)) & set(_nodes(its)) - ends
            if (
                set(map(_duct, mine)) & set(map(_duct, its))
                or risks - _risks(question, (), ends)
                or (nodes and own.diversity == "nodes")
            ):
                return False
    return True


def _covers(question, ends, gbps):
    """Lightpaths that just carry a load, with their twins if they need any."""
    if gbps <= 0:
        yield []
        return
    for kind, route in product(question.transceivers, list(_routes(question, *ends))):
        both = [route, _back(question, route)][: 1 + question.policy.symmetric]
        for rest in _covers(question, ends, gbps - kind.rate_gbps) if None not in both else ():
            yield [(kind, way) for way in both] + rest


def _groomings(question):
    names, gbps = question.names, question.traffic.gbps.max(axis=0)
    demands = [(names[s], names[t], gbps[s, t]) for s, t in np.argwhere(gbps)]
    paths = [
        [(s, *mid, t) for k in range(len(names) - 1) for mid in permutations({*names} - {s, t}, k)]
        for s, t, _ in demands
    ]
    for chosen in product(*paths):
        load = Counter()
        for (*_, amount), path in zip(demands, chosen, strict=True):
            load.update(dict.fromkeys(pairwise(path), amount))
        if question.policy.symmetric:
            load = {tuple(sorted(ends)): max(load[ends], load[ends[::-1]]) for ends in load}
        for covers in product(*(list(_covers(question, *each)) for each in load.items())):
            yield [lightpath for cover in covers for lightpath in cover]


def _cheapest_layout(question, lightpaths, used, most):
    """The least that regenerators cost, if that is under `most`."""
    if not lightpaths:
        return 0 if most > 1e-9 else math.inf
    (kind, route), best, offer = lightpaths[0], math.inf, question.regenerator
    price = (offer.cost if kind.regenerator_cost is None else kind.regenerator_cost) if offer else 0
    sites = [
        k
        for k in range(1, len(route))
        if offer and route[k].source in (offer.nodes or question.names)
    ]
    for cuts in (each for many in range(len(sites) + 1) for each in combinations(sites, many)):
        parts = [route[start:end] for start, end in pairwise((0, *cuts, len(route)))]
        if max(sum(k.length_km for k in part) for part in parts) > (kind.reach_km or math.inf):
            continue
        for waves in product(range(route[0].wavelengths or 1), repeat=len(parts)):
            taken = used + Counter(
                (k, w) for part, w in zip(parts, waves, strict=True) for k in part
            )
            left = min(most, best) - price * len(cuts)
            if left > 1e-9 and all(
                n <= k.fibers or not k.wavelengths for (k, _), n in taken.items()
            ):
                rest = _cheapest_layout(question, lightpaths[1:], taken, left)
                best = min(best, price * len(cuts) + rest)
    return best


def _plans(question, services):
    groomings = list(_groomings(question))
    for ways in product(*(list(_ways(question, service)) for service in services)):
        routes = {service.name: route for service, (route, _) in zip(services, ways, strict=True)}
        for traffic in groomings if _are_diverse(question, routes) else ():
            lightpaths = traffic + [lightpath for _, own in ways for lightpath in own]
            yield sum(kind.cost for kind, _ in lightpaths), lightpaths


def least_cost(question, services=None):
    """Infinite if there is no plan."""
    best = math.inf
    plans = _plans(question, question.services if services is None else services)
    for ports, lightpaths in sorted(plans, key=lambda plan: plan[0]):
        if ports < best:
            best = min(
                best, ports + _cheapest_layout(question, lightpaths, Counter(), best - ports)
            )
    return best


def most_carried(question):
    """Of services alone."""
    subsets = (
        s for k in range(len(question.services) + 1) for s in combinations(question.services, k)
    )
    fitting = (subset for subset in subsets if least_cost(question, subset) < math.inf)
    return max(sum(each.rate_gbps * (1 + each.duplex) for each in subset) for subset in fitting)


def _random_service(draw, number, names, avoidable):
    source, target, *others = draw.sample(names, len(names))
    fields = {
        "source": source,
        "target": target,
        "name": f"s{number}",
        "duplex": draw.random() < 0.6,
    }
    fields["rate_gbps"] = draw.choice([10, 10, 8, 20])
    for rule, odds, value in (
        ("split", 0.3, True),
        ("transceiver", 0.15, draw.choice(["slow", "fast"])),
        ("via", 0.15, draw.sample(others, draw.randint(1, len(others)))),
        ("strict", 0.06, True),
        ("avoid", 0.2, [draw.choice([*avoidable, *others])]),
        ("delay_ms", 0.25, draw.choice([1.5, 2.5, 4])),
        ("diverse_from", 0.5 * bool(number), [f"s{draw.randrange(number or 1)}"]),
        ("diversity", 0.3, "nodes"),
    ):
        fields |= {rule: value} if draw.random() < odds else {}
    return fields


def random_case(seed, *, traffic=True, **fields):
    draw, names = random.Random(seed), list("ABCD")[: 3 + seed % 2]
    waves, links = draw.choice([None, 1, 2, 2, 2]), []
    pairs = [*pairwise(names), (names[0], names[-1]), *(draw.sample(names, 2) for _ in range(2))]
    for number, ends in enumerate(pairs):
        own = {
            "name": f"k{number}",
            "length_km": draw.choice([100, 200, 300]),
            "wavelengths": waves,
        }
        own |= {"risks": ["flood"] * (draw.random() < 0.25), "fibers": draw.choice([1, 1, 1, 2])}
        one_way = (
            number == len(pairs) - 1 and sum({*p} == {*ends} for p in pairs) == 1 and seed % 3 == 0
        )
        links += [{"source": a, "target": b} | own for a, b in (ends, ends[::-1])[: 2 - one_way]]
    nodes = [{"name": name, "risks": ["flood"] * (draw.random() < 0.1)} for name in names]
    avoidable = sorted({"k0", "k1", *(risk for link in links for risk in link["risks"])})
    gbps = np.zeros((1, len(names), len(names)))
    for _ in range(draw.choice([0, 1, 1, 5 - len(names)]) * traffic):
        gbps[0, *draw.sample(range(len(names)), 2)] = draw.choice([3, 5, 10])
    fast = {"name": "fast", "rate_gbps": 20, "cost": 1.5, "reach_km": 300}
    fields = {
        "nodes": nodes,
        "links": links,
        "transceivers": [
            {"name": "slow", "rate_gbps": 10, "reach_km": draw.choice([400, None])},
            fast | {"regenerator_cost": draw.choice([None, 0.25])},
        ],
        "regenerator": draw.choice([None, {"cost": 0.75}, {"cost": 0.75, "nodes": ["B"]}]),
        "traffic": {"slots": ["1"], "gbps": gbps},
        "services": [_random_service(draw, n, names, avoidable) for n in range(draw.randint(1, 3))],
        "policy": {"flows": "unsplittable", "symmetric": draw.random() < 0.3},
    } | fields
    try:
        return Scenario.model_validate(fields)
    except InputError:
        return random_case(
            seed + 100_000,
            traffic=traffic,
            **{k: fields[k] for k in fields.keys() & {"objectives"}},
        )
