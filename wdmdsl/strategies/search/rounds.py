"""How the search divides its budget: rounds of annealing, and a pace for what is costly."""

from collections.abc import Iterator

from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.styles import Style

#: The work that a kernel does before the searcher looks up.
SLICE = 0.01
_FIRST_PER_PAIR, _GROWTH = 2e-4, 1.5
#: No round is longer than this for each pair of nodes; many short ones then do better.
_LONGEST_PER_PAIR = 0.01


def lengths(phase: Phase) -> Iterator[float]:
    """Ever longer rounds, of which the last ends with the phase."""
    pairs = phase.run.instance.nodes**2
    length, longest = _FIRST_PER_PAIR * pairs, _LONGEST_PER_PAIR * pairs
    while (left := phase.left) > 0:
        yield length if left > 2 * length else max(0.9 * left, 1e-3)
        length = min(length * _GROWTH, longest)


def cooling(phase: Phase, length: float, style: Style) -> Iterator[float]:
    """The temperature, for as long as the round lasts."""
    run, start = phase.run, phase.run.remaining
    progress = 0.0
    while progress < 1 and phase.left > 0:
        yield style.hot * (style.cold / style.hot) ** progress
        progress = (start - run.remaining) / length


class Pace:
    """Keeps the blocks that it wraps to a share of the budget: they are `due` only now and then."""

    def __init__(self, run: Run, share: float) -> None:
        self._run, self._share = run, share
        self._entered = self._next = run.remaining

    @property
    def due(self) -> bool:
        return self._run.remaining <= self._next

    def __enter__(self) -> None:
        self._entered = self._run.remaining

    def __exit__(self, *_: object) -> None:
        self._next = self._entered - (self._entered - self._run.remaining) / self._share
