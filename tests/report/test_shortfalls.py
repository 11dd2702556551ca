import wdmdsl
from tests.report.test_formats import texts
from wdmdsl.ir import Hop, Lightpath, Plan, Route

FAR = """
topology {
  node A, node B, node C
  link A -> B { length = 1500 km }, link B -> C { length = 2500 km }
}
fibers { wavelengths = 1 }
transceiver t { rate = 10 Gbps }
quality { threshold = 15 dB }
regenerator { cost = 3 }
traffic { A -> C = 10 Gbps, B -> C = 4 Gbps, C -> A = 5 Gbps }
maximize carried
"""


def test_margins_regenerators_and_blocked_demands_are_reported():
    scenario = wdmdsl.loads(FAR)
    hops = [Hop(source=a, target=b, fiber=0, wavelength=0) for a, b in ("AB", "BC")]
    plan = Plan(
        lightpaths=[
            Lightpath(source="A", target="C", transceiver="t", hops=hops, regenerators=["B"])
        ],
        routes=[Route(source="A", target="C", path=["A", "C"])],
    )
    page = wdmdsl.render(scenario, plan)
    shown = texts(page)
    assert "Buy 2 modules and 1 regenerator, at a cost of 5." in shown
    assert {"Regenerator", "Regenerators", "no route", "no wavelength"} <= set(shown)
    assert page.count("<rect") == 2  # B, on each of the two maps.

    # The margin is how far the threshold can rise before the audit objects.
    margin = float(page.partition("The thinnest margin is ")[2].split()[0])
    for excess, passed in ((-0.01, True), (0.01, False)):
        stricter = wdmdsl.loads(FAR.replace("15 dB", f"{15 + margin + excess} dB"))
        assert wdmdsl.audit(stricter, plan).passed == passed


def test_blocking_is_explained_without_links_too():
    text = "transceiver t { rate = 10 Gbps }\ntraffic { A -> B = 15 Gbps }\nmaximize carried\n"
    plan = Plan(
        lightpaths=[Lightpath(source="A", target="B", transceiver="t")],
        routes=[Route(source="A", target="B", path=["A", "B"], share=2 / 3)],
    )
    report = wdmdsl.render(wdmdsl.loads(text + "nodes { transmitters = 1 }"), plan, "markdown")
    assert "| A → B | 5 | no ports |" in report
