"""Finds files and gets their bytes, within limits."""

import glob
import gzip
import io
import os
import re
import stat
import unicodedata
import zlib
from pathlib import Path

from wdmdsl.ir import InputError, Span, did_you_mean, refusal

#: Ten times half a year of five-minute matrices of a national backbone.
MAX_DATA_BYTES = 400_000_000
MAX_FILES = 200_000
#: Tables of numbers shrink some five times. What shrinks far more, and is large, is a bomb.
_MAX_EXPANSION = 100
_ALWAYS_UNPACKED = 32_000_000


def locate(text: str, folder: Path, named_at: Span | None = None) -> Path:
    """The file, folder or pattern that a scenario in `folder` names, if there is one."""
    # The same scenario has to work on Windows, and on disks that store accents decomposed.
    plain = text.replace("\\", "/")
    spellings = dict.fromkeys((text, plain, unicodedata.normalize("NFD", plain)))
    if text and "\0" not in text:
        for spelling in spellings:
            if os.path.exists(folder / spelling):  # noqa: PTH110 (pathlib raises on long names)
                return folder / spelling
        if re.search(r"[*?]", text) and _matches(folder / plain):
            return folder / plain
    if "://" in text:
        raise refusal("file", "a scenario reaches no network", "download the file first", named_at)
    raise _missing(folder / plain, named_at)


def _missing(path: Path, named_at: Span | None) -> InputError:
    try:
        near = did_you_mean(path.name, [sibling.name for sibling in path.parent.iterdir()])
    except (OSError, ValueError):
        near = None
    mend = "a path is relative to the file that names it" if named_at else "check the path"
    return refusal("file", f"there is no file `{path}`", near or mend, named_at)


def _matches(pattern: Path) -> list[Path]:
    # Only `*` and `?` are special: folders are often named like `traces [2024]`.
    escaped = str(pattern).replace("[", "[[]")
    return [Path(found) for found in glob.glob(escaped)]  # noqa: PTH207 (may be absolute)


def members(path: Path, named_at: Span | None) -> list[Path] | None:
    """The files of a folder or a pattern in natural order, or `None` for one file."""
    if os.path.isdir(path):  # noqa: PTH112
        found = _matches(path / "*")
    elif os.path.exists(path) or not re.search(r"[*?]", str(path)):  # noqa: PTH110
        return None
    else:
        found = _matches(path)
    files = [file for file in found if file.is_file() and not file.name.startswith("~$")]
    if not 0 < len(files) <= MAX_FILES:
        message = f"`{path}` holds {len(files)} files"
        raise refusal("file", message, f"name between 1 and {MAX_FILES} files", named_at)
    return sorted(files, key=_natural)


def _natural(path: Path) -> list[str]:
    return [part.zfill(20) for part in re.split(r"([0-9]+)", str(path))]


def unpacked_limit(packed: int, limit: int = MAX_DATA_BYTES) -> int:
    return min(limit, max(_ALWAYS_UNPACKED, _MAX_EXPANSION * packed))


def read_bytes(path: Path, named_at: Span | None, limit: int = MAX_DATA_BYTES) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    try:
        status = path.stat()
        # Opening a pipe or a device could wait, or go on, for ever.
        if not stat.S_ISREG(status.st_mode):
            raise refusal("file", f"`{path}` is not a regular file", "name a file", named_at)
        if status.st_size > limit:
            message = f"`{path}` is larger than {limit // 10**6} MB"
            raise refusal("limit", message, "split it, or check the path", named_at)
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise _missing(path, named_at) from None
    except OSError as error:
        message = f"cannot read `{path}`: {error.strerror}"
        raise refusal("file", message, "check the file", named_at) from None
    return _gunzip(data, path, named_at, limit) if data.startswith(b"\x1f\x8b") else data


def _gunzip(packed: bytes, path: Path, named_at: Span | None, limit: int) -> bytes:
    limit = unpacked_limit(len(packed), limit)
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(limit + 1)
    except (OSError, EOFError, zlib.error):
        message = f"`{path}` is damaged or cut short"
        raise refusal("file", message, "get it again", named_at) from None
    if len(data) > limit:
        message = f"`{path}` unpacks to more than {limit // 10**6} MB"
        raise refusal("limit", message, "if it is what you meant, unpack it yourself", named_at)
    return data
