"""Compiling the wavelength search before its time counts.

Its kernels are compiled once with signal quality and once without, and the cache does not tell
which it has. So each version ends by compiling an empty kernel of its own, as a receipt.
"""

import numpy as np

from wdmdsl.ir import Link, Node, Quality, Scenario, Traffic, Transceiver
from wdmdsl.jit import kernel
from wdmdsl.optical import meter
from wdmdsl.optical.connection import Connection
from wdmdsl.strategies.runtime.compiling import prepare
from wdmdsl.strategies.runtime.run import Run
from wdmdsl.strategies.spectrum.partial import PartialAssignment
from wdmdsl.strategies.spectrum.repair import first_placement


@kernel
def _compiled_plain() -> None:
    pass


@kernel
def _compiled_for_quality() -> None:
    pass


def exercise(*, quality: bool) -> None:
    sample = Run(
        Scenario(
            nodes=(Node(name="a"), Node(name="b")),
            links=(Link(source="a", target="b", length_km=1, wavelengths=2),),
            transceivers=(Transceiver(name="t", rate_gbps=10),),
            quality=Quality() if quality else None,
            traffic=Traffic(slots=("1",), gbps=np.zeros((1, 2, 2))),
        )
    )
    partial = PartialAssignment(sample.instance, [Connection(0, 1, 0)], sample, 0)
    first_placement(partial)
    partial.restore(partial.snapshot())
    if quality:
        meter.q_factors(sample.instance.graph, partial.snapshot().lightpaths())
        _compiled_for_quality()
    else:
        _compiled_plain()


def warm_up(run: Run) -> None:
    """Compile the kernels that the run needs, off its clock."""
    quality = run.scenario.quality is not None
    receipt = _compiled_for_quality if quality else _compiled_plain
    prepare(run, "the wavelength search", [receipt], lambda: exercise(quality=quality))
