"""Services from tables and from GNPy's requests."""

import json

import pytest

from tests.formats.workbooks import xlsx
from tests.language.scenarios import marked
from wdmdsl.ir import InputError
from wdmdsl.language import loads
from wdmdsl.language.starter import starter_scenario

NETWORK = """topology {
  link A -- B { name = river, length = 5 km, risks = [bridge] }, link B -- C { length = 4 km }
  link A -- C { length = 4 km }, link C -- "Le Mans" { length = 3 km }
}
"""


def services(read, content, options=""):
    return read.load(
        NETWORK + f'services = read("{read.save("file", content)}", {options})'
    ).services


def written(read, text):
    return read.load(NETWORK + text).services


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (
            "name,source,target,rate,transceiver,split,via,strict,avoid,delay,diverse_from,diversity\n"
            "x,A,B,20 Gbps,t,true,C,true,bridge,2 ms,,\ny,A,B,1 Gbps,,,,,C;river,,x,nodes",
            "service A -- B { name = x, rate = 20 G, transceiver = t, split = true, via = [C]\n"
            "strict = true, avoid = [bridge], delay = 2 ms }\nservice A -- B { name = y\n"
            "rate = 1 G, avoid = [C, river], diverse_from = [x], diversity = nodes }",
        ),
        (
            "Name;ID;A End;Z End;Service;Max. latency (ms);Node diverse from;Must avoid\n"
            "bank;7;A;B;10GE;2,5;;Le Mans\nshop;8;B;A;1GE;;7;river bridge",
            'service A -- B { name = 7, rate = 10 G, delay = 2.5 ms, avoid = ["Le Mans"] }\n'
            "service B -- A { name = 8, rate = 1 G, diverse_from = [7], diversity = nodes\n"
            "avoid = [river, bridge] }",
        ),
        (
            "From,To,Gbps,Route,Direction,RTT\n"
            "A,B,1,B-C-A,bidirectional,<4 ms\nA,B,2,C,one-way,500 µs",
            "service A -- B { rate = 1 G, via = [C], strict = true, delay = 2 ms }\n"
            "service A -> B { rate = 2 G, via = [C], delay = 0.25 ms }",
        ),
        (
            "Circuit,From,To,Rate,Diverse from\nx,A,B,2 x 10G,\ny,A,B,1G,x",
            'service A -- B { name = "x-1", rate = 10 G }\n'
            'service A -- B { name = "x-2", rate = 10 G }\n'
            'service A -- B { name = y, rate = 1 G, diverse_from = ["x-1", "x-2"] }',
        ),
        (
            "Kunde,Von,Nach,Rate (Mbit/s),Anzahl,Split,Diversity group\n"
            "x,A,B,500,3,ja,g\ny,A,B,500,1,,g\nz,A,B,500,0,,",
            "service A -- B { name = x, rate = 1.5 G, split = true }\n"
            "service A -- B { name = y, rate = 0.5 G, diverse_from = [x] }",
        ),
        (
            "From,To,Rate,Survive\nA,B,1G,Shared\nA,B,2G,1 + 1\nA,B,3G,none\nA,B,4G,",
            "service A -- B { rate = 1 G, survive = shared }\n"
            "service A -- B { rate = 2 G, survive = dedicated }\n"
            "service A -- B { rate = 3 G }\nservice A -- B { rate = 4 G, survive = none }",
        ),
        (
            "From,To,1G,10G\nA,B,2,\nB,A,,1",
            "service A -- B { rate = 1 G }\n" * 2 + "service B -- A { rate = 10 G }",
        ),
    ],
)
def test_a_table_says_what_statements_do(read, table, text):
    found = services(read, table)
    assert [r for r in read.all_remarks if r.severity == "warning"] == []
    assert found == written(read, text)


def test_every_column_can_be_named(read):
    names = "source target name rate direction transceiver split via strict avoid delay"
    names = [*names.split(), "diverse_from", "diversity", "survive"]
    table = ",".join(f"k{n}" for n in range(len(names)))
    table += "\nA,B,x,9,duplex,,,,,,,,,\nA,B,y,9,uni,t,yes,C,yes,river,900,x,node,1:N"
    options = ", ".join(f'{name} = "k{n}"' for n, name in enumerate(names))
    _, found = services(read, table, options + ", unit = Gbps, delay_unit = 0.001 ms")
    assert not read.remarks
    assert found.model_dump(exclude_defaults=True).keys() == type(found).model_fields.keys()
    assert found.delay_ms == 0.9


@pytest.mark.parametrize(
    ("table", "settling"),
    [
        ("From,To,Rate\nA,B,10", "unit = Gbps"),
        ("From,To,Rate\nA,B,10G\nB,A,10G", "directed = true"),
        ("Pair,Rate\nA -> B,10G", "directed = true"),
        ("From,To,Rate,Delay\nA,B,10G,3", "delay_unit = ms"),
        ("From,To,Bandwidth,Quantity\nA,B,10G,3", 'count = "Quantity"'),
        ("From,To,2025,2026\nA,B,1G,2G", 'rate = "2025"'),
        ("From,To,Rate,Latency,Max delay\nA,B,1G,1 ms,2 ms", 'delay = "Latency"'),
        ("From,To,Rate,Direction\nA,B,1G,east", "direction = []"),
    ],
)
def test_a_doubt_is_asked_about_and_the_advice_settles_it(read, table, settling):
    with pytest.raises(InputError) as raised:
        services(read, table)
    assert raised.value.diagnostics[0].help.endswith(f"{settling})`")
    assert services(read, table, settling)


