"""The cheapest plan of a tiny scenario that reroutes or gives up slots, by trying everything.

It shares no code with the solvers or the audit. Lightpaths are static, both directions of a link
have one name, and what runs today is not pinned.
"""

import heapq
import math
import random
from collections import Counter
from itertools import combinations, pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog

from tests import service_brute_force as served
from wdmdsl.ir import InputError, Scenario


def _failures(question):
    """Each is the ducts and the nodes that go down. The first is none."""
    kinds, found = question.survive.failures if question.survive else (), [(set(), set())]
    found += [({duct}, set()) for duct in {*map(served._duct, question.links)} if "links" in kinds]
    found += [(set(), {name}) for name in question.names if "nodes" in kinds]
    for risk in {r for each in (*question.links, *question.nodes) for r in each.risks}:
        ducts = {served._duct(link) for link in question.links if risk in link.risks}
        nodes = {node.name for node in question.nodes if risk in node.risks}
        found += [(ducts, nodes)] * ("risks" in kinds)
    return found


def _ends(route):
    return route[0].source, route[-1].target


def _is_up(route, failure):
    ducts, nodes = failure
    return not any(served._duct(k) in ducts or {k.source, k.target} & nodes for k in route)


def _owed(question, failure, slots):
    """Gbps by demand, a number for each slot."""
    survive, names, found = question.survive, question.names, {}
    share = (survive.share or 1) if any(failure) else 1
    for s, t in np.argwhere(question.traffic.gbps[slots].any(axis=0)):
        joined = any(_is_up(r, failure) for r in served._routes(question, names[s], names[t]))
        excused = any(failure) and survive.cut_off == "excused" and not joined
        if not excused and not {names[s], names[t]} & failure[1]:
            found[names[s], names[t]] = question.traffic.gbps[slots, s, t] * share
    return found


def _paths(question, ends, capacity):
    inner, most = sorted({*question.names} - {*ends}), question.policy.hop_limit or math.inf
    walks = ((ends[0], *p, ends[1]) for k in range(len(inner) + 1) for p in permutations(inner, k))
    return [
        hops for w in walks if len(hops := [*pairwise(w)]) <= most and all(map(capacity.get, hops))
    ]


