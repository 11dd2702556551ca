"""Running lightpaths on a board. A request's *home* is where its lightpath runs today."""

from collections.abc import Sequence

import numpy as np

from wdmdsl.ir import Bools
from wdmdsl.models.today import Survivor
from wdmdsl.optical.quality import meter
from wdmdsl.strategies.spectrum.board import Board
from wdmdsl.strategies.spectrum.goals import Goals
from wdmdsl.strategies.spectrum.placement import Placement, entries, marks
from wdmdsl.strategies.spectrum.records import CONVERTER, HOP, NONE, REGENERATOR, THROUGH
from wdmdsl.strategies.spectrum.repair import BASE_WEIGHT, Allowance

#: A lightpath that has been let go is still this much harder to throw out than a new one.
_ATTACHMENT = 4.0


class Homes:
    """They are laid first, and stay fixed until they are released. Pinned ones never are."""

    def __init__(self, board: Board, homes: Sequence[Survivor | None]) -> None:
        self._board, self._homes = board, homes
        self._pinned: Bools = np.array([bool(home and home.running.pinned) for home in homes])
        self._lengths = np.array([len(home.links) if home else 0 for home in homes], np.int64)
        rows = [hop for home in homes if home for hop in self._written(home)]
        self._hops = np.zeros(len(rows), HOP)
        for column, name in enumerate(("fiber", "wave", "device")):
            self._hops[name] = [row[column] for row in rows]
        self._hops["request"] = np.repeat(np.arange(len(homes)), self._lengths)
        board.requests["home"] = marks(self._hops, len(homes))

    def _written(self, home: Survivor) -> list[tuple[int, int, int]]:
        running, first = home.running, self._board.links["first_fiber"]
        waves = running.wavelengths or (0,) * len(home.links)
        fibers, hops = running.fibers or waves, []
        for hop, link in enumerate(home.links):
            device = CONVERTER if hop and waves[hop] != waves[hop - 1] else THROUGH
            device = REGENERATOR if running.route[hop] in running.regenerators else device
            hops.append((first[link] + fibers[hop], waves[hop], device))
        return hops

    def _with_twins(self, chosen: Bools) -> Bools:
        twin = self._board.requests["twin"]
        return np.asarray(chosen | (chosen[twin] & (twin != NONE)))

    def _beyond_limits(self) -> Bools:
        board, beyond = self._board, np.zeros(len(self._homes), bool)
        limits = board.widest[board.plant.fibers["link"][self._hops["fiber"]]]
        beyond[self._hops["request"][self._hops["wave"] >= limits["waves"]]] = True
        return self._with_twins(beyond)

    def _too_faint(self, chosen: Bools) -> Bools:
        """Those of them that miss the threshold of quality while all of them are up."""
        instance, faint = self._board.instance, np.zeros(len(chosen), bool)
        if quality := instance.scenario.quality:
            homes = [home for home, up in zip(self._homes, chosen, strict=True) if home and up]
            lightpaths = [home.running.as_lightpath(on_links=True) for home in homes]
            faint[chosen] = meter.q_factors(instance.graph, lightpaths) < quality.threshold_db
        return self._with_twins(faint)

    def _lay(self, chosen: Bools) -> None:
        board, lengths = self._board, self._lengths * chosen
        hops = self._hops[chosen[self._hops["request"]]]
        board.state.hops[entries(lengths, board.state.stride)] = hops
        board.light(lengths)

    def settle(self) -> bool:
        """Lay all that the limits allow. Returns whether that includes the pinned ones."""
        board = self._board
        chosen = (self._lengths > 0) & ~self._beyond_limits()
        faint = self._too_faint(chosen)
        chosen &= self._pinned if (faint & self._pinned).any() else ~faint
        if (self._pinned & ~chosen).any() or (faint.any() and self._too_faint(chosen).any()):
            return False
        self._lay(chosen)
        board.requests["fixed"] = self._pinned
        board.enforce_limits()
        board.requests["fixed"] = board.requests["hops"] > 0
        return True

    def release(self) -> bool:
        """Let all move that are not pinned. Returns whether any were held."""
        requests = self._board.requests
        held = (requests["fixed"] > 0) & ~self._pinned
        requests["fixed"] = self._pinned
        requests["base"][held] = requests["weight"][held] = _ATTACHMENT * BASE_WEIGHT
        return bool(held.any())

    def _in_the_way(self, now: Placement, chosen: Bools) -> Bools:
        board, found = self._board, np.zeros(len(chosen), bool)
        for hop in self._hops[chosen[self._hops["request"]]]:
            near = abs(now.hops["wave"] - hop["wave"]) <= board.grid.widest_guard
            found[now.hops["request"][near & (now.hops["fiber"] == hop["fiber"])]] = True
        return self._with_twins(found) & ~chosen

    def bring_back(self, best: Placement, goals: Goals, allowance: Allowance) -> Placement:
        """Return lightpaths to their homes, one at a time, where that is no worse."""
        board, graph = self._board, self._board.instance.graph
        if graph.model is not None:  # A return could drown its neighbours.
            return best
        for field in ("waves", "room", "fibers"):
            board.links[field] = board.widest[field]
        board.restore(best)
        for number in np.flatnonzero((self._lengths > 0) & ~self._beyond_limits()).tolist():
            if allowance.over or best.at_home[number]:
                continue
            chosen = self._with_twins(np.arange(len(self._homes)) == number)
            others = self._in_the_way(best, chosen)
            if (others & best.at_home).any():
                continue
            board.lift(chosen | others)
            self._lay(chosen)
            board.fit(np.flatnonzero(others))
            found = board.snapshot()
            roomy = (found.load.max(axis=1) <= board.links["room"]).all()
            if board.complete and roomy and goals.score(found) <= goals.score(best):
                best = found
            else:
                board.restore(best)
        return best
