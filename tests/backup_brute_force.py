"""The best plan of a tiny scenario with backups, by trying everything.

It shares no code with the solvers or the audit. Traffic must be unsplittable, both directions of a
link have one name, and only static lightpaths may have a past.
"""

import math
import random
from collections import Counter
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from tests.service_brute_force import _routes
from wdmdsl.ir import InputError, Scenario


class Light(NamedTuple):
    """A working route or a backup. `calls` are the failures after which a shared backup is lit."""

    kind: object
    route: tuple
    slots: frozenset
    is_backup: bool = False
    calls: frozenset | None = None
    sites: tuple = ()
    channels: tuple = ()


def _back(question, route):
    return tuple(
        next(k for k in question.links if k.name == hop.name and k != hop) for hop in route[::-1]
    )


def _failures(question):
    """Each is the names of its links and those of its nodes."""
    kinds, found = question.survive.failures if question.survive else ("links", "risks"), []
    found += [({link.name}, set()) for link in question.links] * ("links" in kinds)
    found += [(set(), {node.name}) for node in question.nodes] * ("nodes" in kinds)
    parts = question.links, question.nodes
    for risk in {risk for part in parts for each in part for risk in each.risks}:
        named = tuple({each.name for each in part if risk in each.risks} for part in parts)
        found += [named] * ("risks" in kinds)
    return list(dict.fromkeys((frozenset(links), frozenset(nodes)) for links, nodes in found))


def _takes(failure, route):
    return any(k.name in failure[0] or {k.source, k.target} & failure[1] for k in route)


def _parting(question, source, target):
    routes = list(_routes(question, source, target))
    return {
        failure
        for failure in _failures(question)
        if not {source, target} & failure[1] and all(_takes(failure, way) for way in routes)
    }


def _counted(question, source, target):
    excuses = question.survive and question.survive.cut_off == "excused"
    excused = _parting(question, source, target) if excuses else set()
    return [f for f in _failures(question) if not {source, target} & f[1] and f not in excused]


def _circuits(question, ends, kind, by, duplex, slots, service=None):
    """The lights of a lightpath, with its twin and their backups, for each choice of routes."""

    def keeps(route, stops=()):
        nodes = [ends[0], *(link.target for link in route)]
        short = sum(link.length_km for link in route) <= 200 * (service.delay_ms or math.inf)
        clear = not {*nodes, *(link.name for link in route)} & set(service.avoid)
        return short and clear and set(stops) <= set(nodes)

    routes = [way for way in _routes(question, *ends) if not service or keeps(way)]
    for working in (way for way in routes if not service or keeps(way, service.via)):
        calls = frozenset(f for f in _counted(question, *ends) if _takes(f, working))
        spared = [way for way in routes if not any(_takes(f, way) for f in calls)]
        for backup in spared if by else [None]:
            lights = [Light(kind, working, slots)]
            lights += [Light(kind, backup, slots, True, calls if by == "shared" else None)] * bool(
                by
            )
            yield lights + [k._replace(route=_back(question, k.route)) for k in lights] * duplex


def _covers(question, gbps):
    if gbps <= 0:
        yield ()
    for kind in question.transceivers if gbps > 0 else ():
        yield from ((kind, *rest) for rest in _covers(question, gbps - kind.rate_gbps))


def _groomings(question, matrices):
    """The ends and the type of each lightpath that the traffic of those slots could do with."""
    names, policy = question.names, question.policy
    demands = [
        (slot, names[s], names[t], matrices[slot, s, t]) for slot, s, t in np.argwhere(matrices)
    ]
    inner = range(len(names) - 1 if policy.grooming else 1)
    paths = [
        [(s, *mid, t) for k in inner for mid in permutations(sorted({*names} - {s, t}), k)]
        for _, s, t, _ in demands
    ]
    found = set()
    for chosen in product(*paths):
        load, peak = Counter(), Counter()
        for (slot, *_, gbps), path in zip(demands, chosen, strict=True):
            load.update({(slot, hop): gbps for hop in pairwise(path)})
        for (_, hop), gbps in load.items():
            ends = tuple(sorted(hop)) if policy.symmetric else hop
            peak[ends] = max(peak[ends], gbps)
        for covers in product(*(list(_covers(question, gbps)) for gbps in peak.values())):
            own = ((ends, kind) for ends, kinds in zip(peak, covers, strict=True) for kind in kinds)
            found.add(tuple(sorted(own, key=lambda each: (each[0], each[1].name))))
    return sorted(found, key=len)


