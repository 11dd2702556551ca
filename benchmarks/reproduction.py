"""Rerun the tables of the multi-hour papers, with `auto` beside the published algorithms.

    python benchmarks/reproduction.py                     # everything
    python benchmarks/reproduction.py III 4.8/six-1/      # cases whose names start so
    python benchmarks/reproduction.py --list

The Abilene cases read `traffic/abilene-*.csv` in the folder WDM_DATA, and are left out without it.
Runs are limited by work, so their figures do not depend on the speed of the machine.
"""

import argparse
import json
import os
import sys
import time
from collections import defaultdict
from pathlib import Path
from statistics import mean

import numpy as np
from reproduction_cases import CASES, POLICIES, TABLE_4_7, thesis_traffic

import wdmdsl

DATA = os.environ.get("WDM_DATA")
RATE_GBPS = 10


def load(traffic, draw, policy="static", objective="transceivers"):
    return wdmdsl.loads(f"""
        use std.five_node
        use std.eon18
        param draw = {draw}
        transceiver t {{ rate = {RATE_GBPS} Gbps }}
        traffic = {traffic.replace("DATA", Path(DATA or "").as_posix())}
        policy {{ {POLICIES[policy]} }}
        minimize {objective}
    """)


def draws(traffic, wanted):
    if "DATA" in traffic:
        return [1] if DATA else []
    return range(1, wanted + 1)


def node_bound(gbps):
    """Skorin-Kapov (5)."""
    return sum(np.ceil(gbps.sum(axis).max(axis=0) / RATE_GBPS).sum() for axis in (1, 2))


def measure(case, entry, draw, work):
    scenario = load(case.traffic, draw, case.policy, case.objective)
    plan = wdmdsl.solve(scenario, strategy=entry.strategy, work_limit=work)
    if not plan.found or not wdmdsl.audit(scenario, plan).passed:
        sys.exit(f"{case.name}: {entry.strategy} has no valid plan ({plan.reason})")
    return {
        "transceivers": plan.metrics["transceivers"],
        "setups": plan.metrics["reconfigurations"] / len(scenario.traffic.slots),
        "bound": plan.objective[0].bound,
        "node_bound": node_bound(scenario.traffic.gbps),
        "cut_off": plan.run.stopped_by == "work",
        "seconds": plan.run.seconds,
    }


class Runs:
    """Each run is made once. With a file, that holds across starts of this script."""

    def __init__(self, file, wanted_draws, effort):
        self._file, self._draws, self._effort = file, wanted_draws, effort
        lines = file.read_text("utf-8").splitlines() if file and file.exists() else []
        self._known = dict(map(json.loads, lines))

    def of(self, case, entry):
        """The mean over the draws."""
        found, work = [], entry.work * self._effort
        for draw in draws(case.traffic, self._draws):
            key = f"{case.name} {entry.strategy} draw={draw} work={work:g}"
            if key not in self._known:
                self._known[key] = run = measure(case, entry, draw, work)
                print(f"{key}: {run['transceivers']} in {run['seconds']:.1f} s", file=sys.stderr)
                if self._file:
                    with self._file.open("a", encoding="utf-8") as file:
                        print(json.dumps([key, run]), file=file)
            found.append(self._known[key])
        return {figure: mean(run[figure] for run in found) for figure in found[0]}


def print_table(title, header, rows):
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |")


def beside(ours, printed):
    return f"{round(ours, 1):g}" + ("" if printed is None else f" ({printed:g})")


def cell(entry, run):
    """A star marks a plan that is proven optimal, and a dagger a tabu search that was cut off."""
    text = f"{round(run['transceivers'], 1):g}"
    if entry.name == "auto" and run["transceivers"] == run["bound"]:
        text += "\\*"
    elif entry.name == "tabu" and run["cut_off"]:
        text += "†"
    return text + ("" if entry.printed is None else f" ({entry.printed:g})")


