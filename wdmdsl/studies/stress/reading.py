"""The plan to try, from a file or from memory, with errors that point into the file."""

from pathlib import Path

from wdmdsl.formats import own_json
from wdmdsl.ir import Design, Diagnostic, InputError, Plan, Scenario, Span
from wdmdsl.report.output import PLAN
from wdmdsl.resilience.fitting import misfits


def plan_for(scenario: Scenario, given: Design | Path) -> Design:
    """A folder stands for the plan in it."""
    if isinstance(given, Design):
        found = [Diagnostic(code="plan", message=m, help=h) for _, m, h in misfits(scenario, given)]
        if found:
            raise InputError(*found)
        return given
    path = given / PLAN if given.is_dir() else given
    text = own_json.read_text(path)
    plan = own_json.parse_document(path, text, Plan)
    faults = misfits(scenario, plan)
    if "lightpaths" not in plan.model_fields_set:
        faults = [(None, "this is not a plan: it has no `lightpaths`", "see docs/files.md")]
    if not faults:
        return plan
    spans = [] if faults[0][0] is None else own_json.entry_spans(path, text, "lightpaths")
    whole = Span(file=str(path))
    raise InputError(
        *(
            Diagnostic(
                code="plan", message=message, help=mend, span=whole if n is None else spans[n]
            )
            for n, message, mend in faults
        )
    )
