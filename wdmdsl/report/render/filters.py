"""The filters of templates: text escaped and laid out for each format."""

import re
import textwrap
from collections.abc import Callable

from markupsafe import Markup, escape

from wdmdsl.report import wording
from wdmdsl.report.diagnostics import paint
from wdmdsl.report.document import Table
from wdmdsl.report.render import latex

#: Columns at which sentences wrap on a terminal.
LINE = 96


def markdown(text: object) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$#]", r"\\\g<0>", wording.printable(str(text)))


def _fenced(text: str, language: str) -> str:
    longest = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * max(3, longest + 1)
    lines = (wording.printable(line.expandtabs(4)) for line in text.splitlines())
    return "\n".join([fence + language, *lines, fence])


def _wrapped(text: str, indent: int = 0) -> str:
    margin = " " * indent
    return textwrap.fill(
        wording.printable(text),
        LINE,
        initial_indent=margin,
        subsequent_indent=margin,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _aligned(table: Table) -> list[str]:
    """The lines of a table in columns of text."""
    rows = [table.columns, *([cell.text for cell in row] for row in [*table.rows, table.total])]
    texts = [[wording.printable(text) for text in row] for row in rows if row]
    widths = [max(map(wording.width, column)) for column in zip(*texts, strict=True)]
    numeric = table.numeric

    def padded(column: int, text: str) -> str:
        space = " " * (widths[column] - wording.width(text))
        return space + text if numeric[column] else text + space

    return ["  ".join(padded(*entry) for entry in enumerate(row)).rstrip() for row in texts]


def _code_spans(text: str) -> Markup:
    """HTML in which what a message quotes in backticks is set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


#: Those that users' templates have too.
PUBLIC: dict[str, Callable[..., str]] = {
    "latex": latex.escape,
    "markdown": markdown,
    "number": wording.number,
    "percent": wording.percent,
}
OWN: dict[str, Callable[..., object]] = {
    "aligned": _aligned,
    "code_spans": _code_spans,
    "fenced": _fenced,
    "latex_floats": latex.floats,
    "latex_prose": latex.prose,
    "paint": paint,
    "wrapped": _wrapped,
}
