"""The steps by which the Lagrangian bounds climb."""

import numpy as np

from wdmdsl.ir import Floats


class Adam:
    """Steps of about one in the direction that the slope keeps, if it is well above `flat`."""

    def __init__(self, flat: float = 1e-3) -> None:
        self._mean: Floats | float = 0.0
        self._square: Floats | float = 0.0
        self._steps, self._flat = 0, flat

    def __call__(self, slope: Floats) -> Floats:
        self._steps += 1
        self._mean = self._mean + (slope - self._mean) * max(0.1, 1 / self._steps)
        self._square = self._square + (slope**2 - self._square) * max(0.02, 1 / self._steps)
        return np.asarray(self._mean / (np.sqrt(self._square) + self._flat))
