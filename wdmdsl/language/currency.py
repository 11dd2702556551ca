"""The one currency of a scenario."""

from wdmdsl.ir import Span, refusal


class Currency:
    """The first price that names one settles it, for all modules and data files."""

    def __init__(self) -> None:
        self.code: str | None = None
        self._named_at: Span | None = None

    def name(self, code: str, span: Span) -> None:
        if self._named_at is None:
            self.code, self._named_at = code, span
        elif code != self.code:
            first = self._named_at
            file = f" of {first.file}" * (first.file != span.file)
            message = f"this price is in {code}, and that on line {first.line}{file} in {self.code}"
            raise refusal("unit", message, "a scenario has one currency: convert one of them", span)
