"""How a plan uses its lightpaths and links, counted once for all figures and tables."""

from collections import Counter
from functools import cached_property

import numpy as np

from wdmdsl.checker import pair_loads
from wdmdsl.ir import Floats, Ints, Lightpath, Plan, Scenario


class Usage:
    """Arrays by `pairs` (the node pairs that have lightpaths) and slot, for an audited plan."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan = scenario, plan
        self.names = scenario.names
        self.slots = scenario.traffic.slots
        self.node = {name: index for index, name in enumerate(self.names)}
        self.kind = {kind.name: index for index, kind in enumerate(scenario.transceivers)}
        self.link = {(link.source, link.target): i for i, link in enumerate(scenario.links)}
        #: How many there are of each lightpath: without wavelengths, many are alike.
        self.alike = Counter(plan.lightpaths)
        self.pairs = sorted({self.ends(lightpath) for lightpath in self.alike})
        self.row = {pair: index for index, pair in enumerate(self.pairs)}
        sources, targets = np.array(self.pairs, int).reshape(-1, 2).T
        load, capacity = pair_loads(scenario, plan)
        self.load: Floats = load[:, sources, targets].T
        self.capacity: Floats = capacity[:, sources, targets].T
        self.offered: Floats = scenario.traffic.gbps.sum(axis=(1, 2)) * plan.traffic_scale
        self.busiest = int(self.offered.argmax())

    def ends(self, lightpath: Lightpath) -> tuple[int, int]:
        return self.node[lightpath.source], self.node[lightpath.target]

    def label(self, pair: tuple[int, int]) -> str:
        return f"{self.names[pair[0]]} → {self.names[pair[1]]}"

    @staticmethod
    def when(lightpath: Lightpath) -> slice | list[int]:
        """The slots in which a lightpath is up, as an index."""
        return slice(None) if lightpath.slots is None else list(lightpath.slots)

    @cached_property
    def utilization(self) -> Floats:
        lit = self.capacity > 0
        return np.divide(self.load, self.capacity, out=np.zeros_like(self.load), where=lit)

    @cached_property
    def counts(self) -> Ints:
        """Lightpaths by pair and slot."""
        counts = np.zeros(self.load.shape, np.int64)
        for lightpath, count in self.alike.items():
            counts[self.row[self.ends(lightpath)], self.when(lightpath)] += count
        return counts

    @cached_property
    def link_peaks(self) -> Ints:
        """The most lightpaths that each link carries at once."""
        counts = np.zeros((len(self.link), len(self.slots)), np.int64)
        for lightpath, count in self.alike.items():
            when = self.when(lightpath)
            for hop in lightpath.hops or ():
                counts[self.link[hop.source, hop.target], when] += count
        peaks: Ints = counts.max(axis=1)
        return peaks
