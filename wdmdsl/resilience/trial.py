"""One plan, tried against the slots and the failures of a scenario."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Bools, Design, Floats, Scenario
from wdmdsl.ir.failures import Failure, failures
from wdmdsl.resilience.carrying import Carrier
from wdmdsl.resilience.effort import Effort
from wdmdsl.resilience.headroom import Growth, Headroom
from wdmdsl.resilience.network import Case, Circuits, Network
from wdmdsl.resilience.paths import Paths, Routing
from wdmdsl.resilience.protection import Protection, State, choices
from wdmdsl.resilience.validity import WHOLE, in_full, lacking
from wdmdsl.resilience.witness import Witness

#: The work of reading a path, a lightpath and a figure of traffic; and of one failure's state.
_PATH_WORK, _LIGHTPATH_WORK, _FIGURE_WORK, _STATE_WORK = 6e-6, 2e-5, 5e-8, 2e-4
#: Shares that are so near to each other, relatively, are equal.
_ROUNDING = 1e-9


def _reading_work(scenario: Scenario, design: Design, states: int) -> float:
    paths = len(design.routes) + len(design.restoration.paths if design.restoration else ())
    lightpaths = len(design.lightpaths) * _LIGHTPATH_WORK * (1 + states / 200)
    figures = scenario.traffic.gbps.size * _FIGURE_WORK
    return paths * _PATH_WORK + lightpaths + figures + states * _STATE_WORK


class Loss(NamedTuple):
    """What is lost in one slot, as a share of its traffic and services.

    The lightpaths that are `up` and the `routing` lose that much. Nothing can lose below `least`.
    """

    slot: int
    share: float
    least: float
    up: Bools
    routing: Routing

    @property
    def is_proven(self) -> bool:
        return self.share <= self.least


class Trial:
    """The plan must have no `misfits`. Slots that are `excused` count under no failure."""

    def __init__(
        self,
        scenario: Scenario,
        design: Design,
        effort: Effort,
        *,
        scale: float = 1,
        excused: tuple[int, ...] = (),
    ) -> None:
        self.scenario, self._effort = scenario, effort
        self.failures = failures(scenario)
        effort.claim(_reading_work(scenario, design, len(self.failures)))
        self.protection = Protection(scenario, design)
        self.network = network = Network(scenario, design, scale)
        states = map(self.protection.after, [None, *self.failures])
        network.fold_if_symmetric(None if s.rivals else s.working | s.switched for s in states)
        self.circuits, self.paths = Circuits(scenario, design, network), Paths(network)
        self.witness = Witness(scenario, design, self.paths)
        self._carrier = Carrier(self.paths, effort)
        #: The directions that a demand or an edge stands for.
        self.ways = 1 + network.folded
        #: The Gbps of each slot.
        self.offered: Floats = network.offered.sum(axis=0) * self.ways + self.circuits.rates.sum()
        slots = len(self.offered)
        self._counted = ~np.isin(np.arange(slots), excused)
        #: The slots that share one routing. Under `coverage` those given up are not among them.
        self._bound = np.full(slots, scenario.policy.routing == "fixed" and slots > 1)
        if len(design.uncovered) <= scenario.spare_slots:
            self._bound &= ~np.isin(np.arange(slots), design.uncovered)
        self._worst: dict[bytes, Loss] = {}

    @cached_property
    def intact(self) -> State:
        return self.protection.after(None)

    def in_slot(self, slot: int) -> Loss:
        """With nothing failed."""
        if self._bound[slot]:
            return self._fixed_slots[slot]
        return self._alone(None, self.intact, slot)

    @cached_property
    def _fixed_slots(self) -> list[Loss]:
        return self._together(None, self.intact)

    def _alone(self, failure: Failure | None, state: State, slot: int, enough: float = 0) -> Loss:
        return self._losses(failure, state, slice(int(slot), int(slot) + 1), enough)[0]

    def _together(self, failure: Failure | None, state: State) -> list[Loss]:
        """By slot, under fixed routing."""
        every = slice(0, len(self.offered))
        return self._losses(failure, state, every) if self._bound.any() else []

    def worst(self, failure: Failure | None) -> Loss:
        """In the slot where the share is largest. Failures that take the same are tried once."""
        state = self.protection.after(failure)
        key = state.working.tobytes() + state.switched.tobytes()
        if not (known := self._worst.get(key)) or not known.is_proven:
            self._worst[key] = self._largest(failure, state)
        return self._worst[key]

    def _largest(self, failure: Failure | None, state: State) -> Loss:
        """A slot is passed over if the routing for another shows that it loses no more."""
        order = np.argsort(-self.offered, kind="stable")
        order = order[self._counted[order]]
        losses = self._together(failure, state)
        losses = [losses[slot] for slot in order[self._bound[order]]]
        if losses:
            losses += [self._alone(failure, state, slot) for slot in order[~self._bound[order]]]
            worst = max(losses, key=lambda loss: loss.share)
            return worst._replace(least=max(loss.least for loss in losses))
        worst = self._alone(failure, state, order[0])
        ceilings, least, solved = self._ceilings(state, worst), worst.least, 1
        for slot in order[1:]:
            if ceilings[slot] > worst.share * (1 + _ROUNDING):
                loss = self._alone(failure, state, slot, worst.share)
                least, solved = max(least, loss.least), solved + 1
                is_worse = loss.share > worst.share * (1 + _ROUNDING)
                if is_worse or solved.bit_count() == 1:
                    ceilings = np.minimum(ceilings, self._ceilings(state, loss))
                worst = loss if is_worse else worst
        return worst._replace(least=least)

    def _ceilings(self, state: State, loss: Loss) -> Floats:
        """By slot, a share that it need not lose."""
        if len(self.offered) == 1 or (state.rivals and self.network.lit.shape[1] > 1):
            return np.ones(len(self.offered))
        up = loss.up if state.rivals else state.working | state.switched
        every, slots = self.network.case(up, slice(None)), slice(loss.slot, loss.slot + 1)
        solved = Case(every.offered[:, slots], every.capacity[:, slots])
        gbps = self._carrier.ceilings(loss.routing, solved, every) * self.ways
        return self._shares(gbps + self.circuits.lost(up).sum(axis=0), slice(None))

    def _shares(self, gbps: Floats, slots: slice) -> Floats:
        offered = self.offered[slots]
        return np.divide(gbps, offered, out=np.zeros_like(offered), where=offered > 0).clip(0, 1)

    def _choices(self, state: State, slots: slice) -> tuple[list[Bools], Bools | None]:
        lit = self.network.lit
        return choices(state, (lit[:, slots] if lit.shape[1] > 1 else lit).max(axis=1))

    def _losses(
        self, failure: Failure | None, state: State, slots: slice, enough: float = 0
    ) -> list[Loss]:
        """For each of the slots, by the backups and the routing that lose the fewest Gbps."""
        listed, superset = self._choices(state, slots)
        offered, found = self.offered[slots], []
        for up in listed if superset is None else [*listed, superset]:
            case = self.network.case(up, slots)
            if len(offered) > 1:
                case = case._replace(offered=case.offered * self._bound)
            services = self.circuits.lost(up, slots).sum(axis=0) + np.zeros_like(offered)
            allowed = max(enough * offered.sum() - services.sum(), 0) / self.ways
            stated = self.witness.routing(failure, slots, case)
            carried = self._carrier.carry(case, stated, allowed)
            routing, gbps = carried.routing, self._by_slot(carried.routing, case)
            total, least = (n * self.ways + services.sum() for n in (carried.lost, carried.least))
            found.append((total, least, gbps * self.ways + services, up, routing))
        least = found.pop()[1] if superset is not None else min(each[1] for each in found)
        total, _, gbps, up, routing = min(found, key=lambda each: each[0])
        shares = self._shares(gbps, slots).tolist()
        proven = total <= least + 2 * WHOLE * offered.sum() * (least > 0)
        floor = 0.0 if len(offered) > 1 or not least else float(least / offered.sum())
        return [
            Loss(slots.start + n, share, share if proven else min(floor, share), up, routing)
            for n, share in enumerate(shares)
        ]

    def _by_slot(self, routing: Routing, case: Case) -> Floats:
        """The Gbps lost. A slot that fits whole on a fixed routing's paths loses nothing."""
        gbps: Floats = lacking(self.paths, routing) @ case.offered
        if len(gbps) > 1 and gbps.any():
            whole = in_full(self.paths, routing)
            excess = self.paths.load(whole, case.offered) - case.capacity
            fits = (excess <= self.network.slack).all(axis=0)
            fits &= lacking(self.paths, whole) @ case.offered == 0
            if unit := self.network.policy.unit_gbps:
                units = case.offered[self.paths.demand[whole.paths]] * whole.shares[:, None] / unit
                fits &= (abs(units - np.rint(units)) <= WHOLE * (1 + units / 100)).all(axis=0)
            gbps = gbps * ~fits
        return gbps

    def headroom(self) -> tuple[Headroom, Headroom]:
        """With nothing failed: that of the traffic, and that of the services."""
        listed, superset = self._choices(self.intact, slice(None))
        growth = Growth(self.paths, self.witness, self._effort)

        def of(up: Bools) -> tuple[Headroom, Headroom]:
            multiples = self.circuits.capacity(up) / self.circuits.rates[:, None]
            least = float(multiples.min(initial=np.inf))
            return growth.headroom(up), Headroom(least, least)

        best = max(map(of, listed), key=lambda both: min(each.fits for each in both))
        if len(listed) == 1 and superset is None:
            return best
        traffic, services = of(self.intact.working | self.intact.switched)
        return best[0]._replace(most=traffic.most), best[1]._replace(most=services.most)
