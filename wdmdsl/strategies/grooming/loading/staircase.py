"""What a load costs on each pair: the price of the cheapest mix of lightpaths that holds it."""

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.jit import BIG, NONE
from wdmdsl.models.covers import covers, menus
from wdmdsl.models.instance import SLACK, Instance
from wdmdsl.strategies.grooming.loading.state import STEP

#: A staircase goes up to so many times the traffic of the busiest node, or that share of the total.
#: Beyond come a few steps that are wider than any load, at a price that keeps loads off them.
_HEIGHT, _TRUNK, _BEYOND = 2, 1 / 8, 1e7 * np.arange(1, 5)


class Staircases:
    """`price` is by type, source and target. Pairs with the same prices share a staircase."""

    def __init__(self, instance: Instance, price: Floats) -> None:
        self._size = instance.size
        self._prices, self._menu = menus(instance, price)
        most = _HEIGHT * max(instance.node_traffic.max(), instance.size.max())
        most = max(most, _TRUNK * instance.peak.sum())
        tables = []
        for row in self._prices:
            mixes = covers(instance.size, row, most)
            table = np.zeros(len(mixes.price) + len(_BEYOND), STEP)
            table["high"] = [*mixes.capacity, *(mixes.capacity[-1] + _BEYOND)]
            table["price"] = [*mixes.price, *(mixes.price[-1] + 100 * _BEYOND)]
            table["low"] = [-BIG, *table["high"][:-1]]
            table["steepness"][1:] = 1 / np.diff(table["high"])
            table["rise"][1:] = np.diff(table["price"])
            tables.append(table)
        self.steps = np.concatenate(tables)
        lowest = np.cumsum([0, *map(len, tables)])[self._menu]
        #: By pair: the step of no load, or NONE.
        self.ground: Ints = np.where(instance.pairs.ravel(), lowest, NONE)

    def price(self, pairs: Ints, load: Floats) -> Floats:
        """Of the `lightpaths` for those pairs."""
        each = np.nan_to_num(self._prices[self._menu[pairs]].T, posinf=0)
        return np.asarray((self.lightpaths(pairs, load) * each).sum(axis=0))

    def lightpaths(self, pairs: Ints, load: Floats) -> Ints:
        """By type, for those pairs."""
        count = np.zeros((len(pairs), len(self._size)), np.int64)
        for menu in np.unique(self._menu[pairs]).tolist():
            own = self._menu[pairs] == menu
            mixes = covers(self._size, self._prices[menu], load[own].max())
            count[own] = mixes.lightpaths[np.searchsorted(mixes.capacity, load[own] - SLACK / 2)]
        return count.T
