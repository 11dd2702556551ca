"""The arrays that the kernels work on.

A *layer* is a set of slots that share their routing: each slot alone if routing is variable,
and all of them, as *columns*, if it is fixed. A *arc* is one ordered pair of nodes in one
layer. It stands both for the lightpaths of that pair and for the demand between them, so a
demand goes by the number of its own arc.

All traffic is always routed. What does not fit overflows its arc, and the search drives the
overflow to zero.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdmdsl.ir import Floats, Ints
from wdmdsl.jit import Stream

Records = Any
NONE = -1
BIG = 1e18
#: Overflow below this is rounding. It is the `SLACK` that plans may have.
EPSILON = 1e-9


def _record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


#: `slack` is the least spare capacity of any column, and `capacity` their sum. `carried` starts
#: the list of the cells on the arc, of which `transit` belong to other demands. `size` and
#: `total` are the peak and the sum of the arc's own demand, and `first` starts its cells,
#: of which the longest path has `longest` hops. `listed` is its place among the overfull arcs,
#: and `menu` its row of `FlowState.mixes`.
ARC = _record(
    slack="f8", capacity="f8", size="f8", total="f8", penalty="f8", weight="f8", stamp="i8",
    km="f4", carried="i4", transit="i4", listed="i4", first="i4", saved="i4", layer="i4",
    tail="i2", head="i2", longest="i2", saved_longest="i2", menu="i2",
    lifted="?", pending="?", allowed="?", loose="?",
)  # fmt: skip
#: One hop of one path. `next` runs along the demand's paths, `before` and `after` along the arc.
CELL = _record(share="f8", arc="i4", demand="i4", next="i4", before="i4", after="i4")
#: A route as it is stored outside the kernels: the cells of each demand, in order.
HOP = _record(share="f8", arc="i4", demand="i4")
#: Totals over the arcs, the tuning in force, and the bookkeeping of the pool of cells.
TALLY = _record(
    penalty="f8", overflow="f8", overfull="i8", ridden="f8", direct="f8", km="f8",
    mode="i8", jump="f8", toll="f8", stiffness="f8", hope="f8",
    free="i8", fresh="i8", lifted="i8", queued="i8", work="i8", failures="i8",
    hop_limit="i8", nodes="i8", starved="?", unsplittable="?", mixed="?", symmetric="?",
)  # fmt: skip
#: One of the mixes of types that a pair may buy, which a menu lists in order of capacity.
MIX = _record(capacity="f8", price="f8")
#: What one call is to do. Annealing ends early on a state with no more overflow than
#: `allowance`, no excess, and a goal under `record`. The last five are those of the tuning.
ORDERS = _record(
    task="i8", work="i8", arc="i8", temperature="f8", record="f8", allowance="f8",
    reroutes="f8", focus="f8", flatten="f8", drop="f8", weight_step="f8",
)  # fmt: skip


class FlowState(NamedTuple):
    """How the traffic is routed. `volume` and `spare` are indexed by arc and column."""

    tally: Records
    arcs: Records
    cells: Records
    volume: Floats
    spare: Floats
    #: Balancing's multipliers, indexed likewise.
    price: Floats
    #: By menu and place. Place 0 is the lightpath that takes what is beyond `mixes[:, -1]`.
    mixes: Records
    #: The lightpaths of each of those, by type.
    recipes: NDArray[np.int32]
    #: Bit sets by layer, one of the four kinds below, node and word.
    bits: NDArray[np.uint64]
    #: By layer: how many arcs overflow, then those arcs.
    overfull: NDArray[np.int32]
    #: The demands that the current move has lifted, and those of them that wait to be placed.
    journal: NDArray[np.int32]
    #: Scratch space for path searches.
    trail: Ints
    label: Floats
    random: Stream


#: The nodes that a node has lightpaths to and from, and those of them with room to spare.
LIT_OUT, LIT_IN, OPEN_OUT, OPEN_IN = range(4)
#: What an arc's load costs. `HARD` charges overflow. `SOFT` charges transit more as it fills,
#: which judges lightpaths as an LP would although the routing is coarse. `STEP_COST` charges the
#: lightpaths that the load needs. `PRICED` is for balancing.
HARD, SOFT, STEP_COST, PRICED = range(4)
LIFTED, QUEUE = range(2)

#: One way to build a lightpath: its pair, its type and its stretch of `LightpathState.route`.
#: So many run on it `before` the first period, and so many of those are `pinned`.
#: `extra` is what its regenerators cost at least.
OPTION = _record(
    size="f8", extra="f8", tail="i4", head="i4", kind="i4", twin="i4", start="i4", end="i4",
    before="i4", pinned="i4",
)  # fmt: skip
#: Something that is counted in each period and paid for at its peak, beyond what is `lit` already.
PEAK = _record(price="f8", peak="i4", at_peak="i4", limit="i4", wavelengths="i4", lit="i4")
CHANGE = _record(option="i4", period="i4", delta="i4")
#: `need` is the capacity that the node's own traffic takes.
NODE = _record(capacity="f8", need="f8")
TOTALS = _record(excess="f8", changes="i8", kinds="i8", nodes="i8", periodic="?", existing="?")

COUNTERS = (
    "cost", "transceivers", "lightpaths", "reconfigurations", "channels", "fibers",
    "channel_changes", "hops", "single_hop", "delay",
)  # fmt: skip
COST, TRANSCEIVERS, LIGHTPATHS, SETUPS, CHANNELS, FIBERS, CHANGES, RIDDEN, DIRECT, KM = range(10)
#: A criterion is a row of weights for the counters, and then a limit.
LIMIT = len(COUNTERS)
#: The first criterion is the objective. The second, which has no limit, is part of the energy.
GOAL, PULL = range(2)


class LightpathState(NamedTuple):
    """Which lightpaths are up, and what they use.

    `series` and `peaks` have a row for each side, type and node, then one for all lightpaths,
    one for all channels, and one for each link. `totals.excess` sums what breaks a limit.
    """

    totals: Records
    options: Records
    #: The options of pair `p` run from `first_option[p]` to `first_option[p + 1]`.
    first_option: NDArray[np.int32]
    route: NDArray[np.int32]
    up: NDArray[np.int32]
    series: NDArray[np.int32]
    peaks: Records
    #: By period, side and node.
    ends: Records
    #: By side and node: how many more ports fit.
    sockets: NDArray[np.int32]
    counters: Floats
    criteria: Floats
    #: What the current move has changed.
    changes: Records
