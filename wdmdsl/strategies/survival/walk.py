"""The search: the lightpaths of a region are annealed against a pool of inequalities.

What comes out is tried against every state, and the inequalities that it breaks join the pool. A
small region keeps those few: given the whole network, annealing finds ever new gaps in the pool.
"""

import numpy as np

from wdmdsl import jit
from wdmdsl.ir import Ints
from wdmdsl.jit import NONE, Records
from wdmdsl.lp import Budget
from wdmdsl.strategies.survival.kernels import annealing
from wdmdsl.strategies.survival.pool import MET, Pool
from wdmdsl.strategies.survival.problem import Problem
from wdmdsl.strategies.survival.separation import Separator
from wdmdsl.strategies.survival.start import cover

#: One annealing: temperatures, in the price of the cheapest lightpath; moves a node; rows.
_HEATS, _MOVES, _ROWS = np.geomspace(0.3, 0.07, 4), 160, 750
#: The temperatures that come first where a region is made afresh.
_MELTING = (1.0, 0.6, 0.45, 0.35)
#: Weights of rows, in the least price of capacity: at first, at least, and their rise; their decay.
_FIRST_WEIGHT, _LEAST_WEIGHT, _RISE, _DECAY = 1.5, 0.7, 0.3, 0.98
#: Mending looks at this many cases after the first that fails, and at this many rows at a time.
_MORE_CASES, _MENDED_ROWS, _MOST_CUTS = 20, 200, 30
_WORK_PER_BLOCK, _WORK_PER_ENTRY = 3e-7, 2e-8


def _columns(problem: Problem) -> tuple[Records, Ints]:
    """With the states in which they are down."""
    _, _, candidates, resources = problem
    columns = np.zeros(len(candidates.size), annealing.COLUMN)
    columns["source"], columns["target"] = candidates.source, candidates.target
    columns["kind"], columns["size"] = candidates.kind, candidates.size
    columns["least"] = resources.pinned
    columns["first_use"], columns["last_use"] = resources.first[:-1], resources.first[1:]
    owner, hits = np.nonzero(~candidates.alive.T)
    first = np.searchsorted(owner, np.arange(len(columns) + 1))
    columns["first_hit"], columns["last_hit"] = first[:-1], first[1:]
    return columns, np.ascontiguousarray(hits)


