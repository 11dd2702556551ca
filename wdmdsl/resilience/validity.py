"""Any routing, cut down until it keeps to the policy and the capacities.

Every figure of carried traffic passes through here, whether a plan or a solver proposed it.
"""

import numpy as np

from wdmdsl.checker.conditions import TOLERANCE
from wdmdsl.ir import Floats
from wdmdsl.resilience.network import Case, Network
from wdmdsl.resilience.paths import Paths, Routing

#: A demand that lacks less than this share is carried whole: the audit allows for half of it.
WHOLE = 2 * TOLERANCE


def parts(network: Network, case: Case) -> Floats | None:
    """Into how many equal parts each demand may be split, if it is made of units."""
    if not (unit := network.policy.unit_gbps):
        return None
    units = np.rint(case.offered / unit).astype(np.int64)
    return np.asarray(np.maximum(np.gcd.reduce(units, axis=1), 1), float)


def on_one_path(paths: Paths, routing: Routing) -> Routing:
    """Each demand keeps only its largest share."""
    routing = routing.where(np.argsort(-routing.shares, kind="stable"))
    return routing.where(np.unique(paths.demand[routing.paths], return_index=True)[1])


def usable(paths: Paths, routing: Routing, case: Case) -> Routing:
    """Without the paths that carry nothing, or that lack a lightpath in a slot that needs it."""
    offered = case.offered[paths.demand[routing.paths]] > 0
    if offered.shape[1] == 1:
        whole = paths.least(routing.paths, case.capacity[:, 0]) > 0
    else:
        dark = paths.crossings(routing.paths) @ (case.capacity <= 0)
        whole = (offered * dark).sum(axis=1) == 0
    return routing.where(whole & offered.any(axis=1) & (routing.shares > 0))


def valid(paths: Paths, routing: Routing, case: Case) -> Routing:
    network, routing = paths.network, usable(paths, routing, case)
    if network.policy.flows == "unsplittable":
        routing = on_one_path(paths, routing)
    demands = paths.demand[routing.paths]
    shares = routing.shares / np.maximum(paths.carried(routing), 1)[demands]
    load = paths.load(Routing(routing.paths, shares), case.offered)
    if (over := load > case.capacity + network.slack).any():
        fitting = np.divide(case.capacity, load, out=np.ones_like(load), where=over)
        shares = shares * paths.least(routing.paths, fitting.min(axis=1))
    if (counts := parts(network, case)) is not None:
        units = shares * counts[demands]
        shares = np.floor(units + np.minimum(WHOLE * (1 + units), 0.01)) / counts[demands]
    return Routing(routing.paths, shares).where(shares > 0)


def lacking(paths: Paths, routing: Routing) -> Floats:
    """The share of each demand that is not carried."""
    shares = 1 - paths.carried(routing)
    return np.where(shares > WHOLE, shares, 0)


def in_full(paths: Paths, routing: Routing) -> Routing:
    """With each demand that has a path carried whole, in the same proportions."""
    carried = paths.carried(routing)[paths.demand[routing.paths]]
    return Routing(routing.paths, routing.shares / carried)
