"""Compiling kernels on first use, at no cost to the run's time limit."""

import subprocess
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from wdmdsl import jit
from wdmdsl.lp.processes import start_module
from wdmdsl.strategies.runtime.run import Run, available_cores


def prepare(
    run: Run, what: str, kernels: Iterable[Callable[..., Any]], exercise: Callable[[], object]
) -> None:
    """Call `exercise`, which must run each of the kernels, if any of them is not compiled yet."""
    if not all(map(jit.is_ready, kernels)):
        run.announce(f"compiling {what}, which is needed only once")
        with run.clock.paused():
            exercise()


@contextmanager
def beside(run: Run, module: str, *arguments: str) -> Iterator[None]:
    """On a spare core, run a module that fills the cache while the block compiles other kernels.

    Nothing depends on its success: what it leaves out is compiled when it is needed.
    """
    if min(run.scenario.solve.jobs or 2, available_cores()) < 2:
        yield
        return
    with start_module(module, *arguments, streams=subprocess.DEVNULL, errors=subprocess.DEVNULL):
        yield
