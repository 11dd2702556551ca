"""Quoting and unquoting of names and strings."""

import re
import sys
import unicodedata

_ESCAPE = re.compile(r'\\(["\\])|\\u\{([0-9a-fA-F]{1,6})\}')
_BARE = re.compile(r"[^\W\d]\w*|[0-9]+")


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


def quote(text: str) -> str:
    """A string that `unquote` turns into exactly this text."""
    stable = composed(text) == text

    def spell(character: str) -> str:
        if character in '"\\':
            return "\\" + character
        plain = character.isprintable() and (stable or character.isascii())
        return character if plain else f"\\u{{{ord(character):x}}}"

    return '"' + "".join(map(spell, text)) + '"'


def spell_name(name: str) -> str:
    """A name as a scenario writes it: in quotes only if it needs them."""
    return name if _BARE.fullmatch(name) and composed(name) == name else quote(name)
