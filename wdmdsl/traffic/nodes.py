"""Steps that change the nodes of traffic."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from wdmdsl.ir import Mismatch
from wdmdsl.traffic.series import Series, check_known, clear_diagonal, on_nodes


def drop(series: Series, nodes: Sequence[str]) -> Series:
    check_known(nodes, (*series.nodes, *series.left_out))
    kept = tuple(name for name in series.nodes if name not in nodes)
    return replace(series, nodes=kept, gbps=on_nodes(series, kept))


def renamed(nodes: Sequence[str], names: Mapping[str, str]) -> tuple[str, ...]:
    check_known(names, nodes)
    result = tuple(names.get(name, name) for name in nodes)
    if "" in result:
        raise Mismatch("a name cannot be empty", "write one")
    for name, count in Counter(result).items():
        if count > 1:
            mend = "choose another name, or use `merge` to make them one"
            raise Mismatch(f"{count} nodes would be called `{name}`", mend, "duplicate")
    return result


def rename(series: Series, names: Mapping[str, str]) -> Series:
    mentions = {name: span for name, span in series.mentions.items() if name not in names}
    return replace(series, nodes=renamed(series.nodes, names), mentions=mentions)


def merge(series: Series, nodes: Sequence[str], into: str) -> Series:
    check_known(nodes, series.nodes)
    if nodes and into not in series.nodes:
        series, nodes = rename(series, {nodes[0]: into}), [n for n in nodes if n != nodes[0]]
    check_known([into], series.nodes)
    others = [name for name in dict.fromkeys(nodes) if name != into]
    target, sources = series.nodes.index(into), [series.nodes.index(name) for name in others]
    gbps = series.gbps.copy()
    gbps[:, target, :] += gbps[:, sources, :].sum(axis=1)
    gbps[:, :, target] += gbps[:, :, sources].sum(axis=2)
    return drop(replace(series, gbps=clear_diagonal(gbps)), others)
