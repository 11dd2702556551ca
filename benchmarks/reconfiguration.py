"""`auto` on changing networks, beside `greedy` and `adaptive`.

    python benchmarks/reconfiguration.py                      # every case
    python benchmarks/reconfiguration.py new.hops sdh.64      # some
    python benchmarks/reconfiguration.py --time-limit 10 --seed 1 running.cost

`new.*` and `running.*` are Huiban and Mateus's setting on 18 nodes over 4 periods: built from
nothing, and from the network that `greedy` builds for an earlier draw of the traffic. `grown.*`
add 80% to the traffic of a designed network, and `sdh.*` are Stosic and Spasenovski's study.
"""

import argparse
import tempfile
from pathlib import Path

import wdmdsl
from wdmdsl.ir.files import data_folder
from wdmdsl.migration import work_orders
from wdmdsl.report.output import scenario_text

HUIBAN = """
    use std.eon18
    topology = eon18.topology
    fibers {{ per_link = 4, wavelengths = 16 }}
    transceiver t {{ rate = 40 Gbps }}
    traffic = uniform(20 Gbps, up_to = 150 Gbps, slots = {periods}, seed = {draw})
    policy {{ lightpaths = reconfigurable, periodic = false }}
"""
GOALS = {
    "channels": "channels",
    "max_link_load": "max_link_load",
    "hops": "hops",
    "channel_changes": "channel_changes",
    "routing_changes": "routing_changes",
    "cost": "cost",
    "ordered": "channel_changes then hops",
    "weighted": "channels + channel_changes",
}
#: Nodes, and the mean demand in Gbps, of the networks that grow.
GROWN = {"18": (18, 6), "50": (50, 2), "100": (100, 1)}
CASES = [
    *(f"{start}.{goal}" for start in ("new", "running") for goal in GOALS),
    *(f"grown.{size}" for size in GROWN),
    "sdh.64",
    "sdh.16",
]


def solved(text, folder, **settings):
    (folder / "case.wdm").write_text(text, encoding="utf-8")
    scenario = wdmdsl.load(folder / "case.wdm")
    return scenario, wdmdsl.solve(scenario, **settings)


def as_existing(text, folder, **settings):
    """Solve a scenario, and return the statement that starts from its plan."""
    scenario, plan = solved(text, folder, **settings)
    assert plan.found, plan.reason
    (folder / "plan.json").write_text(plan.to_json(), encoding="utf-8")
    (folder / "scenario.json").write_text(scenario_text(scenario), encoding="utf-8")
    return 'existing = plan("plan.json")\n'


def mesh(nodes):
    """A grid that wraps round, ten nodes wide."""
    pairs = [(n, n - n % 10 + (n + 1) % 10) for n in range(nodes)]
    pairs += [(n, (n + 10) % nodes) for n in range(nodes)]
    return "topology {\n" + "\n".join(f"link n{a} -- n{b}" for a, b in pairs) + "\n}"


def case_text(name, folder):
    family, which = name.split(".")
    if family == "grown":
        nodes, mean = GROWN[which]
        network = f"""
            {"use std.eon18, topology = eon18.topology" if nodes == 18 else mesh(nodes)}
            fibers {{ per_link = 2, wavelengths = 80 }}
            transceiver t {{ rate = 10 Gbps }}
            traffic = uniform(0 Gbps, up_to = {2 * mean} Gbps, seed = 1)"""
        limit = {"work_limit": 3} if nodes <= 50 else {"time_limit": 8}
        today = as_existing(network, folder, **limit)
        return f"{network} | scale(1.8)\n{today}minimize channel_changes then cost"
    today = ""
    if family == "running":
        today = as_existing(HUIBAN.format(periods=1, draw=2), folder, strategy="greedy")
    return f"{HUIBAN.format(periods=4, draw=1)}{today}minimize {GOALS[which]}"


def stages(plan, field):
    values = [getattr(stage, field) for stage in plan.objective]
    return ", ".join("none" if value is None else f"{value:.6g}" for value in values)


def compare(name, folder, settings):
    text = case_text(name, folder)
    scenario, plan = solved(text, folder, **settings)
    rivals = [stages(solved(text, folder, strategy=s)[1], "value") for s in ("greedy", "adaptive")]
    cells = [name, stages(plan, "value"), stages(plan, "bound"), *rivals, f"{plan.run.seconds:.1f}"]
    if name.startswith("grown"):
        (order,) = work_orders(scenario.existing, plan, scenario)
        cells.append(f"{order.kept} of {len(scenario.existing.lightpaths)} stay")
    print("|", " | ".join(cells), "|", flush=True)


def study(line, settings):
    for growth in range(0, 81, 20):
        file = data_folder("examples") / f"sdh_upgrade_stm{line}.wdm"
        scenario = wdmdsl.load(file, overrides={"growth": f"{growth}%"})
        plan = wdmdsl.solve(scenario, **settings)
        (order,) = work_orders(scenario.existing, plan, scenario)
        print(
            f"| STM-{line}, +{growth}% | {stages(plan, 'value')} | {stages(plan, 'bound')} | "
            f"{plan.metrics['lightpaths']} lightpaths | {order.kept} stay |",
            f"{plan.run.seconds:.1f} |",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--work-limit", type=float, help="so that a run repeats exactly")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if unknown := set(given.cases) - set(CASES):
        parser.error(f"unknown cases: {', '.join(sorted(unknown))}")
    settings = {"time_limit": given.time_limit, "work_limit": given.work_limit, "seed": given.seed}
    print("| Case | Plan | Bound | `greedy` | `adaptive` | Seconds |\n|---|--:|--:|--:|--:|--:|")
    for name in given.cases or CASES:
        with tempfile.TemporaryDirectory() as folder:
            if name.startswith("sdh"):
                study(name.split(".")[1], settings)
            else:
                compare(name, Path(folder), settings)


if __name__ == "__main__":
    main()
