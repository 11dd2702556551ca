"""Rows that stand in for routing: traffic goes direct, or else some node passes it on.

They say less than flows do, but take one variable a demand instead of one a demand and pair.
"""

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Linear
from wdmdsl.models.cuts import direct_rounding, rounded
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.instance import Instance


def _own_shares(form: Formulation, demand: Floats, period: Ints) -> Ints:
    """The share of each demand that its own lightpaths carry: at most what fits, rounded.

    Unsplittable, it is all or nothing, and all needs whole lightpaths.
    """
    model, instance = form.model, form.instance
    present = (demand > 0) & instance.pairs
    least, integer = float(instance.hop_limit == 1), instance.unsplittable
    share = model.variables(
        "own", demand.shape, lower=least, upper=1, integer=integer, where=present
    )
    count = np.moveaxis(form.count[period], 1, -1)
    if instance.unsplittable or instance.hop_limit == 1:
        for divisor in np.unique(instance.size):
            weights, limit = rounded(instance.size, demand, divisor)
            rows = model.rows("whole", demand.shape, upper=0, where=present)
            model.add(rows, share, limit)
            model.add(rows[..., None], count, -weights)
    else:
        fits = model.rows("fits", demand.shape, upper=0, where=present & (demand >= 1))
        model.add(fits, share, demand)
        model.add(fits[..., None], count, -instance.size)
        direct_rounding(form, share[present], demand[present], count[present], demand[present])
    return share


def _transit_nodes(instance: Instance) -> Floats:
    """How many nodes pass on a demand that does not go direct."""
    return np.asarray(np.nan_to_num(instance.fewest_hops[0].clip(2) - 1, posinf=0))


def transit(form: Formulation) -> None:
    """`capacity out of (and into) a node ≥ its own traffic + what it passes on`, and all nodes
    together pass on whatever does not go direct."""
    model, instance, demand = form.model, form.instance, form.demand
    if instance.fixed and not instance.reconfigurable:
        share = _own_shares(form, instance.peak[None], form.period[:1])
    else:
        share = _own_shares(form, demand, form.period)
    passed = model.variables("transit", demand.shape[:2])
    forwarded = demand * _transit_nodes(instance)
    total = model.rows("transit", (len(demand),), lower=forwarded.sum(axis=(1, 2)))
    model.add(total[:, None], passed)
    model.add(total[:, None, None], share, forwarded)
    own = instance.node_traffic[:, form.slots]
    ends = model.rows("node", own.shape, lower=own)
    model.add(ends, passed, -1)
    form.add_capacity(ends[0, :, :, None])
    form.add_capacity(ends[1, :, None, :])
    everything = float(instance.demand.sum())
    form.metrics["hops"] = Linear(constant=1) + Linear.of(passed, 1 / everything)
    unseen = Linear(constant=1 - demand.sum() / everything)
    form.metrics["single_hop"] = unseen + Linear.of(share, demand / everything)


def shortfall(instance: Instance, count: Floats) -> Floats:
    """By how much static, fractional counts (by type, source and target) miss each slot's rows."""
    capacity, demand = np.tensordot(instance.size, count, 1), instance.demand
    largest = instance.peak if instance.fixed else demand
    if instance.unsplittable:
        fitting = capacity / np.maximum(np.ceil(largest), 1)
    else:
        below, rest = np.divmod(largest, 1)
        direct = np.minimum(capacity, below + rest * (capacity - below))
        fitting = direct / np.maximum(largest, 1e-12)
    forwarded = (demand * (1 - np.minimum(fitting, 1)) * _transit_nodes(instance)).sum(axis=(1, 2))
    ends = np.stack([capacity.sum(axis=1), capacity.sum(axis=0)])
    room = (ends[:, None] - instance.node_traffic).min(axis=0).sum(axis=1)
    return np.asarray(forwarded - room)
