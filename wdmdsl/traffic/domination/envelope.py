"""One matrix that dominates a whole sequence (thesis 4.4.2, step 1)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.lp import Budget, Linear, Model
from wdmdsl.lp.budget import Portion
from wdmdsl.traffic.domination.flows import MatrixFlow, scale_for, setup_work, solve
from wdmdsl.traffic.domination.routing import Routing, as_shares, chain, load
from wdmdsl.traffic.domination.support import Kind

#: Among matrices of the least sum, this price on load picks one that needs few detours.
_TIE_BREAK = 1e-6
#: The most that one integer program gets. Proving its optimum can take hours on eight nodes.
_UNSPLITTABLE_WORK = 2.0


class Envelope(NamedTuple):
    """A matrix, and those that it dominates, each with its routing within this one.

    `unsolved` counts the programs behind it that the budget ended before their optimum.
    """

    matrix: Floats
    parts: tuple[tuple[Envelope, Routing], ...] = ()
    unsolved: int = 0

    def routings(self, own: Routing) -> Iterator[Routing]:
        """For each original matrix in turn, a routing that fits wherever `own` fits."""
        if not self.parts:
            yield own
        for part, routing in self.parts:
            yield from part.routings(chain(routing, own))


def _carrying(parts: Sequence[Envelope], routings: Sequence[Routing]) -> Envelope:
    routed = tuple(zip(parts, routings, strict=True))
    matrix = np.max([load(part.matrix, paths) for part, paths in routed], axis=0)
    return Envelope(matrix, routed, sum(part.unsolved for part in parts))


def variables(matrices: int, nodes: int, kind: Kind) -> int:
    """About how many the relaxed formulation has."""
    return matrices * {"total": 0, "weak": nodes**3, "unsplittable": nodes**4}[kind]


def relaxed(parts: Sequence[Envelope], kind: Kind, budget: Budget, seed: int = 0) -> Envelope:
    """The dominating matrix of least sum: (4.5) to (4.8) with fractions of lightpaths.

    The element-wise maximum is a point of that program, and the answer for total domination
    (Lemma 2). It also stands where the budget finds no better point.
    """
    maximum = _carrying(parts, [{}] * len(parts))
    nodes, unsplittable = len(maximum.matrix), kind == "unsplittable"
    work = setup_work(variables(len(parts), nodes, kind), unsplittable=unsplittable)
    if kind == "total" or len(parts) == 1:
        return maximum
    cut_short = maximum._replace(unsolved=maximum.unsolved + 1)
    if budget.stopped or work > budget.remaining:
        return cut_short
    model, scale, pairs = Model(), scale_for(maximum.matrix), ~np.eye(nodes, dtype=bool)
    capacity = model.variables("capacity", pairs.shape, where=pairs)
    model.objective, flows = Linear.of(capacity), []
    for part in parts:
        rows = model.rows("capacity", pairs.shape, upper=0, where=pairs)
        model.add(rows, capacity, -1)
        flows.append(MatrixFlow(model, part.matrix * scale, rows, pairs, unsplittable=unsplittable))
        model.objective += flows[-1].total * _TIE_BREAK
    if unsplittable:
        budget = Portion(budget, 1, work + _UNSPLITTABLE_WORK)
    solution = solve(model, budget, seed)
    if solution.point is None:
        return cut_short
    routings = [
        {pair: as_shares(found) for pair, found in each.paths(solution).items() if found}
        for each in flows
    ]
    best = min(maximum, _carrying(parts, routings), key=lambda found: float(found.matrix.sum()))
    return best if solution.status == "optimal" else best._replace(unsolved=cut_short.unsolved)


def hierarchical(parts: Sequence[Envelope], kind: Kind, budget: Budget, seed: int = 0) -> Envelope:
    """Method 2: replace consecutive matrices two by two, until one is left."""
    programs = len(parts) - 1
    while len(parts) > 1:
        merged = []
        for first in range(0, len(parts) - 1, 2):
            # A linear program that is cut short yields nothing, so it is not held to its share.
            share = 1 / programs if kind == "unsplittable" else 1
            merged.append(relaxed(parts[first : first + 2], kind, Portion(budget, share), seed))
            programs -= 1
        parts = [*merged, *parts[2 * len(merged) :]]
    return parts[0]
