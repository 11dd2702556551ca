"""What the points of a study say together: means over seeds, savings, and Pareto fronts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from wdmdsl.ir import METRICS, Outcome
from wdmdsl.ir.goals import SIGNS
from wdmdsl.studies.study import Axis, Row, Study


@dataclass(frozen=True)
class Case:
    """The points that differ only in their seeds."""

    params: dict[str, str]
    rows: Sequence[Row]

    @property
    def solved(self) -> list[Row]:
        return [row for row in self.rows if row.metrics]

    @property
    def currency(self) -> str | None:
        return next((row.currency for row in self.solved), None)

    def values(self, metric: str) -> list[float]:
        return [row.metrics[metric] for row in self.rows if metric in row.metrics]

    def outcomes(self, stage: int) -> list[Outcome]:
        return [row.objective[stage] for row in self.solved if stage < len(row.objective)]

    def mean(self, stage: int = 0) -> Outcome | None:
        """The mean of the bounds is a bound on the mean of the optima."""
        outcomes = self.outcomes(stage)
        if not outcomes:
            return None
        bounds = [outcome.bound for outcome in outcomes if outcome.bound is not None]
        value = fmean(outcome.value or 0 for outcome in outcomes)
        bound = fmean(bounds) if len(bounds) == len(outcomes) else None
        return outcomes[0].model_copy(update={"value": value, "bound": bound})


class Saving(NamedTuple):
    """How much better `other` is than `base`, as a share of the base, in the first objective.

    `proven` encloses the saving between the two optima, where the bounds allow it.
    """

    axis: str
    base: Case
    other: Case
    found: float
    proven: tuple[float, float] | None


def factors(study: Study) -> list[Axis]:
    """The axes that are not seeds, with the one that charts run along first."""
    axes = [axis for axis in study.axes if not axis.seed] or list(study.axes)
    along = next((axis for axis in axes if axis.unit is not None and len(axis.values) > 1), None)
    return sorted(axes, key=lambda axis: axis is not along)


def cases(study: Study) -> list[Case]:
    names = [axis.name for axis in factors(study)]
    groups: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in study.rows:
        groups[tuple(row.params[name] for name in names)].append(row)
    return [Case(dict(zip(names, key, strict=True)), rows) for key, rows in groups.items()]


def savings(study: Study) -> Iterator[Saving]:
    """Along each axis of designs, every later value against the first, all else being equal."""
    found = {frozenset(case.params.items()): case for case in cases(study)}
    for position, axis in enumerate(factors(study)):
        if axis.unit is not None and position == 0 and len(axis.values) > 2:
            continue
        for value in axis.values[1:]:
            for other in (case for case in found.values() if case.params[axis.name] == value):
                base = found.get(frozenset((other.params | {axis.name: axis.values[0]}).items()))
                if base and (saving := _saving(axis.name, base, other)):
                    yield saving


def _saving(axis: str, base: Case, other: Case) -> Saving | None:
    old, new = base.mean(), other.mean()
    if not old or not new or (old.metric, old.sense) != (new.metric, new.sense):
        return None
    if any(len(case.solved) < len(case.rows) for case in (base, other)):
        return None
    # Designs can be compared only for the same traffic on the same links.
    if [row.demand for row in base.rows] != [row.demand for row in other.rows]:
        return None
    if old.value is None or new.value is None or old.value <= 0 or new.value < 0:
        return None
    sign, proven = SIGNS[old.sense], None
    # Two strategies for one question share their optimum: there is nothing to prove.
    distinct = base.rows[0].fingerprint != other.rows[0].fingerprint
    if distinct and old.bound is not None and old.bound > 0 and new.bound is not None:
        proven = sign * (1 - new.value / old.bound), sign * (1 - max(0, new.bound) / old.value)
    return Saving(axis, base, other, sign * (1 - new.value / old.value), proven)


def front(rows: Sequence[Row], first: str, second: str) -> list[Row]:
    """The rows that no other beats in one metric without losing in the other, one for each spot."""

    def standing(row: Row) -> list[float]:
        return [row.metrics[name] * SIGNS[METRICS[name].better] for name in (first, second)]

    kept: list[Row] = []
    for row in sorted(rows, key=standing):
        if not kept or standing(row)[1] < standing(kept[-1])[1]:
            kept.append(row)
    return kept


def fronts(study: Study) -> list[tuple[list[Row], list[Row]]]:
    """The points that share a traffic and links, each group with its front in two goals."""
    goals = study.goals[:2]
    if len(goals) < 2 or not set(goals) <= set(METRICS):
        return []
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in study.rows:
        if set(goals) <= set(row.metrics):
            groups[row.demand].append(row)
    return [(rows, front(rows, *goals)) for rows in groups.values() if len(rows) > 1]
