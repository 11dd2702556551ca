"""The one currency of a scenario."""

from wdmdsl.formats.vocabulary.currencies import CURRENCIES, agree
from wdmdsl.ir import Span, refusal


class Currency:
    """The first price that names one settles it, for all modules and data files."""

    def __init__(self) -> None:
        self._named: dict[str, Span] = {}

    @property
    def code(self) -> str | None:
        return next((mark for mark in self._named if mark in CURRENCIES), None)

    def name(self, mark: str, span: Span) -> None:
        """`mark` is a code, or what a table has in place of one, such as `$` or `kEUR`."""
        for other, first in self._named.items():
            if not agree(mark, other):
                file = f" of {first.file}" * (first.file != span.file)
                message = f"this price is in {mark}, and that on line {first.line}{file} in {other}"
                mend = "a scenario has one currency: convert one of them"
                raise refusal("unit", message, mend, span)
        self._named.setdefault(mark, span)
