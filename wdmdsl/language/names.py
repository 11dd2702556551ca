"""Quoting, unquoting and comparing of names and strings."""

import re
import sys
import unicodedata
from collections.abc import Iterable

from wdmdsl.ir import did_you_mean

_ESCAPE = re.compile(r'\\(["\\])|\\u\{([0-9a-fA-F]{1,6})\}')
_BARE = re.compile(r"[^\W\d]\w*|[0-9]+")
#: Joiners, fillers and variation selectors: Python calls them printable, but they show nothing.
_BLANK = re.compile("[\u034f\u115f\u1160\u180b-\u180d\u3164\ufe00-\ufe0f\U000e0100-\U000e01ef]")


def composed(text: str) -> str:
    """One spelling for accents, which some systems save apart from their letters."""
    return unicodedata.normalize("NFC", text)


def unquote(literal: str) -> str:
    """The text of a string. Any other backslash stands for itself, as in a Windows path."""
    return _ESCAPE.sub(_unescape, composed(literal[1:-1]))


def _unescape(match: re.Match[str]) -> str:
    if match[1]:
        return match[1]
    code = int(match[2], 16)
    return match[0] if code > sys.maxunicode or 0xD800 <= code <= 0xDFFF else chr(code)


def _shows(character: str) -> bool:
    return character.isprintable() and not _BLANK.match(character)


def folded(name: str) -> str:
    """The same for names that differ only in case, spaces, normal form or invisible characters."""
    shown = "".join(character for character in name if _shows(character) or character.isspace())
    return " ".join(unicodedata.normalize("NFKC", shown).casefold().split())


def near_name(name: str, known: Iterable[str]) -> str | None:
    """A suggestion, with both spellings where they look alike."""
    by_spelling = {other: folded(other) for other in known}
    for other, plain in by_spelling.items():
        if plain == folded(name) and other.casefold() != name.casefold():
            return f"did you mean {quote(other)}? This one is spelled {quote(name)}"
    return did_you_mean(name, by_spelling)


def quote(text: str) -> str:
    """A string that `unquote` turns into exactly this text."""
    stable = composed(text) == text

    def spell(character: str) -> str:
        if character in '"\\':
            return "\\" + character
        plain = _shows(character) and (stable or character.isascii())
        return character if plain else f"\\u{{{ord(character):x}}}"

    return '"' + "".join(map(spell, text)) + '"'


def spell_name(name: str) -> str:
    """A name as a scenario writes it: in quotes only if it needs them."""
    return name if _BARE.fullmatch(name) and composed(name) == name else quote(name)
