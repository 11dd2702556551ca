"""The settings of network loading for each kind of network."""

from typing import NamedTuple

from wdmdsl.models.instance import Instance

#: In a sparse network a node's traffic fills fewer of the largest lightpaths than this.
_SPARSE = 2.2
#: A small demand fills less of the largest lightpath than this.
_SMALL = 0.1
_FEW_NODES = 20


class Tuning(NamedTuple):
    #: The temperature of a round at first and at last, in prices of the cheapest lightpath.
    hot: float = 0.15
    cold: float = 0.03
    #: How far steps are worn: for the `worn_share` of a round, and at its end.
    ramps: tuple[float, float] = (1, 0.2)
    worn_share: float = 0.45
    #: What a hop costs a unit of load, in prices of capacity. So are the mean surcharges at the
    #: start of a round, which fade: on any edge by chance, and on one that is full.
    toll: float = 0.13
    noise: float = 0.16
    congestion: float = 0.45
    #: The most that a piece holds, in the smallest lightpaths.
    grain: float = 0.2
    #: A ruin lifts at most about so many of the largest lightpaths' load, and at least that share
    #: of it. The more it lifts, the less likely they are laid as well as they were.
    ruin: float = 0.25
    ruin_range: float = 0.15
    #: The odds that it forces the edge down, takes in a second, and offers one for nothing.
    close: float = 0.35
    spread: float = 0.0
    offers: float = 0.5
    #: The search gains little after this long, for each piece and node.
    longest: float = 1.5e-3
    #: In less than this share of that, it does worse than the first kind of round.
    shortest: float = 0.0


#: Where lightpaths are few it matters which pairs have any, and where they are many, how full
#: they are. Whole demands then have to be packed.
_FEW, _MANY = (
    Tuning(),
    Tuning(0.2, toll=0.25, congestion=0.9, ruin=0.6, ruin_range=0.08, longest=4e-4),
)
#: This fills lightpaths to the brim, and the first two find better pairs for them.
_TIGHT = Tuning(0.21, 0.05, (0.55, 0.15), toll=0.05, noise=0.17, congestion=2.8, ruin=0.35)
_TIGHT = _TIGHT._replace(close=0.22, spread=0.15, shortest=0.03)
#: Among a few nodes, large moves are cheap.
_BOLD = Tuning(
    0.28, 0.08, (0.55, 0.2), 0.45, 0.05, 0.08, 0.55, ruin=0.7, ruin_range=0.35, close=0.6
)
_PACKED = Tuning(0.3, 0.06, (0.6, 0.1), 0.1, 0.05, 0, 0, 0, 2, 1, 0.6, 0.7, 0.4, longest=4e-3)


def is_sparse(instance: Instance) -> bool:
    return bool(instance.node_traffic.max(axis=1).mean() < _SPARSE * instance.size.max())


def has_small_demands(instance: Instance) -> bool:
    """Whether they are so far below the largest lightpath that hubs may pay."""
    return bool(instance.peak.mean() < _SMALL * instance.size.max())


def tunings_for(instance: Instance) -> tuple[Tuning, ...]:
    """The kinds of round that the searchers take in turn. The first says how demands are cut."""
    large = instance.peak.mean() > instance.size.min() / 20
    if instance.unsplittable and large:
        return (_PACKED,)
    if not is_sparse(instance):
        return (_MANY,)
    return (_FEW, _TIGHT) if instance.nodes > _FEW_NODES else (_BOLD,)
