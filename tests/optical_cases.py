"""Small random scenarios with fibres, which draw on every optical feature."""

import numpy as np

from tests.builders import random_traffic, scenario
from wdmdsl.compiler import configure, solve
from wdmdsl.ir import Converter, Guard, Link, Transceiver

SLOW = Transceiver(name="t10", rate_gbps=10, reach_km=2000)
FAST = Transceiver(name="t40", rate_gbps=40, reach_km=600, cost=2.5)
GUARD = Guard(first="t10", second="t40")


def ring(nodes, *, both=True, length=100, **fields):
    names = [chr(65 + node) for node in range(nodes)]
    pairs = list(zip(names, names[1:] + names[:1], strict=True))
    pairs += [pair[::-1] for pair in pairs] * both
    return [Link(source=a, target=b, length_km=length, **fields) for a, b in pairs]


def demands(nodes, **gbps):
    """`AC=10` is 10 Gbps from A to C."""
    matrix = np.zeros((nodes, nodes))
    for (source, target), value in gbps.items():
        matrix[ord(source) - 65, ord(target) - 65] = value
    return matrix


def random_network(seed, nodes=5, waves=4, slots=1, most=25.0, density=0.5, **fields):
    """A ring with chords; fibres, guards, converters and symmetry are left to chance."""
    random = np.random.default_rng(seed)
    pairs = {tuple(sorted((node, (node + 1) % nodes))) for node in range(nodes)}
    pairs |= {tuple(sorted(random.choice(nodes, 2, replace=False))) for _ in range(nodes // 2)}
    several, links = random.random() < 0.4, []
    for first, second in sorted(pairs):
        length = float(random.choice([200, 400, 700]))
        for source, target in ((first, second), (second, first)):
            links.append(
                Link(
                    source=chr(65 + source),
                    target=chr(65 + target),
                    length_km=length,
                    fibers=int(random.integers(1, 3)) if several else 1,
                    wavelengths=int(waves + random.integers(2)),
                    lit=int(random.integers(2)),
                    fiber_cost=float(random.integers(4)) * several,
                )
            )
    mixed = random.random() < 0.6
    guards = [Guard(first="t10", second="t40", channels=int(random.integers(3)))] * mixed
    guards += [Guard(first="t10", second="t10")] * (random.random() < 0.1)
    converters = [None, None, Converter(cost=0.5), Converter(nodes=["B"])]
    policy = {"symmetric": random.random() < 0.25} | fields.pop("policy", {})
    chosen = {
        "links": links,
        "transceivers": [SLOW, FAST] if mixed else [SLOW],
        "guards": guards,
        "converter": converters[random.integers(4)],
    }
    gbps = random_traffic(seed, nodes, slots, most, density)
    return scenario(gbps, policy=policy, **chosen | fields)


def line(*lengths, **fields):
    """A, B, C and so on, joined one way."""
    return [
        Link(source=chr(65 + hop), target=chr(66 + hop), length_km=km, **fields)
        for hop, km in enumerate(lengths)
    ]


def own_lightpaths(gbps, links, *goals, policy=None, **fields):
    """A scenario without grooming."""
    policy = {"grooming": False} | (policy or {})
    return scenario(gbps, links=links, goals=goals or ["cost"], policy=policy, **fields)


def solved(question, strategy="auto", work_limit=2, **options):
    return solve(configure(question, strategy=strategy, options=options, work_limit=work_limit))


def values(plan):
    return [outcome.value for outcome in plan.objective] if plan.found else None
