"""What a sheet says about its cells, beside their values."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from wdmdsl.formats.files.place import is_failure

#: In place of an error that has no known text, and of a formula that was never worked out.
UNKNOWN, NO_RESULT = b"#ERROR!", b"#NO RESULT!"
#: So many empty rows or columns are left of a gap that is closed.
GAP = 100


class Gaps:
    """Maps the numbers of rows, or of columns, to those with the wide gaps closed, and back."""

    def __init__(self, used: Iterable[int] = (), kept: int = GAP) -> None:
        self._real, self._closed = [0], [0]
        for before, after in pairwise([0, *sorted(used)]):
            if after - before > kept:
                self.add(after, self.closed(before) + kept)

    def add(self, real: int, closed: int) -> None:
        self._real.append(real)
        self._closed.append(closed)

    def closed(self, real: int) -> int:
        stretch = bisect_right(self._real, real) - 1
        return real - self._real[stretch] + self._closed[stretch]

    def real(self, closed: int) -> int:
        if len(self._real) == 1:
            return closed
        stretch = bisect_right(self._closed, closed) - 1
        return closed - self._closed[stretch] + self._real[stretch]


@dataclass
class Markup:
    """Rows and columns count from 0, as they are in the sheet."""

    rows: Gaps = field(default_factory=Gaps)
    columns: Gaps = field(default_factory=Gaps)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)
    #: Whether some formulas with the result 0 may never have been worked out.
    stale: bool = False


def attribute(name: bytes, attributes: bytes) -> bytes:
    found = re.search(rb"""(?<![\w-])%b=["']([^"']*)""" % name, attributes)
    return found[1] if found else b""


def as_shown(text: bytes) -> bytes:
    return text if is_failure(text.decode(errors="replace")) else UNKNOWN


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column > 25 else "") + chr(ord("A") + column % 26)
