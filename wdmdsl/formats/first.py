"""Reads the plain table of traffic."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from wdmdsl.formats.network import Network
from wdmdsl.ir import Diagnostic, InputError, Span
from wdmdsl.traffic import Series, clear_diagonal, zeros


class Options(NamedTuple):
    named_at: Span | None = None
    unit: float | None = None
    length_unit: float | None = None
    lightpath_rates: Callable[[], list[float]] = list


def locate(text: str, folder: Path, span: Span | None) -> Path:
    return folder / text


def read_text(path: Path, remarks: list[Diagnostic], limit: int, named_at: Span | None) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, ValueError) as error:
        raise InputError(
            Diagnostic(code="file", message=f"cannot read {path}: {error}", span=named_at)
        ) from None


def read_network(path: Path, options: Options, remarks: list[Diagnostic]) -> Network:
    raise InputError(
        Diagnostic(code="unsupported", message="not a network file", span=options.named_at)
    )


def read_traffic(path: Path, options: Options, remarks: list[Diagnostic]) -> Series:
    rows = list(csv.DictReader(read_text(path, remarks, 0, options.named_at).splitlines()))
    nodes = {
        n: i for i, n in enumerate(dict.fromkeys(r[k] for r in rows for k in ("source", "target")))
    }
    slots = {n: i for i, n in enumerate(dict.fromkeys(r.get("slot", "1") for r in rows))}
    gbps = zeros(len(slots), len(nodes))
    for r in rows:
        gbps[slots[r.get("slot", "1")], nodes[r["source"]], nodes[r["target"]]] = float(r["gbps"])
    return Series(tuple(nodes), tuple(slots), clear_diagonal(gbps))
