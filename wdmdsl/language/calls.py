"""Matches a call with its function, and its arguments with the function's fields."""

from collections.abc import Iterable, Sequence

from wdmdsl.formats import Network
from wdmdsl.ir import did_you_mean
from wdmdsl.language import kinds, syntax
from wdmdsl.language.functions import Function
from wdmdsl.language.kinds import Kind
from wdmdsl.language.library import STEPS
from wdmdsl.language.source import At, Errors
from wdmdsl.language.values import File, Value, Word


def refuse_arguments(name: str, places: Iterable[At]) -> None:
    for at in places:
        raise at.error("value", f"`{name}` takes no arguments", f"write `{name}` alone")


def named_pairs(call: syntax.Call, function: Function) -> dict[str, syntax.Expression]:
    pairs = {}
    for at, name, value in call.arguments:
        if name is None or name.text in pairs:
            message = f"`{function.name}` takes each name once, followed by `=`"
            raise at.error("value", message, f"write, for example, `{function.example}`")
        pairs[name.text] = value
    return pairs


def match_arguments(
    call: syntax.Call, function: Function, errors: Errors
) -> dict[str, syntax.Expression]:
    """Which expression each field of the function is given."""
    names = [field.name for field in function.fields]
    unnamed = [argument.value for argument in call.arguments if argument.name is None]
    if function.listed and len(unnamed) > 1:
        unnamed = [syntax.Listing(unnamed[0].at.to(unnamed[-1].at), tuple(unnamed))]
    given = dict(zip(names, unnamed, strict=False))
    if len(unnamed) > len(names):
        message = f"too many arguments for `{function.name}`"
        errors.add(unnamed[len(names)].at.error("value", message, f"write `{function.example}`"))
    for _, name, value in call.arguments:
        if name is None:
            continue
        if name.text not in names:
            mend = did_you_mean(name.text, names) or f"it takes {', '.join(names) or 'none'}"
            message = f"`{function.name}` has no argument `{name.text}`"
            errors.add(name.at.error("unknown-name", message, mend))
        elif name.text in given:
            errors.add(name.at.error("duplicate", f"`{name.text}` is given twice", "remove one"))
        given[name.text] = value
    return given


def what_flows(value: Value | None, calls: Sequence[syntax.Call], wanted: Kind | None) -> Kind:
    """Whether a pipeline works on a topology or on traffic."""
    if value is not None and not isinstance(value, File | Word):
        return kinds.TOPOLOGY if isinstance(value, Network) else kinds.TRAFFIC
    if wanted in (kinds.TOPOLOGY, kinds.TRAFFIC):
        return wanted
    takes = [[step.piped for step in STEPS.get(call.name.text, ())] for call in calls]
    return kinds.TOPOLOGY if [kinds.TOPOLOGY] in takes else kinds.TRAFFIC


def find_step(name: syntax.Name, piped: Kind) -> Function:
    suitable = {s.name: s for steps in STEPS.values() for s in steps if s.piped == piped}
    if name.text not in suitable:
        mend = did_you_mean(name.text, suitable) or f"its steps are {', '.join(sorted(suitable))}"
        raise name.at.error("unknown-name", f"{piped.noun} has no step `{name.text}`", mend)
    return suitable[name.text]
