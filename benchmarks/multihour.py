"""Multi-hour design: `auto` beside the textbook MILP, as a Markdown table.

    WDM_DATA=FOLDER python benchmarks/multihour.py [--quick] [--seeds 3] [--baseline 60] [CASE...]

A case is named by the start of its name, such as `static:eon18`. FOLDER/traffic holds the traces;
docs/performance.md says where they come from.
"""

import argparse
import multiprocessing
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import baseline
from multihour_cases import QUICK, Case, cases

import wdmdsl

COLUMNS = "Case | Plan | Bound | Gap | First (s) | Best (s) | Total (s) | Memory (MB)"
SOLVERS = ("SCIP", "HiGHS")


class Result(NamedTuple):
    value: float
    bound: float
    history: list[tuple[float, float]]
    seconds: float
    megabytes: float


def load(case: Case) -> wdmdsl.Scenario:
    data = Path(os.environ.get("WDM_DATA", "data"), "traffic").resolve()
    return wdmdsl.loads(case.text.replace("{data}", data.as_posix()))


def measure(case: Case, seed: int) -> Result:
    scenario = load(case)
    wdmdsl.solve(load(cases()["unseen:static"]), time_limit=1)  # Start-up: load the kernels.
    start = time.monotonic()
    plan = wdmdsl.solve(scenario, time_limit=case.seconds, seed=seed)
    seconds = time.monotonic() - start
    if not plan.found:
        raise SystemExit(f"{case.name}: {plan.reason}")
    history = [
        (point.seconds, point.value) for point in plan.run.history if point.value is not None
    ]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Result(plan.objective[0].value, plan.objective[0].bound, history, seconds, megabytes)


def textbook(case: Case, solver: str, seconds: float) -> float | None:
    return baseline.solve(load(case), solver, seconds)


def fresh_processes(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), max_tasks_per_child=1)


def row(case: Case, seeds: int, baseline_seconds: float) -> str:
    with fresh_processes(1) as pool:
        results = sorted(pool.map(measure, [case] * seeds, range(seeds)))
    value, bound, history, seconds, megabytes = results[seeds // 2]
    best = next(when for when, reached in history if reached == value)
    gap = abs(value - bound) / value if value else 0
    cells = [case.name, f"{value:g}", f"{bound:g}", f"{gap:.1%}", f"{history[0][0]:.2f}"]
    cells += [f"{best:.1f}", f"{seconds:.1f}", f"{megabytes:.0f}"]
    if baseline_seconds and case.text.endswith("minimize transceivers"):
        with fresh_processes(len(SOLVERS)) as pool:
            found = list(pool.map(textbook, [case] * 2, SOLVERS, [baseline_seconds] * 2))
        rival = min((each for each in found if each is not None), default=float("inf"))
        beaten = next((f"{when:.2f}" for when, reached in history if reached < rival), "never")
        cells += [*("none" if each is None else f"{each:g}" for each in found), beaten]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", default=[""], metavar="CASE")
    parser.add_argument("--quick", action="store_true", help="three cases, one seed, short limits")
    parser.add_argument("--seeds", type=int, default=3, help="runs of which the median is shown")
    parser.add_argument(
        "--baseline", type=float, default=60, help="seconds for the MILP; 0 for none"
    )
    parser.add_argument("--time-limit", type=float, help="seconds, in place of each case's own")
    options = parser.parse_args()
    if options.quick:
        options.cases, options.seeds, options.baseline, options.time_limit = QUICK, 1, 5, 5
    columns = COLUMNS + (" | SCIP | HiGHS | Beaten at (s)" if options.baseline else "")
    print(f"| {columns} |\n{'|---' * (columns.count('|') + 1)}|")
    for wanted in options.cases:
        for name in [wanted] if wanted in cases() else [n for n in cases() if n.startswith(wanted)]:
            case = cases()[name]
            case = case._replace(seconds=options.time_limit or case.seconds)
            print(row(case, options.seeds, options.baseline), flush=True)


if __name__ == "__main__":
    main()
