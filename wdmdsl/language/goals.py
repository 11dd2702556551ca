"""Evaluates objectives and conditions."""

from collections.abc import Mapping

from wdmdsl.ir import METRICS, Condition, Mismatch, Objective, Term
from wdmdsl.ir.goals import Sense
from wdmdsl.language import kinds, syntax
from wdmdsl.language.arithmetic import operate
from wdmdsl.language.expressions import Evaluator
from wdmdsl.language.literals import missing_percent
from wdmdsl.language.units import from_base
from wdmdsl.language.values import Metrics, Quantity, Text, Value, Word

_MIRRORED = {"<=": ">=", "<": ">", ">=": "<=", ">": "<", "==": "=="}
_LIMITS = {"fraction": kinds.SHARE, "Gbps": kinds.GBPS, "ms": kinds.SECONDS}


def evaluate_stage(module: Evaluator, stage: syntax.Stage) -> Objective:
    value = _with_metrics(module, stage.value)
    with module.locating(stage.value.at):
        terms = _terms(_weights(value))
    first = next((term for term in terms if term.weight), terms[0])
    maximize = (METRICS[first.metric].better == "maximize") == (first.weight >= 0)
    natural: Sense = "maximize" if maximize else "minimize"
    return Objective.model_validate({"terms": terms, "sense": stage.sense or natural})


def evaluate_condition(module: Evaluator, condition: syntax.Condition) -> Condition:
    sides, relation = [condition.left, condition.right], condition.relation
    left = _with_metrics(module, sides[0])
    if isinstance(left, Quantity):
        sides, relation = sides[::-1], _MIRRORED[relation]
        left = _with_metrics(module, sides[0])
    with module.locating(sides[0].at):
        weights = _weights(left)
    right = module.evaluate(sides[1])
    with module.locating(sides[1].at):
        if isinstance(right, Metrics | Word):
            weights, limit = _weights(operate(Metrics(weights), "-", right)), 0.0
        else:
            limit = _limit(weights, right)
    if isinstance(right, Quantity) and not right.unit and _is_foregone(weights, relation, limit):
        module.remarks.append(missing_percent(right, sides[1].at))
    fields = {"terms": _terms(weights), "relation": relation, "limit": limit}
    return Condition.model_validate(fields)


def _is_foregone(weights: Mapping[str, float], relation: str, limit: float) -> bool:
    """Whether a limit on shares always holds or never does, or is at blocking everything."""
    most = sum(max(0, weight) for weight in weights.values())
    if limit_unit(weights) != "fraction" or not 0 < most <= limit:
        return False
    return limit > most or relation in ("<=", ">") or weights.get("blocking", 0) > 0


def _with_metrics(module: Evaluator, expression: syntax.Expression) -> Value:
    """Evaluate, but with the name of a metric meaning the metric even if a param shares it."""
    match expression:
        case syntax.Reference(at, (name,)) if name.text in METRICS:
            return Word(name.text, at)
        case syntax.Group(_, inner):
            return _with_metrics(module, inner)
        case syntax.Signed(at, sign, operand):
            with module.locating(at):
                return operate(_with_metrics(module, operand), "*", Quantity(int(sign + "1")))
        case syntax.Chain(_, first, rest):
            value = _with_metrics(module, first)
            for operator, operand in rest:
                with module.locating(first.at.to(operand.at)):
                    value = operate(value, operator.text, _with_metrics(module, operand))
            return value
    return module.evaluate(expression)


def _weights(value: Value) -> Mapping[str, float]:
    if isinstance(value, Metrics):
        return value.weights
    if not isinstance(value, Word | Text):
        raise kinds.expected("a metric", value, "write one such as `cost`")
    if value.text not in METRICS:
        word, known = Word(value.text, value.at), f"the metrics are {', '.join(METRICS)}"
        raise kinds.UnknownWord(word, METRICS, f"unknown metric `{value.text}`", known)
    return {value.text: 1}


def _terms(weights: Mapping[str, float]) -> tuple[Term, ...]:
    return tuple(Term(metric=metric, weight=weight) for metric, weight in weights.items())


def limit_unit(weights: Mapping[str, float]) -> str:
    """The unit that all these metrics share. Weights make a mixed sum a plain number."""
    units = {METRICS[metric].unit for metric in weights}
    return units.pop() if len(units) == 1 else "number"


def _limit(weights: Mapping[str, float], value: Value) -> float:
    unit = limit_unit(weights)
    if unit not in _LIMITS and isinstance(value, Quantity) and value.unit:
        message = f"`{' + '.join(weights)}` is a plain number, and `{value}` is not"
        raise Mismatch(message, "remove the unit", "unit")
    weighted_share = unit == "fraction" and list(weights.values()) != [1]
    kind = kinds.NUMBER if weighted_share else _LIMITS.get(unit, kinds.NUMBER)
    limit: float = kind.convert(value)
    return from_base(limit, "ms") if unit == "ms" else limit
