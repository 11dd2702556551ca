"""A plan with every feature of the report, worked by hand, between nodes with awkward names."""

import numpy as np

from tests import builders
from wdmdsl.checker import audit
from wdmdsl.ir import (
    Converter,
    Design,
    Hop,
    Lightpath,
    Node,
    Outcome,
    Plan,
    Progress,
    Record,
    Route,
    Transceiver,
)

NAMES = A, B, C, D, E = ("</script>", "{{x}}", "R&D 東京", "[bold]", "50%_off")


def worked():
    """A chain. Its cost is 2.5 for five `slow` ports, 4 for two `fast`, 0.5 and 7: 14."""
    gbps = np.zeros((3, 5, 5))
    gbps[:, 0, 2] = [4, 9, 1]  # Direct, converted at B.
    gbps[:, 0, 3] = [1, 1, 0]  # Over A -> C and C -> D.
    gbps[:, 2, 3] = [10, 30, 5]
    gbps[:, 4, 3] = [2, 0, 0]  # E's one transmitter serves D by night and C by day.
    gbps[:, 4, 2] = [0, 7, 0]
    chain = [(A, B, 100), (B, C, 200), (C, D, 300), (D, E, 400)]
    scenario = builders.scenario(
        gbps,
        goals=["cost"],
        nodes=[Node(name=name) for name in NAMES],
        links=builders.both_ways(*chain, wavelengths=4, fibers=2, lit=1, fiber_cost=7),
        transceivers=[
            Transceiver(name="slow", rate_gbps=10),
            Transceiver(name="fast", rate_gbps=40, cost=4),
        ],
        converter=Converter(cost=0.5),
        policy={"lightpaths": "reconfigurable"},
    )

    def lightpath(kind, slots, *hops):
        route = [Hop(source=s, target=t, fiber=f, wavelength=w) for s, t, f, w in hops]
        ends = {"source": hops[0][0], "target": hops[-1][1]}
        return Lightpath(**ends, transceiver=kind, slots=slots, hops=route)

    paths = [(A, C), (A, C, D), (C, D), (E, D), (E, C)]
    design = Design(
        lightpaths=[
            lightpath("slow", None, (A, B, 0, 0), (B, C, 0, 3)),
            lightpath("fast", None, (C, D, 1, 2)),
            lightpath("slow", [0], (E, D, 0, 1)),
            lightpath("slow", [1], (E, D, 0, 0), (D, C, 0, 0)),
        ],
        routes=[Route(source=path[0], target=path[-1], path=path) for path in paths],
    )
    verdict = audit(scenario, design)
    assert verdict.passed, verdict.violations
    history = [Progress(seconds=0.1, value=20, bound=5), Progress(seconds=1, value=14, bound=6)]
    source = "# Of <b>note</b> ```\n" + "".join(f'node "{name}"\n' for name in NAMES)
    return scenario, Plan(
        objective=[Outcome(metric="cost", value=14, bound=6, proof="counting ports")],
        metrics=verdict.metrics,
        run=Record(fingerprint=scenario.fingerprint, seconds=2, history=history, source=source),
        **dict(design),
    )
