"""The syntax tree. Every node knows where it was written."""

from typing import NamedTuple, TypeAlias

from wdmdsl.ir import InputError
from wdmdsl.language.source import At


class Name(NamedTuple):
    """A word, a whole number or a quoted string that names something."""

    at: At
    text: str


class Number(NamedTuple):
    at: At


class String(NamedTuple):
    at: At
    text: str


class Reference(NamedTuple):
    """`load`, `static` or `optics.ook_10g`."""

    at: At
    names: tuple[Name, ...]


class Listing(NamedTuple):
    at: At
    items: tuple["Expression", ...]


class Group(NamedTuple):
    at: At
    inner: "Expression"


class Measured(NamedTuple):
    """A number, a list or a group, followed by a unit."""

    at: At
    amount: "Expression"
    unit: Name


class Signed(NamedTuple):
    at: At
    sign: str
    operand: "Expression"


class Chain(NamedTuple):
    """Operators of one precedence. It is flat, so that a long sum is not a deep tree."""

    at: At
    first: "Expression"
    rest: tuple[tuple[Name, "Expression"], ...]


class Argument(NamedTuple):
    at: At
    name: Name | None
    value: "Expression"


class Call(NamedTuple):
    at: At
    name: Name
    arguments: tuple[Argument, ...]


class Pipeline(NamedTuple):
    at: At
    first: "Expression"
    steps: tuple[Call, ...]


Expression: TypeAlias = (
    Number | String | Reference | Listing | Group | Measured | Signed | Chain | Call | Pipeline
)


class Subject(NamedTuple):
    """What an entry is about: one name, or two joined by `->` or `--`."""

    at: At
    first: Name
    arrow: str | None
    second: Name | None


class Block(NamedTuple):
    at: At
    members: tuple["Member", ...]


class Entry(NamedTuple):
    """`keyword subject = value { block } | steps`, where all but the keyword may be absent."""

    at: At
    keyword: Name
    subject: Subject | None
    value: Expression | None
    block: Block | None
    steps: tuple[Call, ...]

    @property
    def names(self) -> tuple[Name, ...]:
        """Those that follow the keyword."""
        subject = self.subject
        return tuple(name for name in (subject.first, subject.second) if name) if subject else ()


class Demand(NamedTuple):
    at: At
    source: Name
    arrow: str
    target: Name
    value: Expression


class Broken(NamedTuple):
    """What stands in place of an entry with a syntax error."""

    at: At
    error: InputError


Member: TypeAlias = Entry | Demand | Broken


class Use(NamedTuple):
    at: At
    target: Reference | String
    alias: Name | None


class Range(NamedTuple):
    at: At
    first: Expression
    last: Expression
    step: Expression | None


class Sweep(NamedTuple):
    at: At
    param: Name
    values: Expression | Range


class Stage(NamedTuple):
    at: At
    sense: str | None
    value: Expression


class Objective(NamedTuple):
    at: At
    stages: tuple[Stage, ...]


class Condition(NamedTuple):
    at: At
    keyword: str
    left: Expression
    relation: str
    right: Expression


Statement: TypeAlias = Member | Use | Sweep | Objective | Condition
