"""Blocking against load under the dynamic Q factor, as in thesis Figs. 3.6 to 3.9.

    python benchmarks/quality.py                           # everything
    python benchmarks/quality.py internet2/8/ eon18/16/300 # cases whose names start so
    python benchmarks/quality.py regenerators/

A case is `network/wavelengths/lightpaths`, or that after `regenerators/`. The lightpaths that are
asked for follow its traffic matrix, rounded by largest remainder. It needs no data folder.
"""

import argparse

import numpy as np

import wdmdsl

#: Lightpaths offered, by network and wavelengths.
LOADS = {
    ("internet2", 8): (40, 70, 100, 130),
    ("internet2", 16): (100, 140, 180, 240),
    ("eon18", 8): (120, 180, 240, 300),
    ("eon18", 16): (240, 320, 400, 500),
}
ALGORITHMS = {
    "`slerp`": "slerp",
    "`sequential`, longest": "sequential(order = longest)",
    "`sequential`, shortest": "sequential(order = shortest)",
    "`global_search`": "global_search",
    "`auto`": "auto",
}
BLOCKING = "quality { threshold = 15.5 dB, physics = physics.precompensated }\nminimize blocking"
REGENERATOR_LOADS = {("internet2", 16): (100,), ("eon18", 16): (160,)}
REGENERATOR_METHODS = {
    **{m: f"translucent(method = {m})" for m in ("segmentation", "three_step", "iterative")},
    "`auto`": "auto",
}


def demand(network, lightpaths):
    base = wdmdsl.loads(
        f"use std.{network}\ntransceiver t {{ rate = 10 Gbps }}\ntraffic = {network}.traffic"
    )
    exact = base.traffic.gbps[0] * lightpaths / base.traffic.gbps.sum()
    count = np.floor(exact).astype(int)
    largest = np.argsort(count - exact, axis=None, kind="stable")[: lightpaths - count.sum()]
    count.flat[largest] += 1
    names = base.names
    return ", ".join(
        f'"{names[s]}" -> "{names[t]}" = {10 * count[s, t]} Gbps' for s, t in np.argwhere(count)
    )


def load(network, waves, lightpaths, strategy, rest):
    return wdmdsl.loads(f"""
        use std.{network}
        use std.physics
        topology = {network}.topology
        fibers {{ wavelengths = {waves} }}
        transceiver t {{ rate = 10 Gbps }}
        traffic {{ {demand(network, lightpaths)} }}
        policy {{ grooming = false }}
        solve {{ strategy = {strategy} }}
        {rest}
    """)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def cases(loads, prefix, chosen, *headings):
    every = [(*network, size) for network, sizes in loads.items() for size in sizes]
    found = [case for case in every if chosen(prefix + "/".join(map(str, case)))]
    if found:
        print()
        row("Network", "Wavelengths", "Lightpaths", *headings)
        row(*["---"] * (3 + len(headings)))
    return found


def blocking(chosen, settings):
    for case in cases(LOADS, "", chosen, *ALGORITHMS, "Bound"):
        scenarios = (load(*case, strategy, BLOCKING) for strategy in ALGORITHMS.values())
        outcomes = [wdmdsl.solve(scenario, **settings).objective[0] for scenario in scenarios]
        shares = [outcome.value for outcome in outcomes] + [outcomes[-1].bound]
        row(*case, *(f"{share:.1%}" for share in shares))


def regenerators(chosen, settings):
    for case in cases(
        REGENERATOR_LOADS, "regenerators/", chosen, "Q", *REGENERATOR_METHODS, "Bound"
    ):
        for estimate in ("static", "dynamic"):
            rest = f"""quality {{ estimate = {estimate} }}, regenerator {{ cost = 1 }}
                maximize carried then minimize regenerators"""
            scenarios = (load(*case, strategy, rest) for strategy in REGENERATOR_METHODS.values())
            plans = [wdmdsl.solve(scenario, **settings) for scenario in scenarios]
            cells = [f"{p.metrics['regenerators']} ({len(p.lightpaths)} up)" for p in plans]
            row(*case, estimate, *cells, f"{plans[-1].objective[1].bound:g}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", default=[""])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--work-limit", type=float, help="so that a run repeats exactly")
    arguments = parser.parse_args()
    settings = {"seed": arguments.seed, "time_limit": arguments.time_limit}
    settings["work_limit"] = arguments.work_limit
    for table in (blocking, regenerators):
        table(lambda name: name.startswith(tuple(arguments.cases)), settings)


if __name__ == "__main__":
    main()
