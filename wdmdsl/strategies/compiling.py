"""Compiling kernels on first use, at no cost to the run's time limit."""

from collections.abc import Callable, Iterable
from typing import Any

from wdmdsl import jit
from wdmdsl.strategies.run import Run


def prepare(
    run: Run, what: str, kernels: Iterable[Callable[..., Any]], exercise: Callable[[], object]
) -> None:
    """Call `exercise`, which must run each of the kernels, if any of them is not compiled yet."""
    if not all(map(jit.is_ready, kernels)):
        run.announce(f"compiling {what}, which is needed only once")
        with run.clock.paused():
            exercise()
