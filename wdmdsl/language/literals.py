"""Numbers, units and lists as they are written."""

import re

from wdmdsl.ir import Mismatch
from wdmdsl.language import kinds
from wdmdsl.language.arithmetic import bounded
from wdmdsl.language.source import At
from wdmdsl.language.units import UNITS, to_base
from wdmdsl.language.values import (
    Items,
    Quantity,
    Value,
    describe,
)


def check_commas(listing: At) -> None:
    """Refuse `[1,500, 2,500]`, whose two kinds of comma seem to mean two things."""
    code = re.sub(r'"[^"\n]*"|#.*', lambda match: " " * len(match[0]), listing.text)
    joined = re.search(r"[0-9]+,[0-9]+", code)
    if joined and re.search(r", +[0-9]+,[0-9]|[0-9],[0-9]+, +[0-9]", code):
        at = At(listing.source, listing.start + joined.start(), listing.start + joined.end())
        mend = "put a space after each comma, or write the number without one"
        raise at.error("ambiguous", f"`{at.text}` could be one number or two", mend)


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
    return Quantity(bounded(to_base(value.value, unit)), UNITS[unit].dimension, unit)
