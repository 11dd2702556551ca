"""The fewest wavelengths on the standard RWA instances, beside first-fit.

    python benchmarks/wavelengths.py                # every case
    python benchmarks/wavelengths.py NSF.1 ATT      # some

It reads `rwa/*.net` and `rwa/*.trf` in the folder WDM_DATA. The instances, by Noronha, Resende and
Ribeiro and by Martins and others, are in the repository HUST-Smart/DNILS-RWA on GitHub, whose
README lists the best known values.
"""

import argparse
import os
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np

import wdmdsl

#: The network's file, the requests' file, the best known value, and the seconds allowed.
CASES = {
    **{
        f"{network}.{draw}": (network, f"{network}.{draw}", best, 10)
        for network, values in (("NSF", (22, 22, 38, 41)), ("NSF2", (21, 21, 35, 39)))
        for draw, best in zip((1, 3, 12, 48), values, strict=True)
    },
    "EON": ("EON", "EON", 22, 10),
    "Finland": ("Finland", "Finland", 46, 10),
    "brasil": ("brasil", "brasil", 48, 10),
    "ATT": ("ATT", "ATT", 20, 60),
    "ATT2": ("ATT2", "ATT2", 113, 60),
    "Y.3.20.1": ("Y.3_seed=1", "Y.3.20_seed=1", 29, 120),
    "Y.4.60.1": ("Y.4_seed=1", "Y.4.60_seed=1", 52, 120),
    "Z.10x10.20": ("Z.10x10", "Z.10x10.20", 28, 120),
    "Z.4x25.100": ("Z.4x25", "Z.4x25.100", 315, 120),
}


def load(folder, network, requests):
    return wdmdsl.loads(f"""
        topology = read("{folder.as_posix()}/{network}.net")
        fibers {{ wavelengths = 1000 }}
        transceiver t {{ rate = 10 Gbps }}
        traffic = read("{folder.as_posix()}/{requests}.trf")
        policy {{ grooming = false }}
        minimize wavelengths
    """)


def first_fit(scenario):
    """The audited wavelengths of shortest routes, longest first, each on the lowest free one."""
    network = nx.DiGraph((link.source, link.target) for link in scenario.links)
    shortest, names = dict(nx.all_pairs_shortest_path(network)), scenario.names
    counts = np.rint(scenario.traffic.gbps[0] / 10).astype(int)
    pairs = [(names[s], names[t], counts[s, t]) for s, t in np.argwhere(counts)]
    taken, lightpaths, routes = defaultdict(set), [], []
    for source, target, count in sorted(pairs, key=lambda pair: -len(shortest[pair[0]][pair[1]])):
        links = list(pairwise(shortest[source][target]))
        routes.append(wdmdsl.Route(source=source, target=target, path=(source, target)))
        for _ in range(count):
            busy = set().union(*(taken[link] for link in links))
            wave = next(wave for wave in range(len(busy) + 1) if wave not in busy)
            hops = [wdmdsl.Hop(source=a, target=b, fiber=0, wavelength=wave) for a, b in links]
            lightpaths.append(
                wdmdsl.Lightpath(source=source, target=target, transceiver="t", hops=hops)
            )
            for link in links:
                taken[link].add(wave)
    verdict = wdmdsl.audit(scenario, wdmdsl.Design(lightpaths=lightpaths, routes=routes))
    assert verdict.passed, verdict.violations[0]
    return verdict.metrics["wavelengths"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, help="in place of each case's own")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"there is no case {', '.join(sorted(unknown))}")
    if "WDM_DATA" not in os.environ:
        parser.error("set WDM_DATA to the folder that holds rwa/")
    print(
        "| Instance | Lightpaths | First-fit | Best known | `auto` | Bound | Found at | Ran for |"
    )
    print("|---" * 8 + "|")
    for name in arguments.cases or CASES:
        network, requests, best, seconds = CASES[name]
        scenario = load(Path(os.environ["WDM_DATA"], "rwa").resolve(), network, requests)
        limit = arguments.time_limit or seconds
        plan = wdmdsl.solve(scenario, time_limit=limit, seed=arguments.seed)
        (outcome,) = plan.objective
        print(
            f"| {name} | {len(plan.lightpaths)} | {first_fit(scenario)} | {best} "
            f"| {outcome.value:g} | {outcome.bound:g} | {plan.run.seconds_to_best:.1f} s "
            f"| {plan.run.seconds:.1f} s |",
            flush=True,
        )


if __name__ == "__main__":
    main()