def setups(entry, run):
    return beside(run["setups"], entry.printed_setups)


def mean_ratio(results):
    ours = mean(run["transceivers"] / run["node_bound"] for _, _, run in results)
    printed = [entry.printed / case.printed_bound for case, entry, _ in results if entry.printed]
    return f"{ours:.2f}" + (f" ({mean(printed):.2f})" if len(printed) == len(results) else "")


def report(table, cases, runs):
    """Print a table, and return the cases in which `auto` is worse than a published heuristic."""
    several = len({case.policy for case in cases}) > 1
    columns, bounds, losses = defaultdict(dict), {}, []
    for case in cases:
        found = {entry.name: (case, entry, runs.of(case, entry)) for entry in case.entries}
        auto = found["auto"][2]
        bounds[case.label] = beside(auto["node_bound"], case.printed_bound)
        for name, result in found.items():
            columns[f"`{name}`" + f" {case.policy}" * several][case.label] = result
            if result[2]["transceivers"] < auto["transceivers"]:
                losses.append(f"{case.name} ({name})")

    def cells(label, text):
        return [text(*column[label][1:]) if label in column else "" for column in columns.values()]

    rows = [[label, bound, *cells(label, cell)] for label, bound in bounds.items()]
    rows.append(["Mean ratio", "", *(mean_ratio(column.values()) for column in columns.values())])
    print_table(f"Table {table}", ["Case", "Node bound", *columns], rows)
    if any("reconfigurations" in case.objective for case in cases):
        rows = [[label, *cells(label, setups)] for label in bounds]
        print_table(f"Table {table}: set-ups a slot", ["Case", *columns], rows)
    return losses


def report_kept_slots(wanted_draws):
    rows = []
    for network, (by_any, by_neighbor) in TABLE_4_7.items():
        traffic, counts = thesis_traffic(network, 1), []
        for draw in draws(traffic, wanted_draws):
            gbps, non_dominated = load(traffic, draw).traffic.gbps, wdmdsl.non_dominated
            start = time.perf_counter()
            kept, seconds = len(non_dominated(gbps)), time.perf_counter() - start
            counts.append((len(gbps), kept, len(non_dominated(gbps, neighbors=True)), seconds))
        if counts:
            slots, kept, near, seconds = np.mean(counts, axis=0)
            figures = beside(kept, by_any), beside(near, by_neighbor), f"{seconds:.2f} s"
            rows.append([network, f"{slots:g}", *figures])
    header = ["Traffic", "Slots", "Non-dominated", "By neighbours only", "Time for the first"]
    print_table("Table 4.7: slots kept", header, rows)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="beginnings of the names of cases")
    parser.add_argument("--list", action="store_true", help="print the names, and run nothing")
    parser.add_argument("--draws", type=int, default=1, help="draws of synthetic traffic")
    parser.add_argument("--effort", type=float, default=1, help="a multiple of every work limit")
    parser.add_argument("--keep", type=Path, help="a file of finished runs, to resume from")
    arguments = parser.parse_args()
    starts, tables = tuple(arguments.names or [""]), defaultdict(list)
    for case in CASES:
        if case.name.startswith(starts) and draws(case.traffic, arguments.draws):
            tables[case.table].append(case)
    kept_slots = ["4.7"] if "4.7".startswith(starts) else []
    if not tables and not kept_slots:
        parser.error("no case has such a name; the Abilene cases need WDM_DATA")
    if arguments.list:
        print(*(case.name for cases in tables.values() for case in cases), *kept_slots, sep="\n")
        return
    runs = Runs(arguments.keep, arguments.draws, arguments.effort)
    losses = [loss for table, cases in tables.items() for loss in report(table, cases, runs)]
    if kept_slots:
        report_kept_slots(arguments.draws)
    if tables:
        print(f"\n`auto` is worse than a published heuristic in: {', '.join(losses) or 'no case'}.")


if __name__ == "__main__":
    main()
