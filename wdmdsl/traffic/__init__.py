"""Makes and shapes traffic."""

from wdmdsl.traffic.amounts import add, normalize, scale, symmetric
from wdmdsl.traffic.nodes import drop, merge, rename, renamed
from wdmdsl.traffic.series import (
    MAX_GBPS,
    Series,
    check_known,
    check_size,
    clear_diagonal,
    numbered,
    on_nodes,
    slot_number,
    zeros,
)
from wdmdsl.traffic.synthesis import daily, gravity, grow, two_level, uniform
from wdmdsl.traffic.traces import average, peak, percentile, time_labels, window

__all__ = [
    "MAX_GBPS",
    "Series",
    "add",
    "average",
    "check_known",
    "check_size",
    "clear_diagonal",
    "daily",
    "drop",
    "gravity",
    "grow",
    "merge",
    "normalize",
    "numbered",
    "on_nodes",
    "peak",
    "percentile",
    "rename",
    "renamed",
    "scale",
    "slot_number",
    "symmetric",
    "time_labels",
    "two_level",
    "uniform",
    "window",
    "zeros",
]
