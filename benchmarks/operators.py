"""Operators' networks under `minimize cost`, as a Markdown table.

    python benchmarks/operators.py [--seeds 3] [--baseline] FILE:SECONDS...

A FILE is a scenario, or else a topology, which gets gravity traffic and three rates.
"""

import argparse
import warnings
from pathlib import Path

import baseline

import wdmdsl

COLUMNS = "Case | Sites | Seconds | Plans | After a tenth | Bound | Gap"
BACKBONE = """
topology = read("{path}", route_factor = 1.2)
fibers {{ wavelengths = 96 }}
transceiver t100 {{ rate = 100 Gbps, cost = 1, reach = 5000 km }}
transceiver t200 {{ rate = 200 Gbps, cost = 1.5, reach = 2000 km }}
transceiver t400 {{ rate = 400 Gbps, cost = 2.2, reach = 700 km }}
traffic = gravity(total = {gbps} Gbps)
policy {{ symmetric = true }}
minimize cost
"""
GBPS_PER_SITE = 300


def load(path: Path) -> wdmdsl.Scenario:
    if path.suffix == ".wdm":
        return wdmdsl.load(path)
    place = path.resolve().as_posix()
    sites = len(wdmdsl.loads(BACKBONE.format(path=place, gbps=1)).nodes)
    return wdmdsl.loads(BACKBONE.format(path=place, gbps=GBPS_PER_SITE * sites))


def early(plan: wdmdsl.Result, seconds: float) -> float:
    """How much dearer the plan was after a tenth of the time."""
    values = [
        each.value for each in plan.run.history if each.value and each.seconds <= seconds / 10
    ]
    return min(values, default=float("inf")) / plan.objective[0].value - 1


def row(case: str, seeds: int, with_baseline: bool) -> str:
    """The gap is that of the median plan, and the bound the least of any seed."""
    name, limit = case.rsplit(":", 1)
    scenario, seconds = load(Path(name)), float(limit)
    wdmdsl.solve(scenario, time_limit=min(seconds, 1))  # Start-up: load the kernels.
    plans = [wdmdsl.solve(scenario, time_limit=seconds, seed=seed) for seed in range(seeds)]
    if failed := [plan for plan in plans if not plan.found]:
        raise SystemExit(f"{name}: {failed[0].reason}")
    values, bound = (
        [plan.objective[0].value for plan in plans],
        min(plan.objective[0].bound for plan in plans),
    )
    cells = [Path(name).stem, str(len(scenario.nodes)), limit, ", ".join(f"{v:g}" for v in values)]
    cells += [f"+{max(early(plan, seconds) for plan in plans):.1%}", f"{bound:g}"]
    cells += [f"{1 - bound / sorted(values)[seeds // 2]:.1%}"]
    if with_baseline:
        found = baseline.solve(scenario, "SCIP", seconds)
        cells.append("none" if found is None else f"{found:g}")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="+", metavar="FILE:SECONDS")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--baseline", action="store_true", help="the textbook MILP in SCIP too")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    columns = COLUMNS + " | SCIP" * options.baseline
    print(f"| {columns} |\n{'|---' * (columns.count('|') + 1)}|")
    for case in options.cases:
        print(row(case, options.seeds, options.baseline), flush=True)


if __name__ == "__main__":
    main()
