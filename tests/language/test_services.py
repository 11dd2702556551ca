"""`service` statements."""

import pytest

from tests.language.scenarios import LINE, T, errors, marked
from wdmdsl.ir import InputError, Service
from wdmdsl.language import loads, to_text

ALL = "rate = 20 G, transceiver = t, split = true, via = [B], strict = true, delay = 2.6 ms"


def warnings(text):
    return [r.message for r in loads(text).origin.remarks if r.severity == "warning"]


def test_every_field_is_read_and_written_back():
    text = T + LINE + "link A -- B { risks = [bridge] }\n"
    text += f"service A -> C {{ name = bank, {ALL} }}\n"
    text += (
        "service B -- C { rate = 1 G, avoid = [bridge], diverse_from = bank, diversity = nodes }"
    )
    scenario = loads(text)
    first = {"transceiver": "t", "split": True, "via": ("B",), "strict": True, "delay_ms": 2.6}
    second = {"avoid": ("bridge",), "diverse_from": ("bank",), "diversity": "nodes"}
    assert scenario.services == (
        Service(source="A", target="C", duplex=False, name="bank", rate_gbps=20, **first),
        Service(source="B", target="C", name="B-C", rate_gbps=1, **second),
    )
    assert scenario.origin.remarks == ()
    assert loads(to_text(scenario)) == scenario


def test_services_alone_give_the_nodes_and_get_names_of_their_own():
    lines = ["service A -- B { rate = 1 G }"] * 2 + ['service B -- C { rate = 1 G, name = "A-B" }']
    scenario = loads(T + "\n".join(lines))
    assert scenario.names == ("A", "B", "C")
    assert [service.name for service in scenario.services] == ["A-B-2", "A-B-3", "A-B"]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("service A -- Z { rate = 1 G }", "Z", "not in the topology"),
        ("service A -- A { rate = 1 G }", "A -- A", "to itself"),
        ("service A -- B", "A -- B", "needs a `rate`"),
        ("service A -- B { rate = 1 G, delay = 0 ms }", "0 ms", "more than 0 ms"),
        ("service A -- B { rate = 1 G, via = [Z] }", "[Z]", "not in the topology"),
        ("service A -- B { rate = 1 G, diverse_from = [x] }", "[x]", "unknown service"),
        ("service A -- B { rate = 1 G, survive = reroute }", "reroute", "`dedicated` or `shared`"),
        ('service A -- B { rate = 1 G, name = "" }', '""', "empty"),
        ("service A -- B { rate = 1 G, name = x }\n" * 2, "x", "twice"),
        ("services { }", "services", "takes `=`"),
        ("service A -- B { rate = 1 G, avoid = C }\nnode A { risks = [C] }", "C", "or the risk"),
        (
            "service A -- B { rate = 1 G, avoid = [0] }\n"
            "link A -- B { name = x }\nlink B -- C { name = y }",
            "[0]",
            "2 pairs of nodes",
        ),
    ],
)
def test_a_fault_is_shown_where_it_is_written(text, place, words):
    (error,) = errors(T + LINE + text)
    assert (marked(error.span), words in error.message) == (place, True)


def test_the_link_that_lacks_a_length_for_a_delay_is_named():
    text = "topology { link A -- B { length = 1 km }, link B -- C }\n"
    text += "transceiver t { rate = 1 Gbps }\nservice A -- B { rate = 1 Gbps, delay = 1 ms }"
    with pytest.raises(InputError, match="`B -> C` has none"):
        loads(text)


def test_a_service_to_a_node_that_is_down_is_left_out_with_a_warning():
    text = T + LINE + "node C { in_service = false }\nservice A -- C { rate = 1 G, name = x }\n"
    text += "service A -- B { rate = 1 G, diverse_from = [x], diversity = nodes }"
    assert [(s.name, s.diverse_from) for s in loads(text).services] == [("A-B", ())]
    assert warnings(text) == ["`C` is out of service: the service `x` is not placed"]


@pytest.mark.parametrize(
    ("text", "field"),
    [
        ("service A -- C { rate = 1 G, diversity = nodes }", "diversity"),
        ("policy { symmetric = true }", "symmetric"),
        ("transceiver u { rate = 1 G, regenerator_cost = 2 }", "regenerator_cost"),
    ],
)
def test_a_field_without_effect_is_reported(text, field):
    (message,) = warnings(T + LINE + "service A -- B { rate = 1 G }\n" + text)
    assert message.startswith(f"`{field}` has no effect")


def test_the_services_of_a_module_are_taken_by_name(tmp_path):
    (tmp_path / "base.wdm").write_text("service A -- B { rate = 1 G }")
    text = T + 'use "base.wdm" as base\nservices = base.services\nservice A -> C { rate = 2 G }'
    assert [s.name for s in loads(text, path=tmp_path / "s.wdm").services] == ["A-B", "A-C"]