def _running(question):
    return question.existing.lightpaths if question.existing else ()


def _needs(question):
    """Each is a list with the choices of each circuit. A pinned lightpath may carry nothing."""
    every, gbps = frozenset(range(len(question.traffic.slots))), question.traffic.gbps
    by = question.survive.by if question.survive and question.survive.by != "reroute" else None
    twins, kinds = question.policy.symmetric, {kind.name: kind for kind in question.transceivers}
    periods = [every] if question.policy.lightpaths == "static" else [frozenset([s]) for s in every]
    services = [
        [
            lights * math.ceil(each.rate_gbps / kind.rate_gbps)
            for kind in question.transceivers
            if each.split or each.rate_gbps <= kind.rate_gbps
            for lights in _circuits(
                question, (each.source, each.target), kind, each.survive, each.duplex, every, each
            )
        ]
        for each in question.services
    ]
    pinned = [(k.ends, kinds[k.transceiver]) for k in _running(question) if k.pinned]
    pinned = [each for each in pinned if not twins or each[0][0] < each[0][1]]
    for chosen in product(*(_groomings(question, gbps[sorted(slots)]) for slots in periods)):
        wanted = [
            (*each, slots) for own, slots in zip(chosen, periods, strict=True) for each in own
        ]
        for idle in (k for size in range(len(pinned) + 1) for k in combinations(pinned, size)):
            own = [*wanted, *((*each, every) for each in idle)]
            yield services + [
                list(_circuits(question, ends, kind, by, twins, slots)) for ends, kind, slots in own
            ]


def _placements(question, light):
    route, offer = light.route, question.regenerator
    inner = [link.source for link in route[1:]]
    may = [node for node in inner if offer and node in (offer.nodes or inner)]
    converts = question.converter.nodes or inner if question.converter else ()
    for sites in (each for size in range(len(may) + 1) for each in combinations(may, size)):
        km, longest = 0, 0
        for link in route:
            km = km * (link.source not in sites) + link.length_km
            longest = max(longest, km)
        if longest > (light.kind.reach_km or math.inf):
            continue
        if not route[0].wavelengths:
            yield light._replace(sites=sites)
            continue
        free = ([(k, f, w) for f in range(k.fibers) for w in range(k.wavelengths)] for k in route)
        for channels in product(*free):
            if all(node in converts for node in _converted(sites, channels)):
                yield light._replace(sites=sites, channels=channels)


def _converted(sites, channels):
    return [b[0].source for a, b in pairwise(channels) if a[2] != b[2] and b[0].source not in sites]


def _clash(question, one, other):
    both_shared = one.calls is not None and other.calls is not None
    if not one.slots & other.slots or (both_shared and not one.calls & other.calls):
        return False
    names = {one.kind.name, other.kind.name}
    apart = max((g.channels for g in question.guards if {g.first, g.second} == names), default=0)
    pairs = product(one.channels, other.channels)
    return any(a[1] == b[1] and abs(a[2] - b[2]) <= apart and a[0] is b[0] for a, b in pairs)


def _most(lights, things):
    """How many of each thing are needed, in the slot and the failure that need the most."""
    found = Counter()
    for slot in {slot for light in lights for slot in light.slots}:
        up = [light for light in lights if slot in light.slots]
        shared = [light for light in up if light.calls is not None]
        spare = Counter({thing: 1 for light in shared for thing in things(light)})
        for failure in {failure for light in shared for failure in light.calls}:
            spare |= Counter(t for light in shared if failure in light.calls for t in things(light))
        found |= spare + Counter(t for light in up if light.calls is None for t in things(light))
    return found


def _as_running(light):
    return (
        light.kind.name,
        light.route[0].source,
        [(k.name, f, w) for k, f, w in light.channels] or [k.name for k in light.route],
        light.sites,
    )


