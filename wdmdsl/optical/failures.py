"""Failures as the solvers see them. A set of failures is the bits of a number."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from wdmdsl.ir import Bools
from wdmdsl.ir.failures import failures
from wdmdsl.optical.connection import Connection
from wdmdsl.optical.graph import FiberGraph

Words = NDArray[np.uint64]


class FailureSets:
    """`on_link` has the failures that take each link."""

    def __init__(self, graph: FiberGraph) -> None:
        self._graph, scenario = graph, graph.scenario
        self.listed = failures(scenario)
        self.every = (1 << len(self.listed)) - 1
        self.on_link, self._at_node = [0] * len(graph.tail), [0] * len(graph.names)
        for number, failure in enumerate(self.listed):
            for link in failure.links:
                self.on_link[link] |= 1 << number
            for node in failure.nodes:
                self._at_node[node] |= 1 << number
        self._excuses = bool(scenario.survive and scenario.survive.cut_off == "excused")

    @cached_property
    def _parting(self) -> dict[int, Bools]:
        """For each failure that parts nodes which are up: by source and target, whether it does."""
        graph, size, found = self._graph, len(self._graph.names), {}

        def left(down: Iterable[int]) -> csr_array:
            up = ~np.isin(np.arange(len(graph.tail)), list(down))
            return csr_array((np.ones(up.sum()), (graph.tail[up], graph.head[up])), (size, size))

        joined = np.isfinite(csgraph.shortest_path(left(()), unweighted=True))
        for number, failure in enumerate(self.listed):
            parts, _ = csgraph.connected_components(left(failure.links), connection="strong")
            if parts > 1 + len(failure.nodes):
                up = ~np.isin(np.arange(size), list(failure.nodes))
                apart = np.isinf(csgraph.shortest_path(left(failure.links), unweighted=True))
                if (apart := apart & joined & up & up[:, None]).any():
                    found[number] = apart
        return found

    def _between(self, source: int, target: int) -> int:
        return sum(1 << number for number, apart in self._parting.items() if apart[source, target])

    def counted(self, source: int, target: int, *, duplex: bool = False) -> int:
        """Those that a lightpath must survive: all that are not excused for it."""
        excused = self._at_node[source] | self._at_node[target]
        excused |= self._between(source, target) if self._excuses else 0
        return self.every & ~excused | (self.counted(target, source) if duplex else 0)

    def fatal(self, source: int, target: int) -> str | None:
        """The name of one that leaves no links between two nodes, and is not excused."""
        cutting = 0 if self._excuses else self._between(source, target)
        return self.listed[(cutting & -cutting).bit_length() - 1].name if cutting else None

    @cached_property
    def cut_off(self) -> Bools:
        """By source and target, whether some failure is `fatal`."""
        nothing = np.zeros((len(self._graph.names),) * 2, bool)
        return nothing if self._excuses else reduce(or_, self._parting.values(), nothing)

    def taking(self, links: Iterable[int]) -> int:
        return reduce(or_, map(self.on_link.__getitem__, links), 0)

    def calls(self, lightpath: Connection) -> int:
        """Those after which its backup takes over."""
        return self.taking(lightpath.links) & self.counted(*lightpath[:2])

    def words(self, sets: Sequence[int]) -> Words:
        """For kernels: a row for each set."""
        width = len(self.listed) // 64 + 1
        packed = bytearray(b"".join(each.to_bytes(8 * width, "little") for each in sets))
        return np.frombuffer(packed, "<u8").astype(np.uint64).reshape(-1, width)
