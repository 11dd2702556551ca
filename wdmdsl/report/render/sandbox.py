"""Users' own templates."""

import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment

from wdmdsl.formats.own_json import read_text
from wdmdsl.ir import Span, refusal
from wdmdsl.report import wording
from wdmdsl.report.document import Document
from wdmdsl.report.render import filters


def fill(path: Path, document: Document, data: Mapping[str, Any]) -> str:
    """Render a user's template. It is given plain data, which has no method that reaches a file."""
    source = read_text(path)
    sandbox = ImmutableSandboxedEnvironment(
        autoescape=bool({".html", ".htm", ".xml", ".svg"} & set(path.suffixes)),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
    )
    sandbox.filters.update(filters.PUBLIC)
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
        raise refusal("template", str(error), mend, span) from None
