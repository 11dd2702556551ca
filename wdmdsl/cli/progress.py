"""A line of live progress on a terminal. When standard error is piped, there is none."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from wdmdsl.cli import console

if TYPE_CHECKING:
    from wdmdsl.ir import Objective, Progress


class Line:
    """What the line says. Any thread may set `text`."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.started = time.monotonic()
        self.announce: Callable[[str], None] = console.warn

    def show_search(
        self, objective: "Objective", progress: "Progress", currency: str | None = None
    ) -> None:
        from wdmdsl.ir import Outcome
        from wdmdsl.report.wording import measure, measure_bound, percent_up

        metric, value, bound = objective.label, progress.value, progress.bound
        gap = Outcome(metric=metric, sense=objective.sense, value=value, bound=bound).gap
        parts = ["no plan yet"]
        if value is not None:
            parts = [f"{metric} {measure(metric, value, currency=currency)}"]
        if bound is not None:
            parts.append(f"bound {measure_bound(metric, bound, objective.sense, currency)}")
        parts += [] if gap is None else [f"gap {percent_up(gap)}"]
        self.text = "  ".join(parts)
        # The solver's clock is the one that the limit applies to: it leaves out compilation.
        self.started = time.monotonic() - progress.seconds


@contextmanager
def live(text: str, limit: float = float("inf")) -> Iterator[Line]:
    line = Line(text)
    if not console.is_terminal(sys.stderr):
        yield line
        return

    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    from wdmdsl.report.wording import duration, printable

    spinner, screen = Spinner("line", style="blue"), Console(stderr=True)

    def current() -> Spinner:
        clock = duration(int(time.monotonic() - line.started))
        clock += f" of {duration(limit)}" if limit < float("inf") else ""
        spinner.update(text=Text.assemble(printable(line.text), (f"  {clock}", "dim")))
        return spinner

    line.announce = lambda message: screen.print(Text(printable(message)))
    with Live(console=screen, get_renderable=current, transient=True, redirect_stdout=False):
        yield line
