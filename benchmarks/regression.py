"""Whether a change to the code changes any plan or bound. Work limits make each run repeat.

    python benchmarks/regression.py record FOLDER [CASE...]    # before the change
    python benchmarks/regression.py compare FOLDER [CASE...]   # after it

A case is named by the start of its name. They are the examples, a cut through the other
benchmarks, and small random scenarios for each strategy. Those that need WDM_DATA are left out
without it. FOLDER keeps each scenario, so that `compare` asks the very same questions.
"""

import argparse
import hashlib
import json
import multiprocessing
import os
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mixed_rates
import multihour
import quality
import reconfiguration
import wavelengths
from hypothesis import HealthCheck, Phase, given, settings
from multihour_cases import cases as multihour_cases

import wdmdsl
from wdmdsl.ir.files import data_folder
from wdmdsl.report.output import scenario_text
from wdmdsl.strategies import registry
from wdmdsl.verify.generation import scenarios

GENERATED = ("unseen:", "rates:", "size:96")
TRACED = ("static:abilene-24:", "static:eon18-1500", "goals:", "set-ups:abilene-24:100")
TRACED += ("reconfigurable:abilene-24:1", "fixed-split:abilene-672:100", "fixed-unsplit:eon18")
#: Random scenarios for each of the general strategies, and for each of the others.
DRAWS = {"auto": 60, "search": 120, "exact": 60}
FEW_DRAWS = 8


def examples():
    for file in sorted(data_folder("examples").glob("*.wdm")):
        yield f"example:{file.stem}", 1, lambda file=file: wdmdsl.load(file)


def benchmarks():
    data = os.environ.get("WDM_DATA")
    for name, case in multihour_cases().items():
        if name.startswith(GENERATED + TRACED * bool(data)):
            yield f"multihour:{name}", 1, lambda case=case: multihour.load(case)
    for name in ("NSF.1", "ATT") * bool(data):
        files = Path(data, "rwa").resolve(), *wavelengths.CASES[name][:2]
        yield f"wavelengths:{name}", 1, lambda files=files: wavelengths.load(*files)
    for beta, goal in ((0.5, "minimize cost"), (1, "minimize cost"), (2, "maximize throughput")):
        given = beta, "| normalize(total = 13 Tbps)", goal
        yield f"mixed_rates:{beta}", 3, lambda given=given: mixed_rates.load(*given)
    for name, strategy in quality.ALGORITHMS.items():
        given = "internet2", 8, 70, strategy, quality.BLOCKING
        yield f"quality:{name}", 1, lambda given=given: quality.load(*given)
    for name in (
        "new.channels",
        "grown.18",
        *(f"running.{goal}" for goal in reconfiguration.GOALS),
    ):
        yield f"reconfiguration:{name}", 1, lambda name=name: changing(name)


def changing(name):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "case.wdm")
        file.write_text(reconfiguration.case_text(name, Path(folder)), encoding="utf-8")
        return wdmdsl.load(file)


def drawn(strategy, count):
    found = {}

    @settings(
        max_examples=6 * count,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(scenarios(strategy.handles, strategy.objectives))
    def draw(scenario):
        if not strategy.obstacles(scenario):
            found[scenario.fingerprint] = scenario

    draw()
    return [wdmdsl.compile(each, strategy=strategy.name) for each in valid(found.values())][-count:]


def valid(drawn):
    for scenario in drawn:
        try:
            yield wdmdsl.compile(scenario).scenario
        except wdmdsl.InputError:
            continue


def random_cases(wanted):
    for name, strategy in registry.built_in().items():
        if any(f"random:{name}:".startswith(start[: len(name) + 8]) for start in wanted):
            for number, program in enumerate(drawn(strategy, DRAWS.get(name, FEW_DRAWS))):
                yield f"random:{name}:{number}", 0.15, lambda program=program: program.scenario


def outcome(file):
    try:
        plan = wdmdsl.solve(wdmdsl.load(file))
    except wdmdsl.InputError as error:
        return {"refused": error.diagnostics[0].message}
    design = plan.model_dump_json(include={"lightpaths", "routes", "traffic_scale"})
    return {
        "status": plan.status,
        "values": [stage.value for stage in plan.objective],
        "bounds": [stage.bound for stage in plan.objective],
        "design": hashlib.sha256(design.encode()).hexdigest()[:12],
    }


def outcomes(files):
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        yield from zip(files, pool.map(outcome, files), strict=True)


def file_name(case):
    return re.sub(r"[^\w.-]+", "_", case)


def record(folder, wanted):
    folder.mkdir(parents=True, exist_ok=True)
    files = []
    for name, work, load in (*examples(), *benchmarks(), *random_cases(wanted)):
        if name.startswith(wanted):
            scenario = load()
            limits = scenario.solve.model_copy(update={"work_limit": work, "time_limit_s": None})
            files.append(folder / f"{file_name(name)}.json")
            text = scenario_text(scenario.model_copy(update={"solve": limits}))
            files[-1].write_text(text, encoding="utf-8")
    for file, found in outcomes(files):
        file.with_suffix(".outcome").write_text(json.dumps(found), encoding="utf-8")
    print(f"Recorded {len(files)} cases.")


def compare(folder, wanted):
    starts = tuple(map(file_name, wanted))
    files = sorted(file for file in folder.glob("*.json") if file.name.startswith(starts))
    differences = 0
    for file, found in outcomes(files):
        before = json.loads(file.with_suffix(".outcome").read_text(encoding="utf-8"))
        changes = [f"{k} {before.get(k)} -> {v}" for k, v in found.items() if before.get(k) != v]
        if changes:
            differences += 1
            print(f"{file.stem}: {'; '.join(changes)}", flush=True)
    print(f"{differences} of {len(files)} cases differ.")
    raise SystemExit(bool(differences) or not files)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", metavar="CASE", default=[""])
    given = parser.parse_args()
    {"record": record, "compare": compare}[given.action](given.folder, tuple(given.cases))


if __name__ == "__main__":
    main()
