"""Diagnostics as a compiler prints them: the place, the line with a caret, and the mend."""

from collections.abc import Sequence

from wdmdsl.ir import Diagnostic, Span
from wdmdsl.report.wording import counted, printable, width

#: More than a screenful hides the first error, which is often the cause of the rest.
MOST_SHOWN = 20
#: Characters of a long line that are kept on each side of the place.
CONTEXT = 60

_STYLES = {"error": "1;31", "warning": "1;33", "note": "1;36", "margin": "34", "good": "1;32"}


def paint(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour else text


def describe(diagnostics: Sequence[Diagnostic], colour: bool = False) -> str:
    """The text of all diagnostics, errors first."""
    ordered = sorted(diagnostics, key=lambda diagnostic: diagnostic.severity != "error")
    parts = [_described(diagnostic, colour) for diagnostic in ordered[:MOST_SHOWN]]
    if len(ordered) > MOST_SHOWN:
        parts.append(f"and {counted(len(ordered) - MOST_SHOWN, 'more message')}")
    return "\n\n".join(parts)


def _described(diagnostic: Diagnostic, colour: bool) -> str:
    span, severity = diagnostic.span, diagnostic.severity
    where = f"{printable(span.file)}:{span.line}:{span.column}: " if span else ""
    label = paint(f"{severity}[{diagnostic.code}]", severity, colour)
    lines = [f"{where}{label}: {printable(diagnostic.message)}"]
    margin = " " * (len(str(span.line)) + 1 if span and span.text else 1)
    if span and span.text:
        before, marked, after = _excerpt(span)
        carets = paint("^" * max(1, width(marked)), severity, colour)
        lines += [
            f"{paint(f' {span.line} |', 'margin', colour)} {before}{marked}{after}",
            f"{paint(f'{margin} |', 'margin', colour)} {' ' * width(before)}{carets}",
        ]
    if diagnostic.help:
        lines.append(f"{paint(f'{margin} =', 'margin', colour)} help: {printable(diagnostic.help)}")
    return "\n".join(lines)


def _excerpt(span: Span) -> tuple[str, ...]:
    """The line before, at and after the span."""
    text, start = span.text.rstrip("\r\n"), max(0, span.column - 1)
    end = start + min(span.length, 2 * CONTEXT)
    before, after = text[:start], text[end:]
    if len(before) > CONTEXT:
        before = "..." + before[-CONTEXT:]
    if len(after) > CONTEXT:
        after = after[:CONTEXT] + "..."
    return tuple(printable(part.replace("\t", "    ")) for part in (before, text[start:end], after))
