"""The language server: diagnostics, completion, hover help and formatting, over stdio."""

import asyncio
from bisect import bisect_left
from importlib.metadata import version
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from wdmdsl.editor.cursor import cursor_at
from wdmdsl.editor.suggestions import explain, suggest
from wdmdsl.ir import Diagnostic, InputError, Span
from wdmdsl.language import loads
from wdmdsl.language.formatter import format_text
from wdmdsl.language.source import At, Source

#: A scenario may read a long trace, so checking waits for a pause in the typing.
_PAUSE_S = 0.15
_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


class _Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__(
            "wdm", version("wdmdsl"), text_document_sync_kind=types.TextDocumentSyncKind.Full
        )
        #: How often each open document has changed, to tell a check that is out of date.
        self.changes: dict[str, int] = {}
        self.checking = asyncio.Lock()

    def source(self, uri: str) -> Source:
        path = Path(to_fs_path(uri) or "<scenario>")
        return Source(str(path), self.workspace.get_text_document(uri).source, path.parent)

    def _width(self, text: str) -> int:
        """The length of a text in the units that the editor counts in."""
        encoding = self.workspace.position_encoding or "utf-16"
        if encoding == "utf-8":
            return len(text.encode(errors="replace"))
        return len(text) + (sum(c > "\uffff" for c in text) if encoding == "utf-16" else 0)

    def offset(self, source: Source, position: types.Position) -> int:
        row = min(position.line, len(source.lines) - 1)
        line = source.lines[row]
        columns = range(len(line))
        column = bisect_left(columns, position.character, key=lambda n: self._width(line[:n]))
        return source.line_starts[row] + column

    def range(self, span: Span) -> types.Range:
        start, end = (
            types.Position(span.line - 1, self._width(span.text[:column]))
            for column in (span.column - 1, span.column - 1 + span.length)
        )
        return types.Range(start, end)

    async def check(self, uri: str) -> None:
        change = self.changes[uri] = self.changes.get(uri, 0) + 1
        await asyncio.sleep(_PAUSE_S)
        async with self.checking:
            if self.changes.get(uri) != change:
                return
            source = self.source(uri)
            found = await asyncio.to_thread(_findings, source)
        if self.changes.get(uri) == change:
            self.publish(uri, [self._shown(source, finding) for finding in found])

    def publish(self, uri: str, diagnostics: list[types.Diagnostic]) -> None:
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics))

    def _shown(self, source: Source, finding: Diagnostic) -> types.Diagnostic:
        """A finding in another file is shown where the scenario names that file."""
        span, message, related = finding.span or At(source, 0, 0).span, finding.message, None
        if span.file != source.file:
            path = Path(span.file)
            place = types.Location(from_fs_path(str(path)) or "", self.range(span))
            related = [types.DiagnosticRelatedInformation(place, message)]
            message = f"{path.name}:{span.line}: {message}"
            names = (path.name.partition("[")[0], path.stem, path.parent.name)
            name = next((name for name in names if name in source.text), "")
            span = At(source, start := source.text.find(name), start + len(name)).span
        return types.Diagnostic(
            self.range(span),
            message + (f"\n{finding.help}" if finding.help else ""),
            severity=_SEVERITIES[finding.severity],
            code=finding.code,
            source="wdm",
            related_information=related,
        )


def _findings(source: Source) -> tuple[Diagnostic, ...]:
    try:
        remarks = loads(source.text, path=source.file).origin.remarks
    except InputError as error:
        return error.diagnostics
    # The file may be a module, or not finished yet.
    return tuple(remark for remark in remarks if remark.code != "no-traffic")


def _markdown(text: str) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, text)


async def _opened(ls: _Server, params: types.DidOpenTextDocumentParams) -> None:
    await ls.check(params.text_document.uri)


async def _changed(ls: _Server, params: types.DidChangeTextDocumentParams) -> None:
    await ls.check(params.text_document.uri)


async def _saved(ls: _Server, params: types.DidSaveTextDocumentParams) -> None:
    """Any open scenario may use the file that was saved."""
    await asyncio.gather(*map(ls.check, list(ls.changes)))


def _closed(ls: _Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.changes.pop(params.text_document.uri, None)
    ls.publish(params.text_document.uri, [])


def _complete(ls: _Server, params: types.CompletionParams) -> list[types.CompletionItem]:
    source = ls.source(params.text_document.uri)
    cursor = cursor_at(source.text, ls.offset(source, params.position))
    return [
        types.CompletionItem(
            text,
            kind=types.CompletionItemKind[sort],
            documentation=_markdown(help) if help else None,
        )
        for text, sort, help in suggest(source, cursor)
    ]


def _hover(ls: _Server, params: types.HoverParams) -> types.Hover | None:
    source = ls.source(params.text_document.uri)
    cursor = cursor_at(source.text, ls.offset(source, params.position))
    text = explain(source, cursor)
    word = At(source, cursor.start, cursor.start + len(cursor.word))
    return types.Hover(_markdown(text), ls.range(word.span)) if text else None


def _format(ls: _Server, params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    source = ls.source(params.text_document.uri)
    try:
        text = format_text(source.text, source.file)
    except InputError:
        return None
    end = ls.range(At(source, len(source.text), len(source.text)).span).end
    whole = types.Range(types.Position(0, 0), end)
    return [] if text == source.text else [types.TextEdit(whole, text)]


def serve() -> None:
    """Talk to an editor over standard input and output until it leaves."""
    server = _Server()
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_opened)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_changed)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(_saved)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_closed)
    server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions([".", "|"]))(_complete)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    server.feature(types.TEXT_DOCUMENT_FORMATTING)(_format)
    server.start_io()
