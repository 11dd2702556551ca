"""The fewest transceivers of a tiny scenario, by trying everything. It imports no product code."""

from functools import cache
from itertools import combinations_with_replacement, count, pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog


def fewest_transceivers(gbps, policy, rate=10.0):
    """`policy` is a dictionary of the fields of `Policy` that differ from the default."""
    demand = np.array(gbps) / (rate * policy.get("utilization", 1))
    slots, nodes, _ = demand.shape
    pairs = list(permutations(range(nodes), 2))
    groups = (
        [tuple(range(slots))] if policy.get("routing") == "fixed" else [(t,) for t in range(slots)]
    )

    def paths(source, target):
        others = [node for node in range(nodes) if node not in (source, target)]
        for stops in range(min(policy.get("max_hops", nodes), nodes - 1)):
            for middle in permutations(others, stops):
                hops = set(pairwise((source, *middle, target)))
                yield np.array([pair in hops for pair in pairs], float)

    @cache
    def choices(group):
        """For each demand, the load of each of its paths by slot and pair."""
        series = {pair: demand[list(group), *pair] for pair in pairs}
        return [
            [np.outer(h, path).ravel() for path in paths(*pair)]
            for pair, h in series.items()
            if h.any()
        ]

    @cache
    def whole_loads(group):
        return np.array([sum(loads) for loads in product(*choices(group))])

    @cache
    def fits(capacity, group):
        room, options = np.tile(capacity, len(group)), choices(group)
        if not options:
            return True
        if policy.get("flows") == "unsplittable":
            return (whole_loads(group) <= room + 1e-9).all(axis=1).any()
        loads = np.array([load for each in options for load in each]).T
        one_each = np.repeat(np.eye(len(options)), [len(each) for each in options], axis=1)
        return linprog(
            np.zeros(loads.shape[1]), loads, room, one_each, np.ones(len(options))
        ).success

    def ports(capacity):
        matrix = np.zeros((nodes, nodes))
        matrix[tuple(zip(*pairs, strict=True))] = capacity
        return np.concatenate([matrix.sum(axis=1), matrix.sum(axis=0)])

    def topologies(total):
        for chosen in combinations_with_replacement(range(len(pairs)), total):
            yield (
                tuple(np.bincount(chosen, minlength=len(pairs)).tolist())
                if chosen
                else (0,) * len(pairs)
            )

    def does_for(capacity, group):
        ends = np.concatenate(
            [demand[list(group)].sum(axis=2), demand[list(group)].sum(axis=1)], axis=1
        )
        return (ports(capacity) >= ends - 1e-9).all() and fits(capacity, group)

    static = next(
        total
        for total in count()
        if any(all(does_for(c, group) for group in groups) for c in topologies(total))
    )
    if policy.get("lightpaths") != "reconfigurable":
        return 2 * static
    installed = np.zeros((1, 2 * nodes))
    for group in groups:
        needs = {
            tuple(ports(c))
            for total in range(static + 1)
            for c in topologies(total)
            if does_for(c, group)
        }
        installed = np.unique(
            np.maximum(installed[:, None], list(needs)).reshape(-1, 2 * nodes), axis=0
        )
    return int(installed.sum(axis=1).min())
