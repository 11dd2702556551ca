"""What to tell the user about a syntax error."""

import re

from wdmdsl.ir import InputError, did_you_mean
from wdmdsl.language.source import At, Source

#: The statements that have a grammar rule of their own.
_RULE_WORDS = ("use", "sweep", "minimize", "maximize", "require", "expect")

_FOUND = re.compile(r'\w+|->|--|[<>=!]=|//|"[^"\n]*"|.', re.DOTALL)

#: Habits from other languages and from word processors.
_HABITS = {
    "'": 'write strings in double quotes: "like this"',
    "“”„«»‘’": 'use plain double quotes: "like this"',
    '"': "close the string on the same line",
    ":": "write `=` between a field and its value",
    ";": "separate entries with line ends or commas",
    "−–—": "use the plain `-`; a link is `A -- B` or `A -> B`",
    "→": "write `->`",
    "≤": "write `<=`",
    "≥": "write `>=`",
    "×": "write `*`",
    "€$£¥": "write the code of the currency after the number, as in `4500 EUR`",
}

NO_COMMA = "write numbers with a decimal point and no separator, such as 1500.5"

_FORMS = {
    "use": 'write `use std.NAME` or `use "file.wdm" as NAME`',
    "sweep": "write `sweep NAME over [1, 2, 3]` or `sweep NAME over 1..10 step 2`",
    "minimize": "write `minimize METRIC`, and `then METRIC` for each further stage",
    "maximize": "write `maximize METRIC`, and `then METRIC` for each further stage",
    "require": "write one comparison, such as `require cost <= 100`",
    "expect": "write one comparison, such as `expect cost <= 100`",
    "link": "write `link A -- B` for both directions or `link A -> B` for one",
    "service": "write `service A -- B { name = bank, rate = 100 Gbps }`",
}


def explain(source: Source, start: int, offset: int, expected: set[str]) -> InputError:
    """The error for the entry at `start`, which the parser could not follow at `offset`."""
    text = source.text
    if opening := _unclosed_bracket(text, start, offset):
        bracket = text[opening - 1]
        mend = f"add `{')' if bracket == '(' else ']'}`"
        message = f"this `{bracket}` is never closed"
        return At(source, opening - 1, opening).error("syntax", message, mend)
    match = _FOUND.match(text, offset)
    found = match[0] if match else ""
    if found in ("", "\n"):
        offset = len(text[:offset].rstrip())
        seen = "the end of the line"
    else:
        seen = f"`{found}`" if found.isprintable() else f"the character U+{ord(found[0]):04X}"
    wanted = _wanted(expected) if offset > start else None
    message = f"expected {wanted}, found {seen}" if wanted else f"did not expect {seen} here"
    mend_it = _help(text[start:offset], found, text[offset + len(found) :][:1], wanted)
    return At(source, offset, offset + len(found)).error("syntax", message, mend_it)


def _wanted(expected: set[str]) -> str | None:
    if expected & {"_COMMA", "BROKEN", "$END"}:
        return None
    if "OPEN_LIST" in expected:
        return "a value"
    if "STRING" in expected:
        return "a name"
    return {frozenset({"WORD"}): "a step", frozenset({"OVER"}): "`over`"}.get(frozenset(expected))


def _unclosed_bracket(text: str, start: int, offset: int) -> int | None:
    """The offset just after a bracket that is open at the error and does not close later."""
    end = re.compile(r"\n[^\W\d]|[{}]|\Z").search(text, start)
    assert end is not None
    stack = []
    for match in re.compile(r'"[^"\n]*"|#.*|[][()]').finditer(text, start, end.start()):
        if match[0] in "([":
            stack.append(match.end())
        elif match[0] in ")]" and stack:
            stack.pop()
    return stack[-1] if stack and stack[-1] <= offset else None


def _help(before: str, found: str, following: str, wanted: str | None) -> str:
    for characters, mend in _HABITS.items():
        if len(found) == 1 and found in characters:
            return mend
    if found == "," and before[-1:].isdigit() and following.isdigit():
        return NO_COMMA
    if found + following in ("//", "/*") or found == "//":
        return "a comment starts with `#`"
    if found in ("}", ")", "]") and not wanted and not before.strip():
        return "nothing is open here: remove it"
    first = before.split()[0] if before.split() else ""
    joined = before[-1:].isalnum() and (found[:1].isalpha() or following.isalnum())
    if "=" not in before and first not in _RULE_WORDS:
        if joined and (found in ("-", ".", "/", "&") or before[-1].isdigit()):
            return 'put a name that is not one word in quotes, such as "Clermont-Ferrand"'
        if " " in before and (near := did_you_mean(first, _RULE_WORDS)):
            return near
        if found[:1].isalpha() and first in ("node", "link", "service", "transceiver"):
            return 'put a name with spaces in quotes, such as "New York"'
    if first in _FORMS:
        return _FORMS[first]
    if wanted:
        return f"write {wanted} here"
    if "=" in before:
        return "separate entries with line ends or commas, and put file names in quotes"
    return "write a field as `name = value` and a demand as `A -> B = 10 Gbps`"
