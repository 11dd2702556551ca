"""Messages that point into a file or a sheet, and the cleaning of the names found there."""

import re
import unicodedata

from wdmdsl.formats.files.account import Account
from wdmdsl.formats.files.options import Options
from wdmdsl.ir import Diagnostic, InputError, Span, refusal, warning
from wdmdsl.ir.limits import MAX_SHOWN_LINE

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
#: As spreadsheets show errors in several languages, and so as they save them in CSV.
_FAILURE = re.compile(r"#[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я/0 ]*[!?]|#N/?[ADV]|#Н/Д|Err:\d{3}")


def is_failure(cell: str) -> bool:
    """Whether a cell holds an error such as `#DIV/0!`."""
    return _FAILURE.fullmatch(cell) is not None


def clean(text: str) -> str:
    """A name or a cell without stray spaces, and with one spelling for its accents."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
        text = text.encode(errors="replace").decode()
    return " ".join(text.split())


class Place:
    """Something with numbered lines, such as a file or a sheet. This one knows only its name."""

    def __init__(self, name: str, options: Options, remarks: list[Diagnostic]) -> None:
        self.name, self.options, self.remarks = name, options, remarks
        self.account = Account()

    def line(self, number: int) -> str:
        return ""

    def cell_name(self, line: int, text: str) -> str:
        return "this cell"

    def span(self, line: int = 1, word: str = "") -> Span:
        """Where `word` stands on a line, or else the whole line."""
        text = self.line(line)
        found = re.search(rf"(?<![\w.]){re.escape(word)}(?![\w.])", text) if word else None
        start, end = found.span() if found else (len(text) - len(text.lstrip()), len(text))
        if len(text) > MAX_SHOWN_LINE and start > MAX_SHOWN_LINE // 2:
            text = ""
        text = text[:MAX_SHOWN_LINE]
        length = max(1, min(end, len(text)) - start)
        return Span(file=self.name, line=line, column=start + 1, length=length, text=text)

    def error(
        self, message: str, help: str, line: int = 1, word: str = "", code: str = "format"
    ) -> InputError:
        return refusal(code, message, help, self.span(line, word))

    def remark(
        self, code: str, message: str, help: str | None = None, line: int = 1, word: str = ""
    ) -> None:
        span = self.span(line, word)
        note = Diagnostic(code=code, message=message, span=span, help=help, severity="note")
        self.remarks.append(note)

    def warn(self, code: str, message: str, help: str, line: int = 1, word: str = "") -> None:
        self.remarks.append(warning(code, message, help, self.span(line, word)))

    def ask(
        self, message: str, advice: str, line: int = 1, word: str = "", /, **settling: str
    ) -> InputError:
        """The refusal of what could mean two things, with the arguments that settle it."""
        mend = f"{advice}: {self.options.call(**settling)}"
        return self.error(message, mend, line, word, "ambiguous")

    def refuse_failure(self, cell: str, line: int) -> None:
        if is_failure(cell):
            message = f"{self.cell_name(line, cell)} holds `{cell}` in place of a value"
            raise self.error(message, "mend its formula, and recalculate", line, cell, "value")

    def tell(self, *details: str) -> None:
        """Add to the line that says how the file was understood."""
        self.account.details += details

    def holds(
        self, what: str, line: int = 1, help: str | None = None, *, used: bool, key: str = ""
    ) -> None:
        """A table or a part of the file. One that no reading uses gets a note."""
        contents, key = self.account.contents, key or what
        if used:
            contents[key] = None
        elif key not in contents:
            message, span = f"this file also holds {what}, which is not used", self.span(line)
            note = Diagnostic(code="unused", message=message, span=span, help=help, severity="note")
            contents[key] = note
