"""The audit's own counts of an audited design, for reports."""

from typing import NamedTuple

from wdmdsl.checker.equipment import Equipment
from wdmdsl.checker.optics import Optics
from wdmdsl.ir import Design, Ints, Scenario


class Inventory(NamedTuple):
    """Ports by type and node, devices by node, and the link and number of each used fibre."""

    transmitters: Ints
    receivers: Ints
    converters: dict[str, int]
    fibers: list[tuple[int, int]]
    regenerators: dict[str, int]


def inventory(scenario: Scenario, design: Design) -> Inventory:
    ports, optics = Equipment(scenario, design).installed, Optics(scenario, design)
    return Inventory(
        ports[0], ports[1], optics.converters(), optics.fibers(), optics.regenerators()
    )
