"""`wdm diff`."""

from pathlib import Path
from typing import Annotated

import typer

from wdmdsl.cli import console, options
from wdmdsl.cli.status import Status


def diff(
    old: Annotated[
        Path, typer.Argument(metavar="OLD", help="A plan file, or a table of lightpaths.")
    ],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The plan file to move to.")],
    slot: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The slot of OLD that is today. [default: its last]"),
    ] = None,
    as_json: options.Json = False,
) -> Status:
    """Print the work order that leads from one plan to another.

    It makes before it breaks where spectrum and ports allow, and says where they do not.
    """
    from wdmdsl import checker
    from wdmdsl.formats import Options, running
    from wdmdsl.ir import Diagnostic
    from wdmdsl.migration import History, work_orders
    from wdmdsl.report import output
    from wdmdsl.report.facts import work_order

    old, new = (path / output.PLAN if path.is_dir() else path for path in (old, new))
    remarks: list[Diagnostic] = []
    plan = running.checked_plan(new)
    reading = Options(topology_nodes=lambda: list(plan.nodes))
    survey = running.read_running(old, reading, remarks, slot)
    scenario = running.companion(new, plan)
    if scenario is None:
        message = f"the scenario.json of `{new}` is not beside it, so guards and loads are unknown"
        remarks.append(Diagnostic(code="companion", message=message, severity="note"))
    elif violations := checker.audit(scenario, plan).violations:
        console.warn(f"There is no work order: the new plan fails the audit. {violations[0]}")
        return Status.FAILED
    shares = [(route.path, route.share) for route in survey.routes]
    history = History(survey.before, survey.lit_hops, shares)
    orders = list(work_orders(survey.beside(plan, scenario), plan, scenario, history))
    if work_order.may_move_unseen(orders):
        message = work_order.UNKNOWN_ROUTES
        remarks.append(Diagnostic(code="routes", message=message, severity="note"))
    console.diagnose(remarks)
    if as_json:
        console.say_json(work_order.as_data(orders))
    else:
        console.summarize(work_order.document(orders))
    return Status.DONE