def _today(question, *, pinned=False):
    return [
        (
            k.transceiver,
            k.route[0],
            list(zip(k.links, k.fibers, k.wavelengths, strict=False)) or list(k.links),
            (),
        )
        for k in _running(question)
        if k.pinned or not pinned
    ]


def _cost(question, lights):
    def things(light):
        found = [(node, question.regenerator.cost, "regenerator") for node in light.sites]
        found += [
            (n, question.converter.cost, "converter")
            for n in _converted(light.sites, light.channels)
        ]
        ends = enumerate((light.route[0].source, light.route[-1].target))
        ports = [(node, light.kind.cost / 2, light.kind.name, side) for side, node in ends]
        return found + ports * (not light.is_backup)

    price = {kind.name: kind.cost / 2 for kind in question.transceivers}
    owned = Counter(
        (node, price[k.transceiver], k.transceiver, side)
        for k in _running(question)
        for side, node in enumerate(k.ends)
    )
    fibers = {channel[:2] for light in lights for channel in light.channels}
    bought = sum(thing[1] * count for thing, count in (_most(lights, things) - owned).items())
    return bought + sum(link.fiber_cost for link, fiber in fibers if fiber >= link.lit)


def _value(question, lights):
    """It never falls as lights are added, or given their channels."""
    metric, slots = question.objectives[0].sole_metric, range(len(question.traffic.slots))
    if metric == "cost":
        return _cost(question, lights)
    if metric == "regenerators":
        return _most(lights, lambda light: light.sites).total()
    if metric == "reconfigurations":
        new = [_as_running(light) for light in lights if not light.is_backup]
        return len(new) - sum(each in new for each in _today(question))
    if metric == "max_link_load" and not question.links[0].wavelengths:
        return max(_most(lights, lambda light: light.route).values(), default=0)
    held = [
        {c for light in lights if slot in light.slots for c in light.channels} for slot in slots
    ]
    if metric == "wavelengths":
        return max((channel[2] + 1 for own in held for channel in own), default=0)
    if metric == "channels":
        return max(map(len, held))
    return max((n for own in held for n in Counter(c[0] for c in own).values()), default=0)


class TooLargeError(Exception):
    pass


def optimum(question, most_steps=math.inf):
    """Of its one metric. Infinite if there is no plan."""
    best, steps = math.inf, 0

    def search(circuits, waiting, placed):
        nonlocal best, steps
        if (steps := steps + 1) > most_steps:
            raise TooLargeError
        if (value := _value(question, placed)) >= best - 1e-9:
            return
        if waiting:
            for light in _placements(question, waiting[0]):
                if not any(_clash(question, light, other) for other in placed):
                    search(circuits, waiting[1:], [*placed, light])
        elif circuits:
            for lights in circuits[0]:
                search(circuits[1:], lights, placed)
        else:
            working = [_as_running(light) for light in placed if not light.is_backup]
            best = value if all(k in working for k in _today(question, pinned=True)) else best

    survive, names = question.survive, question.names
    if survive and survive.by != "reroute" and survive.cut_off == "refused":
        sent = np.argwhere(question.traffic.gbps.any(axis=0))
        if any(_parting(question, names[source], names[target]) for source, target in sent):
            return math.inf
    for circuits in _needs(question):
        search(circuits, [], []) if all(circuits) else None
    return best


def _random_links(draw, names):
    waves, links = draw.choice([None, 2, 2, 2, 3]), []
    ring = names[: len(names) - (len(names) > 3 and draw.random() < 0.3)]
    pairs = [*pairwise(names), (ring[0], ring[-1])]
    pairs += [draw.sample(names, 2) for _ in range(draw.choice([0, 1, 1, 2]))]
    price = draw.choice([0, 0, 0, 0.5]) * bool(waves)
    for number, ends in enumerate(pairs):
        own = {"name": f"k{number}", "length_km": draw.choice([100, 200]), "wavelengths": waves}
        own |= {"risks": ["flood"] * (draw.random() < 0.25), "fiber_cost": price}
        own |= {"fibers": 1 + (draw.random() < 0.1), "lit": int(draw.random() < 0.5)}
        links += [{"source": a, "target": b} | own for a, b in (ends, ends[::-1])]
    return links


