"""Domination by a set of matrices, through its convex hull (Propositions B.2.1 and B.2.2)."""

from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.lp import Linear, Model
from wdmdsl.lp.budget import Allowance
from wdmdsl.traffic.domination.flows import TOLERANCE, MatrixFlow, scale_for, solve
from wdmdsl.traffic.domination.routing import as_shares, load
from wdmdsl.traffic.domination.support import Kind


class Shortfall(NamedTuple):
    """`mixture + extra` dominates the demand, and `mixture` is a convex combination of the set."""

    mixture: Floats
    extra: Floats


def shortfall(matrices: Floats, demand: Floats, kind: Kind) -> Shortfall:
    """The mixture that needs the least extra traffic, in sum, for total or weak domination."""
    model, scale = Model(), scale_for(matrices, demand)
    pairs = ~np.eye(len(demand), dtype=bool)
    weights = model.variables("weight", (len(matrices),))
    model.limit("convex", Linear.of(weights), 1, 1)
    extra = model.variables("extra", demand.shape, where=pairs)
    limit = -demand * scale if kind == "total" else 0
    rows = model.rows("capacity", demand.shape, upper=limit, where=pairs)
    model.add(rows, weights[:, None, None], -matrices * scale)
    model.add(rows, extra, -1)
    flows = None
    if kind != "total":
        flows = MatrixFlow(model, demand * scale, rows, pairs, unsplittable=False)
    model.objective = Linear.of(extra)
    solution = solve(model, Allowance())
    # The answer is worked out from the weights and paths, so it holds whatever the solver's error.
    chosen = solution(weights).clip(0)
    mixture = np.tensordot(chosen / chosen.sum(), matrices, 1)
    paths = flows.paths(solution) if flows else {}
    needed = load(demand, {pair: as_shares(found) for pair, found in paths.items() if found})
    return Shortfall(mixture, np.maximum(needed - mixture, 0))


def hull_dominates(matrices: Floats, demand: Floats, kind: Kind) -> bool:
    noise = TOLERANCE * demand.max(initial=0)
    for axis in (-1, -2):  # No mixture sends or receives more at a node than the busiest member.
        if (demand.sum(axis) > matrices.sum(axis).max(axis=0) + noise * len(demand)).any():
            return False
    return bool(shortfall(matrices, demand, kind).extra.max(initial=0) <= noise)
