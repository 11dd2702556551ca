"""What the links offer: fibres, wavelengths, guards and converter sites, as arrays."""

import numpy as np

from wdmdsl.ir import Bools, Floats, Ints, Scenario


class WavelengthGrid:
    """Arrays are indexed by link, unless they say otherwise.

    Links without a `fibers` block have one channel, which a guard of -1 lets everybody share.
    """

    def __init__(self, scenario: Scenario) -> None:
        links, tuned = scenario.links, scenario.has_fibers
        self.fibers: Ints = np.array([link.fibers for link in links], np.int64)
        self.waves: Ints = np.array([link.wavelengths or 1 for link in links], np.int64)
        self.lit: Ints = np.array([link.lit for link in links], np.int64)
        self.fiber_cost: Floats = np.array([link.fiber_cost for link in links]) * float(tuned)
        #: Empty wavelengths between two types.
        self.guard: Ints = np.array(scenario.guard_channels, np.int64, ndmin=2) - (not tuned)
        self.widest_guard = int(self.guard.max(initial=-1))
        sites = scenario.converter.nodes if scenario.converter else ()
        #: Whether a converter may stand there, by node.
        self.converts: Bools = np.array([sites is None or name in sites for name in scenario.names])
        self.converter_cost = scenario.converter.cost if scenario.converter else 0.0
        own = scenario.own_regenerators
        #: The kind of regenerator that each type of transceiver takes. Kind 0 is the common one.
        self.regenerator: Ints = np.array(
            [[*own].index(k.name) + 1 if k.name in own else 0 for k in scenario.transceivers],
            np.int64,
        )
        common = scenario.regenerator.cost if scenario.regenerator else 0.0
        #: By kind of regenerator.
        self.regenerator_cost: Floats = np.array([common, *own.values()], np.float64)

    @property
    def regeneration_cost(self) -> Floats:
        """The price of a regenerator, by type of transceiver."""
        return self.regenerator_cost[self.regenerator]
