"""The multi-hour cases, each as the text of a scenario."""

from typing import NamedTuple

import numpy as np

POLICIES = {
    "static": "",
    "fixed-split": "routing = fixed",
    "variable-unsplit": "flows = unsplittable",
    "fixed-unsplit": "routing = fixed, flows = unsplittable",
    "reconfigurable": "lightpaths = reconfigurable",
}
_LOADS = (1, 10, 100)
_EON = [(f"eon18-{total}", None) for total in (1500, 3000, 6000)]
_STRICT = [*(("abilene-672", mean) for mean in _LOADS), _EON[0], ("geant-96", 3)]
_DAY_AND_WEEK = [(f"abilene-{slots}", mean) for slots in (24, 168) for mean in _LOADS]
_FILES = {
    "static": [
        *_DAY_AND_WEEK,
        *_STRICT[:3],
        *_EON,
        ("geant-96", 3),
        ("geant-96", 10),
        ("germany50-28", 2),
    ],
    "fixed-split": _STRICT,
    "variable-unsplit": _STRICT,
    "fixed-unsplit": _STRICT,
    "reconfigurable": [*_DAY_AND_WEEK, *_EON],
}
#: The node bound times the ratio that GARF reaches on the thesis's own traces, in that order.
_GARF_TRANSCEIVERS = (56, 272, 2394, 59, 298, 2687)
QUICK = ("static:abilene-168:10", "static:abilene-24:100", "static:eon18-1500")


class Case(NamedTuple):
    """`{data}` in the text stands for the folder of traffic files."""

    name: str
    text: str
    seconds: float


def _case(
    name: str, traffic: str, policy: str, seconds: float, goal: str = "minimize transceivers"
) -> Case:
    lines = [
        "transceiver t { rate = 10 Gbps }",
        f"traffic = {traffic}",
        f"policy {{ {POLICIES[policy]} }}",
        goal,
    ]
    return Case(name, "\n".join(lines), seconds)


def _traced(group: str, policy: str, file: str, mean: int | None, **goal: str) -> Case:
    traffic = f'read("{{data}}/{file}.csv")' + (f" | normalize(mean = {mean} Gbps)" if mean else "")
    name = f"{group}:{file}" + (f":{mean}" if mean else "")
    return _case(name, traffic, policy, 60 if file.startswith("ge") else 30, **goal)


def _generated(
    name: str, nodes: int, slots: int, mean: float, seconds: float, policy: str = "static"
) -> Case:
    """Cities of very different sizes, over a continent with four time zones."""
    random = np.random.default_rng(nodes)
    places = zip(
        random.uniform(30, 48, nodes),
        random.uniform(-120, -70, nodes),
        random.lognormal(13, 0.8, nodes),
        strict=True,
    )
    topology = "\n".join(
        f"node n{index} {{ lat = {lat:.2f}, lon = {lon:.2f}, "
        f"population = {people:.0f}, timezone = {round(lon / 15)} }}"
        for index, (lat, lon, people) in enumerate(places)
    )
    traffic = f"""gravity(total = 1 Tbps, decay = 1)
      | daily(slots = {slots}, noise = 10%, seed = 1)
      | normalize(mean = {mean} Gbps)"""
    case = _case(name, traffic, policy, seconds)
    return case._replace(text=f"topology {{\n{topology}\n}}\n{case.text}")


def _three_rates(name: str, policy: str, rest: str = "") -> Case:
    """A day on the 18 European nodes, where the faster types are cheaper and reach less far."""
    text = f"""
        use std.eon18
        topology = eon18.topology
        transceiver slow {{ rate = 10 Gbps, reach = 2500 km }}
        transceiver medium {{ rate = 40 Gbps, reach = 1200 km, cost = 2.5 }}
        transceiver fast {{ rate = 100 Gbps, reach = 800 km, cost = 4.5 }}
        traffic = eon18.traffic | normalize(total = 8 Tbps)
          | daily(slots = 24, noise = 20%, seed = 1)
        policy {{ {policy} }}
        {rest}
    """
    return Case(f"rates:{name}", text, 30)


def _other_goals() -> list[Case]:
    goals = {"throughput": "maximize throughput", "carried": "maximize carried"}
    traffic = 'read("{data}/eon18-1500.csv")'
    return [
        _case(f"goals:{name}", traffic, "static", 30, f"{goal}\nrequire transceivers <= 300")
        for name, goal in goals.items()
    ]


def cases() -> dict[str, Case]:
    found = [_traced(policy, policy, *file) for policy, files in _FILES.items() for file in files]
    for file, most in zip(_DAY_AND_WEEK, _GARF_TRANSCEIVERS, strict=True):
        goal = f"minimize reconfigurations\nrequire transceivers <= {most}"
        found.append(_traced("set-ups", "reconfigurable", *file, goal=goal))
    found.append(_generated("size:100-nodes", 100, 168, 2, 120))
    found += [_generated(f"size:{slots}-slots", 20, slots, 30, 10) for slots in (96, 960)]
    found += [_generated(f"unseen:{policy}", 15, 48, 6, 10, policy) for policy in POLICIES]
    found.append(_generated("unseen:35-nodes", 35, 24, 3, 30))
    found += [_three_rates(name, policy) for name, policy in POLICIES.items()]
    found.append(
        _three_rates("symmetric-on-fibers", "symmetric = true", "fibers { wavelengths = 80 }")
    )
    found += _other_goals()
    return {case.name: case for case in found}
