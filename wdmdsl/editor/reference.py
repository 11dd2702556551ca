"""The reference, as Markdown made from the language's own tables.

Hover help shows it, and `python -m wdmdsl.editor.reference docs/*.md` puts it into the manual
wherever a page has `<!-- reference: NAME ... -->` and `<!-- end -->`.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from wdmdsl.ir import METRICS
from wdmdsl.ir.files import write_atomically
from wdmdsl.language.blocks import BLOCKS, STATEMENTS
from wdmdsl.language.fields import REQUIRED, Field
from wdmdsl.language.functions import Function
from wdmdsl.language.library import FUNCTIONS, STEPS
from wdmdsl.language.units import UNITS
from wdmdsl.language.writer import spell_value

_SECTION = re.compile(r"(<!-- reference: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |" for line in lines
    )


def _default(field: Field) -> str:
    if field.default is REQUIRED:
        return "required"
    return "" if field.default is None else f"`{spell_value(field, field.default)}`"


def _fields(fields: Iterable[Field], called: str) -> str:
    rows = [(f"`{f.name}`", f.kind.noun, _default(f), f.description) for f in fields]
    return _table((called, "Takes", "Default", "Meaning"), rows) if rows else ""


def about_field(field: Field) -> str:
    default = _default(field)
    given = f"; {default} if absent" if default.startswith("`") else f"; {default}" * bool(default)
    return f"`{field.name}`: {field.kind.noun}{given}.\n\n{field.description}"


def about_statement(keyword: str) -> str:
    if keyword in STATEMENTS:
        description, example = STATEMENTS[keyword]
        return f"`{example}`\n\n{description}"
    block = BLOCKS[keyword]
    return f"`{block.example}`\n\n{block.description}\n\n{_fields(block.fields.values(), 'Field')}"


def about_function(function: Function) -> str:
    arguments = _fields(function.fields, "Argument")
    return f"`{function.example}`\n\n{function.description}\n\n{arguments}".rstrip()


def about_metric(name: str) -> str:
    metric = METRICS[name]
    needs = f" It needs {metric.needs}." if metric.needs else ""
    return f"`{name}` ({metric.unit})\n\n{metric.meaning}{needs}"


def _metrics() -> str:
    rows = (
        (f"`{name}`", metric.meaning, metric.unit, metric.better, metric.needs or "")
        for name, metric in METRICS.items()
    )
    return _table(("Metric", "Meaning", "Measured as", "Natural sense", "Needs"), rows)


def _units() -> str:
    names = defaultdict(list)
    for name, unit in UNITS.items():
        names[unit.dimension.noun].append(f"`{name}`")
    return _table(("For", "Units"), ((noun, " ".join(units)) for noun, units in names.items()))


def _entry(name: str) -> str:
    """A block or a function by name, or a step as `traffic.NAME` or `topology.NAME`."""
    if name in ("metrics", "units"):
        return _metrics() if name == "metrics" else _units()
    piped, _, name = name.rpartition(".")
    if piped:
        text = about_function(next(s for s in STEPS[name] if s.piped and piped in s.piped.noun))
    else:
        text = about_function(FUNCTIONS[name]) if name in FUNCTIONS else about_statement(name)
    return f"### `{name}`\n\n" + text.replace("\n\n", ": ", 1)


def refreshed(page: str) -> str:
    """A page of the manual with its reference sections made anew."""

    def section(match: re.Match[str]) -> str:
        return match[1] + "\n" + "\n\n".join(map(_entry, match[2].split())) + "\n\n" + match[3]

    return _SECTION.sub(section, page)


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        if (new := refreshed(old := path.read_text(encoding="utf-8"))) != old:
            write_atomically(path, new)
