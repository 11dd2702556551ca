"""What a user can say about a file where the file itself does not."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

from wdmdsl.ir import Span


class Options(NamedTuple):
    """The arguments of `read`, and what a reader may ask of the scenario around it.

    `unit` is in Gbps and `length_unit` in km.
    """

    unit: float | None = None
    length_unit: float | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["day_first", "month_first"] | None = None
    duplicates: Literal["sum", "max", "mean"] | None = None
    encoding: str | None = None
    column: str | None = None
    sheet: str | None = None
    layer: str | None = None
    directed: bool | None = None
    nodes: Path | None = None
    named_at: Span | None = None
    #: For files that count lightpaths.
    lightpath_rates: Callable[[], list[float]] = list
    #: For matrices without labels, and for names that could be read as something else.
    topology_nodes: Callable[[], list[str]] = list
