"""The charts of a study."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from statistics import fmean

from wdmdsl.ir import METRICS
from wdmdsl.report.charts.chart import COLOURS, Chart, Point, Series, Tick, chart
from wdmdsl.report.wording import measure, percent, priced
from wdmdsl.studies import analysis
from wdmdsl.studies.analysis import Case, Saving
from wdmdsl.studies.study import Row, Study, quantity

#: Charts of one metric; each takes as many curves as there are colours.
MOST_CHARTS = 4
#: What is worth a chart besides the objectives, if it varies.
_OTHER_METRICS = ("cost", "transceivers", "reconfigurations", "wavelengths", "fibers", "hops")


def named(params: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in params.items())


class Curves:
    """Means along the first factor, with a curve for each combination of the others."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._along = along = analysis.factors(study)[0]
        self._x_label = f"{along.name}, in {along.unit}" if along.unit else along.name
        self._lines: dict[str, list[Case]] = defaultdict(list)
        for case in sorted(analysis.cases(study), key=self._x):
            others = {k: v for k, v in case.params.items() if k != self._along.name}
            self._lines[named(others)].append(case)

    def objectives(self) -> Iterator[Chart]:
        stages = max(len(row.objective) for row in self._study.rows)
        for stage in range(stages):
            names = {o.metric for row in self._study.rows for o in row.objective[stage : stage + 1]}
            name = names.pop() if len(names) == 1 else "objective"
            yield from self._charts(name, partial(_objective_values, stage), stage)
        if any(row.interval for row in self._study.rows):
            yield from self._charts("blocking", lambda case: case.values("blocking"))

    def savings(self, savings: Sequence[Saving]) -> Iterator[Chart]:
        """Curves that lie close together hide the very difference that a study is after."""
        along, lines = self._along, defaultdict(list)
        for axis, base, other, found, proven in savings:
            if axis != along.name and along.unit is not None:
                rest = {k: v for k, v in other.params.items() if k not in (axis, along.name)}
                name = f"{other.params[axis]} against {base.params[axis]}"
                low, high = proven or (None, None)
                note = f"{named(other.params)}: {percent(found)}"
                point = Point(self._x(other), found, low, high, note)
                lines[", ".join(filter(None, [name, named(rest)]))].append(point)
        if 0 < len(lines) <= COLOURS:
            series = [
                Series(name, sorted(points, key=lambda point: point.x), colour, dots=True)
                for colour, (name, points) in enumerate(lines.items(), 1)
            ]
            proven_any = any(saving.proven for saving in savings)
            caption = "Bars span what the bounds prove for optimal designs." * proven_any
            title = f"saving by {along.name}"
            yield chart(title, self._x_label, series, y_format=percent, caption=caption)

    def others(self) -> Iterator[Chart]:
        rows = self._study.rows
        shown = {outcome.metric for row in rows for outcome in row.objective}
        for name in dict.fromkeys((*self._study.goals, *_OTHER_METRICS)):
            varies = len({row.metrics[name] for row in rows if name in row.metrics}) > 1
            if shown and varies and name not in shown:
                yield from self._charts(name, partial(Case.values, metric=name))

    def _x(self, case: Case) -> float:
        value = case.params[self._along.name]
        parts = quantity(value) if self._along.unit is not None else None
        return float(parts[0]) if parts else self._along.values.index(value)

    def _charts(
        self, metric: str, values: Callable[[Case], list[float]], stage: int | None = None
    ) -> Iterator[Chart]:
        lines, along = list(self._lines.items()), self._along
        joined = along.unit is not None
        ticks = [Tick(at, value) for at, value in enumerate(along.values)]
        ticks = [Tick(-0.5, ""), *ticks, Tick(len(ticks) - 0.5, "")]
        for start in range(0, min(len(lines), MOST_CHARTS * COLOURS), COLOURS):
            series, notes = [], []
            for colour, (name, cases) in enumerate(lines[start : start + COLOURS]):
                points = [self._point(metric, case, values(case)) for case in cases if values(case)]
                series.append(Series(name, points, colour, dots=True, joined=joined))
                if stage is not None and (bounds := list(self._bounds(metric, cases, stage))):
                    series.append(Series("", bounds, colour, "dashed", dots=True, joined=joined))
                    notes.append("Dashes and small dots are proven bounds.")
                if any(len(case.rows) > 1 for case in cases):
                    notes.append("Dots are means over seeds, and bars span lowest to highest.")
                elif any(point.low is not None for point in points):
                    notes.append("Bars are 95% confidence intervals.")
            if len(lines) > MOST_CHARTS * COLOURS:
                notes.append(f"The first {MOST_CHARTS * COLOURS} of {len(lines)} curves are drawn.")
            if any(one.points for one in series):
                yield chart(
                    f"{metric} by {along.name}",
                    self._x_label,
                    series,
                    x_ticks=None if joined else ticks,
                    from_zero=metric == "blocking",
                    y_format=partial(measure, metric, currency=self._study.currency),
                    caption=" ".join(dict.fromkeys(notes)),
                )

    def _point(self, metric: str, case: Case, values: Sequence[float]) -> Point:
        spread = (min(values), max(values)) if len(values) > 1 else case.solved[0].interval
        low, high = spread or (None, None)
        note = f"{named(case.params)}: {measure(metric, fmean(values), currency=case.currency)}"
        return Point(self._x(case), fmean(values), low, high, note)

    def _bounds(self, metric: str, cases: list[Case], stage: int) -> Iterator[Point]:
        for case in cases:
            if (mean := case.mean(stage)) and mean.bound is not None:
                bound = measure(metric, mean.bound, currency=case.currency)
                yield Point(self._x(case), mean.bound, note=f"{named(case.params)}: bound {bound}")


def _objective_values(stage: int, case: Case) -> list[float]:
    return [outcome.value for outcome in case.outcomes(stage) if outcome.value is not None]


def pareto(study: Study) -> Chart | None:
    groups = analysis.fronts(study)[:COLOURS]
    if not any(len(front) > 1 for _, front in groups):
        return None
    up, across = study.goals[:2]

    def points(rows: list[Row]) -> list[Point]:
        spots = (Point(r.metrics[across], r.metrics[up], note=named(r.params)) for r in rows)
        return sorted(spots, key=lambda point: point.x)

    series, steps = [], METRICS[across].better == "minimize"
    for colour, (rows, front) in enumerate(groups):
        shared = {k: v for k, v in rows[0].params.items() if all(r.params[k] == v for r in rows)}
        series.append(Series("", points(rows), colour, "dashed", dots=True, joined=False))
        series.append(Series(named(shared), points(front), colour, steps=steps, dots=True))
    return chart(
        f"Pareto front: {up} against {across}",
        priced(across, study.currency if across == "cost" else None),
        series,
        from_zero=False,
        y_format=partial(measure, up, currency=study.currency),
        caption="The line joins the plans that no other plan of this study beats in both. Only "
        "plans for the same traffic and links are compared.",
    )
