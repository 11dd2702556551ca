"""Traffic between named nodes, while it is being read and shaped."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from wdmdsl.ir import Diagnostic, Floats, Mismatch, Span, did_you_mean
from wdmdsl.ir.limits import MAX_NODES, MAX_SLOTS, MAX_TRAFFIC_CELLS

Times = NDArray[np.datetime64]

#: A million times the traffic of the whole Internet, and still far from where floats overflow.
MAX_GBPS = 1e15


@dataclass(frozen=True, eq=False)
class Series:
    """`gbps[slot, source, target]`.

    `times` holds the start of each slot of a timestamped trace, and `mentions` where each node
    was first named. `doubt` is the error to raise if the numbers have no known unit and are used
    as they are; scaling them to a stated total settles it.
    """

    nodes: tuple[str, ...]
    slots: tuple[str, ...]
    gbps: Floats
    times: Times | None = None
    mentions: Mapping[str, Span] = field(default_factory=dict)
    doubt: Diagnostic | None = None
    #: Names in the file that stood for totals. Dropping one is no error.
    left_out: tuple[str, ...] = ()
    #: Whether it comes from a list of circuits.
    of_circuits: bool = False
    #: Warnings that it may lack its other direction, which the step `symmetric` withdraws.
    one_way: tuple[Diagnostic, ...] = ()


def numbered(count: int) -> tuple[str, ...]:
    return tuple(str(number) for number in range(1, count + 1))


def check_size(slots: int, nodes: int) -> None:
    for size, limit, what in (
        (nodes, MAX_NODES, "nodes"),
        (slots, MAX_SLOTS, "slots"),
        (slots * nodes * nodes, MAX_TRAFFIC_CELLS, "values (slots × nodes × nodes)"),
    ):
        if size > limit:
            message = f"this traffic has {size:,} {what}, and the limit is {limit:,}"
            raise Mismatch(message, "use fewer slots or nodes", "limit")


def zeros(slots: int, nodes: int) -> Floats:
    """An array for traffic, unless it would be beyond the limits."""
    check_size(slots, nodes)
    return np.zeros((slots, nodes, nodes))


def clear_diagonal(gbps: Floats) -> Floats:
    own = np.arange(gbps.shape[-1])
    gbps[..., own, own] = 0
    return gbps


def on_nodes(series: Series, nodes: Sequence[str]) -> Floats:
    """The traffic among `nodes`, in their order. A node that the series lacks has none."""
    if tuple(nodes) == series.nodes:
        return series.gbps
    own = {name: index for index, name in enumerate(series.nodes)}
    new = np.array([index for index, name in enumerate(nodes) if name in own], dtype=int)
    old = np.array([own[nodes[index]] for index in new], dtype=int)
    gbps = zeros(len(series.slots), len(nodes))
    gbps[:, new[:, None], new] = series.gbps[:, old[:, None], old]
    return gbps


def check_known(names: Iterable[str], nodes: Sequence[str]) -> None:
    for name in names:
        if name not in nodes:
            listed = ", ".join(nodes[:12]) + (", ..." if len(nodes) > 12 else "")
            mend = did_you_mean(name, nodes) or f"the nodes are {listed or 'none'}"
            raise Mismatch(f"there is no node `{name}`", mend, "unknown-name")


def slot_number(slots: Sequence[str], name: str) -> int:
    if name not in slots:
        mend = did_you_mean(name, slots) or f"the slots run from `{slots[0]}` to `{slots[-1]}`"
        raise Mismatch(f"there is no slot `{name}`", mend, "unknown-name")
    return slots.index(name)
