"""`wdm stress`."""

from pathlib import Path
from typing import Annotated

import typer

from wdmdsl.cli import console, options, progress
from wdmdsl.cli.status import Status


def stress(
    file: options.File,
    plan_file: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A plan.json from any source, or its folder.")
    ],
    assignments: options.Set = None,
    as_json: options.Json = False,
) -> Status:
    """Try a plan against each failure and each slot.

    Backups take over, and the rest is rerouted so as to carry the most. The traffic need not be
    what the plan was made for. It exits with 0 whatever it finds.
    """
    from wdmdsl.studies.stress import trying
    from wdmdsl.studies.stress.reading import plan_for

    scenario = options.scenario(file, assignments)
    plan = plan_for(scenario, plan_file)
    with progress.live("starting") as line:

        def watch(text: str) -> None:
            line.text = text

        found = trying.stress(scenario, plan, watch)
    if as_json:
        console.say_json(found.as_data())
    else:
        console.summarize(found.document)
    return Status.DONE
