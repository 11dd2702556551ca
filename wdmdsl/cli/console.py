"""Results go to standard output; messages and progress go to standard error."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from wdmdsl.ir import Diagnostic
    from wdmdsl.report.document import Document

show_tracebacks = False


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def has_colour(stream: TextIO) -> bool:
    return is_terminal(stream) and not os.environ.get("NO_COLOR")


def say(*lines: str) -> None:
    """Print lines that may hold users' text."""
    emit(_harmless(lines))


def warn(*lines: str) -> None:
    emit(_harmless(lines), sys.stderr)


def say_json(data: object) -> None:
    emit(json.dumps(data, indent=2) + "\n")


def summarize(document: Document) -> None:
    from wdmdsl.report.render.templating import as_text

    emit(as_text(document, "text", has_colour(sys.stdout)))


def diagnose(diagnostics: Sequence[Diagnostic]) -> None:
    if diagnostics:
        from wdmdsl.report.diagnostics import describe

        emit(describe(diagnostics, has_colour(sys.stderr)) + "\n", sys.stderr)


def emit(text: str, stream: TextIO | None = None) -> None:
    """Print text as it is. A reader that has left, as `head` does, changes nothing else."""
    stream = stream or sys.stdout
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _harmless(lines: Sequence[str]) -> str:
    from wdmdsl.report.wording import printable

    return "".join(f"{printable(line)}\n" for line in lines)
