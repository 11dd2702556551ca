"""A ring with a spur, backups, a service with one and a service without. Worked by hand."""

import wdmdsl
from tests.resilience.ring import RING, lightpath, route
from wdmdsl.ir import Plan

NAME = "</script><b>=x"
SPUR = f'link D -- E {{ length = 50 km, risks = ["{NAME}"] }}'
TEXT = (
    RING.replace("}\n}", f"}}\n{SPUR}\n}}")
    + f"""
link C -- B {{ lit = 0, cost = 2 }}
regenerator {{ cost = 3 }}
traffic {{ A -> B = 4 G, B -> C = 4 G, A -> C = 2 G }}
service C -> D {{ name = bank, rate = 5 G, survive = shared }}
service D -> E {{ name = "{NAME}", rate = 5 G }}
survive {{ failures = [links, nodes, risks], by = shared, cut_off = excused }}
"""
)


def protected():
    """No failure takes two of the three, so that their backups share channels and a regenerator."""
    lightpaths = [
        lightpath("AB", 0, "ADCB", backup_regenerators=["D"]),
        lightpath("BC", 0, "BADC", backup_regenerators=["D"]),
        lightpath("CD", 0, "CBAD", service="bank"),
        lightpath("DE", 0, service=NAME),
    ]
    routes = [route("AB"), route("BC"), route("ABC")]
    return wdmdsl.loads(TEXT), Plan(lightpaths=lightpaths, routes=routes)
