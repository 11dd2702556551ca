"""Scenario text, places in it, and the collecting of errors found there."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from wdmdsl.ir import Diagnostic, InputError, Span, refusal, warning


class Source:
    """The text of a file or of a command-line value. Paths in it are relative to `folder`."""

    def __init__(self, file: str, text: str, folder: Path) -> None:
        self.file = file
        self.text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
        self.folder = folder

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]


class At(NamedTuple):
    """A stretch of a source, by offsets. It is cheap, and becomes a `Span` only when needed."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def span(self) -> Span:
        source = self.source
        row = bisect_right(source.line_starts, self.start) - 1
        offset, line = self.start - source.line_starts[row], source.lines[row]
        length = max(1, min(self.end - self.start, len(line) - offset))
        return Span(file=source.file, line=row + 1, column=offset + 1, length=length, text=line)

    def to(self, other: "At") -> "At":
        return At(self.source, self.start, other.end)

    def error(self, code: str, message: str, help: str | None = None) -> InputError:
        return refusal(code, message, help, self.span)

    def remark(self, code: str, message: str, help: str | None = None) -> Diagnostic:
        return Diagnostic(code=code, message=message, span=self.span, help=help, severity="note")

    def warning(self, code: str, message: str, help: str | None) -> Diagnostic:
        return warning(code, message, help, self.span)


class Errors:
    """Errors of independent parts, kept so that all of them are reported at once.

    Whatever depends on a faulty declaration raises that declaration's errors again, so each is
    kept once only.
    """

    def __init__(self) -> None:
        self.found: dict[Diagnostic, None] = {}

    def add(self, error: InputError) -> None:
        self.found.update(dict.fromkeys(error.diagnostics))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error)

    def check(self) -> None:
        if self.found:
            raise InputError(*self.found)
