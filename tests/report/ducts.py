"""Two ducts between two cities, with services and traffic on them. The plan is worked by hand."""

import wdmdsl
from wdmdsl.ir import Hop, Lightpath, Plan, Record, Route

NETWORK = """
topology {
  link Bonn -- Mainz { name = river, length = 160 km, risks = [bridge] }
  link Bonn -- Mainz { name = rail, length = 210 km }
  link Mainz -- Trier { length = 150 km, risks = [bridge, "=tunnel"] }
}
fibers { wavelengths = 8 }
transceiver t100 { rate = 100 Gbps, cost = 4500.5 EUR }
transceiver t400 { rate = 400 Gbps, reach = 250 km, cost = 11000 EUR, regenerator_cost = 7000 EUR }
regenerator { cost = 3000 EUR }
"""
SERVICES = """
service Bonn -- Mainz { name = "<b>bank", rate = 100 Gbps, delay = 2 ms }
service Bonn -- Mainz { name = "=spare", rate = 100 Gbps, diverse_from = ["<b>bank"] }
service Bonn -> Trier { name = video, rate = 400 Gbps }
"""
TRAFFIC = "traffic { Bonn -> Mainz = 50 Gbps }\n"


def over(link, wavelength, service=None, *, fiber=None, slots=None):
    """Two opposite lightpaths between Bonn and Mainz."""
    fiber = int(link == "rail") if fiber is None else fiber
    return [
        Lightpath(
            source=a,
            target=b,
            transceiver="t100",
            service=service,
            slots=slots,
            hops=[Hop(source=a, target=b, link=link, fiber=fiber, wavelength=wavelength)],
        )
        for a, b in (("Bonn", "Mainz"), ("Mainz", "Bonn"))
    ]


VIDEO = Lightpath(
    source="Bonn",
    target="Trier",
    transceiver="t400",
    service="video",
    regenerators=["Mainz"],
    hops=[
        # A hop need not name its link: this fibre is in `rail`.
        Hop(source="Bonn", target="Mainz", fiber=1, wavelength=1),
        Hop(source="Mainz", target="Trier", fiber=0, wavelength=0),
    ],
)
PLACED = [*over("river", 0, "<b>bank"), *over("rail", 0, "=spare"), VIDEO]
DIRECT = Route(source="Bonn", target="Mainz", path=["Bonn", "Mainz"])


def planned(text, lightpaths, **fields):
    scenario = wdmdsl.loads(text)
    plan = Plan(lightpaths=lightpaths, run=Record(fingerprint=scenario.fingerprint), **fields)
    verdict = wdmdsl.audit(scenario, plan)
    assert verdict.passed, verdict.violations
    return scenario, plan


def mixed():
    return planned(NETWORK + SERVICES + TRAFFIC, [*PLACED, over("river", 1)[0]], routes=[DIRECT])


def words(scenario, plan):
    return " ".join(wdmdsl.render(scenario, plan, "text").split())
