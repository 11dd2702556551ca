"""Lays a scenario out in one style. It moves spaces only: tokens, comments and lines stay."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from wdmdsl.formats import Document, Options
from wdmdsl.language.limits import MAX_SOURCE_BYTES
from wdmdsl.language.literals import doubtful_comma
from wdmdsl.language.parser import tokens
from wdmdsl.language.source import At, Source

_INDENT = "  "
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
#: After these tokens, a sign is an operator between two values.
_VALUE_ENDS = ("WORD", "NUMBER", "STRING", "COMPOUND_UNIT", "PERCENT", "CLOSE", "CLOSE_LIST")
_UNFINISHED = ("PLUS", "MINUS", "TIMES", "DIVIDED", "_THEN")
#: The grammar lets these tokens take in the line ends and comments around them.
_WITH_GAPS = ("_NEWLINE", "_COMMA", "_PIPE", "OPEN_BLOCK")


class _Piece(NamedTuple):
    kind: str
    text: str


class _Line(NamedTuple):
    code: str
    comment: str = ""


def format_text(text: str, path: str = "<scenario>") -> str:
    """The formatted text. Raises `InputError` if it has syntax errors."""
    lines = _split(Source(path, text, Path()))
    return "".join(line + "\n" for line in _aligned(list(_indented(_tidied(lines)))))


def format_file(path: Path) -> bytes | None:
    """What the file should hold, in its own encoding and line ends; `None` if it does already."""
    document = Document(path, Options(), [], MAX_SOURCE_BYTES)
    formatted = format_text(document.text, str(path))
    return None if formatted == document.text else document.encode(formatted)


def _split(source: Source) -> list[list[_Piece]]:
    lines: list[list[_Piece]] = [[]]

    def add_gap(gap: str, kind: str) -> None:
        for mark in re.findall(r"#.*|[\n,|{]", gap):
            if mark == "\n":
                lines.append([])
            else:
                lines[-1].append(_Piece("COMMENT" if mark[0] == "#" else kind, mark.rstrip()))

    position, found = 0, tokens(source)
    doubtful = _doubtful_offsets(found)
    for kind, at in found:
        add_gap(source.text[position : at.start], "")
        if at.text == "," and at.start in doubtful:
            add_gap(",", "TIGHT_COMMA")
        elif kind in _WITH_GAPS:
            add_gap(at.text, kind)
        else:
            lines[-1].append(_Piece(kind, at.text))
        position = at.end
    add_gap(source.text[position:], "")
    return lines


def _doubtful_offsets(found: list[tuple[str, At]]) -> set[int]:
    """Those within brackets such as `[1,200]`, where a space would settle what was meant."""
    opened: list[At] = []
    offsets: set[int] = set()
    for kind, at in found:
        if kind in ("OPEN", "OPEN_LIST"):
            opened.append(at)
        elif kind in ("CLOSE", "CLOSE_LIST") and doubtful_comma(within := opened.pop().to(at)):
            offsets.update(range(within.start, within.end))
    return offsets


def _tidied(lines: list[list[_Piece]]) -> list[list[_Piece]]:
    """With at most one empty line in a row, and each `{` on the line that it belongs to."""
    kept: list[list[_Piece]] = []
    for line in lines:
        if line and line[0].text in (*_CLOSING, "|", "{"):
            while kept and not kept[-1]:
                kept.pop()
        if line and line[0].text == "{" and kept[-1][-1].kind != "COMMENT":
            kept[-1] += line
        elif line or (kept and kept[-1] and kept[-1][-1].text not in _OPENING):
            kept.append(line)
    return kept[:-1] if kept and not kept[-1] else kept


def _indented(lines: list[list[_Piece]]) -> Iterator[_Line]:
    #: The depth of the line on which each open bracket stands.
    opened: list[int] = []
    previous = _Piece("", "")
    codes = [[piece for piece in line if piece.kind != "COMMENT"] for line in lines]
    for line, code, first in zip(lines, codes, _next_starts(codes), strict=True):
        depth = opened[-1] + 1 if opened else 0
        if code and first in _CLOSING:
            depth = opened[-1]
        elif first == "|" or previous.kind in _UNFINISHED:
            depth += 1
        for piece in code:
            if piece.text in _OPENING:
                opened.append(depth)
            elif piece.text in _CLOSING:
                opened.pop()
            previous = piece
        comment = line[-1].text if len(line) > len(code) else ""
        margin = _INDENT * depth if line else ""
        yield _Line(margin + _spaced(code), comment) if code else _Line(margin + comment)


def _next_starts(codes: list[list[_Piece]]) -> list[str]:
    """The first token on each line or after it, since a comment belongs to what follows."""
    starts = [""]
    for code in reversed(codes):
        starts.append(code[0].text if code else starts[-1])
    return starts[:0:-1]


def _spaced(code: list[_Piece]) -> str:
    parts = [code[0].text]
    for index, (left, right) in enumerate(pairwise(code)):
        follows_value = index and code[index - 1].kind in _VALUE_ENDS
        is_sign = left.kind in ("PLUS", "MINUS") and not follows_value
        dotted = "." in (left.text, right.text) and "NUMBER" not in (left.kind, right.kind)
        tight = (
            is_sign
            or dotted
            or left.kind == "TIGHT_COMMA"
            or ".." in (left.text, right.text)
            or left.text in ("(", "[")
            or right.text in (")", "]", ",", "%")
            or (left.kind, right.text) in (("WORD", "("), ("OPEN_BLOCK", "}"))
        )
        parts.append(right.text if tight else " " + right.text)
    return "".join(parts)


def _aligned(lines: list[_Line]) -> Iterator[str]:
    """Comments at the ends of consecutive lines start in one column."""
    for has_comment, group in groupby(lines, lambda line: bool(line.comment)):
        run = list(group)
        width = max(len(line.code) for line in run)
        for code, comment in run:
            yield f"{code:{width}}  {comment}" if has_comment else code
