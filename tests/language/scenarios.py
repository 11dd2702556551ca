"""Scenario texts and shorthands that several tests share."""

import pytest

from wdmdsl.ir import InputError
from wdmdsl.language import loads

T = "transceiver t { rate = 10 Gbps }\n"
LINE = "topology { link A -- B { length = 100 km }, link B -- C { length = 400 km } }\n"

EVERYTHING = """\
# One of everything.
use std.optics
use std.physics

param load = 90 Gbps
param mode = static
sweep load over 10..90 step 20 Gbps

topology {
  route_factor = 1.2
  node Madrid { lat = 40.42, lon = -3.70, population = 3.3e6, timezone = 1 }
  node "R&D 東京" { transmitters = 8 }
  node 7
  link Madrid -- "R&D 東京" { length = 1053 km }  # both directions
  link "R&D 東京" -> 7 { length = 420 km, fibers = 2, lit = 1 }
  link 7 -> Madrid { length = 790000 m, wavelengths = 8 }
}
  | stretch(2 * (1 - 50%))
nodes { receivers = 20 }
fibers { wavelengths = 40, cost = optics.nobel }

transceiver t10 = optics.ook_10g { cost = 1.5 }
transceiver t10b { rate = 10 Gb/s }
guard t10 -- t10b { channels = 2 }
converter { cost = 0.01 EUR, nodes = [Madrid, 7] }
regenerator { cost = 2 }
physics line = physics.long_haul { launch = -1 dBm, pmd = 0.2 ps/sqrt(km) }
quality { threshold = 15.5 dB }

traffic {
  slots = [night, "mid day", 3]
  Madrid -> 7 = 12 Gbps
  7 -- "R&D 東京" = [4, 9, 17] Gbps
}
  # In the busiest slot.
  | normalize(total = load)

service Madrid -> 7 { name = bank, rate = 10 Gbps, avoid = [dam], delay = 9 ms }
link 7 -> Madrid { name = rail, length = 800 km, risks = [dam] }

policy { lightpaths = mode, max_hops = 3, utilization = 80% }
maximize carried then cost + 0.01 * reconfigurations
require blocking <= 1%
expect delay < 20 ms
simulate { routing = least_loaded, transceiver = t10 }
solve { strategy = garf(r = 0, deep = true), time_limit = 2 min, seed = 7 }
"""


def errors(text, **options):
    with pytest.raises(InputError) as raised:
        loads(text, **options)
    return raised.value.diagnostics


def marked(span):
    """The text that a message underlines."""
    return span.text[span.column - 1 :][: span.length]


def demand(scenario, source, target):
    names = scenario.names
    return scenario.traffic.gbps[:, names.index(source), names.index(target)].tolist()
