"""Text to syntax tree. A syntax error costs one entry, and parsing goes on after it."""

import os
import re
import stat
import sys
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, cast

import lark
import platformdirs
from lark import Lark, Token, UnexpectedInput

from wdmdsl.ir import InputError
from wdmdsl.ir.files import data_folder
from wdmdsl.language import syntax
from wdmdsl.language.limits import MAX_NESTING, MAX_SOURCE_BYTES, MAX_SYNTAX_ERRORS
from wdmdsl.language.source import At, Source
from wdmdsl.language.syntax_errors import explain
from wdmdsl.language.tree_builder import PARSING, TreeBuilder, place

_STRUCTURE = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|#.*|[][(){},\n]')
_CONTINUED = re.compile(r"(?:\s|#.*+)*+[|{]")
#: What is inside brackets is indented, so a word at the very start of a line begins a statement.
_NEXT_STATEMENT = re.compile(r"\n(?=[^\W\d])")


class Parsed(NamedTuple):
    statements: tuple[syntax.Statement, ...]
    errors: tuple[InputError, ...]


@cache
def _parser() -> Lark:
    grammar = (data_folder("grammar") / "wdm.lark").read_text(encoding="utf-8")
    builder: Any = TreeBuilder()
    starts = ["file", "formula"]
    return Lark(
        grammar, parser="lalr", start=starts, transformer=builder, cache=_cache_file(grammar)
    )


def _cache_file(grammar: str) -> str | bool:
    """Building the tables takes a third of a small `wdm check`.

    They are a pickle, so they go into the user's own folder and never into a shared one.
    """
    folder = Path(os.environ.get("WDM_CACHE") or platformdirs.user_cache_dir("wdmdsl"))
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if os.name == "posix" and folder.stat().st_mode & stat.S_IWOTH:
            return False
    except OSError:
        return False
    version = zlib.crc32(f"{grammar}{sys.version}{lark.__version__}".encode())
    return str(folder / f"parser-{version:08x}.pickle")


def parse_formula(source: Source) -> syntax.Expression:
    """One expression, such as the value of a `--set`."""
    _unclosed_blocks(source)
    PARSING.set(source)
    try:
        return cast(syntax.Expression, _parser().parse(source.text, start="formula"))
    except UnexpectedInput as error:
        raise explain(source, 0, _offset(error, source), _expected(error)) from None


def parse(source: Source) -> Parsed:
    """The statements of a file, with a `Broken` in place of each entry that does not parse."""
    PARSING.set(source)
    text, broken = source.text, []
    for opening in _unclosed_blocks(source):
        start = text.rfind("\n", 0, opening) + 1
        following = _NEXT_STATEMENT.search(text, opening)
        end = following.start() if following else len(text)
        brace = At(source, opening, opening + 1)
        error = brace.error("syntax", "this `{` is never closed", "add `}` where the block ends")
        broken.append(syntax.Broken(At(source, start, end), error))
        text = text[:start] + " " * (end - start) + text[end:]
    errors = [statement.error for statement in broken]
    session: Any = _parser().parse_interactive(text, start="file")
    while len(errors) < MAX_SYNTAX_ERRORS:
        try:
            return Parsed((*session.resume_parse(), *broken), tuple(errors))
        except UnexpectedInput as error:
            offset = _offset(error, source)
            if not _recover(session, source, offset, _expected(error), errors):
                break
    raise InputError(*(found for error in errors for found in error.diagnostics))


def tokens(source: Source) -> list[tuple[str, At]]:
    """The terminal and the place of each token. Raises the file's syntax errors."""
    if errors := parse(source).errors:
        raise InputError(*(found for error in errors for found in error.diagnostics))
    session = _parser().parse_interactive(source.text, start="file")
    return [(token.type, place(token)) for token in session.iter_parse()]


def _offset(error: UnexpectedInput, source: Source) -> int:
    token = getattr(error, "token", None)
    at_end = token is not None and token.type == "$END"
    return len(source.text) if at_end else error.pos_in_stream or 0


def _expected(error: UnexpectedInput) -> set[str]:
    return set(getattr(error, "expected", None) or getattr(error, "allowed", None) or ())


def _recover(
    session: Any, source: Source, offset: int, expected: set[str], errors: list[InputError]
) -> bool:
    """Unwind the parser to where the faulty entry began, and skip the text of that entry."""
    states, values = session.parser_state.state_stack, session.parser_state.value_stack
    start = offset
    while values and "BROKEN" not in session.choices():
        states.pop()
        start = min(start, _start_of(values.pop(), start))
    error = explain(source, start, offset, expected)
    errors.append(error)
    inside_block = any(getattr(value, "type", None) == "OPEN_BLOCK" for value in values)
    if offset >= len(source.text) and inside_block:
        return False
    end = _end_of_entry(source.text, start, offset, inside_block)
    session.lexer_thread.state.line_ctr.char_pos = end
    session.feed_token(Token("BROKEN", syntax.Broken(At(source, start, end), error)))
    return True


def _start_of(value: Any, otherwise: int) -> int:
    return place(value).start if isinstance(value, Token) or hasattr(value, "at") else otherwise


def _end_of_entry(text: str, start: int, offset: int, inside_block: bool) -> int:
    """The first separator after the error that is outside the entry's own brackets."""
    blocks = brackets = 0
    for position, mark in _marks(text, start):
        if mark == "}" and not blocks and inside_block:
            return position
        blocks = max(0, blocks + (mark == "{") - (mark == "}"))
        brackets = max(0, brackets + (mark in "([") - (mark in ")]"))
        if blocks or mark not in ",\n" or _CONTINUED.match(text, position):
            continue
        if brackets and _NEXT_STATEMENT.match(text, position):
            return position
        if not brackets and position >= offset:
            return position
    return len(text)


def _marks(text: str, start: int = 0) -> Iterator[tuple[int, str]]:
    """Brackets and separators, outside strings and comments."""
    for match in _STRUCTURE.finditer(text, start):
        if match[0][0] not in '"#':
            yield match.start(), match[0]


def _unclosed_blocks(source: Source) -> list[int]:
    """Where outermost blocks open that never close. Refuses text beyond the limits."""
    if len(source.text) > MAX_SOURCE_BYTES:
        message = f"a scenario is at most {MAX_SOURCE_BYTES // 10**6} MB"
        raise At(source, 0, 0).error("limit", message, "keep large tables in a file for `read`")
    blocks: list[int] = []
    brackets = 0
    for position, mark in _marks(source.text):
        if mark == "{":
            blocks.append(position)
        elif mark == "}" and blocks:
            blocks.pop()
        brackets = max(0, brackets + (mark in "([") - (mark in ")]"))
        if len(blocks) + brackets > MAX_NESTING:
            message = f"brackets are nested more than {MAX_NESTING} deep"
            raise At(source, position, position + 1).error("limit", message, "close some")
    return blocks
