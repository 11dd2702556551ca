"""Where compiled kernels are kept.

numba notices a change only in the file of the kernel itself, not in the kernels that it calls. So
each file has a folder named after its text and that of all it imports, wherever those lie.
"""

import ast
import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path

import numba
import platformdirs

_ROOT = Path(__file__).parent.parent.parent
#: It gives kernels nothing but the names of types.
_TYPES_ONLY = "wdmdsl.ir"


@cache
def _imported(file: Path) -> list[Path]:
    modules = []
    for statement in ast.parse(file.read_bytes()).body:
        if isinstance(statement, ast.ImportFrom) and statement.module != _TYPES_ONLY:
            modules += [
                f"{statement.module}{end}"
                for end in ("", *(f".{each.name}" for each in statement.names))
            ]
    paths = (_ROOT.joinpath(*name.split(".")) for name in modules if name.startswith("wdmdsl"))
    return [
        f for path in paths for f in (path.with_suffix(".py"), path / "__init__.py") if f.is_file()
    ]


@cache
def cache_folder(file: Path) -> Path:
    """A writable folder for the kernels of that file. numba, too, goes by the file's time."""
    digest = hashlib.sha256(f"{numba.__version__} {file} {file.stat().st_mtime}".encode())
    for source in (sources := [file]):
        digest.update(source.read_bytes())
        sources += [other for other in dict.fromkeys(_imported(source)) if other not in sources]
    root = Path(os.environ.get("WDM_CACHE") or platformdirs.user_cache_dir("wdmdsl"))
    folder = root / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Cached code gets executed, so a folder that other users can write to will not do.
        return Path(tempfile.mkdtemp(prefix="wdmdsl-"))
    return folder
