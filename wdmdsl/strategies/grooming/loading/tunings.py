"""The settings of network loading for each kind of network."""

from typing import NamedTuple

from wdmdsl.models.instance import Instance

#: In a sparse network a node's traffic fills fewer of the largest lightpaths than this.
_SPARSE = 2.2


class Tuning(NamedTuple):
    #: The temperature of a round at first and at last, in prices of the cheapest lightpath.
    hot: float = 0.35
    cold: float = 0.04
    #: How far steps are worn: for the `worn_share` of a round, and at its end.
    ramps: tuple[float, float] = (1, 0.2)
    worn_share: float = 0.45
    #: What a hop costs a unit of load, in prices of capacity.
    toll: float = 0.14
    #: The most that a piece holds, in the smallest lightpaths.
    grain: float = 0.12
    #: A ruin lifts about so many of the largest lightpaths' load.
    ruin: float = 1.25
    #: The odds that it takes in a second edge, and that it offers one for nothing.
    spread: float = 0.0
    offers: float = 0.8
    #: A round gains little after this long, for each piece and node.
    longest: float = 4e-4


#: Where lightpaths are few it matters which pairs have any, and where they are many, how full
#: they are. Whole demands then have to be packed.
_FEW, _MANY = Tuning(), Tuning(hot=0.2, toll=0.3, grain=0.25)
_PACKED = Tuning(0.3, 0.06, (0.6, 0.1), 0.1, 0.05, ruin=2, spread=0.7, offers=0.4, longest=4e-3)


def is_sparse(instance: Instance) -> bool:
    return bool(instance.node_traffic.max(axis=1).mean() < _SPARSE * instance.size.max())


def tuning_for(instance: Instance) -> Tuning:
    large = instance.peak.mean() > instance.size.min() / 20
    if instance.unsplittable and large:
        return _PACKED
    return _FEW if is_sparse(instance) else _MANY
