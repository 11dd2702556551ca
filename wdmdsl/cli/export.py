"""`wdm export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from wdmdsl.cli import console
from wdmdsl.cli.status import Status


class Target(StrEnum):
    CSV = "csv"
    GRAPHML = "graphml"
    GEOJSON = "geojson"
    GNPY = "gnpy"


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="What `wdm run` wrote.")],
    to: Annotated[Target, typer.Option(help="The format.")] = Target.CSV,
    slot: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only what is up in this slot.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Where the files go. [default: DIR]"),
    ] = None,
) -> Status:
    """Write a plan for other tools. It is audited again first."""
    from wdmdsl import checker
    from wdmdsl.formats import export as writers
    from wdmdsl.report import output, work_order
    from wdmdsl.report.materials import Materials
    from wdmdsl.report.usage import Usage
    from wdmdsl.report.wording import listed

    scenario, plan = output.read_run(folder)
    verdict = checker.audit(scenario, plan)
    if not verdict.passed:
        console.warn(f"Nothing was written: the plan fails the audit. {verdict.violations[0]}")
        return Status.FAILED
    files = writers.export(scenario, plan, to.value, slot)
    if to == Target.CSV:
        files["materials.csv"] = Materials(Usage(scenario, plan)).to_csv()
        if orders := work_order.orders_of(scenario, plan):
            files["work_order.csv"] = work_order.to_csv(orders)
    output.write(out or folder, files)
    console.say(f"Wrote {listed(list(files))} in {out or folder}.")
    return Status.DONE