def fits(question, demands, capacity):
    """With one routing for all their slots."""
    paths = {ends: _paths(question, ends, capacity) for ends, gbps in demands.items() if gbps.any()}
    if not paths or not all(paths.values()):
        return not paths
    columns = [(ends, hops) for ends, own in paths.items() for hops in own]
    loads = np.hstack([[demands[e] * (pair in hops) for e, hops in columns] for pair in capacity]).T
    room = np.repeat([*capacity.values()], len(loads) // len(capacity)) + 1e-7
    whole = [[ends == own for own, _ in columns] for ends in paths]
    if question.policy.flows == "unsplittable" or len(columns) == len(paths):
        choices = product(*map(np.flatnonzero, whole))
        return any((loads[:, choice].sum(axis=1) <= room).all() for choice in choices)
    return linprog(np.zeros(len(columns)), loads, room, whole, np.ones(len(whole))).success


def _of_use(question, cases, options, chosen):
    """None if the chosen options do. Otherwise those of which one more must be taken."""
    left, across, names = [], [], question.names
    for failure, demands in cases:
        up = [number for number, each in enumerate(options) if _is_up(each[0][1], failure)]
        capacity = Counter()
        for kind, route in (each for number in chosen if number in up for each in options[number]):
            capacity[_ends(route)] += kind.rate_gbps
        for inside in (set(s) for k in range(1, len(names)) for s in combinations(names, k)):

            def leaves(source, target, inside=inside):
                return source in inside and target not in inside

            sent = sum(gbps for ends, gbps in demands.items() if leaves(*ends))
            if np.max(sent) > sum(gbps for ends, gbps in capacity.items() if leaves(*ends)) + 1e-9:
                across.append([n for n in up if any(leaves(*_ends(r)) for _, r in options[n])])
        left.append((demands, capacity, up))
    if across:
        return min(across, key=len)
    return next((up for demands, has, up in left if not fits(question, demands, has)), None)


def _price(question, lightpaths):
    stock = Counter()
    for each in question.existing.lightpaths if question.existing else ():
        stock.update([(each.transceiver, 0, each.route[0]), (each.transceiver, 1, each.route[-1])])
    ends = ((k.name, *end) for k, r in lightpaths for end in enumerate(_ends(r)))
    cost = {kind.name: kind.cost for kind in question.transceivers}
    return sum(cost[kind] * many / 2 for (kind, *_), many in (Counter(ends) - stock).items())


def _options(question):
    for kind, ends in product(question.transceivers, permutations(question.names, 2)):
        for route in served._routes(question, *ends):
            both = [route, served._back(question, route)][: 1 + question.policy.symmetric]
            if None not in both and (len(both) == 1 or ends[0] < ends[1]):
                own = [(kind, way) for way in both]
                if served._cheapest_layout(question, own, Counter(), math.inf) < math.inf:
                    yield own


def _least(question, slots, best, patience):
    together = [slots] if question.policy.routing == "fixed" else [[slot] for slot in slots]
    cases = [(f, _owed(question, f, each)) for f in _failures(question) for each in together]
    options, services = list(_options(question)), []
    for ways in product(*(list(served._ways(question, each)) for each in question.services)):
        routes = {s.name: route for s, (route, _) in zip(question.services, ways, strict=True)}
        services += [[k for _, own in ways for k in own]] * served._are_diverse(question, routes)
    if _of_use(question, cases, options, [*range(len(options))] * 9) is not None:
        return best
    waiting, seen = [(0, ())], set()
    while waiting and waiting[0][0] < best - 1e-9:
        if len(seen) > patience:
            raise TimeoutError
        chosen = heapq.heappop(waiting)[1]
        lightpaths, cost = [each for number in chosen for each in options[number]], math.inf
        for own in services:
            ports = _price(question, lightpaths + own)
            most = min(best, cost) - ports
            cost = min(
                cost, ports + served._cheapest_layout(question, lightpaths + own, Counter(), most)
            )
        if cost == math.inf:
            continue
        if (more := _of_use(question, cases, options, chosen)) is None:
            best = cost
        for number in more or ():
            if (larger := tuple(sorted((*chosen, number)))) not in seen:
                seen.add(larger)
                heapq.heappush(
                    waiting, (max(cost, _price(question, lightpaths + options[number])), larger)
                )
    return best


def least_cost(question, patience=math.inf):
    """Infinite if there is no plan. It gives up after so many sets of lightpaths."""
    slots, best = len(question.traffic.slots), math.inf
    for kept in combinations(range(slots), math.ceil(slots * question.policy.coverage - 1e-9)):
        best = _least(question, list(kept), best, patience)
    return best


def random_case(seed):
    draw, network = random.Random(seed), served.random_case(seed, traffic=False)
    nodes, slots = len(network.nodes), draw.choice([1, 1, 2, 3])
    gbps = np.zeros((slots, nodes, nodes))
    for ends in [draw.sample(range(nodes), 2) for _ in range(draw.randint(1, 5 - nodes))]:
        gbps[:, *ends] = [draw.choice([0, 3, 5, 8, 10, 14]) for _ in gbps]
    kinds = draw.choice([["links"], ["links", "risks"], ["nodes"], ["risks"], ["links", "nodes"]])
    survive = {"failures": kinds, "share": draw.choice([None, None, 0.5])}
    policy = {
        "flows": draw.choice(["splittable", "unsplittable"]),
        "routing": draw.choice(["variable", "variable", "fixed"]),
        "symmetric": draw.random() < 0.5,
        "max_hops": draw.choice([None, None, None, 1, 2]),
        "coverage": draw.choice([1, 0.5]),
    }
    links = [each for each in network.links if each.name != f"k{nodes}"]
    link, waves = links[0], draw.choice([None, None, 1, 2, 3])
    running = {"route": [link.source, link.target], "links": [link.name], "transceiver": "slow"}
    fields = dict(network) | {
        "links": [each.model_copy(update={"wavelengths": waves}) for each in links],
        "services": network.services[:1] * (draw.random() < 0.25),
        "traffic": {"slots": [*map(str, range(slots))], "gbps": gbps},
        "policy": policy,
        "survive": survive | {"cut_off": draw.choice(["refused", "excused"])},
    }
    fields |= {"survive": None} if slots > 1 and draw.random() < 0.25 else {}
    if not waves and not policy["symmetric"] and draw.random() < 0.4:
        fields["existing"] = {"lightpaths": [running]}
    try:
        return Scenario.model_validate(fields)
    except InputError:
        return random_case(seed + 100_000)
