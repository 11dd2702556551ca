"""The parser's callbacks: a method for each rule of the grammar, which makes its node."""

from contextvars import ContextVar
from typing import Any

from lark import Token

from wdmdsl.language import syntax
from wdmdsl.language.names import composed, unquote
from wdmdsl.language.source import At, Source

#: The parser is built once and shared, so the text being parsed cannot be a field of it.
PARSING: ContextVar[Source] = ContextVar("parsing")

Parts = list[Any]


def place(part: Any) -> At:
    """Where a token or a node stands."""
    if isinstance(part, Token):
        return At(PARSING.get(), part.start_pos or 0, part.end_pos or 0)
    at: At = part.at
    return at


def _whole(parts: Parts) -> At:
    last = next(part for part in reversed(parts) if part is not None)
    return place(next(part for part in parts if part is not None)).to(place(last))


def _name(token: Token) -> syntax.Name:
    text = unquote(token) if token.type == "STRING" else composed(str(token))
    return syntax.Name(place(token), text)


class TreeBuilder:
    def file(self, parts: Parts) -> tuple[syntax.Statement, ...]:
        return tuple(parts)

    def formula(self, parts: Parts) -> Any:
        return parts[0]

    def use(self, parts: Parts) -> syntax.Use:
        return syntax.Use(_whole(parts), parts[1], parts[2])

    def sweep(self, parts: Parts) -> syntax.Sweep:
        names = parts[1:-1]
        param = syntax.Name(_whole(names), ".".join(name.text for name in names))
        return syntax.Sweep(_whole(parts), param, parts[-1])

    def range(self, parts: Parts) -> syntax.Range:
        return syntax.Range(_whole(parts), *parts)

    def objective(self, parts: Parts) -> syntax.Objective:
        return syntax.Objective(_whole(parts), tuple(parts))

    def stage(self, parts: Parts) -> syntax.Stage:
        return syntax.Stage(_whole(parts), parts[0] and str(parts[0]), parts[1])

    def condition(self, parts: Parts) -> syntax.Condition:
        keyword, left, relation, right = parts
        relation = "==" if relation == "=" else str(relation)
        return syntax.Condition(_whole(parts), str(keyword), left, relation, right)

    def entry(self, parts: Parts) -> syntax.Entry:
        keyword, subject, body = parts
        value, block, steps = body or (None, None, ())
        at = _whole([keyword, subject, value, block, *steps])
        return syntax.Entry(at, keyword, subject, value, block, steps)

    def assigned(self, parts: Parts) -> tuple[Any, ...]:
        return parts[1], parts[2], ()

    def written_out(self, parts: Parts) -> tuple[Any, ...]:
        return None, parts[0], tuple(parts[1:])

    def subject(self, parts: Parts) -> syntax.Subject:
        return syntax.Subject(_whole(parts), parts[0], parts[1] and str(parts[1]), parts[2])

    def demand(self, parts: Parts) -> syntax.Demand:
        return syntax.Demand(_whole(parts), parts[0], str(parts[1]), parts[2], parts[4])

    def block(self, parts: Parts) -> syntax.Block:
        opening, closing = place(parts[0]), place(parts[-1])
        return syntax.Block(At(opening.source, opening.end - 1, closing.end), tuple(parts[1:-1]))

    def broken(self, parts: Parts) -> Any:
        return parts[0].value

    def pipeline(self, parts: Parts) -> syntax.Pipeline:
        return syntax.Pipeline(_whole(parts), parts[0], tuple(parts[1:]))

    def chain(self, parts: Parts) -> syntax.Chain:
        rest = zip(map(_name, parts[1::2]), parts[2::2], strict=True)
        return syntax.Chain(_whole(parts), parts[0], tuple(rest))

    def signed(self, parts: Parts) -> syntax.Signed:
        return syntax.Signed(_whole(parts), str(parts[0]), parts[1])

    def measured(self, parts: Parts) -> syntax.Measured:
        return syntax.Measured(_whole(parts), parts[0], parts[1])

    def group(self, parts: Parts) -> syntax.Group:
        return syntax.Group(_whole(parts), parts[1])

    def reference(self, parts: Parts) -> syntax.Reference:
        return syntax.Reference(_whole(parts), (_name(parts[0]), *parts[1:]))

    def bare_call(self, parts: Parts) -> syntax.Call:
        return syntax.Call(_whole(parts), _name(parts[0]), ())

    def applied(self, parts: Parts) -> syntax.Call:
        return syntax.Call(_whole(parts), _name(parts[0]), tuple(parts[2:-1]))

    def argument(self, parts: Parts) -> syntax.Argument:
        first, _, second = parts
        if second is None:
            return syntax.Argument(first.at, None, first)
        text = first.text if isinstance(first, syntax.String) else composed(first.at.text)
        return syntax.Argument(_whole(parts), syntax.Name(first.at, text), second)

    def name(self, parts: Parts) -> syntax.Name:
        return _name(parts[0])

    unit = name

    def number(self, parts: Parts) -> syntax.Number:
        return syntax.Number(place(parts[0]))

    def string(self, parts: Parts) -> syntax.String:
        return syntax.String(place(parts[0]), unquote(parts[0]))

    def list(self, parts: Parts) -> syntax.Listing:
        return syntax.Listing(_whole(parts), tuple(parts[1:-1]))
