"""Messages about a user's input, as data. Rendering lives in `wdmdsl.report`."""

import difflib
from collections.abc import Iterable
from typing import Literal

from pydantic import Field

from wdmdsl.ir.base import Strict


class Span(Strict):
    """A stretch of one line of a file. Lines and columns count from one."""

    file: str
    line: int = 1
    column: int = 1
    length: int = 1
    text: str = Field(default="", description="The whole source line.")


class Diagnostic(Strict):
    """One finding: what is wrong, where, and how to mend it."""

    code: str
    message: str
    span: Span | None = None
    help: str | None = None
    severity: Literal["error", "warning", "note"] = "error"

    def __str__(self) -> str:
        span = self.span
        where = f"{span.file}:{span.line}:{span.column}: " if span else ""
        mend = f" ({self.help})" if self.help else ""
        return f"{where}{self.severity}: {self.message}{mend}"


class InputError(Exception):
    """The user's input is at fault. `diagnostics` holds everything that was found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def refusal(
    code: str, message: str, help: str | None = None, span: Span | None = None
) -> InputError:
    """The error for a single finding."""
    return InputError(Diagnostic(code=code, message=message, span=span, help=help))


def warning(code: str, message: str, help: str | None, span: Span | None = None) -> Diagnostic:
    return Diagnostic(code=code, message=message, span=span, help=help, severity="warning")


class Mismatch(Exception):  # noqa: N818
    """A value does not suit its use. Whoever knows where it was written makes that an error."""

    def __init__(self, message: str, help: str | None = None, code: str = "value") -> None:
        super().__init__(message)
        self.message, self.help, self.code = message, help, code

    def at(self, span: Span | None) -> InputError:
        return refusal(self.code, self.message, self.help, span)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` may be a misspelling of."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return by_folded[near[0]] if near else None


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    near = nearest(word, known)
    return None if near is None else f"did you mean `{near}`?"
