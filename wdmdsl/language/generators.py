"""The functions that make traffic from nothing."""

from collections.abc import Callable

import numpy as np

from wdmdsl.ir import Mismatch
from wdmdsl.ir.limits import MAX_NODES, MAX_SLOTS
from wdmdsl.language import kinds
from wdmdsl.language.fields import Field
from wdmdsl.language.functions import Context, function
from wdmdsl.language.values import Items, Value
from wdmdsl.traffic import synthesis
from wdmdsl.traffic.series import Series, numbered

SEED = Field("seed", kinds.WHOLE, "Seed of the random draw.", 0, {"ge": 0})


def _node_list(value: Value) -> tuple[str, ...]:
    if isinstance(value, Items):
        names: tuple[str, ...] = kinds.NAMES.convert(value)
        if len(set(names)) < len(names) or "" in names:
            raise Mismatch("each node needs a name of its own", "remove the repeated or empty one")
        return names
    count = Field("nodes", kinds.WHOLE, "", bounds={"ge": 2, "le": MAX_NODES}).convert(value)
    return numbered(count)


_NODES = Field(
    "nodes",
    kinds.Kind("a count, or a list of names", _node_list),
    "The nodes; those of the topology if absent.",
    None,
)


def _nodes(context: Context, given: tuple[str, ...] | None) -> tuple[str, ...]:
    names = given or tuple(site.name for site in context.module.network(context.at).sites)
    if not names:
        raise Mismatch("there are no nodes to make traffic for", "add a `topology`", "missing")
    return names


def _among(generate: Callable[..., Series]) -> Callable[..., Series]:
    return lambda context, nodes, **options: generate(_nodes(context, nodes), **options)


def _gravity(context: Context, total: float, decay: float) -> Series:
    names, network = _nodes(context, None), context.module.network(context.at)
    populations = [site.fields.get("population") for site in network.sites]
    if all(population is None for population in populations):
        context.note("gravity", "no node has a `population`, so all weigh the same")
        populations = [1] * len(names)
    if None in populations:
        message = f"`{names[populations.index(None)]}` has no `population`, and other nodes have"
        raise Mismatch(message, "give it one, or all of them with `nodes { population = ... }`")
    distances = network.distances() if decay else np.ones((len(names), len(names)))
    if distances is None:
        message = "`gravity` needs coordinates for every node, or a length for every link"
        raise Mismatch(message, "give them, or write `decay = 0` to leave distance out", "missing")
    return synthesis.gravity(names, np.array(populations, dtype=float), distances, total, decay)


TABLE = (
    function(
        "uniform(10 Gbps)",
        "The same rate between all nodes, or rates drawn evenly from a range.",
        _among(synthesis.uniform),
        Field("rate", kinds.GBPS, "The rate of each ordered pair.", bounds={"ge": 0}),
        Field("up_to", kinds.GBPS, "Draw each rate between `rate` and this.", None),
        Field("slots", kinds.WHOLE, "How many matrices.", 1, {"ge": 1, "le": MAX_SLOTS}),
        _NODES,
        SEED._replace(needs="up_to"),
    ),
    function(
        "gravity(total = 1 Tbps)",
        "Traffic that grows with the product of two populations and falls with distance.",
        _gravity,
        Field("total", kinds.GBPS, "The sum over all pairs.", 1000, {"ge": 0}),
        Field("decay", kinds.NUMBER, "The power of the distance.", 1, {"ge": 0, "le": 10}),
    ),
    function(
        "two_level(1 Gbps, seed = 1)",
        "One rate for most pairs, and twice that for some that are chosen at random.",
        _among(synthesis.two_level),
        Field("rate", kinds.GBPS, "The lower rate.", 1, {"ge": 0}),
        Field("share", kinds.SHARE, "Pairs with twice the rate.", 0.2, {"ge": 0, "le": 1}),
        _NODES,
        SEED,
    ),
)
