"""The free channels of a network, for heuristics that set lightpaths up one at a time."""

from collections.abc import Iterable
from functools import reduce
from operator import or_

from wdmdsl.optical.grid import Grid


def lowest(waves: int) -> int:
    """The lowest wavelength of a set, or -1 if it is empty."""
    return (waves & -waves).bit_length() - 1


class Channels:
    """A set of wavelengths is the bits of a number."""

    def __init__(self, grid: Grid) -> None:
        #: By link, the wavelengths that are free on some fibre.
        self.open: list[int] = [(1 << waves) - 1 for waves in grid.waves.tolist()]
        self._free = [[waves] * n for waves, n in zip(self.open, grid.fibers.tolist(), strict=True)]

    def along(self, route: Iterable[int]) -> int:
        """The wavelengths that are open on all links of a route."""
        waves = -1
        for link in route:
            waves &= self.open[link]
        return waves

    def first_fiber(self, link: int, wave: int) -> int:
        """The first fibre on which an open wavelength is free."""
        return next(fiber for fiber, free in enumerate(self._free[link]) if free >> wave & 1)

    def take(self, link: int, fiber: int, wave: int, guard: int = 0) -> None:
        """Take a channel, and as many on each side of it as `guard`."""
        band = (1 << 2 * guard + 1) - 1
        self._free[link][fiber] &= ~(band << wave >> guard)
        self.open[link] = reduce(or_, self._free[link])

    def release(self, link: int, fiber: int, wave: int) -> None:
        self._free[link][fiber] |= 1 << wave
        self.open[link] |= 1 << wave
