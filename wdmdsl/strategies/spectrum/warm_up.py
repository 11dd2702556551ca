"""Compiling the wavelength search before its time counts.

Its kernels are compiled once with signal quality and once without, and one of them only for
backups. The cache does not tell
which it has. So each version ends by compiling an empty kernel of its own, as a receipt.
"""

import numpy as np

from wdmdsl.ir import Link, Node, Quality, Scenario, Survive, Traffic, Transceiver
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


@kernel
def _compiled_for_backups() -> None:
    pass


@kernel
def _compiled_for_both() -> None:
    pass


def exercise(*, quality: bool, backups: bool = False) -> None:
    sample = Run(
        Scenario(
            nodes=(Node(name="a"), Node(name="b")),
            links=(Link(source="a", target="b", length_km=1, wavelengths=2),),
            transceivers=(Transceiver(name="t", rate_gbps=10),),
            quality=Quality() if quality else None,
            survive=Survive(by="shared", cut_off="excused") if backups else None,
            traffic=Traffic(slots=("1",), gbps=np.zeros((1, 2, 2))),
        )
    )
    partial = PartialAssignment(sample.instance, [Connection(0, 1, 0)], sample, 0)
    first_placement(partial)
    partial.restore(partial.snapshot())
    if backups:
        partial.reroute(1.0, 0.0, 0)
        (_compiled_for_both if quality else _compiled_for_backups)()
    if quality:
        meter.q_factors(sample.instance.graph, partial.snapshot().lightpaths())
        _compiled_for_quality()
    else:
        _compiled_plain()


def warm_up(run: Run) -> None:
    """Compile the kernels that the run needs, off its clock."""
    quality = run.scenario.quality is not None
    receipt = _compiled_for_quality if quality else _compiled_plain
    if backups := run.scenario.has_backups:
        receipt = _compiled_for_both if quality else _compiled_for_backups
    prepare(
        run, "the wavelength search", [receipt], lambda: exercise(quality=quality, backups=backups)
    )
