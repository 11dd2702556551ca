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
        self.regenerator_cost = scenario.regenerator.cost if scenario.regenerator else 0.0
