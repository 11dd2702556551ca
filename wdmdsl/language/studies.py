"""Evaluates `sweep` statements."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from wdmdsl.ir import Mismatch, Span
from wdmdsl.language import kinds, syntax
from wdmdsl.language.library import FUNCTIONS
from wdmdsl.language.literals import check_commas
from wdmdsl.language.module import Module
from wdmdsl.language.names import quote
from wdmdsl.language.source import At, Errors
from wdmdsl.language.units import SUFFIXES, from_base, with_unit
from wdmdsl.language.values import Items, Quantity, Text, Value, Word


class Setting(NamedTuple):
    """One value of a swept param: `text` for `overrides`, and `value` for a table."""

    text: str
    value: int | float | str


@dataclass(frozen=True)
class Sweep:
    """Iterating yields the `count` settings. Numbers among them are in `unit`."""

    param: str
    count: int
    unit: str
    span: Span
    setting: Callable[[int], Setting] = field(repr=False, compare=False)

    def __iter__(self) -> Iterator[Setting]:
        return map(self.setting, range(self.count))


def evaluate_sweeps(module: Module) -> tuple[Sweep, ...]:
    errors = Errors()
    sweeps: dict[str, Sweep] = {}
    for statement in module.listed["sweep"]:
        with errors.collecting():
            at, name = statement.param
            module.owner_of(name, at)
            if name in sweeps:
                raise at.error("duplicate", f"`{name}` is swept twice", "join the two lists")
            ranged = isinstance(statement.values, syntax.Range)
            with module.locating(statement.values.at):
                sweeps[name] = (_range if ranged else _list)(module, statement)
    errors.check()
    return tuple(sweeps.values())


def _setting(amount: float, unit: str) -> Setting:
    plain = int(amount) if amount == int(amount) else amount
    return Setting(with_unit(str(plain), unit), plain)


def _check_unit(module: Module, param: syntax.Name, value: Quantity) -> None:
    owner, name = module.owner_of(param.text, param.at)
    default = owner.defaults.get(name)
    if isinstance(default, syntax.Measured) and default.unit.text in SUFFIXES:
        kinds.quantity(SUFFIXES[default.unit.text].dimension).convert(value)


def _range(module: Module, sweep: syntax.Sweep) -> Sweep:
    assert isinstance(sweep.values, syntax.Range)
    parts = []
    for expression in (part for part in sweep.values[1:] if part is not None):
        value = module.evaluate(expression)
        if not isinstance(value, Quantity):
            raise kinds.expected("a number", value)
        parts.append(value)
    # A unit written once, as in `1..4 step 0.5 Tbps`, serves the whole range.
    model = next((part for part in parts if part.unit), parts[0])
    _check_unit(module, sweep.param, model)
    convert = kinds.quantity(model.dimension).convert
    amounts = [from_base(convert(part), model.unit) if part.unit else part.value for part in parts]
    first, last, step, *_ = (Fraction(repr(amount)) for amount in [*amounts, 1])
    if step == 0 or (last - first) / step < 0:
        raise Mismatch("this range never reaches its end", "change the `step` or the ends")

    def setting(index: int) -> Setting:
        exact = first + index * step
        return _setting(int(exact) if exact.denominator == 1 else float(exact), model.unit)

    return Sweep(sweep.param.text, (last - first) // step + 1, model.unit, sweep.at.span, setting)


def _list(module: Module, sweep: syntax.Sweep) -> Sweep:
    written = sweep.values
    assert not isinstance(written, syntax.Range)
    items: list[Value | At]
    if isinstance(written, syntax.Listing):
        check_commas(written.at, module.remarks)
        items = [_item(module, item) for item in written.items]
    else:
        listed = module.evaluate(written)
        if not isinstance(listed, Items):
            raise kinds.expected("a list or a range", listed)
        items = list(listed.values)
    if not items:
        raise Mismatch("this list is empty", "give at least one value")
    model = next((item for item in items if isinstance(item, Quantity) and item.unit), Quantity(0))
    settings = []
    for item in items:
        if isinstance(item, Quantity):
            _check_unit(module, sweep.param, item)
            value = kinds.quantity(model.dimension).convert(item)
            settings.append(_setting(from_base(value, model.unit), model.unit))
        elif isinstance(item, Text):
            settings.append(Setting(quote(item.text), item.text))
        elif isinstance(item, At) or (isinstance(item, Word) and item.options is None):
            settings.append(Setting(item.text, item.text))
        else:
            raise kinds.expected("numbers or words", item, "write the list in the `sweep` itself")
    if len(set(settings)) < len(settings):
        raise Mismatch("this list holds a value twice", "remove one", "duplicate")
    return Sweep(sweep.param.text, len(settings), model.unit, sweep.at.span, settings.__getitem__)


def _item(module: Module, item: syntax.Expression) -> Value | At:
    """A number or a string, or else the text of the item, which each point evaluates itself."""
    reads = isinstance(item, syntax.Call) and item.name.text in FUNCTIONS
    if reads or isinstance(item, syntax.Pipeline):
        return item.at
    value = module.evaluate(item)
    return value if isinstance(value, Quantity | Text) else item.at
