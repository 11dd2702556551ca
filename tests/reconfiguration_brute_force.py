"""Every plan of a tiny network over one or two periods, measured without the product's code.

Traffic is split in whole steps only, so for a scenario with no `unit` these are some of its plans.
"""

from collections import Counter
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations, product

import numpy as np

from wdmdsl.ir import Running

STEP_GBPS = 5
KM_PER_MS = 200


def paths(names, source, target):
    inner = [name for name in names if name not in (source, target)]
    for length in range(len(inner) + 1):
        yield from ((source, *via, target) for via in permutations(inner, length))


def candidates(scenario):
    """Every lightpath that the links allow. There is one type, and no reach."""
    links = {(link.source, link.target): link for link in scenario.links}
    for ends in permutations(scenario.names, 2):
        for route in paths(scenario.names, *ends):
            if all(hop in links for hop in pairwise(route)):
                hops = [links[hop] for hop in pairwise(route)]
                for fibers in product(*(range(link.fibers) for link in hops)):
                    for waves in product(*(range(link.wavelengths) for link in hops)):
                        if scenario.converter or len(set(waves)) == 1:
                            kind = scenario.transceivers[0].name
                            yield Running(
                                route=route, transceiver=kind, fibers=fibers, wavelengths=waves
                            )


def networks(scenario):
    """Every set of lightpaths that can be up at once."""
    found = [((), frozenset())]
    for lightpath in candidates(scenario):
        mine = frozenset(lightpath.channels)
        found += [((*up, lightpath), used | mine) for up, used in found if not used & mine]
    before = scenario.existing.lightpaths if scenario.existing else ()
    pinned = {each.model_copy(update={"pinned": False}) for each in before if each.pinned}
    sets = [up for up, _ in found if pinned <= set(up)]
    if scenario.policy.symmetric:
        both = [Counter(each.route for each in up) for up in sets]
        sets = [up for up, c in zip(sets, both, strict=True) if all(c[r] == c[r[::-1]] for r in c)]
    limit = scenario.nodes[0].transmitters
    ends = [Counter((side, each.ends[side]) for each in up for side in (0, 1)) for up in sets]
    return [
        up
        for up, count in zip(sets, ends, strict=True)
        if limit is None or max(count.values(), default=0) <= limit
    ]


def routings(scenario, slot):
    """Every way to route a slot, as Gbps by path."""
    names, policy, ways = scenario.names, scenario.policy, []
    for (source, target), gbps in np.ndenumerate(scenario.traffic.gbps[slot]):
        step = gbps if policy.flows == "unsplittable" else STEP_GBPS
        if gbps:
            short = paths(names, names[source], names[target])
            short = [path for path in short if len(path) - 1 <= (policy.hop_limit or len(names))]
            splits = combinations_with_replacement(short, round(gbps / step))
            ways.append([{p: n * step for p, n in Counter(split).items()} for split in splits])
    found = [{path: gbps for way in pick for path, gbps in way.items()} for pick in product(*ways)]
    if policy.symmetric_routes:
        return [r for r in found if all(r.get(path[::-1]) == gbps for path, gbps in r.items())]
    return found


def _moved(old, new):
    total = 0
    for ends in {(path[0], path[-1]) for path in new}:
        mine = [path for path in {*old, *new} if (path[0], path[-1]) == ends]
        change = [new.get(path, 0) - old.get(path, 0) for path in mine]
        total += min(sum(c for c in change if c > 0), -sum(c for c in change if c < 0))
    return total


def _table(counters):
    keys = sorted({key for counter in counters for key in counter}, key=str) or [None]
    return np.array([[counter[key] for key in keys] for counter in counters]), keys


