"""One small network in every format: Porto - León - Zürich, with 250 Mbps from Porto to Zürich."""

import io
import json

import numpy as np

CITIES = {"Porto": (41.15, -8.61), "León": (42.6, -5.57), "Zürich": (47.37, 8.54)}
LINKS = [("Porto", "León", 350), ("León", "Zürich", 1400)]
ARCS = LINKS + [(b, a, km) for a, b, km in LINKS]
ID = {name: index + 7 for index, name in enumerate(CITIES)}


def _nodes(pattern):
    return "\n".join(
        pattern.format(n=n, id=ID[n], lat=lat, lon=lon) for n, (lat, lon) in CITIES.items()
    )


def _links(pattern, links=LINKS):
    return "\n".join(pattern.format(a=a, b=b, i=ID[a], j=ID[b], km=km) for a, b, km in links)


SNDLIB = f"""?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
{_nodes("  {n} ( {lon} {lat} )")}
)
LINKS (
{_links("  L{i} ( {a} {b} ) 0 0 0 0 ( 40.0 1.0 )")}
)
DEMANDS (
  D1 ( Porto Zürich ) 1 200.0 UNLIMITED # two demands of one pair
  D2 ( Porto Zürich ) 1 50.0 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P0 ( L7 L8 )
  )
)
"""


def sndlib_xml(time="", mbps=250):
    return f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network">
<meta><unit>MBITPERSEC</unit><time>{time}</time></meta>
<networkStructure><nodes coordinatesType="geographical">
{_nodes('<node id="{n}"><coordinates><x>{lon}</x><y>{lat}</y></coordinates></node>')}
</nodes><links>
{_links("<link><source>{a}</source><target>{b}</target></link>")}
</links></networkStructure>
<demands><demand><source>Porto</source><target>Zürich</target><demandValue>{mbps}</demandValue>
</demand></demands></network>"""


NET2PLAN = f"""<network version="5">
{_nodes('<node id="{id}" name="{n}" xCoord="{lon}" yCoord="{lat}"/>')}
<layer name="upper" demandTrafficUnitsName="Mbps">
<link id="90" originNodeId="7" destinationNodeId="9" lengthInKm="1750"/>
<demand id="91" ingressNodeId="7" egressNodeId="9" offeredTraffic="250"/></layer>
<layer name="lower">
{_links('<link id="{i}{j}" originNodeId="{i}" destinationNodeId="{j}" lengthInKm="{km}"/>', ARCS)}
<demand id="92" ingressNodeId="7" egressNodeId="9" offeredTraffic="100"/></layer>
<layerCouplingDemand lowerLayerDemandId="92" upperLayerLinkId="90"/></network>"""

_OLD_ARCS = "".join(
    f'<link originNodeId="{ID[a] - 7}" destinationNodeId="{ID[b] - 7}" linkLengthInKm="{km}"/>'
    for a, b, km in ARCS
)
NET2PLAN_OLD = f"""<network><physicalTopology>
{_nodes('<node name="{n}" xCoord="{lon}" yCoord="{lat}"/>')}{_OLD_ARCS}
</physicalTopology><demandSet>
<demandEntry ingressNodeId="0" egressNodeId="2" offeredTrafficInErlangs="250"/>
</demandSet></network>"""


def _gnpy():
    elements, chains = [], []
    for name, (lat, lon) in CITIES.items():
        place = {"location": {"city": name, "latitude": lat, "longitude": lon}}
        elements += [
            {"uid": f"{kind}{ID[name]}", "type": kind, "metadata": place}
            for kind in ("Roadm", "Transceiver")
        ]
        chains.append([f"Transceiver{ID[name]}", f"Roadm{ID[name]}", f"Transceiver{ID[name]}"])
    for a, b, km in ARCS:
        line = [
            {"type": "Fiber", "params": {"length": km - 50, "length_units": "km"}},
            {"type": "Edfa"},
            {"type": "Fiber", "params": {"length": 50_000, "length_units": "m"}},
        ]
        elements += [{"uid": f"{a}{b}{n}", **element} for n, element in enumerate(line)]
        chains.append([f"Roadm{ID[a]}", *(f"{a}{b}{n}" for n in range(3)), f"Roadm{ID[b]}"])
    connections = [
        {"from_node": c[n], "to_node": c[n + 1]} for c in chains for n in range(len(c) - 1)
    ]
    return json.dumps({"elements": elements, "connections": connections}, indent=1)


NETWORKS = {
    "sndlib.txt": SNDLIB,
    "sndlib.xml": sndlib_xml(),
    "new.n2p": NET2PLAN,
    "old.n2p": NET2PLAN_OLD,
    "gnpy.json": _gnpy(),
    "zoo.gml": "graph [\n"
    + _nodes('node [ id {id} label "{n}" Latitude {lat} Longitude {lon} ]').replace("ü", "&uuml;")
    + _links("edge [ source {i} target {j} length_km {km} ]")
    + "]",
    "zoo.graphml": '<graphml><key id="a" attr.name="label"/><key id="b" attr.name="km"/><graph>'
    + _nodes('<node id="{id}"><data key="a">{n}</data></node>')
    + _links('<edge source="{i}" target="{j}"><data key="b">{km}</data></edge>')
    + "</graph></graphml>",
    "graph.json": json.dumps(
        {
            "nodes": [{"id": ID[n], "name": n, "pos": point[::-1]} for n, point in CITIES.items()],
            "edges": [{"source": ID[a], "target": ID[b], "dist": km} for a, b, km in LINKS],
        }
    ),
    "totem.xml": "<domain><topology><nodes>"
    + _nodes('<node id="{n}"><location latitude="0" longitude="0"/></node>')
    + "</nodes><links>"
    + _links('<link><from node="{a}"/><to node="{b}"/></link>', ARCS)
    + "</links></topology><igp><links><link/></links></igp></domain>",
    "links.csv": "From;To;Length (m)\n" + _links("{a};{b};{km}000,0"),
    "n.net": "3 4\n0 1\n1 0\n1\t2\n2 1\n",
}

_REQUEST = {
    "source": "trx Porto",
    "destination": "trx Zürich",
    "path-constraints": {"te-bandwidth": {"path_bandwidth": 250e6}},
}
TRAFFIC = {
    "sndlib.txt": SNDLIB,
    "sndlib.xml": sndlib_xml(),
    "new.n2p": NET2PLAN,
    "services.json": json.dumps({"path-request": [_REQUEST]}),
    "matrix.xml": "<TrafficMatrixFile><info><date>2005-01-03T00:15:00</date><units>"
    '<unit type="bandwidth" value="kbps"/>'
    '</units></info><IntraTM><src id="Porto"><dst id="Porto">9</dst>'
    '<dst id="Zürich">250000</dst></src></IntraTM></TrafficMatrixFile>',
    "long.csv": "time,source,target,Mbps\n2004-03-01 08:00,Porto,Zürich,250.0\n"
    "2004-03-01 08:00,Zürich,León,0\n",
    "wide.tsv": "Traffic in Mbit/s\ntime\tPorto>Zürich\tLeón>Porto\n13/03/2004 8:00 PM\t250\t\n",
    "matrix.csv": "Gbps;Porto;León;Zürich\nPorto;-;0;0,25\nLeón;0;-;0\nZürich;0;0;-\n",
}


def npy(array):
    data = io.BytesIO()
    np.save(data, array)
    return data.getvalue()
