from itertools import product

import numpy as np
import pytest

from wdmdsl.models.covers import covers


@pytest.mark.parametrize("seed", range(10))
def test_the_first_mix_that_holds_a_load_is_the_cheapest_of_all(seed):
    random = np.random.default_rng(seed)
    size, price = random.uniform(1, 5, 3).round(1), random.uniform(1, 4, 3).round(1)
    usable = np.array([True, seed % 2 == 0, True])
    mixes = covers(size, np.where(usable, price, np.inf), 12)
    every = np.array(list(product(range(13), repeat=3))) * usable
    assert mixes.lightpaths @ size == pytest.approx(mixes.capacity)
    assert mixes.lightpaths @ price == pytest.approx(mixes.price)
    for load in np.arange(0.05, 12, 0.1):
        cheapest = (every @ price)[every @ size >= load].min()
        assert mixes.price[np.searchsorted(mixes.capacity, load)] == pytest.approx(cheapest)
