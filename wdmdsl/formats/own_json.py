"""Reading the project's own JSON files, with errors that point into them."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from wdmdsl.ir import Diagnostic, InputError, Origin, Plan, Scenario, Span, refusal
from wdmdsl.ir.limits import MAX_FILE_ERRORS, MAX_SHOWN_LINE

#: Ten times the plan of a hundred nodes over a week.
MAX_BYTES = 2**30
_GAP = re.compile(r"[\s,:]*")
_DECODER = json.JSONDecoder()

Model = TypeVar("Model", bound=BaseModel)


def read_plan(path: Path) -> Plan:
    return read_document(path, Plan)


def read_scenario(path: Path) -> Scenario:
    scenario = read_document(path, Scenario)
    return scenario.model_copy(update={"origin": Origin(file=str(path))})


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, or in UTF-16 as a Windows shell saves it."""
    try:
        if path.stat().st_size > MAX_BYTES:
            message = f"the file is larger than {MAX_BYTES >> 20} MB"
            raise _unreadable(path, message, "check the path")
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(MAX_BYTES)  # A pipe has no size.
        return data.decode(json.detect_encoding(data))
    except OSError as error:
        message = f"cannot read the file: {error.strerror}"
        raise _unreadable(path, message, "check the path") from None
    except UnicodeDecodeError:
        raise _unreadable(path, "this is not a text file in UTF-8", "save it as UTF-8") from None
    except ValueError:
        raise _unreadable(path, "no file can have this name", "check the path") from None


def read_document(path: Path, model: type[Model]) -> Model:
    return parse_document(path, read_text(path), model)


def parse_document(path: Path, text: str, model: type[Model]) -> Model:
    try:
        return model.model_validate_json(text)
    except InputError as error:
        start = _span(path, text, 0)
        located = (found.model_copy(update={"span": start}) for found in error.diagnostics)
        raise InputError(*located) from None
    except ValidationError as error:
        faults = error.errors(include_url=False, include_context=False)
    if faults[0]["type"] == "json_invalid":
        raise InputError(_syntax(path, text, faults[0]["msg"]))
    # A file of another kind or version is wrong throughout, for that one reason.
    faults = [f for f in faults if f["loc"] in (("format",), ("version",))][:1] or faults
    distinct = {(fault["loc"][:2], fault["type"]): fault for fault in reversed(faults[:1000])}
    first = list(reversed(distinct.values()))[:MAX_FILE_ERRORS]
    raise InputError(*(_misfit(path, text, fault, model.__name__.lower()) for fault in first))


def _unreadable(path: Path, message: str, mend: str) -> InputError:
    return refusal("file", message, mend, Span(file=str(path)))


def _syntax(path: Path, text: str, message: str) -> Diagnostic:
    reason, _, place = message.removeprefix("Invalid JSON: ").partition(" at line ")
    line, column = map(int, re.findall(r"\d+", place) or (1, 1))
    source = "".join(text.split("\n", line)[line - 1 : line])
    # The parser counts columns in bytes.
    column = max(1, len(source.encode(errors="replace")[:column].decode(errors="ignore")))
    span = Span(file=str(path), line=line, column=column, text=source)
    cut = reason.startswith("EOF")
    mend = "the file ends too soon: write it again" if cut else "mend the JSON here"
    return Diagnostic(code="json", message=f"this is not JSON: {reason}", span=span, help=mend)


def _misfit(path: Path, text: str, fault: Any, kind: str) -> Diagnostic:
    place = fault["loc"]
    name = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)[1:]
    reason = fault["msg"].removeprefix("Value error, ")
    message = f"{f'`{name}`' if name else 'the file'}: {reason[:1].lower()}{reason[1:]}"
    mend = f"see the {kind} file in docs/files.md"
    if place == ("format",):
        message, mend = f"this is not a {kind} file", f"give the {kind}.json that `wdm` wrote"
    elif place == ("version",):
        message, mend = f"this version of the {kind} file is unknown", "a later `wdm` may read it"
    elif fault["type"] == "missing":
        message = f"`{name}` is missing"
    span = _span(path, text, _offset(text, place))
    return Diagnostic(code="schema", message=message, span=span, help=mend)


def _offset(text: str, place: Sequence[str | int]) -> int:
    """Where the value at `place` starts in valid JSON, or else the nearest that contains it."""
    at = _skip(text, 0)
    for step in place:
        if text[at] not in "[{":
            break
        cursor, key = _skip(text, at + 1), -1
        while text[cursor] not in "]}":
            if text[at] == "{":
                key, cursor = _DECODER.raw_decode(text, cursor)
                cursor = _skip(text, cursor)
            else:
                key += 1
            if key == step:
                break
            cursor = _skip(text, _DECODER.raw_decode(text, cursor)[1])
        else:
            break
        at = cursor
    return at


def entry_spans(path: Path, text: str, key: str) -> list[Span]:
    """Where each entry of the list `key` starts, in valid JSON."""
    spans, line, counted = [], 1, 0
    cursor = _skip(text, _offset(text, [key]) + 1)
    while text[cursor] != "]":
        line, counted = line + text.count("\n", counted, cursor), cursor
        start, end = text.rfind("\n", 0, cursor) + 1, _DECODER.raw_decode(text, cursor)[1]
        shown = text[start : min(end, start + MAX_SHOWN_LINE)].partition("\n")[0]
        shown = shown if cursor - start < len(shown) else ""
        spans.append(Span(file=str(path), line=line, column=cursor - start + 1, text=shown))
        cursor = _skip(text, end)
    return spans


def _skip(text: str, at: int) -> int:
    gap = _GAP.match(text, at)
    return gap.end() if gap else at


def _span(path: Path, text: str, offset: int) -> Span:
    start, end = text.rfind("\n", 0, offset) + 1, text.find("\n", offset)
    token = re.compile(r'"[^"\n]*"|[\w.+-]+|.?').match(text, offset)
    return Span(
        file=str(path),
        line=text.count("\n", 0, offset) + 1,
        column=offset - start + 1,
        length=max(1, len(token[0])) if token else 1,
        text=text[start : end if end >= 0 else None],
    )
