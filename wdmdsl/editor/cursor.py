"""Where in a scenario the cursor stands. Text that is being typed need not parse."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

_TOKEN = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|#.*|\w+(?:/(?:s|km|nm)\b)*|->|--|\.\.|\S|\n')
_CLOSERS = {"}": "{", ")": "(", "]": "["}


@dataclass
class Frame:
    """The inside of one bracket, or of the file. `entry` holds the tokens since a separator."""

    bracket: str = ""
    owner: str = ""
    piped: bool = False
    entry: list[str] = field(default_factory=list)


class Cursor(NamedTuple):
    """`word` is the whole word that the cursor touches, which is not part of `frames`."""

    frames: list[Frame]
    word: str
    start: int
    in_text: bool

    @property
    def before(self) -> str:
        entry = self.frames[-1].entry
        return entry[-1] if entry else ""

    @property
    def statement(self) -> str:
        entry = self.frames[0].entry
        return entry[0] if entry else ""


def cursor_at(text: str, offset: int) -> Cursor:
    frames = [Frame()]
    previous: list[str] = []
    for match in _TOKEN.finditer(text):
        token = match[0]
        is_word = token[0].isalnum() or token[0] == "_"
        if match.start() > offset or (match.start() == offset and not is_word):
            break
        if match.end() >= offset and (is_word or token[0] in '#"'):
            return Cursor(frames, token if is_word else "", match.start(), not is_word)
        frame = frames[-1]
        if token in ("\n", ","):
            previous, frame.entry = frame.entry or previous, []
        elif token in _CLOSERS.values():
            entry = frame.entry or (previous if token == "{" else [])
            owner = "".join(entry[:1] if token == "{" else entry[-1:])
            frames.append(Frame(token, owner, entry[-2:-1] == ["|"]))
        elif token in _CLOSERS:
            if any(opened.bracket == _CLOSERS[token] for opened in frames):
                while frames.pop().bracket != _CLOSERS[token]:
                    pass
            frames[-1].entry.append(token)
            previous = []
        elif token[0] != "#":
            frame.entry = previous if token == "|" and not frame.entry else frame.entry
            frame.entry.append(token)
    return Cursor(frames, "", offset, False)
