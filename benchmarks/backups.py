"""Plans with dedicated and with shared backups, as a Markdown table.

    python benchmarks/backups.py [--by shared] [--seeds 3] [--time-limit 30] FILE...

A topology gets one duplex lightpath between each two nodes, 96 wavelengths, no reach and
`minimize channels`. A scenario (`.wdm`) gets `survive` and is otherwise left as it is. Figures are
medians over the seeds.
"""

import argparse
import warnings
from pathlib import Path
from statistics import median

import numpy as np

import wdmdsl
from wdmdsl.ir import Survive, Traffic

COLUMNS = "Case | By | Plan | Bound | Gap | Channels | Wavelengths | Best at, s | Ran for, s"
ALL_PAIRS = """
topology = read("{path}")
fibers {{ wavelengths = 96 }}
transceiver t {{ rate = 100 Gbps }}
policy {{ symmetric = true, grooming = false }}
minimize channels
"""


def unprotected(path: Path) -> wdmdsl.Scenario:
    if path.suffix == ".wdm":
        return wdmdsl.load(path)
    network = wdmdsl.loads(ALL_PAIRS.format(path=path.resolve().as_posix()))
    gbps = 100 * (1 - np.eye(len(network.nodes)))[None]
    return network.model_copy(update={"traffic": Traffic(slots=("1",), gbps=gbps)})


def row(path: Path, by: str, seeds: int, seconds: float) -> str:
    fields = dict(unprotected(path)) | {"survive": Survive.model_validate({"by": by})}
    scenario = wdmdsl.Scenario.model_validate(fields)
    plans = [wdmdsl.solve(scenario, time_limit=seconds, seed=seed) for seed in range(seeds)]
    for plan in (plan for plan in plans if not plan.found):
        return f"| {path.stem} | {by} | {plan.reason} |"
    figures = [
        (
            plan.objective[0].value,
            plan.objective[0].bound,
            plan.objective[0].gap,
            plan.metrics.get("channels", 0),
            plan.metrics.get("wavelengths", 0),
            plan.run.seconds_to_best,
            plan.run.seconds,
        )
        for plan in plans
    ]
    formats = "g", "g", ".1%", "g", "g", ".1f", ".1f"
    cells = map(format, map(median, zip(*figures, strict=True)), formats)
    return f"| {path.stem} | {by} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--by", choices=("dedicated", "shared"))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print(f"| {COLUMNS} |\n{'|---' * (COLUMNS.count('|') + 1)}|")
    for path in options.files:
        for by in [options.by] if options.by else ["dedicated", "shared"]:
            print(row(path, by, options.seeds, options.time_limit), flush=True)


if __name__ == "__main__":
    main()
