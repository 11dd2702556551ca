"""Names of sites that are so nearly equal that they are probably one."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from wdmdsl.formats.vocabulary.words import fold

_ABBREVIATIONS = {"saint": "st", "sankt": "st", "sainte": "ste", "fort": "ft", "mount": "mt"}
#: Among shorter words, real names differ by a letter more or by two that are swapped.
_FOR_A_SLIP = 6
#: They differ by one letter in place of another until they are this much longer.
_FOR_A_CHANGE = 3
#: Of a longer name, only this much is compared.
_LONGEST = 200


def near_equal(names: Iterable[str], shortest: int = _FOR_A_SLIP) -> Iterator[tuple[str, str]]:
    """Pairs that differ in case, accents, spaces or punctuation, or by one slip in a long word.

    A word is long if it has `shortest` letters.
    """
    seen: defaultdict[str, list[str]] = defaultdict(list)
    for name in names:
        words = re.findall(r"[^\W\d_]+|\d+(?:\W\d+)*", fold(name[:_LONGEST]))
        words = [_ABBREVIATIONS.get(word, word) for word in words]
        plain, slips, changes = "".join(words) or name, *_variants(words, shortest)
        sought = [plain, f"-{plain}", *slips, *changes]
        yield from (
            (other, name) for other in dict.fromkeys(o for key in sought for o in seen[key])
        )
        for key in (plain, *(f"-{slip}" for slip in slips), *changes):
            seen[key].append(name)


def _variants(words: list[str], shortest: int) -> tuple[set[str], set[str]]:
    """With a letter left out or two swapped; and with `?` for a letter within a word."""
    slips, changes = set(), set()
    for index, word in enumerate(words):
        before, after = "".join(words[:index]), "".join(words[index + 1 :])
        for at in range(1, len(word)) if word.isalpha() and len(word) >= shortest else ():
            start, letter, rest = before + word[:at], word[at], word[at + 1 :]
            slips |= {start + rest + after, start + rest[:1] + letter + rest[1:] + after}
            changes |= (
                {f"{start}?{rest}{after}"}
                if rest and len(word) >= shortest + _FOR_A_CHANGE
                else set()
            )
    return slips, changes
