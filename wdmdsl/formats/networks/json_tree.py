"""JSON as objects that know their line, and that complain about members of the wrong type."""

import json
import re
from dataclasses import dataclass
from typing import Any

from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.place import clean

_BRACES = re.compile(r'"(?:[^"\\]|\\.)*+"?|[{}\n]')


@dataclass(slots=True)
class Object:
    document: Document
    line: int
    values: dict[str, Any]

    def __repr__(self) -> str:
        return "{...}"

    def _typed(self, name: str, kind: type | tuple[type, ...], noun: str) -> Any:
        value = self.values.get(name)
        if value is not None and not isinstance(value, kind):
            raise self.document.error(f"`{name}` is not {noun}", "check the file", self.line)
        return value

    def object(self, name: str) -> "Object":
        found: Object | None = self._typed(name, Object, "an object")
        return found or Object(self.document, self.line, {})

    def objects(self, name: str) -> list["Object"]:
        found: list[Object] = self._typed(name, list, "a list") or []
        if not all(isinstance(item, Object) for item in found):
            message = f"`{name}` is not a list of objects"
            raise self.document.error(message, "check the file", self.line)
        return found

    def text(self, name: str) -> str:
        value = self._typed(name, (str, int, float), "a name")
        return "" if value is None else clean(str(value))

    def number(self, name: str) -> float | None:
        value = self.values.get(name)
        return None if value is None else self.document.number(value, name, self.line)


def parse_json(document: Document) -> Any:
    lines = iter(_object_lines(document.text))

    def build(pairs: list[tuple[str, Any]]) -> Object:
        line, values = next(lines, 1), dict(pairs)
        if len(values) < len(pairs):
            message = "this object has a key twice"
            raise document.error(message, "remove one", line, code="duplicate")
        return Object(document, line, values)

    try:
        return json.loads(document.text, object_pairs_hook=build)
    except json.JSONDecodeError as error:
        message = f"this is not valid JSON: {error.msg}"
        raise document.error(message, "check that the file is whole", error.lineno) from None
    except (RecursionError, ValueError):
        message = "this JSON is nested too deep, or holds an endless number"
        raise document.error(message, "check the file", code="limit") from None


def _object_lines(text: str) -> list[int]:
    """The line on which each object opens, in the order in which they close."""
    line, opened, closed = 1, [], []
    for match in _BRACES.finditer(text):
        if match[0] == "\n":
            line += 1
        elif match[0] == "{":
            opened.append(line)
        elif match[0] == "}" and opened:
            closed.append(opened.pop())
    return closed
