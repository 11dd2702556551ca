"""The most traffic that given lightpaths carry in one case."""

from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.resilience.effort import Effort
from wdmdsl.resilience.integral import Integral
from wdmdsl.resilience.linear import Flows
from wdmdsl.resilience.network import Case
from wdmdsl.resilience.paths import Paths, Routing
from wdmdsl.resilience.shortest import Shortest, barred
from wdmdsl.resilience.validity import WHOLE, lacking, valid

#: The work of checking a routing, and of each of its paths in each slot.
_CHECK_WORK, _PATH_WORK = 3e-4, 5e-7


class Carried(NamedTuple):
    """A valid routing and the Gbps that it loses over all slots. No routing loses below `least`."""

    routing: Routing
    lost: float
    least: float = 0.0


class Carrier:
    def __init__(self, paths: Paths, effort: Effort) -> None:
        self._paths, self._network, self._effort = paths, paths.network, effort
        self._flows = Flows(paths, effort)
        self.integral = Integral(paths, effort) if self._network.is_integral else None

    def checked(self, routing: Routing, case: Case) -> Carried:
        self._effort.claim(_CHECK_WORK + _PATH_WORK * len(routing.paths) * case.offered.shape[1])
        routing = valid(self._paths, routing, case)
        return Carried(routing, float(lacking(self._paths, routing) @ case.offered.sum(axis=1)))

    def carry(self, case: Case, stated: Routing, enough: float = 0) -> Carried:
        """The search ends early with any routing that loses no more than `enough`."""
        best, sizes = self.checked(stated, case), case.offered.sum(axis=1)
        if best.lost <= enough:
            return best
        shortest = Shortest(self._network, barred(case) + 1)
        least, noise = float(sizes @ np.isinf(shortest.distances)), WHOLE * sizes.sum()
        enough = max(enough, least * (1 + WHOLE))
        if best.lost <= enough:
            return best._replace(least=least)
        for flow in self._flows.improving(case, best.routing):
            near = sizes.sum() - flow.value <= enough + noise
            if near and (self.integral or self.checked(flow.routing, case).lost <= enough):
                break
        else:
            least = max(least, sizes.sum() - flow.value)
        found = [best, self.checked(flow.routing, case)]
        if self.integral:
            found, least = self._rounded(
                case, best, flow.routing, least, max(enough, least + noise)
            )
        return min(found, key=lambda each: each.lost)._replace(least=least)

    def _rounded(
        self, case: Case, stated: Carried, relaxed: Routing, least: float, enough: float
    ) -> tuple[list[Carried], float]:
        assert self.integral
        found = []
        for start in (stated.routing, valid(self._paths, relaxed, case)):
            found.append(self.checked(self.integral.filled(start, case), case))
            if found[-1].lost <= enough:
                return found, least
        known = np.concatenate([relaxed.paths, *(each.routing.paths for each in found)])
        routing, most = self.integral.best(case, known)
        return [*found, self.checked(routing, case)], max(least, case.offered.sum() - most)

    def ceilings(self, routing: Routing, solved: Case, every: Case) -> Floats:
        """For each slot of `every`, Gbps that it need not lose, given a routing for one slot."""
        paths, offered = self._paths, every.offered
        self._effort.claim(_CHECK_WORK + _PATH_WORK * len(routing.paths) * offered.shape[1] / 20)
        found = np.full(offered.shape[1], np.inf)
        if not self._network.policy.unit_gbps:
            # The same shares, less what overflows.
            excess = paths.load(routing, offered) - every.capacity
            found = lacking(paths, routing) @ offered + (excess * (excess > 1e-9)).sum(axis=0)
        # No more Gbps of any demand than were carried, where there is as much capacity.
        beyond = np.maximum(offered - solved.offered * paths.carried(routing)[:, None], 0)
        as_wide = (every.capacity >= solved.capacity).all(axis=0)
        return np.asarray(np.minimum(found, np.where(as_wide, beyond.sum(axis=0), np.inf)))
