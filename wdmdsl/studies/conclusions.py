"""What a study found, in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from wdmdsl.report.wording import (
    NO_GAP,
    counted,
    listed,
    measure,
    percent,
    percent_down,
    percent_up,
)
from wdmdsl.studies import analysis
from wdmdsl.studies.analysis import Saving
from wdmdsl.studies.curves import named
from wdmdsl.studies.study import Row, Study

#: Sentences of one kind; the tables have the rest.
MOST_SENTENCES = 4
_STATUSES = {
    "optimal": "proven optimal",
    "feasible": "feasible",
    "simulated": "simulated",
    "infeasible": "proven infeasible",
    "unknown": "with no plan found",
    "invalid": "with bad input",
    "error": "failed",
    "pending": "not run yet",
}


def conclusions(study: Study, savings: list[Saving]) -> list[str]:
    """The first sentence is the headline: the answer, unless the study is unfinished."""
    answers = [*_comparisons(savings), *_trade_off(study)] or list(_extremes(study))
    unfinished = any(row.status == "pending" for row in study.rows)
    first = [_tally(study), *answers] if unfinished else [*answers, _tally(study)]
    return [*first, *_assurance(study), *_troubles(study)]


def span_of_savings(low: float, high: float) -> str:
    if high - low < NO_GAP:
        return percent(round(low, 3))
    return f"{percent_down(low)} to {percent_up(high)}"


def _comparisons(savings: list[Saving]) -> Iterator[str]:
    contests: dict[tuple[str, str, str], list[Saving]] = defaultdict(list)
    for saving in savings:
        axis = saving.axis
        contests[axis, saving.base.params[axis], saving.other.params[axis]].append(saving)
    for (axis, base, other), found in list(contests.items())[:MOST_SENTENCES]:
        stage = found[0].base.outcomes(0)[0]
        better, worse = ("lower", "higher")[:: 1 if stage.sense == "minimize" else -1]
        shares = [round(saving.found, 3) for saving in found]
        low, high = min(shares), max(shares)
        if low == high == 0:
            change = "the same as"
        elif low < 0 < high:
            change = f"from {percent(-low)} {worse} to {percent(high)} {better} than"
        else:
            ends = dict.fromkeys(map(percent, sorted([abs(low), abs(high)])))
            change = f"{' to '.join(ends)} {better if high > 0 else worse} than"
        verb = "are" if stage.metric.endswith("s") else "is"
        yield f"With {axis} = {other}, {stage.metric} {verb} {change} with {base}."
        ranges = [saving.proven for saving in found if saving.proven]
        if len(ranges) == len(found) and any(high - low > NO_GAP for low, high in ranges):
            span = span_of_savings(min(low for low, _ in ranges), max(high for _, high in ranges))
            yield f"Between optimal designs, the bounds put that saving at {span}."


def _value(row: Row, metric: str) -> str:
    return measure(metric, row.metrics[metric], currency=row.currency)


def _trade_off(study: Study) -> Iterator[str]:
    fronts = [front for _, front in analysis.fronts(study) if len(front) > 1]
    if len(fronts) == 1:
        first, second = (
            f"{name} from {_value(fronts[0][-1], name)} to {_value(fronts[0][0], name)}"
            for name in study.goals[:2]
        )
        yield f"Taking {second} brings {first}."


def _extremes(study: Study) -> Iterator[str]:
    for metric in study.goals[:1]:
        rows = [row for row in study.rows if metric in row.metrics]
        rows.sort(key=lambda row: row.metrics[metric])
        if rows and rows[0].metrics[metric] < rows[-1].metrics[metric]:
            low, high = (_value(row, metric) for row in (rows[0], rows[-1]))
            yield f"The range of {metric} is {low} to {high}."
            yield f"It is least at {named(rows[0].params)}, and most at {named(rows[-1].params)}."


def _tally(study: Study) -> str:
    counts = Counter[str](row.status for row in study.rows)
    parts = [
        f"{'all' if counts[key] == len(study.rows) > 1 else f'{counts[key]:,}'} {words}"
        for key, words in _STATUSES.items()
        if key in counts
    ]
    return f"{counted(len(study.rows), 'point')}: {listed(parts)}."


def _assurance(study: Study) -> Iterator[str]:
    gaps = [row.objective[0].gap for row in study.rows if row.metrics and row.objective]
    if gaps and None not in gaps and (worst := max(gap or 0 for gap in gaps)) > NO_GAP:
        staged = any(len(row.objective) > 1 for row in study.rows)
        where = " in the first objective" if staged else ""
        gap = percent_up(worst)
        yield f"Every plan passed the audit, and is at most {gap} from optimal{where}."
    elif gaps:
        yield "Every plan passed the audit."


def _troubles(study: Study) -> Iterator[str]:
    troubled = [row for row in study.rows if row.message]
    for row in troubled[:MOST_SENTENCES]:
        yield f"At {named(row.params)}: {row.message}"
    if more := len(troubled[MOST_SENTENCES:]):
        yield f"results.csv has the messages of {counted(more, 'more point')}."
