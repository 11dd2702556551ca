"""What a user can say about a file where the file itself does not."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from wdmdsl.formats.files.account import Account
from wdmdsl.ir import Span

Part = Literal["topology", "traffic"]

#: The options that name columns, by the part of a file that they concern.
TRAFFIC_COLUMNS = ("column", "slot", "slots", "count", "reverse")
LINK_COLUMNS = ("length", "fibers", "strands", "wavelengths", "lit", "cost")
NODE_COLUMNS = ("name", "id", "lat", "lon", "population", "timezone", "transmitters", "receivers")
TOPOLOGY_COLUMNS = (*LINK_COLUMNS, *NODE_COLUMNS, "in_service")
SHARED_COLUMNS = ("source", "target", "unit_column")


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
    sheet: str | None = None
    table: str | None = None
    rows: Literal["sources", "targets"] | None = None
    layer: str | None = None
    directed: bool | None = None
    nodes: Path | None = None
    #: The headings that each option names.
    columns: Mapping[str, tuple[str, ...]] = {}
    named_at: Span | None = None
    #: The function that was called, and the text of each of its arguments.
    function: str = "read"
    written: Mapping[str, str] = {}
    #: What is being asked of the file.
    part: Part | None = None
    #: Where readers say how they understood each file, by its path.
    accounts: dict[str, Account] | None = None
    #: For files that count lightpaths.
    lightpath_rates: Callable[[], list[float]] = list
    #: For matrices without labels, and for names that could be read as something else.
    topology_nodes: Callable[[], list[str]] = list

    def call(self, **changes: str) -> str:
        """For a message: the call as it was written, with these arguments added or replaced."""
        arguments = {"path": "...", **self.written, **changes}
        named = (f"{name} = {text}" for name, text in arguments.items() if name != "path")
        return f"`{self.function}({', '.join([arguments['path'], *named])})`"


def quoted(names: str | Sequence[str]) -> str:
    """A name, or a list of them, as an argument."""
    return json.dumps(names[0] if len(names) == 1 else names, ensure_ascii=False)
