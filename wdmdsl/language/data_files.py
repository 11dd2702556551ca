"""One message for a data file that is given in place of a scenario."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wdmdsl.formats import Document, Options
from wdmdsl.ir import InputError, Span, refusal

_SUFFIXES = (
    *(".csv", ".tsv", ".xlsx", ".xls", ".ods", ".npy", ".traff"),
    *(".xml", ".gml", ".graphml", ".n2p", ".net", ".trf"),
)


@contextmanager
def expecting_a_scenario(path: Path) -> Iterator[None]:
    """A scenario may have any name, so the file is only looked at once it has failed as one."""
    try:
        yield
    except InputError as error:
        unreadable = any(d.code in ("syntax", "encoding", "limit") for d in error.diagnostics)
        if not unreadable or path.suffix.lower() == ".wdm" or not _holds_data(path):
            raise
        mend = f"`wdm import {path} --out first.wdm` writes a scenario for it"
        span = Span(file=str(path))
        raise refusal("format", "this is a data file, not a scenario", mend, span) from None


def _holds_data(path: Path) -> bool:
    from wdmdsl.formats.recognition import recognise

    if path.name.lower().removesuffix(".gz").endswith(_SUFFIXES):
        return True
    try:
        content = recognise(Document(path, Options(), []))
    except InputError:
        return False
    return bool(content.network or content.traffic)
