"""Turning the flows after each failure into a plan's `restoration`."""

from collections import defaultdict
from collections.abc import Iterable

from wdmdsl.graphs import Path
from wdmdsl.ir.plan import Rerouting, Restoration
from wdmdsl.models.designs import Flow
from wdmdsl.models.survival.states import States


class Reroutings:
    """Each path is listed once, and so is a rerouting that serves several slots."""

    def __init__(self, names: tuple[str, ...], states: States) -> None:
        self._names, self._states = names, states
        self._paths: dict[Path, int] = {}
        self._slots: dict[tuple[int, tuple[int, ...], tuple[float, ...]], list[int]]
        self._slots = defaultdict(list)

    def number(self, path: Path) -> int:
        return self._paths.setdefault(path, len(self._paths))

    def add(self, state: int, slot: int | None, paths: list[int], shares: list[float]) -> None:
        """The shares are of the demands as written. Without a slot they hold in all."""
        if paths:
            self._slots[state, tuple(paths), tuple(shares)] += [slot] if slot is not None else []

    def add_flows(self, state: int, flows: Iterable[Flow]) -> None:
        """Their shares are of what the state must carry."""
        by_slot: dict[int | None, dict[int, float]] = defaultdict(dict)
        for path, share, slots in flows:
            for slot in (None,) if slots is None else slots:
                kept = self._states.kept[slice(None) if slot is None else slot, path[0], path[-1]]
                by_slot[slot][self.number(path)] = round(share * float(kept.max()), 13)
        for slot, shares in by_slot.items():
            self.add(state, slot, [*shares], [*shares.values()])

    def restoration(self) -> Restoration:
        failures = self._states.failures
        return Restoration(
            paths=tuple(tuple(self._names[node] for node in path) for path in self._paths),
            reroutings=tuple(
                Rerouting(
                    failure=failures[state].name,
                    slots=(*slots,) or None,
                    paths=paths,
                    shares=shares,
                )
                for (state, paths, shares), slots in sorted(
                    self._slots.items(), key=lambda k: k[0][0]
                )
            ),
        )
