"""Scenarios for tests, made without the language."""

import numpy as np

from wdmdsl.ir import (
    METRICS,
    Condition,
    Link,
    Node,
    Objective,
    Policy,
    Scenario,
    Solve,
    Term,
    Traffic,
    Transceiver,
)

POLICIES = {
    "fixed-unsplittable": {"routing": "fixed", "flows": "unsplittable"},
    "fixed-splittable": {"routing": "fixed"},
    "variable-unsplittable": {"flows": "unsplittable"},
    "variable-splittable": {},
    "reconfigurable": {"lightpaths": "reconfigurable"},
}
TEN = Transceiver(name="t10", rate_gbps=10)


def objective(*stages):
    """Each stage is a metric, or a dictionary of weights."""
    weights = [{stage: 1} if isinstance(stage, str) else stage for stage in stages]
    return tuple(
        Objective(
            terms=[Term(metric=metric, weight=weight) for metric, weight in stage.items()],
            sense=METRICS[next(iter(stage))].better,
        )
        for stage in weights
    )


def condition(metric, relation, limit):
    return Condition(terms=[Term(metric=metric)], relation=relation, limit=limit)


def both_ways(*links, **fields):
    """Links from triples of two node names and a length."""
    return tuple(
        Link(source=source, target=target, length_km=length, **fields)
        for first, second, length in links
        for source, target in ((first, second), (second, first))
    )


def scenario(gbps, *, goals=("transceivers",), policy=None, ports=None, solve=None, **fields):
    """Nodes are called A, B, C and so on. `gbps` is one matrix, or one a slot."""
    gbps = np.array(gbps, float, ndmin=3)
    size = gbps.shape[1]
    names = [chr(65 + node) if size <= 26 else f"n{node}" for node in range(size)]
    defaults = {
        "nodes": [Node(name=name, transmitters=ports, receivers=ports) for name in names],
        "transceivers": [TEN],
    }
    return Scenario(
        traffic=Traffic(slots=[str(slot + 1) for slot in range(len(gbps))], gbps=gbps),
        policy=Policy(**(policy or {})),
        objectives=objective(*goals),
        solve=Solve(**(solve or {"work_limit": 20})),
        **(defaults | fields),
    )


def random_traffic(seed, nodes, slots, most=12.0, density=0.8):
    random = np.random.default_rng(seed)
    gbps = random.uniform(0, most, (slots, nodes, nodes)).round(1)
    return gbps * (random.random(gbps.shape) < density) * (1 - np.eye(nodes))
