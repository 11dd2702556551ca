"""What one phase of the search is asked, and the form of its answers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdmdsl.ir import Floats, Ints
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.search.catalog import Catalog
from wdmdsl.strategies.search.kernels.state import Records


class Rules(NamedTuple):
    """The policy that a search keeps, which may be stricter than the scenario's."""

    reconfigurable: bool
    fixed: bool
    unsplittable: bool
    #: What the traffic is multiplied by, and how much of it may be blocked.
    scale: float = 1.0
    allowance: float = 0.0


class Problem(NamedTuple):
    """`pull` weighs the meters as part of the energy. `link_limits` shrink as the search learns."""

    instance: Instance
    catalog: Catalog
    link_limits: Ints
    rules: Rules
    gauges: Floats
    pull: Floats


class Layout(NamedTuple):
    """Lightpaths by option and period, and routes: for each of `slots`, or one set for all."""

    up: NDArray[np.int32]
    hops: Records
    slots: Ints | None
