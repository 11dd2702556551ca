"""Writes an audited plan in other tools' formats."""

from typing import Literal

from wdmdsl.formats.exports.csv_tables import lightpaths_csv, links_csv, routes_csv
from wdmdsl.formats.exports.gnpy import gnpy_files
from wdmdsl.formats.exports.graphs import geojson, graphml
from wdmdsl.formats.exports.plan_view import PlanView
from wdmdsl.formats.exports.services import services_csv
from wdmdsl.ir import Mismatch, Plan, Scenario
from wdmdsl.traffic.series import slot_number

Format = Literal["csv", "graphml", "geojson", "gnpy"]


def export(scenario: Scenario, plan: Plan, to: Format, slot: str | None = None) -> dict[str, str]:
    """The text of each file, by name. `slot` keeps only what is up in the slot of that name.

    GNPy knows no time, so it gets the slot with the most lightpaths unless another is named.
    """
    try:
        number = None if slot is None else slot_number(scenario.traffic.slots, slot)
    except Mismatch as error:
        raise error.at(None) from None
    view = PlanView(scenario, plan, number)
    match to:
        case "csv":
            files = {"lightpaths.csv": lightpaths_csv(view), "routes.csv": routes_csv(view)}
            files |= {"service_routes.csv": services_csv(view)} if scenario.services else {}
            return files | ({"link_loads.csv": links_csv(view)} if scenario.links else {})
        case "graphml":
            links = {"links.graphml": graphml(view, of_links=True)} if scenario.links else {}
            return {"lightpaths.graphml": graphml(view, of_links=False), **links}
        case "geojson":
            return {"plan.geojson": geojson(view)}
        case "gnpy":
            fullest = view.fullest_slot() if number is None else number
            return gnpy_files(PlanView(scenario, plan, fullest))