def _random_service(draw, number, names, by):
    source, target, *others = draw.sample(names, len(names))
    fields = {"source": source, "target": target, "name": f"s{number}", "rate_gbps": 10}
    fields |= {
        "duplex": draw.random() < 0.4,
        "survive": draw.choice([by, by, by, "dedicated", None]),
    }
    for odds, rule in (
        (0.1, {"split": True, "rate_gbps": 20}),
        (0.2, {"via": others[:1]}),
        (0.15, {"avoid": [f"k{draw.randrange(3)}"]}),
        (0.2, {"delay_ms": 2}),
    ):
        fields |= rule if draw.random() < odds else {}
    return fields


def _random_past(draw, links, *, symmetric):
    number, pinned = 2 * draw.randrange(len(links) // 2), draw.random() < 0.4
    if any(
        {k["source"], k["target"]} == {links[number]["source"], links[number]["target"]}
        for k in links[:number] + links[number + 2 :]
    ):
        return None
    tuned = {"fibers": [0], "wavelengths": [draw.randrange(2)]} if links[0]["wavelengths"] else {}
    for link in links[number : number + 2]:
        link["lit"] = 1
    running = [
        {
            "route": [k["source"], k["target"]],
            "links": [k["name"]],
            "transceiver": "slow",
            "pinned": pinned,
        }
        | tuned
        for k in links[number : number + 1 + symmetric]
    ]
    return {"lightpaths": running}


def random_case(seed, **more):
    draw, names = random.Random(seed), list("ABCD")[: 3 + seed % 2]
    by, links = draw.choice(["dedicated", "shared", "shared"]), _random_links(draw, names)
    tuned, slots = bool(links[0]["wavelengths"]), draw.choice([1, 1, 2])
    services = [_random_service(draw, n, names, by) for n in range(draw.choice([0, 0, 1, 2]))]
    gbps = np.zeros((slots, len(names), len(names)))
    for _ in range(draw.randint(not services, 3 - len(services))):
        gbps[draw.randrange(slots), *draw.sample(range(len(names)), 2)] = draw.choice([4, 6, 10])
    policy = {
        "flows": "unsplittable",
        "symmetric": draw.random() < 0.25,
        "grooming": draw.random() < 0.4,
    }
    policy["lightpaths"] = draw.choice(["static", "reconfigurable"]) if slots > 1 else "static"
    kinds = [{"name": "slow", "rate_gbps": 10, "reach_km": draw.choice([300, 400, None])}]
    kinds += [{"name": "fast", "rate_gbps": 20, "cost": 1.5, "reach_km": 300}] * (
        draw.random() < 0.2
    )
    past = policy["lightpaths"] == "static" and draw.random() < 0.3
    existing = _random_past(draw, links, symmetric=policy["symmetric"]) if past else None
    regenerator = draw.choice([None, {"cost": 0.75}, {"cost": 0.75, "nodes": ["B"]}])
    metrics = ["cost", "cost", "max_link_load", *["channels", "channels", "wavelengths"] * tuned]
    metrics += ["regenerators"] * bool(regenerator) + ["reconfigurations"] * 3 * bool(existing)
    failures = draw.choice(
        [["links"], ["links", "risks"], ["nodes"], ["risks"], ["links", "nodes", "risks"]]
    )
    protected = not any(each["survive"] for each in services) or draw.random() < 0.7
    survive = {"by": by, "failures": failures, "cut_off": draw.choice(["refused", "excused"])}
    guarded = tuned and draw.random() < 0.15
    fields = {
        "nodes": [{"name": name, "risks": ["flood"] * (draw.random() < 0.08)} for name in names],
        "links": links,
        "transceivers": kinds,
        "guards": [{"first": "slow", "second": kinds[-1]["name"]}] * guarded,
        "converter": {"cost": 0.25} if tuned and draw.random() < 0.25 else None,
        "regenerator": regenerator,
        "existing": existing,
        "traffic": {"slots": [str(slot) for slot in range(slots)], "gbps": gbps},
        "services": services,
        "policy": policy,
        "survive": survive if protected else None,
        "objectives": [{"terms": [{"metric": draw.choice(metrics)}]}],
    }
    try:
        return Scenario.model_validate(fields | more)
    except InputError:
        return random_case(seed + 100_000, **more)
