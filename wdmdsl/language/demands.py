"""Evaluates a `traffic` block."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wdmdsl.ir import Mismatch, Span
from wdmdsl.language import kinds, syntax
from wdmdsl.language.expressions import Evaluator
from wdmdsl.language.records import evaluate_fields
from wdmdsl.language.source import At
from wdmdsl.language.values import Items, Value
from wdmdsl.traffic.series import Series, numbered, zeros


class _Rates(NamedTuple):
    """One rate for all slots, or one for each."""

    gbps: float | list[float]
    at: At


def _rates(value: Value) -> float | list[float]:
    rates = [kinds.GBPS.convert(item) for item in kinds.as_items(value)]
    if not rates:
        raise Mismatch("this list is empty", "give one rate for each slot")
    if min(rates) < 0:
        raise Mismatch("traffic cannot be negative", "write zero or more")
    return rates if isinstance(value, Items) else rates[0]


_RATES = kinds.Kind("a rate, or a list of rates", _rates, dimension=kinds.GBPS.dimension)


def evaluate_traffic(
    module: Evaluator, block: syntax.Block, steps: Sequence[syntax.Call]
) -> Series:
    # A name that one of its steps does away with is no error, and so stands for no param.
    gone = {
        text
        for step in steps
        if step.name.text in ("rename", "merge", "drop")
        for text in re.findall(r'(?<=")\w+(?=")|\w+(?=\s*=)', step.at.text)
    }
    demands: dict[tuple[str, str], _Rates] = {}
    mentions: dict[str, Span] = {}
    lists: list[tuple[int, At]] = []

    def take(member: syntax.Entry | syntax.Demand) -> bool:
        if not isinstance(member, syntax.Demand):
            return False
        ends = (member.source, member.target)
        source, target = (end if end.text in gone else module.node_name(end) for end in ends)
        member = member._replace(source=source, target=target)
        for name in (source, target):
            if not name.text:
                raise name.at.error("value", "a name cannot be empty", "write one")
            if name.text not in mentions:
                mentions[name.text] = name.at.span
        rates = _Rates(module.take(member.value, _RATES), member.value.at)
        if isinstance(rates.gbps, list):
            lists.append((len(rates.gbps), rates.at))
            _check_length(lists[-1], lists[0])
        _add(module, demands, member, rates)
        return True

    record = evaluate_fields(module, "traffic", block, take)
    slots = record.fields.get("slots")
    if slots is not None:
        if not slots:
            raise record.places["slots"].error("value", "this list is empty", "name the slots")
        _check_length((len(slots), record.places["slots"]), lists[0] if lists else None)
    slots = slots or numbered(lists[0][0] if lists else 1)
    index = {name: position for position, name in enumerate(mentions)}
    with module.locating(block.at):
        gbps = zeros(len(slots), len(index))
    for (source, target), rates in demands.items():
        gbps[:, index[source], index[target]] = rates.gbps
    return Series(tuple(index), slots, gbps, mentions=mentions)


def _check_length(this: tuple[int, At], first: tuple[int, At] | None) -> None:
    if first and this[0] != first[0]:
        message = f"this has {this[0]} values, but the list on line {first[1].span.line} has"
        raise this[1].error("shape", f"{message} {first[0]}", "give one value for each slot")


def _add(
    module: Evaluator, demands: dict[tuple[str, str], _Rates], demand: syntax.Demand, rates: _Rates
) -> None:
    source, target = demand.source.text, demand.target.text
    at = demand.source.at.to(demand.target.at)
    if source == target:
        message = f"traffic from `{source}` to itself is dropped"
        module.remarks.append(at.remark("self-traffic", message))
        return
    for pair in [(source, target), (target, source)][: 2 if demand.arrow == "--" else 1]:
        if pair in demands:
            line = demands[pair].at.span.line
            message = f"the demand `{pair[0]} -> {pair[1]}` is given on line {line} already"
            raise at.error("duplicate", message, "give it once; `--` gives both directions")
        demands[pair] = rates