class Walk:
    """A network is the number of each candidate. It *does* if all states can be routed on it."""

    def __init__(self, problem: Problem, pool: Pool, budget: Budget, seed: int) -> None:
        self._instance, states, self._candidates, self._resources = problem
        self._budget, self._random, self._pool = budget, np.random.default_rng(seed), pool
        self._separator, self._stream = Separator(self._instance, states, budget), jit.stream(seed)
        self._columns, self._hits = _columns(problem)
        self._everywhere, kinds = np.arange(self._instance.nodes), len(self._instance.size)
        groups = np.arange(len(self._candidates.ends))[:, None] * kinds + np.arange(kinds + 1)
        keys = self._candidates.pair_of * kinds + self._candidates.kind
        self._first = np.searchsorted(keys, groups)
        self._unit = float((self._resources.price / self._candidates.size).min(initial=np.inf))
        if not pool.size:
            alone = np.eye(self._instance.nodes, dtype=bool)
            sets = alone if self._separator.mirrored else [*alone, *~alone]
            pool.add(map(self._separator.cut, sets))

    def does(self, count: Ints, nodes: Ints | None = None, more: int = 0) -> bool:
        """If not, the pool learns why. Cuts are looked for around those `nodes`."""
        separator, pool = self._separator, self._pool
        separator.load(self._candidates.capacities(count))
        seeds = self._everywhere if nodes is None else nodes
        if separator.hop_limit > 1 and pool.add(separator.cuts(seeds, _MOST_CUTS)):
            return False
        return not pool.add(separator.inequalities(more, pool.suspicion(count)))

    def _additions(self, count: Ints) -> Ints:
        """What the rows of the pool still ask for, each in its worst states."""
        candidates, resources, short = self._candidates, self._resources, self._pool.short(count)
        worst = np.argsort(-short, axis=0, kind="stable")[:3]
        state, each = worst.ravel(), np.tile(np.arange(short.shape[1]), len(worst))
        order = np.argsort(-short[state, each], kind="stable")[:_MENDED_ROWS]
        state, each = (part[order[short[state, each][order] > MET]] for part in (state, each))
        gives = self._pool.lengths[:, each][candidates.pair_of].T * candidates.alive[state]
        self._budget.spend(3e-3 + _WORK_PER_ENTRY * gives.size)
        price = resources.price + resources.penalties(count)
        return cover(gives * candidates.size, short[state, each], price)

    def mended(self, count: Ints, most: float = np.inf) -> Ints | None:
        """With lightpaths added until it does, unless its value then is `most` or more."""
        while self._resources.value(count) < most - 1e-9:
            if self._budget.stopped:
                raise TimeoutError
            if (self._pool.short(count) <= MET).all() and self.does(count, more=_MORE_CASES):
                return count
            if not (more := self._additions(count)).any():
                return None
            count = count + more
        return None

    def _region(self, count: Ints, size: int) -> Ints:
        """Nodes that are near each other, over lightpaths or over links."""
        candidates, graph = self._candidates, self._instance.graph
        near = np.zeros(candidates.pair.shape)
        near[graph.tail, graph.head] = 0.5
        near[candidates.source[count > 0], candidates.target[count > 0]] += 1
        near += near.T
        nodes, pull = list[int](), np.full(len(near), 1e-6)
        for _ in range(min(size, len(near))):
            nodes.append(int((pull * self._random.random(len(near)) ** 1.5).argmax()))
            pull += near[nodes[-1]]
            pull[nodes] = -np.inf
        return np.array(nodes)

    def _annealed(self, count: Ints, nodes: Ints, most: float, *, afresh: bool) -> Ints | None:
        """The cheapest under `most` that meets the rows, with changes among those nodes alone."""
        resources, candidates = self._resources, self._candidates
        inside = np.isin(self._everywhere, nodes)
        own = np.flatnonzero(inside[candidates.source] & inside[candidates.target])
        if not len(up := own.repeat(count[own])):
            return None
        pairs, room = np.unique(candidates.pair_of[own]), np.pad(up, (0, len(up) // 2 + 20))
        choice = annealing.Choice(
            columns=self._columns,
            resources=resources.table.copy(),
            uses=resources.uses,
            hits=self._hits,
            pair=np.where(np.outer(inside, inside), candidates.pair, NONE),
            first=self._first,
            nodes=nodes,
            up=room,
            best=room.copy(),
            move=np.zeros((3, 4), np.int64),
            walk=np.zeros(1, annealing.WALK),
            random=self._stream,
            symmetric=candidates.symmetric,
        )
        choice.columns["place"] = np.searchsorted(pairs, candidates.pair_of).clip(
            max=len(pairs) - 1
        )
        choice.columns["count"], choice.resources["used"] = count, resources.used(count)
        choice.walk[["cost", "size"]] = resources.value(count), len(up)
        rows = self._pool.tightest(count, pairs, candidates.alive[:, own].min(axis=1) == 0, _ROWS)
        rows.weight[:] = self._unit * _FIRST_WEIGHT
        weights = self._unit * _LEAST_WEIGHT, self._unit * _RISE, _DECAY
        sizes, moves = np.zeros(5, np.float32), _MOVES * len(nodes)
        for heats, choice.walk["best"] in ((_MELTING * afresh, -np.inf), (_HEATS, most)):
            for heat in heats:
                annealing.anneal(choice, rows, sizes, moves, heat, weights)
        work = _WORK_PER_BLOCK * choice.walk["work"][0]
        self._budget.spend(1e-3 + work + _WORK_PER_ENTRY * self._pool.size * len(candidates.alive))
        if not len(found := choice.best[: choice.walk["best_size"][0]]):
            return None
        return count + np.bincount(found, None, len(count)) - np.bincount(up, None, len(count))

    def improved(
        self, count: Ints, slack: float, size: int, turns: int, *, afresh: bool = False
    ) -> Ints | None:
        """Another network that does, and costs at most `slack` more than this one, which does."""
        nodes, most, at = self._region(count, size), self._resources.value(count) + slack, count
        self._pool.admit(count)
        for turn in range(turns):
            found = self._annealed(at, nodes, most, afresh=afresh and not turn)
            if found is None or (found == count).all() or self._budget.stopped:
                return None
            if self.does(at := found, nodes):
                return found
        return self.mended(at, most)
