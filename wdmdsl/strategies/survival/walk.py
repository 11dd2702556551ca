"""The search: lightpaths are annealed against a pool of rows, and what they miss joins the pool."""

import os
from time import process_time as clk
from collections.abc import Iterator
from itertools import islice

import numpy as np

from wdmdsl import jit
from wdmdsl.ir import Ints
from wdmdsl.lp import Budget
from wdmdsl.models.instance import Instance
from wdmdsl.models.survival.states import States
from wdmdsl.strategies.survival.candidates import Candidates
from wdmdsl.strategies.survival.kernels import annealing
from wdmdsl.strategies.survival.pool import Pool
from wdmdsl.strategies.survival.problem import Problem
from wdmdsl.strategies.survival.separation import Separator
from wdmdsl.strategies.survival.start import cover

T = lambda name, value: float(os.environ.get(name, value))
_DRAWS, _WORK = 64, 1.2e-7


class Walk:
    def __init__(
        self,
        problem: Problem,
        pool: Pool,
        budget: Budget,
        seed: int,
    ) -> None:
        instance, states, candidates, resources = problem
        self._instance, self._candidates, self._resources = instance, candidates, resources
        self._budget, self._random, self.pool = budget, np.random.default_rng(seed), pool
        self.separator = Separator(instance, states, budget)
        columns = np.zeros(len(candidates.size), annealing.COLUMN)
        columns["source"], columns["target"] = candidates.source, candidates.target
        columns["pair"], columns["kind"] = candidates.pair_of, candidates.kind
        columns["size"], columns["least"] = candidates.size, resources.pinned
        columns["first_use"], columns["last_use"] = resources.first[:-1], resources.first[1:]
        owner, hits = np.nonzero(~candidates.alive.T)
        first = np.searchsorted(owner, np.arange(len(columns) + 1))
        columns["first_hit"], columns["last_hit"] = first[:-1], first[1:]
        kinds = len(instance.size)
        groups = np.arange(len(candidates.ends))[:, None] * kinds + np.arange(kinds + 1)
        self._choice = annealing.Choice(
            columns=columns,
            resources=resources.table,
            uses=resources.uses,
            hits=np.ascontiguousarray(hits),
            pair=candidates.pair,
            first=np.searchsorted(candidates.pair_of * kinds + candidates.kind, groups),
            near=np.arange(instance.nodes),
            up=np.zeros(0, np.int64),
            best=np.zeros(0, np.int64),
            move=np.zeros((3, 4), np.int64),
            walk=np.zeros(1, annealing.WALK),
            random=jit.stream(seed),
            symmetric=candidates.symmetric,
        )
        self._unit = float((resources.price / candidates.size).min())
        alone = np.eye(instance.nodes, dtype=bool)
        if not pool.size:
            pool.add(map(self.separator.cut, alone if self.separator.mirrored else [*alone, *~alone]))
        self.everywhere = np.arange(instance.nodes)
        self.t = np.zeros(8)

    def try_out(self, count: Ints, seeds: Ints, most: int) -> int:
        """Returns how many inequalities were added, which is none only if the lightpaths will do."""
        self.separator.load(self._candidates.capacities(count))
        t = clk()
        added = self.pool.add(self.separator.cuts(seeds, 30)) if self.separator.hop_limit > 1 else 0
        self.t[0] += clk() - t; t = clk()
        added = added or self.pool.add(self.separator.inequalities(most, self.pool.suspicion(count)))
        self.t[1 if added else 2] += clk() - t
        return added

    def _additions(self, count: Ints) -> Ints:
        """What the rows of the pool still ask for."""
        pool, candidates, short = self.pool, self._candidates, self.pool.short(count)
        worst = np.argsort(-short, axis=0, kind="stable")[:3]
        state, each = worst.ravel(), np.tile(np.arange(short.shape[1]), len(worst))
        order = np.argsort(-short[state, each], kind="stable")[:200]
        order = order[short[state, each][order] > 1e-4]
        gives = pool.lengths[:, each[order]][candidates.pair_of].T * candidates.size.astype(np.float32)
        gives *= candidates.alive[state[order]]
        self._budget.spend(1e-3 + 2e-8 * gives.size)
        return cover(gives, short[state, each][order], self._resources.price * (1 + 10 * self._resources.blocked(count)))

    def mended(self, count: Ints, most: float = np.inf) -> Ints | None:
        """With lightpaths added until they will do, unless that costs `most` or cannot be."""
        while self._resources.value(count) < most - 1e-9:
            if self._budget.stopped:
                raise TimeoutError
            if (self.pool.short(count) <= 1e-4).all() and not self.try_out(count, self.everywhere, int(T("MM", 20))):
                return count
            if not (more := self._additions(count)).any():
                return None
            count = count + more
        return None

    def region(self, count: Ints, size: int) -> Ints:
        """Nodes that are near each other, over lightpaths or over links."""
        candidates, graph, random = self._candidates, self._instance.graph, self._random
        near = np.zeros(candidates.pair.shape)
        near[graph.tail, graph.head] = 0.5
        near[candidates.source[count > 0], candidates.target[count > 0]] += 1
        near += near.T
        nodes, pull = [], np.full(len(near), 1e-6)
        for _ in range(min(size, len(near))):
            nodes.append(int((pull * random.random(len(near)) ** T("RND", 1.5)).argmax()))
            pull += near[nodes[-1]]
            pull[nodes] = -1e9
        return np.array(nodes)

    def anneal(self, count: Ints, nodes: Ints, heat: tuple[float, float], moves: int, best: float) -> tuple[Ints, Ints | None]:
        """Among those nodes. Where it ends, and the cheapest under `best` that met the rows, if any."""
        t = clk()
        resources, candidates = self._resources, self._candidates
        inside = np.isin(self.everywhere, nodes)
        pairs = np.flatnonzero(inside[candidates.ends].all(axis=1))
        own = np.flatnonzero(inside[candidates.source] & inside[candidates.target])
        up = own.repeat(count[own])
        if not len(up):
            return count, None
        local = np.full(len(candidates.ends) + 1, -1)
        local[pairs] = np.arange(len(pairs))
        room = np.r_[up, np.zeros(len(up) // 2 + 20, np.int64)]
        choice = self._choice._replace(up=room, best=room.copy(), resources=resources.table.copy(), near=nodes, pair=np.where(local[candidates.pair] < 0, -1, candidates.pair))
        choice.columns["pair"] = local[candidates.pair_of].clip(0)
        choice.columns["count"], choice.resources["used"] = count, resources.used(count)
        choice.walk[0] = resources.value(count), best, len(up), 0, 0, 0
        rows = self.pool.tightest(count, pairs, ~candidates.alive[:, own].all(axis=1), int(T("ROWS", 750)))
        rows.weight[:] = self._unit * T("NEW", 1.5)
        self.t[3] += clk() - t; t = clk()
        weights = np.array([self._unit * T("LEAST", 0.7), self._unit * T("RISE", 0.3), T("FALL", 0.98)])
        for each in np.geomspace(*heat, 4):
            annealing.anneal(choice, rows, np.zeros(5, np.float32), moves // 4, each, weights)
        self.t[4] += clk() - t
        self._budget.spend(1e-3 + _WORK * choice.walk["work"][0] + 4e-9 * rows.lengths.size)
        found = choice.best[: choice.walk["best_size"][0]]
        found = np.bincount(found, minlength=len(count)) + count - np.bincount(up, minlength=len(count)) if len(found) else None
        return choice.columns["count"].copy(), found

    def improved(self, count: Ints, slack: float, size: int, turns: int) -> Ints | None:
        nodes, cost, at = self.region(count, size), self._resources.value(count), count
        heat = T("H0", 0.4), T("H1", 0.1)
        self.pool.admit(count)
        misses = 0
        for turn in range(turns):
            end, found = self.anneal(at, nodes, heat, int(T("MOVES", 6000) * max(len(nodes) / 9, 1)), cost + slack)
            self.t[5] += 1
            if found is None or (found == count).all():
                misses += 1
                if misses > T("MISS", 0):
                    return None
                at = end
                continue
            if not self.try_out(found, nodes, int(T("MOST", 3))):
                return found
            at = found
        t = self.t.copy(); t0 = clk()
        found = self.mended(at, cost + slack)
        self.t[:] = t; self.t[6] += clk() - t0; self.t[7] += found is not None
        return found
