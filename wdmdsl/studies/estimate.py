"""The result of a simulation."""

from typing import Literal

from pydantic import Field

from wdmdsl.ir.base import Lenient
from wdmdsl.report.document import Cell, Document, Entry, present, table
from wdmdsl.report.wording import arrow, counted, number, percent

#: Pairs that the summary lists.
WORST_PAIRS = 10


class Blocking(Lenient):
    """Requests that were counted, and the share of them that found no free route."""

    erlangs: float
    arrivals: int
    blocked: int
    blocking: float | None = Field(description="None if no request came.")
    interval: tuple[float, float] = Field(description="A 95% confidence interval.")


class _Ends(Lenient):
    source: str
    target: str


class PairBlocking(Blocking, _Ends):
    """The requests from one node to another."""


class _Header(Lenient):
    format: Literal["wdm-estimate"] = "wdm-estimate"
    version: Literal[1] = 1


class Estimate(Blocking, _Header):
    """Blocking overall and by pair, and how it was simulated."""

    carried_gbps: float
    warm_up: int = Field(description="Requests simulated before the counting began.")
    slot: str = Field(description="The slot whose traffic was offered: the busiest.")
    transceiver: str
    routing: str
    paths: int
    assignment: str
    seed: int
    seconds: float
    notes: tuple[str, ...] = ()
    unmet: tuple[str, ...] = Field((), description="The `expect`s that do not hold.")
    pairs: tuple[PairBlocking, ...] = Field(repr=False)

    @property
    def metrics(self) -> dict[str, float]:
        return {"blocking": self.blocking or 0.0, "carried": self.carried_gbps}

    @property
    def document(self) -> Document:
        low, high = map(percent, self.interval)
        worst = sorted(self.pairs, key=lambda pair: -(pair.blocking or 0))[:WORST_PAIRS]
        rows: list[list[Entry]] = [
            [
                arrow(pair.source, pair.target),
                Cell(number(pair.erlangs, 4), pair.erlangs),
                pair.arrivals,
                Cell(percent(pair.blocking), pair.blocking),
                Cell(" to ".join(map(percent, pair.interval)), pair.interval[0]),
            ]
            for pair in worst
            if pair.blocking
        ]
        columns = ["Most blocked", "Erlangs", "Requests", "Blocking", "95% interval"]
        routes = f" over {counted(self.paths, 'route')}" if self.routing != "shortest" else ""
        findings = [
            f"{number(self.blocked)} of {counted(self.arrivals, 'request')} were blocked, after a "
            f"warm-up of {number(self.warm_up)}. They offer {number(self.erlangs, 4)} Erlangs, and "
            f"{number(self.carried_gbps, 4)} Gbps are carried.",
            f"Routing is {self.routing}{routes}, and wavelength assignment is {self.assignment}.",
            *self.notes,
            *(f"The expectation {condition} does not hold." for condition in self.unmet),
        ]
        return Document(
            "Simulation",
            f"Blocking is {percent(self.blocking or 0)} (95% confidence: {low} to {high}).",
            "warning" if self.unmet else "good",
            findings,
            present(pairs=table("Pairs", columns, rows)),
            brief=["pairs"],
        )

    def __str__(self) -> str:
        from wdmdsl.report.render.templating import as_text

        return as_text(self.document, "text")

    def _repr_markdown_(self) -> str:
        from wdmdsl.report.render.templating import as_text

        return as_text(self.document, "markdown")
