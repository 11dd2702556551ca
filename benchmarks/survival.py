"""Networks that survive by rerouting, and plans that give up slots, as a Markdown table.

    python benchmarks/survival.py [--seeds 3] FILE:SECONDS[:COVERAGE]...

A scenario gets `survive { }`, or else that `coverage`. Figures but the plans are those of the
median plan. *Without* is the plan of the brief run that it is compared with.
"""

import argparse
import time
import warnings
from pathlib import Path

import wdmdsl
from wdmdsl.ir import Survive

COLUMNS = "Case | Seconds | Plans | Bound | Gap | Without | Ran for, s | MB | Audit, s"


def changed(scenario: wdmdsl.Scenario, coverage: list[str]) -> wdmdsl.Scenario:
    fields = {"survive": Survive()}
    if coverage:
        fields = {"policy": scenario.policy.model_copy(update={"coverage": float(coverage[0])})}
    return wdmdsl.Scenario.model_validate(dict(scenario) | fields)


def row(case: str, seeds: int) -> str:
    name, limit, *coverage = case.split(":")
    scenario = changed(wdmdsl.load(Path(name)), coverage)
    plans = [wdmdsl.solve(scenario, time_limit=float(limit), seed=seed) for seed in range(seeds)]
    if failed := [plan for plan in plans if not plan.found]:
        raise SystemExit(f"{name}: {failed[0].reason}")
    plan = sorted(plans, key=lambda each: each.objective[0].value)[seeds // 2]
    outcome, start = plan.objective[0], time.perf_counter()
    if not wdmdsl.audit(scenario, plan).passed:
        raise SystemExit(f"{name}: the plan fails the audit")
    seconds = time.perf_counter() - start
    cells = [Path(name).stem + "".join(f", {float(each):.0%}" for each in coverage), limit]
    cells += [", ".join(f"{each.objective[0].value:g}" for each in plans), f"{outcome.bound:g}"]
    cells += [f"{outcome.gap:.1%}", "".join(f"{each.value or 0:g}" for each in plan.comparisons)]
    cells += [f"{plan.run.seconds:.0f}", f"{len(plan.to_json()) / 1e6:.1f}", f"{seconds:.1f}"]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print(f"| {COLUMNS} |\n{'|---' * (COLUMNS.count('|') + 1)}|")
    for case in options.cases:
        print(row(case, options.seeds), flush=True)


if __name__ == "__main__":
    main()
