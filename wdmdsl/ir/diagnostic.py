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


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    """Help that names the known word nearest to `word`, if one is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f"did you mean `{by_folded[near[0]]}`?" if near else None
