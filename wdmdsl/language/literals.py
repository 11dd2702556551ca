"""Numbers, units and lists as they are written."""

import re
from collections.abc import Iterable

from wdmdsl.ir import Diagnostic, Mismatch
from wdmdsl.language import kinds
from wdmdsl.language.arithmetic import bounded
from wdmdsl.language.source import At
from wdmdsl.language.units import SUFFIXES, to_base
from wdmdsl.language.values import Items, Quantity, Value, describe

#: `1,050`: nobody pads a number with a zero after one that is not padded.
_ONE_NUMBER = re.compile(r"(?<![\w.])(?:0|[1-9][0-9]*),0[0-9]{2}(?![0-9])")
#: `1,200` and `1,05`. Not `100,200`: rates and lengths are seldom written that large.
_MAYBE_ONE = re.compile(r"(?<![\w.])(?:[1-9][0-9]?,[0-9]{3}|(?:0|[1-9][0-9]*),0[0-9]+)(?![0-9])")
#: `[1,5, 2,5]`, whose two kinds of comma seem to mean two things.
_MIXED = re.compile(r"(?<![0-9])([0-9]+,[0-9]+)(?=, +[0-9])|, +([0-9]+,[0-9]+)")


def doubtful_comma(within: At, patterns: Iterable[re.Pattern[str]] = ()) -> At | None:
    """Digits around a comma that may be a thousands separator or a decimal mark."""
    code = re.sub(r'"(?:[^"\\\n]|\\.)*"|#.*', lambda match: " " * len(match[0]), within.text)
    for pattern in patterns or (_MAYBE_ONE, _MIXED):
        if found := pattern.search(code):
            start, end = found.span(found.lastindex or 0)
            return At(within.source, within.start + start, within.start + end)
    return None


def check_commas(within: At, remarks: list[Diagnostic], *, mixing: bool = True) -> None:
    """Of a list or a call. Without `mixing`, commas with and without spaces are refused too."""
    refused = doubtful_comma(within, [_ONE_NUMBER] if mixing else [_ONE_NUMBER, _MIXED])
    if at := refused or doubtful_comma(within):
        message = f"`{at.text}` could be one number or two"
        mend = "put a space after each comma, or write numbers as `1200`, `1_200` or `1.2`"
        if refused:
            raise at.error("ambiguous", message, mend)
        remarks.append(at.warning("ambiguous", f"{message}, and is read as two", mend))


def missing_percent(value: Quantity, at: At) -> Diagnostic:
    meant = f"{value.value * 100:g}%"
    mend = f"did you mean `{value}%`? If not, write `{meant}`"
    return at.warning("percent", f"without `%`, {value} means {meant}", mend)


def number(text: str) -> Quantity:
    approximate = bounded(float(text))
    # Whole numbers stay exact, since a seed may be larger than a float can count.
    digits = text.replace("_", "")
    return Quantity(int(digits.lstrip("0") or 0) if digits.isdigit() else approximate)


def measure(value: Value, unit: str) -> Value:
    if isinstance(value, Items):
        return Items(tuple(measure(item, unit) for item in value.values))
    if not isinstance(value, Quantity):
        raise kinds.expected("a number", value)
    if value.unit:
        raise Mismatch(f"{describe(value)} has a unit already", "write the unit once", "unit")
    return Quantity(bounded(to_base(value.value, unit)), SUFFIXES[unit].dimension, unit)