def every_plan(scenario):
    """An array for each metric, with an entry for each plan that keeps the policy."""
    policy, slots, existing = scenario.policy, len(scenario.traffic.slots), scenario.existing
    before = existing.lightpaths if existing else ()
    sets = [*networks(scenario), [each.model_copy(update={"pinned": False}) for each in before]]
    rate = scenario.transceivers[0].rate_gbps
    routed = [routings(scenario, slot) for slot in range(slots)]
    room, pairs = _table([Counter(each.ends for each in up) for up in sets[:-1]])
    states, fills = [], []
    for ways in routed:
        fits = np.zeros((len(room), len(ways)), bool)
        fills.append(np.zeros(fits.shape))
        for number, way in enumerate(ways):
            load = Counter()
            for path, gbps in way.items():
                load.update(dict.fromkeys(pairwise(path), gbps))
            if set(load) <= set(pairs):
                by_pair = np.array([load[pair] for pair in pairs])
                fits[:, number] = (room * rate >= by_pair).all(axis=1)
                fills[-1][:, number] = (by_pair / (room.clip(1) * rate)).max(axis=1)
        states.append(np.argwhere(fits))
    picks = np.indices([len(state) for state in states]).reshape(slots, -1)
    net, way = np.array([state[pick] for state, pick in zip(states, picks, strict=True)]).T
    if policy.lightpaths == "static":
        net, way = net[net[:, 0] == net[:, -1]], way[net[:, 0] == net[:, -1]]

    def peak(counters):
        table, keys = _table(counters)
        return table[net].max(axis=1), keys

    def over_steps(change):
        """`change[i, j]` from one set to another. The last set is today's."""
        first = change[-1, net[:, 0]] * bool(existing)
        return (
            first + change[net[:, 0], net[:, -1]] + change[net[:, -1], net[:, 0]] * policy.periodic
        )

    number = {each: place for place, each in enumerate({each for up in sets for each in up}, 1)}
    owner = _table(
        [Counter({c: number[each] for each in up for c in each.channels}) for up in sets]
    )[0]
    member = _table([Counter(up) for up in sets])[0]
    needed, items = peak([Counter(item for each in up for item in each.items()) for up in sets])
    stock = existing.installed() if existing else Counter()
    converter = scenario.converter.cost if scenario.converter else 0
    prices = [
        scenario.transceivers[0].cost / 2 if i and i.transceiver else converter for i in items
    ]
    lit, fibers = peak([Counter({c[:3] for each in up for c in each.channels}) for up in sets])
    links = {(link.source, link.target): link for link in scenario.links}
    dark = [
        f and f[:2] in links and links[f[:2]].fiber_cost * (f[2] >= links[f[:2]].lit)
        for f in fibers
    ]
    loads = _table([Counter(c[:2] for each in up for c in each.channels) for up in sets])[0]
    today = {route.path: route.rate_gbps for route in existing.routes} if existing else {}
    moved = np.array([[_moved(a, b) for b in routed[-1]] for a in routed[0]]).reshape(
        len(routed[0]), -1
    )
    highest = np.array([max((c[3] + 1 for e in up for c in e.channels), default=0) for up in sets])
    offered = scenario.traffic.gbps.sum(axis=(1, 2))

    def mean(of_path):
        """Over all traffic."""
        sums = [np.array([sum(g * of_path(p) for p, g in r.items()) for r in rs]) for rs in routed]
        return sum(sums[slot][way[:, slot]] for slot in range(slots)) / offered.sum()

    def installed(*devices):
        return needed @ [bool(item) and item.device in devices for item in items]

    def km(path):
        """Links with a length form a line, on which a lightpath has one route."""
        routes = {each.ends: each.route for each in candidates(scenario)}
        return sum(
            links[hop].length_km for ends in pairwise(path) for hop in pairwise(routes[ends])
        )

    def delays(km):
        worst = [np.array([max(map(km, r), default=0) for r in ways]) for ways in routed]
        longest = np.max([worst[slot][way[:, slot]] for slot in range(slots)], axis=0)
        return {"delay": mean(km) / KM_PER_MS, "max_delay": longest / KM_PER_MS}

    def ports(node):
        sides = ("transmitters", "receivers")
        return [
            needed @ [bool(i) and (i.node, i.device) == (node, s) for i in items] for s in sides
        ]

    return (delays(cache(km)) if scenario.has_lengths else {}) | {
        "modules": sum(np.maximum(*ports(node)) for node in scenario.names),
        "transceivers": installed("transmitters", "receivers"),
        "converters": installed("converters"),
        "regenerators": installed("regenerators"),
        "lightpaths": room.sum(axis=1)[net].max(axis=1),
        "wavelengths": highest[net].max(axis=1),
        "fibers": lit.sum(axis=1),
        "congestion": np.max([fills[t][net[:, t], way[:, t]] for t in range(slots)], axis=0),
        "carried": np.full(len(net), offered.mean()),
        "blocking": np.zeros(len(net)),
        "throughput": np.full(len(net), offered.max()),
        "single_hop": mean(lambda path: len(path) == 2),
        "cost": (needed - [stock[item] for item in items]).clip(0) @ prices
        + lit @ np.array(dark, float),
        "channels": loads.sum(axis=1)[net].max(axis=1),
        "max_link_load": loads.max(axis=1)[net].max(axis=1),
        "hops": mean(lambda path: len(path) - 1),
        "channel_changes": over_steps((owner[:, None] != owner).sum(axis=2)),
        "reconfigurations": over_steps((member[:, None] < member).sum(axis=2)),
        "routing_changes": np.array([_moved(today, r) for r in routed[0]])[way[:, 0]]
        + moved[way[:, 0], way[:, -1]] * (1 + policy.periodic),
    }


def optimum(scenario):
    """The values of the objective's stages, and all plans' metrics; None if there is no plan."""
    if not networks(scenario):
        return None, {}
    metrics = every_plan(scenario)
    for condition in scenario.requires:
        holds = condition.value(metrics) <= condition.limit + 1e-9
        metrics = {name: values[holds] for name, values in metrics.items()}
    best, values = np.ones(len(metrics["cost"]), bool), []
    if not best.any():
        return None, metrics
    for stage in scenario.objectives:
        values.append(float(stage.value(metrics)[best].min()))
        best &= stage.value(metrics) <= values[-1] + 1e-9
    return values, metrics
