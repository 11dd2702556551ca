"""Lightpaths from one moment to the next: from the network of today, and between slots."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from wdmdsl.checker.references import when
from wdmdsl.ir import Design, Hop, Ints, Lightpath, Scenario, Violation

_Identity = tuple[str, str, str, tuple[Hop, ...], frozenset[str]]


def _identity(entry: Lightpath) -> _Identity:
    """Lightpaths that differ in type, route, fibre, wavelength or regenerators are two."""
    sites = frozenset(entry.regenerators or ())
    return entry.source, entry.target, entry.transceiver, entry.hops or (), sites


def in_stock(scenario: Scenario) -> Counter[tuple[str, str, str | None]]:
    """The equipment that is there already, by node, device and type."""
    return Counter(dict(scenario.existing.installed.items()) if scenario.existing else {})


class Changes:
    """How many of each distinct lightpath are up in each slot, and in the last column today."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        slots, existing = len(scenario.traffic.slots), scenario.existing
        self._up: dict[_Identity, Ints] = defaultdict(lambda: np.zeros(slots + 1, np.int64))
        self._pinned: Counter[_Identity] = Counter()
        for entry in design.lightpaths:
            self._up[_identity(entry)][:slots][when(entry)] += 1
        for running in existing.lightpaths if existing else ():
            identity = _identity(running.as_lightpath(on_links=bool(scenario.links)))
            self._up[identity][slots] += 1
            self._pinned[identity] += running.pinned
        steps = [(slot - 1, slot) for slot in range(1, slots)]
        steps += [(slots - 1, 0)] * scenario.policy.periodic + [(slots, 0)] * bool(existing)
        self._before, self._after = np.array(steps, np.int64).reshape(-1, 2).T

    def violations(self) -> Iterator[Violation]:
        for identity, pinned in self._pinned.items():
            if self._up[identity][:-1].min() < pinned:
                message = (
                    f"a pinned lightpath {identity[0]} -> {identity[1]} does not stay as it is"
                )
                yield Violation(rule="pinned", message=message)

    def metrics(self) -> dict[str, float]:
        setups = 0
        # The steps at which each channel changes, as the bits of one number.
        changed: dict[Hop, int] = defaultdict(int)
        for (_, _, _, hops, _), up in self._up.items():
            rise = up[self._after] - up[self._before]
            if rise.any():
                setups += int(np.maximum(rise, 0).sum())
                steps = int.from_bytes(np.packbits(rise != 0).tobytes())
                for hop in hops:
                    changed[hop] |= steps
        channels = sum(steps.bit_count() for steps in changed.values())
        return {"reconfigurations": setups, "channel_changes": channels}
