"""How the search divides its budget: rounds of annealing, and a pace for what is costly."""

from collections.abc import Iterator

from wdmdsl.strategies.grooming.phase import Phase
from wdmdsl.strategies.grooming.state.tunings import Tuning
from wdmdsl.strategies.runtime.run import Run

#: The work that a kernel does before the searcher looks up.
SLICE = 0.01
#: The length of the first round for each pair of nodes, and how much longer each next one is.
_FIRST_PER_PAIR, _GROWTH = 2e-4, 1.5
#: No round is longer than this for each pair of nodes; many short ones then do better.
_LONGEST_PER_PAIR = 0.01
#: In a sparse network every change upsets much traffic, and only heat gets past that.
_REHEATS = (1, 1, 5, 1, 20)


def lengths(phase: Phase, periods: int = 1) -> Iterator[float]:
    """Ever longer rounds, of which the last ends with the phase. More `periods` take longer."""
    pairs = phase.run.instance.nodes**2 * periods
    length = min(_FIRST_PER_PAIR * pairs, phase.left / 20) + 1e-3
    longest = _LONGEST_PER_PAIR * pairs + 0.1
    while (left := phase.left) > 0:
        yield length if left > 2 * length else max(0.9 * left, 1e-3)
        length = min(length * _GROWTH, longest)


def burst(length: float) -> float:
    """The work between two steps of the temperature."""
    return min(SLICE, length / 50)


def cooling(phase: Phase, length: float, tuning: Tuning, number: int = 0) -> Iterator[float]:
    """The temperature, for as long as the round lasts. Some rounds, by number, start hotter."""
    run, start = phase.run, phase.run.remaining
    progress, hot = 0.0, tuning.hot * _REHEATS[number % len(_REHEATS)]
    while progress < 1 and phase.left > 0:
        yield hot * (tuning.cold / hot) ** progress
        progress = (start - run.remaining) / length


class Pace:
    """Keeps the blocks that it wraps to a share of the budget: they are `due` only now and then.

    If it `saves`, a share that was not used stays available.
    """

    def __init__(self, run: Run, share: float, *, saves: bool = False) -> None:
        self._run, self._share, self._saves = run, share, saves
        self._entered = self._next = run.remaining

    @property
    def due(self) -> bool:
        return self._run.remaining <= self._next

    def __enter__(self) -> None:
        self._entered = self._run.remaining

    def __exit__(self, *_: object) -> None:
        start = self._next if self._saves else self._entered
        self._next = start - (self._entered - self._run.remaining) / self._share
