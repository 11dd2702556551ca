"""A ring A - B - C - D of 10 Gbps lightpaths, with plans that are written by hand."""

from itertools import pairwise

import wdmdsl
from wdmdsl.ir import Hop, Lightpath, Plan, Route

RING = """\
topology {
  link A -- B { length = 100 km }
  link B -- C { length = 100 km }
  link C -- D { length = 100 km }
  link D -- A { length = 100 km }
}
fibers { wavelengths = 8 }
transceiver t { rate = 10 Gbps }
"""


def hops(route, wavelength):
    return [Hop(source=a, target=b, fiber=0, wavelength=wavelength) for a, b in pairwise(route)]


def lightpath(route, wavelength=0, backup=None, held=7, **fields):
    ends = {"source": route[0], "target": route[-1], "transceiver": "t"}
    spare = backup and hops(backup, held)
    return Lightpath(**ends, hops=hops(route, wavelength), backup=spare, **fields)


def route(path, share=1, **fields):
    return Route(source=path[0], target=path[-1], path=[*path], share=share, **fields)


def stressed(text, *lightpaths, **fields):
    return wdmdsl.stress(wdmdsl.loads(RING + text), Plan(lightpaths=lightpaths, **fields))


def losses(found):
    return {each.name: each.lost for each in found.failures if each.lost}
