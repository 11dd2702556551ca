"""Ways to anneal. Energy is measured in lightpaths' worth of traffic."""

from typing import NamedTuple


class Style(NamedTuple):
    """With `stiffness` capacities are soft, and the routing has to be balanced afterwards."""

    hot: float = 0.0
    cold: float = 0.0
    toll: float = 0.1
    weight: float = 1.0
    shared: float = 0.0
    jump: float = 0.02
    stiffness: float = 0.0
    margin: float = 0.1
    floor: float = 0.1
    chunk: float = 1.0
    invite: float = 0.0
    hope: float = 0.5
    haste: float = 0.0
    reroutes: float = 0.3
    focus: float = 0.7
    flatten: float = 0.0
    drop: float = 0.0
    pull: float = 0.0
    grudge: float = 0.0
    kept: float = 0.9


ROUTING = Style()
HARD = Style(hot=0.05, cold=0.005)
REPAIR = Style(hot=0.05, cold=0.01, drop=0.1)
SOFT = Style(
    hot=0.4,
    cold=0.04,
    toll=1,
    weight=5,
    shared=1,
    jump=0.05,
    stiffness=0.4,
    invite=0.5,
    hope=0,
    haste=0.6,
    focus=0.2,
)
POLISH = Style(
    hot=0.5, cold=0.05, toll=0.02, weight=10, jump=0.2, pull=1, flatten=0.5, drop=0.05, focus=0.5
)
CARRY = Style(hot=0.05, cold=0.001, toll=0.01, jump=0)
SPLITTABLE = (SOFT,)
UNSPLITTABLE = (HARD,)
PEAK_SLOTS = 8
