"""Jinja environments: ours, and the sandbox for users' templates."""

import base64
import hashlib
import re
import textwrap
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup, escape

from wdmdsl.formats.documents import read_text
from wdmdsl.ir import Diagnostic, InputError, Span
from wdmdsl.report import wording
from wdmdsl.report.diagnostics import paint
from wdmdsl.report.document import Document, Table
from wdmdsl.report.raster import PALETTE

TEMPLATES = Path(__file__).parent / "templates"
#: Columns at which sentences wrap on a terminal.
LINE = 96

_TEXT_TEMPLATES = {"markdown": "report.md", "latex": "tables.tex", "text": "summary.txt"}
_LATEX = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        **{sign: "{" + sign + "}" for sign in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\textquotedbl{}",
        "→": r"$\rightarrow$",
        "×": r"$\times$",
        "±": r"$\pm$",
    }
)


def latex(text: object) -> str:
    return re.sub("-(?=-)", "-{}", wording.printable(str(text)).translate(_LATEX))


def markdown(text: object) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$#]", r"\\\g<0>", wording.printable(str(text)))


def _fenced(text: str, language: str) -> str:
    longest = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * max(3, longest + 1)
    lines = (wording.printable(line.expandtabs(4)) for line in text.splitlines())
    return "\n".join([fence + language, *lines, fence])


def _wrapped(text: str, indent: int = 0) -> str:
    margin = " " * indent
    return textwrap.fill(
        wording.printable(text),
        LINE,
        initial_indent=margin,
        subsequent_indent=margin,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _aligned(table: Table) -> list[str]:
    """The lines of a table in columns of text."""
    rows = [table.columns, *([cell.text for cell in row] for row in [*table.rows, table.total])]
    texts = [[wording.printable(text) for text in row] for row in rows if row]
    widths = [max(map(wording.width, column)) for column in zip(*texts, strict=True)]
    numeric = table.numeric

    def padded(column: int, text: str) -> str:
        space = " " * (widths[column] - wording.width(text))
        return space + text if numeric[column] else text + space

    return ["  ".join(padded(*entry) for entry in enumerate(row)).rstrip() for row in texts]


_PUBLIC_FILTERS: dict[str, Callable[..., str]] = {
    "latex": latex,
    "markdown": markdown,
    "number": wording.number,
    "percent": wording.percent,
}


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        _PUBLIC_FILTERS, aligned=_aligned, fenced=_fenced, paint=paint, wrapped=_wrapped
    )
    environment.globals["palette"] = PALETTE
    return environment


class Report(ABC):
    """Something that can be rendered in every format."""

    @property
    @abstractmethod
    def document(self) -> Document: ...

    @abstractmethod
    def html(self) -> str: ...

    @abstractmethod
    def data(self) -> dict[str, object]:
        """What a user's template sees besides the document, as plain dicts and lists."""

    def render(self, format: str) -> str:
        return self.html() if format == "html" else as_text(self.document, format)

    def fill(self, template: Path) -> str:
        return _through_template(template, self.document, self.data())


def as_text(document: Document, format: str, colour: bool = False) -> str:
    if format not in _TEXT_TEMPLATES:
        mend = f"the formats are {wording.listed(['html', *_TEXT_TEMPLATES])}"
        message = f"there is no format `{format}`"
        raise InputError(Diagnostic(code="format", message=message, help=mend))
    template = _environment().get_template(_TEXT_TEMPLATES[format])
    return template.render(document=document, colour=colour)


def as_page(name: str, document: Document, scripts: tuple[str, ...], **figures: Any) -> str:
    """One HTML file, which may run its own script and no other."""
    style, script = _joined(("page.css", "figures.css")), _joined(scripts)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    template = _environment().get_template(name)
    return template.render(document=document, style=style, script=script, digest=digest, **figures)


def framed(page: str) -> str:
    """A page for a notebook, in a frame that keeps their styles and scripts apart."""
    style = "width: 100%; height: 46rem; border: 0"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(page)}"></iframe>'


def _joined(names: tuple[str, ...]) -> Markup:
    return Markup("\n".join((TEMPLATES / name).read_text(encoding="utf-8") for name in names))


def _through_template(path: Path, document: Document, data: Mapping[str, Any]) -> str:
    """Render a user's template. It is given plain data, which has no method that reaches a file."""
    source = read_text(path)
    sandbox = ImmutableSandboxedEnvironment(
        autoescape=bool({".html", ".htm", ".xml", ".svg"} & set(path.suffixes)),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
    )
    sandbox.filters.update(_PUBLIC_FILTERS)
    tables = {
        name: {
            "title": table.title,
            "columns": list(table.columns),
            "rows": [[cell.text for cell in row] for row in table.rows],
        }
        for name, table in document.tables.items()
    }
    words = {"title": document.title, "headline": document.headline}
    context = {**words, "findings": list(document.findings), "tables": tables, **data}
    try:
        return sandbox.from_string(source).render(context)
    except Exception as error:  # Whatever a template raises is the template's fault.
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == "<template>"]
        line = getattr(error, "lineno", None) or (lines and lines[-1]) or 1
        text = "".join(source.split("\n")[line - 1 : line])
        span = Span(file=str(path), line=line, length=len(text), text=text)
        mend = f"a template stands alone and can use {wording.listed(list(context))}"
        found = Diagnostic(code="template", message=str(error), span=span, help=mend)
        raise InputError(found) from None
