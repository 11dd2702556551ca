"""Text and tables as LaTeX that needs no package."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wdmdsl.report import wording
from wdmdsl.report.document import Table
from wdmdsl.report.render import paging

#: An old LaTeX holds back no more floats than 18.
_MOST_WAITING = 15

_SIGNS = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        **{sign: "{" + sign + "}" for sign in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        # LaTeX's default fonts have a straight double quote only in the typewriter face.
        '"': r"\texttt{\symbol{34}}",
        "→": r"$\rightarrow$",
        "×": r"$\times$",
        "±": r"$\pm$",
    }
)


def escape(text: object) -> str:
    return re.sub("-(?=-)", "-{}", wording.printable(str(text)).translate(_SIGNS))


def prose(text: str) -> str:
    """Escaped, and with places to break in words that might not fit a line."""
    return r"\hspace{0pt}".join(map(escape, paging.breakable(wording.printable(text))))


class Float(NamedTuple):
    """One `table` environment. `flushes` says that those before it must be printed first."""

    title: str
    continued: bool
    columns: str
    heading: str
    rows: list[str]
    total: str
    note: str
    flushes: bool


def _line(cells: Sequence[str], columns: Sequence[paging.Column]) -> str:
    def entry(text: str, column: paging.Column) -> str:
        if not (column.wraps and text):
            return escape(text)
        return (r"\raggedleft " if column.numeric else r"\raggedright ") + prose(text)

    # In a ragged last cell, `\\` would only break the line.
    end = r" \tabularnewline" if columns[-1].wraps else r" \\"
    return " & ".join(map(entry, cells, columns)) + end


def _specifier(column: paging.Column) -> str:
    return f"p{{{column.width:.1f}em}}" if column.wraps else "r" if column.numeric else "l"


def floats(tables: Sequence[Table]) -> Iterator[Float]:
    parts = ((table, *part) for table in tables for part in enumerate(paging.parts(table)))
    for number, (table, place, part) in enumerate(parts):
        yield Float(
            table.title,
            place > 0,
            "".join(map(_specifier, part.columns)),
            _line(part.heading, part.columns),
            [_line(row, part.columns) for row in part.rows],
            _line(part.total, part.columns) if part.total else "",
            part.note,
            number > 0 and number % _MOST_WAITING == 0,
        )
