"""`wdm fmt` and `wdm lsp`."""

import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from wdmdsl.cli import console
from wdmdsl.cli.status import Status


def fmt(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Scenarios, or folders of them.")
    ],
    check: Annotated[
        bool, typer.Option("--check", help="Change nothing; exit with 1 if a file would change.")
    ] = False,
) -> Status:
    """Format scenarios in place."""
    from wdmdsl.ir import InputError
    from wdmdsl.language.data_files import expecting_a_scenario
    from wdmdsl.language.formatter import format_file

    status = Status.DONE
    for path in (f for p in paths for f in (sorted(p.rglob("*.wdm")) if p.is_dir() else [p])):
        try:
            with expecting_a_scenario(path):
                formatted = format_file(path)
            if formatted is not None and check:
                console.say(f"{path} is not formatted.")
                status = max(status, Status.FAILED)
            elif formatted is not None:
                _rewrite(path, formatted)
                console.say(f"Formatted {path}.")
        except InputError as error:
            console.diagnose(error.diagnostics)
            status = Status.BAD_INPUT
    return status


def _rewrite(path: Path, content: bytes) -> None:
    """A link stays a link, and the file keeps its permissions."""
    from wdmdsl.ir.files import replacing
    from wdmdsl.report.output import writing

    with writing(path):
        path.open("rb+").close()  # Renaming would replace even a file that is read-only.
        with replacing(path.resolve()) as scratch:
            scratch.write_bytes(content)
            shutil.copymode(path, scratch)


def lsp(
    stdio: Annotated[
        bool, typer.Option("--stdio", help="Changes nothing; some editors pass it.")
    ] = False,
) -> Status:
    """Serve an editor over standard input and output."""
    from wdmdsl.ir import refusal

    if not find_spec("pygls"):
        mend = "install the `lsp` extra"
        raise refusal("extra", "`wdm lsp` needs pygls", mend)
    from wdmdsl.editor.server import serve

    serve()
    return Status.DONE
