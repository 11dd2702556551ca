"""10G and 40G on Internet2, as in thesis 3.5.5: `auto` beside the heuristic `mixed_rate`.

    python benchmarks/mixed_rates.py                      # everything
    python benchmarks/mixed_rates.py throughput/2 cost/1/ day
                                                          # cases whose names start so

A case is `throughput/β`, `cost/β/ρ` or `day`. The longest link is β × 600 km, and the traffic is ρ
times the 27.24 Tbps that the thesis carries at most. No data folder is needed.
"""

import _thread
import argparse
import signal
from functools import partial
from statistics import median

import wdmdsl

FULL_LOAD_TBPS = 27.24
#: Table 3.4: the published heuristic's throughput in Tbps.
THROUGHPUT = {1: 26.53, 2: 7.40, 3: 6.76}
#: Table 3.5: the published gaps in per cent, for ρ from 0.1 upward.
GAPS = {
    0.25: (9.7, 7.1, 6.2, 4.5, 3.7, 3.0, 2.6, 2.3, 2.0, 4.0),
    0.5: (9.0, 5.6, 5.1, 3.9, 4.6, 6.3, 5.1, 3.5, 3.4, 3.6),
    0.75: (8.0, 6.2, 5.1, 9.3, 11.1, 9.6, 8.2, 7.6, 7.5, 7.5),
    1: (8.2, 5.1, 18.8, 17.0, 16.5, 13.5, 10.3, 6.3, 5.5, 3.9),
    2: (9.2, 8.0),
    3: (4.1, 4.5),
}


def load(beta, traffic, rest):
    return wdmdsl.loads(f"""
        use std.internet2
        use std.optics
        topology = internet2.topology | stretch(longest = {beta * 600} km)
        fibers {{ wavelengths = 80 }}
        transceiver t10 = optics.ook_10g
        transceiver t40 = optics.dqpsk_40g
        guard t10 -- t40 {{ channels = 1 }}
        traffic = internet2.traffic {traffic}
        {rest}
    """)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def until_close(scenario, settings, enough):
    """The plan at the time limit, or as soon as its proven gap is below `enough` per cent."""
    interrupted = False
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.

    def watch(progress):
        nonlocal interrupted
        close = progress.value and 100 * (1 - (progress.bound or 0) / progress.value) < enough
        if close and not interrupted:
            interrupted = True
            _thread.interrupt_main()

    try:
        return wdmdsl.solve(scenario, watch=watch, **settings)
    except wdmdsl.Interrupted as interrupt:
        if not interrupted:
            raise
        return interrupt.plan


def throughput(chosen, settings):
    cases = [beta for beta in THROUGHPUT if chosen(f"throughput/{beta}")]
    if cases:
        heading("β", "Published, Tbps", "`mixed_rate`", "`auto`", "Bound", "Status", "Seconds")
    for beta in cases:
        scenario = load(beta, "", "maximize throughput")
        theirs = wdmdsl.solve(scenario, strategy="mixed_rate", **settings).objective[0]
        plan = wdmdsl.solve(scenario, **settings)
        figures = (THROUGHPUT[beta] * 1e3, theirs.value, plan.objective[0].value)
        tbps = [f"{gbps / 1e3:.2f}" for gbps in (*figures, plan.objective[0].bound)]
        row(beta, *tbps, plan.status, f"{plan.run.seconds:.1f}")


def cost(chosen, settings, enough):
    cases = [
        (beta, tenths / 10, gap)
        for beta, gaps in GAPS.items()
        for tenths, gap in enumerate(gaps, 1)
        if chosen(f"cost/{beta}/{tenths / 10}")
    ]
    if not cases:
        return
    heading("β", "ρ", "Published gap", "`mixed_rate`", "`auto`", "Bound", "Gap", "Seconds")
    gaps = []
    for beta, rho, published in cases:
        scenario = load(beta, f"| normalize(total = {rho * FULL_LOAD_TBPS} Tbps)", "minimize cost")
        theirs = wdmdsl.solve(scenario, strategy="mixed_rate", **settings).objective[0].value
        plan = until_close(scenario, settings, enough)
        (ours,) = plan.objective
        gaps.append(ours.gap)
        costs = ["blocks" if value is None else f"{value:g}" for value in (theirs, ours.value)]
        figures = f"{ours.bound:g}", f"{ours.gap:.2%}", f"{plan.run.seconds:.1f}"
        row(beta, rho, f"{published}%", *costs, *figures)
    print(f"\nMedian gap {median(gaps):.2%}, worst {max(gaps):.2%}.")


def day(chosen, settings):
    if not chosen("day"):
        return
    heading("A reconfigurable day of 24 slots", "`auto`", "Bound", "Gap", "Seconds")
    for beta, tbps in ((1, 2), (1, 8), (2, 4)):
        traffic = f"| normalize(total = {tbps} Tbps) | daily(slots = 24, noise = 10%, seed = 1)"
        plan = wdmdsl.solve(
            load(beta, traffic, "policy { lightpaths = reconfigurable }"), **settings
        )
        (ours,) = plan.objective
        figures = f"{ours.value:g}", f"{ours.bound:g}", f"{ours.gap:.2%}", f"{plan.run.seconds:.1f}"
        row(f"β = {beta}, {tbps} Tbps", *figures)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", default=[""])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--work-limit", type=float, help="so that a run repeats exactly")
    parser.add_argument("--gap", type=float, default=0, help="per cent at which a cost case ends")
    arguments = parser.parse_args()
    settings = {"seed": arguments.seed, "time_limit": arguments.time_limit}
    settings["work_limit"] = arguments.work_limit
    for table in (throughput, partial(cost, enough=arguments.gap), day):
        table(lambda name: name.startswith(tuple(arguments.cases)), settings)


if __name__ == "__main__":
    main()