@pytest.mark.parametrize(
    ("row", "place"),
    [
        ("y,A,Z,1G,,", "Z"),
        ("x,A,C,1G,,", "x"),
        ("y,A,B,1G,q,", "q"),
        ("y,A,B,1G,,soon", "soon"),
        ("y,A,B,1G,,#REF!", "#REF!"),
        ("y,A,B,-1G,,", "-1G"),
        ("y,A,,1G,,", "y,A,,1G,,"),
        ("y,A,B,999999 x 1G,,", "y,A,B,999999 x 1G,,"),
    ],
)
def test_a_fault_is_shown_in_its_row(read, row, place):
    with pytest.raises(InputError) as raised:
        services(read, f"Name,From,To,Rate,Diverse from,Delay (ms)\nx,A,B,1G,,\n{row}")
    (error,) = raised.value.diagnostics
    assert (error.span.line, marked(error.span)) == (3, place)


def test_a_column_that_is_not_used_is_named(read):
    services(read, "From,To,Rate,Protection\nA,B,1G,1+1")
    assert read.remarks["columns"].severity == "warning"
    assert 'survive = "Protection"' in read.remarks["columns"].help


def test_one_workbook_gives_links_traffic_and_services(read):
    book = xlsx(
        Ducts=[["From", "To", "km"], ["A", "B", 5], ["B", "C", 5]],
        Forecast=[["From", "To", "Gbps"], ["A", "C", 3]],
        Orders=[["Name", "From", "To", "Gbps", "Via"], ["x", "A", "C", 40, "B"]],
    )
    starter = starter_scenario([read.folder / read.save("all.xlsx", book)])
    scenario = loads(starter.text)
    assert (scenario.traffic.peak_gbps, len(scenario.links), starter.remarks) == (3, 4, ())
    assert [(s.name, s.via) for s in scenario.services] == [("x", ("B",))]
    assert max(kind.rate_gbps for kind in scenario.transceivers) == 100
    assert "1 duplex service of 40 Gbps in all" in str(starter.files)


def request(name, *hops, kind="STRICT", usage="route-include-ero", **more):
    route = [
        {"index": n, "explicit-route-usage": usage}
        | {"num-unnum-hop": {"node-id": hop, "hop-type": kind}}
        for n, hop in enumerate(hops)
    ]
    asked = {"trx_type": "other", "spacing": 5e10, "path_bandwidth": 2e10}
    return {
        "request-id": name,
        "source": "trx A",
        "destination": "trx B",
        "path-constraints": {"te-bandwidth": asked},
        "explicit-route-objects": {"route-object-include-exclude": route},
        **more,
    }


GNPY = """service A -> B { name = 1, rate = 20 G, split = true, via = [C], strict = true }
service A -> B { name = 2, rate = 20 G, split = true, diverse_from = [1], diversity = nodes }
service A -> B { name = 3, rate = 20 G, split = true, via = [C] }
service A -> B { name = 4, rate = 20 G, split = true, via = ["Le Mans"] }
"""


def test_gnpy_requests_keep_their_routes_and_their_disjointness(read):
    requests = [
        request("1", "roadm A", "roadm C", "roadm B"),
        request("2"),
        request("3", "edfa in A", "roadm C", kind="LOOSE"),
        request("4", "roadm Le Mans"),
        request("5", "roadm C", usage="route-exclude-ero", bidirectional=True),
    ]
    groups = [{"svec": {"disjointness": "node link", "request-id-number": ["2", 1]}}]
    content = json.dumps({"path-request": requests, "synchronization": groups})
    found = services(read, content)
    said = " ".join(remark.message for remark in read.all_remarks)
    assert all(f"`{word}`" in said for word in ("other", "spacing", "edfa in A"))
    last = "service A -- B { name = 5, rate = 20 G, split = true, avoid = [C] }"
    assert found == written(read, GNPY + last)
    assert read.traffic(content) == {("1", "A", "B"): 100, ("1", "B", "A"): 20}
    with pytest.raises(InputError, match="`hop-type`"):
        services(read, content.replace("LOOSE", "LOSE"))
    with pytest.raises(InputError, match="no request `9`"):
        services(read, content.replace('["2", 1]', '["2", 9]'))


def test_gnpys_sheet_means_the_same(read):
    head = ["route id", "Source", "Destination", "routing: disjoint from", "routing: path"]
    rows = [[*head, "routing: is loose?", "path bandwidth"]]
    rules = [("", "roadm C", "no"), (1, "", ""), ("", "A | C", ""), ("", "Le Mans", "no")]
    rows += [[n, "A", "B", *rule, 20] for n, rule in enumerate(rules, 1)]
    assert services(read, xlsx(Service=rows)) == written(read, GNPY)
