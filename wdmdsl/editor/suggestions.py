"""What can stand at the cursor. Completion lists it; hover help picks the word that is there."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import takewhile
from typing import Literal, NamedTuple

from wdmdsl.editor import reference
from wdmdsl.editor.cursor import Cursor, Frame
from wdmdsl.ir import METRICS, InputError
from wdmdsl.language import kinds
from wdmdsl.language.blocks import BLOCKS, KEYWORDS
from wdmdsl.language.fields import Field
from wdmdsl.language.functions import Function
from wdmdsl.language.imports import Loader, standard_modules
from wdmdsl.language.library import FUNCTIONS, STEPS
from wdmdsl.language.module import Module
from wdmdsl.language.names import spell_name
from wdmdsl.language.source import Source
from wdmdsl.language.units import MONEY, UNITS
from wdmdsl.strategies import registry

_GOALS = ("minimize", "maximize", "require", "expect")
#: Of a longer declaration, help shows the beginning.
_LINES_SHOWN = 8
_NAME = r'\w+|"[^"\n]*"'
_NODE = re.compile(rf"\bnode +({_NAME})")
_LINK, _SERVICE = (
    re.compile(rf"\b{keyword}\b[^{{}}\n]*\{{[^{{}}]*?\bname *= *({_NAME})")
    for keyword in ("link", "service")
)
_RISKS = re.compile(r"\brisks *= *\[([^][{}=]*)\]")
#: What each field names, apart from nodes.
_NAMED_BY = {
    "avoid": (_LINK, _RISKS),
    "links": (_LINK,),
    "risks": (_RISKS,),
    "diverse_from": (_SERVICE,),
    "service": (_SERVICE,),
}
#: Any code of ISO 4217 will do. These are offered.
_CURRENCIES = ("EUR", "USD", "GBP", "CHF")

Sort = Literal["Keyword", "Field", "Function", "Variable", "Module", "Unit", "EnumMember", "Value"]


class Suggestion(NamedTuple):
    text: str
    sort: Sort
    help: str = ""


def suggest(source: Source, cursor: Cursor) -> list[Suggestion]:
    if cursor.in_text:
        return []
    module = None
    with suppress(InputError):
        module = Loader().open(source)
    found = {suggestion.text: suggestion for suggestion in _at(cursor, _Declared(module))}
    return list(found.values())


def explain(source: Source, cursor: Cursor) -> str | None:
    if not cursor.word:
        return None
    return next((s.help for s in suggest(source, cursor) if s.text == cursor.word and s.help), None)


class _Declared:
    """What the file declares, as far as it can be understood."""

    def __init__(self, module: Module | None) -> None:
        self.module = module

    def names(self, *keywords: str) -> Iterator[Suggestion]:
        for (keyword, name), declared in self.module.declarations.items() if self.module else ():
            if keyword in keywords:
                span = declared.at.span
                lines = declared.at.source.lines[span.line - 1 :][:_LINES_SHOWN]
                shown = [lines[0], *takewhile(lambda line: line.startswith((" ", "}")), lines[1:])]
                sort: Sort = "Module" if keyword == "use" else "Variable"
                code = "\n".join(["```wdm", *shown, "```"])
                yield Suggestion(spell_name(name or keyword), sort, code)

    def members(self, alias: str) -> Iterator[Suggestion]:
        if self.module and (imported := self.module.imported.get(alias)):
            yield from _Declared(imported).names("param", *BLOCKS.keys() - {"node"})

    def nodes(self) -> Iterator[Suggestion]:
        if self.module is None:
            return
        try:
            names = [spell_name(site.name) for site in self.module.network().sites]
        except InputError:
            # The topology is what is being typed: go by its `node` entries.
            names = _NODE.findall(self.module.source.text)
        yield from (Suggestion(name, "Value") for name in names)

    def values_of(self, field: Field) -> Iterator[Suggestion]:
        """The names that a field can list."""
        if field.name not in ("diverse_from", "service", "links", "risks"):
            yield from self.nodes() if field.kind == kinds.NAMES else ()
        # What is being typed seldom parses, so these go by the text.
        text = re.sub("#.*", "", self.module.source.text) if self.module else ""
        for pattern in _NAMED_BY.get(field.name, ()):
            listed = (name for found in pattern.findall(text) for name in re.findall(_NAME, found))
            yield from (Suggestion(name, "Value") for name in listed)


def _at(cursor: Cursor, declared: _Declared) -> Iterable[Suggestion]:
    frame, before = cursor.frames[-1], cursor.before
    entry = frame.entry
    if cursor.statement == "use":
        modules = standard_modules() if before == "." else ["std"] * (len(entry) == 1)
        return [Suggestion(name, "Module") for name in modules]
    if before == "." and len(entry) > 1:
        return declared.members(entry[-2])
    if before == "|":
        return (_function(step) for step in _steps(cursor).values())
    in_block = frame.bracket in ("", "{") and cursor.statement not in (*_GOALS, "sweep")
    if in_block and "=" not in entry:
        return _head(frame, declared)
    if entry == ["sweep"]:
        return declared.names("param", "use")
    if before[:1].isdigit() or before in (")", "]"):
        return _units(_field(cursor))
    return _value(cursor, declared)


def _function(function: Function) -> Suggestion:
    return Suggestion(function.name, "Function", reference.about_function(function))


def _steps(cursor: Cursor) -> dict[str, Function]:
    wanted = {"topology": kinds.TOPOLOGY, "traffic": kinds.TRAFFIC}.get(cursor.statement)
    return {s.name: s for steps in STEPS.values() for s in steps if wanted in (None, s.piped)}


def _keywords(keywords: Iterable[str]) -> Iterator[Suggestion]:
    return (Suggestion(word, "Keyword", reference.about_statement(word)) for word in keywords)


def _head(frame: Frame, declared: _Declared) -> Iterator[Suggestion]:
    """The part of an entry before its `=` or its block."""
    if frame.entry[:1] == ["guard"]:
        yield from declared.names("transceiver")
    elif (
        frame.entry[:1] in (["link"], ["service"], ["lightpath"], ["pin"], ["route"], ["spare"])
        or frame.owner == "traffic"
        or (frame.entry == ["node"] and not frame.owner)
    ):
        yield from declared.nodes()
    if frame.entry:
        return
    if not frame.bracket:
        yield from _keywords(KEYWORDS)
    elif frame.owner in BLOCKS:
        yield from _keywords(("node", "link") if frame.owner == "topology" else ())
        yield from _keywords(word for word, block in BLOCKS.items() if block.inside == frame.owner)
        yield from map(_about, BLOCKS[frame.owner].fields.values())


def _about(field: Field) -> Suggestion:
    return Suggestion(field.name, "Field", reference.about_field(field))


def _fields(cursor: Cursor, frame: Frame) -> Mapping[str, Field]:
    if frame.bracket == "{":
        return BLOCKS[frame.owner].fields if frame.owner in BLOCKS else {}
    function = (_steps(cursor) if frame.piped else FUNCTIONS).get(frame.owner)
    return {f.name: f for f in function.fields} if function and not function.pairs else {}


def _field(cursor: Cursor) -> Field | None:
    """The field whose value is being written."""
    frame = next(frame for frame in reversed(cursor.frames) if frame.bracket != "[")
    return _fields(cursor, frame).get(frame.entry[0]) if frame.entry[1:2] == ["="] else None


def _units(field: Field | None) -> Iterator[Suggestion]:
    if field and field.kind.dimension == MONEY:
        yield from (Suggestion(code, "Unit", f"`{code}`: a currency") for code in _CURRENCIES)
    wanted = UNITS.get(field.kind.unit) if field else None
    for name, unit in UNITS.items():
        if field is None or (wanted and wanted.dimension == unit.dimension):
            meaning = f"{unit.size:f} {unit.dimension.base}".strip()
            yield Suggestion(name, "Unit", f"`{name}`: {unit.dimension.noun}, {meaning}")


def _value(cursor: Cursor, declared: _Declared) -> Iterator[Suggestion]:
    frame, field = cursor.frames[-1], _field(cursor)
    if field and field.kind == kinds.STRATEGY:
        yield from declared.names("param", "use")
        summaries = {name: strategy.summary for name, strategy in registry.built_in().items()}
        yield from (Suggestion(n, "EnumMember", summaries.get(n, "")) for n in registry.names())
        return
    if frame.bracket == "(" and not frame.entry and frame.owner in registry.built_in():
        options = registry.built_in()[frame.owner].options.items()
        for name, value in options:
            yield Suggestion(name, "Field", f"Default: `{str(value).lower()}`")
        return
    yield from declared.names("param", "use", "transceiver", "physics")
    if frame.bracket == "(" and not frame.entry:
        fields = _fields(cursor, frame).values()
        yield from map(_about, fields)
        field = next(iter(fields), None)
    if field:
        words = (*field.kind.words, *("none",) * (field.default is None))
        yield from (Suggestion(word, "EnumMember", reference.about_field(field)) for word in words)
        yield from declared.values_of(field)
    if cursor.statement in _GOALS:
        yield from (Suggestion(name, "Value", reference.about_metric(name)) for name in METRICS)
        if cursor.statement in _GOALS[:2]:
            yield Suggestion("then", "Keyword", "Breaks the ties of the stage before it.")
    elif field is None or field.kind == kinds.PRICE:
        yield from map(_function, FUNCTIONS.values())
