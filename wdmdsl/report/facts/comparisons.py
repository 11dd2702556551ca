"""What `survive` costs and what `coverage` saves: as found, and as proven."""

from collections.abc import Iterator
from functools import partial

from wdmdsl.ir import Outcome, Plan, Scenario
from wdmdsl.ir.plan import Comparison
from wdmdsl.report.wording import NO_GAP, measure, measure_bound, percent


def findings(scenario: Scenario, plan: Plan) -> Iterator[str]:
    for other in plan.comparisons:
        if plan.objective and plan.objective[0].value is not None:
            yield from _compared(scenario, plan.objective[0], other)


def _compared(scenario: Scenario, own: Outcome, other: Comparison) -> Iterator[str]:
    """Signed, the stricter question is never the cheaper one, if its plans are the other's too."""
    sign, metric = 1 if own.sense == "minimize" else -1, own.metric
    spell = partial(measure, metric, currency=scenario.currency)
    rounded = partial(measure_bound, metric, currency=scenario.currency)
    what, than = "Surviving", "without `survive`"
    strict, loose = (own.value, own.bound), (other.value, other.bound)
    if other.without == "coverage":
        what = f"Carrying the last {percent(1 - scenario.policy.coverage, 6)} of the slots too"
        than = "for every slot"
        strict, loose = loose, strict
    least, most = _difference(strict[1], loose[0], sign), _difference(strict[0], loose[1], sign)
    most = most if loose[1] else None  # A bound of zero says nothing.
    found, verb = _difference(strict[0], loose[0], sign), _verb(metric, sign)
    at_least = f"at least {rounded(least, 'minimize')}" if least is not None and least > 0 else ""
    at_most = f"at most {rounded(most, 'maximize')}" if most is not None and most >= 0 else ""
    proven = " and ".join(filter(None, (at_least, at_most)))
    proven = (
        proven and f" Between the best possible plans, the difference is proven to be {proven}."
    )
    if other.value is None or found is None:
        yield f"A brief search found no plan {than} to compare with.{proven}"
        return
    noise = NO_GAP * abs(other.value)
    is_settled = least is not None and most is not None and most - least <= noise
    name = "cost" if metric == "cost" else f"`{metric}`"
    if found <= noise:
        text = (
            f"{what} costs nothing"
            if is_settled
            else f"For {what[0].lower()}{what[1:]}, no cost was found"
        )
    else:
        share = f", or {percent(found / abs(loose[0]))}" if loose[0] else ""
        text = f"{what} {verb.format(spell(found), name)}{share}"
    if is_settled:
        yield f"{text}: the best plan {than} is proven to have {name} {spell(other.value)}."
    else:
        yield f"{text}: a brief search {than} reached {name} {spell(other.value)}.{proven}"


def _difference(strict: float | None, loose: float | None, sign: int) -> float | None:
    return None if strict is None or loose is None else float(f"{sign * (strict - loose):.12g}")


def _verb(metric: str, sign: int) -> str:
    return (
        "costs {} more" if metric == "cost" else "adds {} to {}" if sign > 0 else "takes {} off {}"
    )
