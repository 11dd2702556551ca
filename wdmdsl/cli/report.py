"""`wdm report`."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wdmdsl.cli import console
from wdmdsl.cli.status import Status

if TYPE_CHECKING:
    from wdmdsl.report.templating import Report


class Format(StrEnum):
    HTML = "html"
    MARKDOWN = "markdown"
    LATEX = "latex"
    TEXT = "text"


_SUFFIXES = {
    ".html": Format.HTML,
    ".md": Format.MARKDOWN,
    ".tex": Format.LATEX,
    ".txt": Format.TEXT,
}


def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="What `wdm run` or `wdm sweep` wrote.")
    ],
    format: Annotated[
        Format | None,
        typer.Option("--format", "-f", help="[default: by the suffix of --out, or html]"),
    ] = None,
    template: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own Jinja template, sandboxed.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            help="The file to write, or - to print. [default: DIR/report.html; others print]",
        ),
    ] = None,
) -> Status:
    """Render the report of a run or a sweep again. A plan is audited again first."""
    from wdmdsl.ir import refusal
    from wdmdsl.report import output

    if template and format:
        raise refusal("usage", "a template has a format of its own", "leave out --format")
    subject, passed = _read(folder)
    format = format or _SUFFIXES.get(out.suffix if out else "", Format.HTML)
    if out is None and format == Format.HTML and not template:
        out = folder / output.REPORT
    text = subject.fill(template) if template else subject.render(format)
    if out is None or out == Path("-"):
        console.emit(text)
    else:
        output.write(out.parent, {out.name: text})
        console.say(f"Wrote {out}.")
    if not passed:
        console.warn(subject.document.headline)
    return Status.DONE if passed else Status.FAILED


def _read(folder: Path) -> tuple[Report, bool]:
    """The report of the folder, and whether its plan, if any, passed the audit."""
    from wdmdsl import checker
    from wdmdsl.formats.own_json import read_document
    from wdmdsl.report import output
    from wdmdsl.studies.runs import report_of
    from wdmdsl.studies.study import STUDY, Study
    from wdmdsl.studies.study_report import StudyReport

    if output.latest(folder, STUDY, output.PLAN) == STUDY:
        return StudyReport(read_document(folder / STUDY, Study)), True
    scenario, plan = output.read_run(folder)
    verdict = checker.audit(scenario, plan)
    return report_of(scenario, plan, verdict), verdict.passed or not plan.found
