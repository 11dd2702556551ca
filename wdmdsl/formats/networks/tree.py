"""XML and GML as trees whose elements know their line."""

import html
import re
from dataclasses import dataclass, field
from typing import Any

from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.place import clean

_MAX_DEPTH = 100
#: Far beyond any name or number, and within what Python converts to an integer.
_LONGEST_VALUE = 4000
_GML_TOKEN = re.compile(r'"[^"]*"|[][]|#.*|[^\s"\][]+|"')
_ENTITY = re.compile(r"&#?\w+;")


@dataclass(slots=True)
class Element:
    """`tag` has no namespace. A plain value of GML is an attribute.

    Since a list repeats its key, each value is also a child, whose tag is `=` and the key.
    """

    tag: str
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def all(self, path: str) -> list["Element"]:
        """The elements at a path such as `nodes/node`."""
        found = [self]
        for tag in path.split("/"):
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def text_at(self, path: str) -> str:
        return next((clean(element.text) for element in self.all(path)), "")

    def get(self, attribute: str) -> str:
        return clean(self.attributes.get(attribute, ""))


class _Builder:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.stack = [Element("", 1)]
        self.expat: Any = None

    def push(self, element: Element) -> None:
        if len(self.stack) > _MAX_DEPTH:
            message = f"elements are nested more than {_MAX_DEPTH} deep"
            raise self.document.error(message, "check the file", element.line, code="limit")
        self.stack[-1].children.append(element)
        self.stack.append(element)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.push(Element(tag.rpartition("}")[2], self.expat.CurrentLineNumber, attributes))

    def data(self, text: str) -> None:
        if not self.stack[-1].children:
            self.stack[-1].text += text

    def end(self, tag: str) -> None:
        self.stack.pop()

    def close(self) -> Element:
        return self.stack[0].children[0]


def parse_xml(document: Document) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    builder = _Builder(document)
    parser: Any = ElementTree.DefusedXMLParser(target=builder)
    builder.expat = parser.parser
    try:
        # The text is decoded already, so the encoding that it declares no longer holds.
        parser.feed(re.sub(r"\A(\s*)<\?xml[^>\n]*>", r"\1", document.text))
        root: Element = parser.close()
    except DefusedXmlException:
        line = builder.expat.CurrentLineNumber
        message = "this file declares XML entities, which can exhaust memory or reach other files"
        raise document.error(message, "remove its DOCTYPE", line, code="limit") from None
    except ElementTree.ParseError as error:
        message = f"this is not valid XML: {str(error).partition(':')[0]}"
        raise document.error(message, "check that the file is whole", error.position[0]) from None
    return root


def parse_gml(document: Document) -> Element:
    builder = _Builder(document)
    text, stack = document.text, builder.stack
    key, line, position = None, 1, 0
    for match in _GML_TOKEN.finditer(text):
        token = match[0]
        line, position = line + text.count("\n", position, match.start()), match.start()
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and token[0] not in '"[]':
            key = token
        elif key is None or token in ("]", '"'):
            message = f"did not expect `{token[:40]}` here in a GML file"
            raise document.error(message, "write each entry as a key and a value", line)
        elif token == "[":
            builder.push(Element(key.lower(), line))
            key = None
        else:
            value = _ENTITY.sub(lambda found: html.unescape(found[0]), token.strip('"'))
            stack[-1].attributes[key] = value = value[:_LONGEST_VALUE]
            stack[-1].children.append(Element(f"={key}", line, text=value))
            key = None
    if key is not None or len(stack) > 1:
        raise document.error("this GML file is cut short", "check that the file is whole", line)
    return stack[0]
