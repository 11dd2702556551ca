"""What a load costs on each pair, for a search in which lightpaths follow the load."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdmdsl.ir import Ints
from wdmdsl.jit import Records
from wdmdsl.models.covers import covers, menus, regeneration_price
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.grooming.kernels.state import MIX

#: A menu goes up to so many of its bulk lightpath. Any load beyond takes more of those.
_BULKS = 2
#: No type is free, so that no more of it is taken than is needed.
_LEAST_PRICE = 1e-3


class StepCosts(NamedTuple):
    """`menu` is by pair, and `FlowState` describes `mixes` and `recipes`. Prices are in units of a
    typical lightpath, and `rate` is the least that a unit of capacity costs."""

    menu: Ints
    mixes: Records
    recipes: NDArray[np.int32]
    rate: float


def step_costs(instance: Instance) -> StepCosts:
    size, terms = instance.size, instance.scenario.objectives[0].terms
    weight = defaultdict(float, {term.metric: term.weight for term in terms})
    price = weight["cost"] * instance.price + 2 * weight["transceivers"] + weight["lightpaths"]
    extra = max(weight["cost"], 0) * regeneration_price(instance)
    price = price if price.max() > 0 else instance.price + _LEAST_PRICE
    price = np.maximum(price, _LEAST_PRICE * price.max())
    lists, menu = menus(instance, (price[:, None, None] + extra) / price.mean())
    bulk = (lists / size).argmin(axis=1)
    listed = [covers(size, row, _BULKS * size[kind]) for row, kind in zip(lists, bulk, strict=True)]
    places = np.arange(max(len(each.price) for each in listed))
    mixes = np.zeros((len(lists), 1 + len(places)), MIX)
    recipes = np.zeros((*mixes.shape, len(size)), np.int32)
    mixes["capacity"][:, 0], mixes["price"][:, 0] = size[bulk], lists[np.arange(len(lists)), bulk]
    recipes[np.arange(len(lists)), 0, bulk] = 1
    for row, found in enumerate(listed):
        padded = places.clip(max=len(found.price) - 1)
        mixes["capacity"][row, 1:], mixes["price"][row, 1:] = (
            found.capacity[padded],
            found.price[padded],
        )
        recipes[row, 1:] = found.lightpaths[padded]
    return StepCosts(menu, mixes, recipes, float((price / size).min() / price.mean()))
