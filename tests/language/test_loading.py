import pytest

from tests.language.scenarios import EVERYTHING, LINE, T, demand, errors, marked
from wdmdsl.ir import InputError, Scenario
from wdmdsl.language import load, loads, parse_strategy


def test_every_statement_reaches_the_scenario():
    scenario = loads(EVERYTHING)
    assert scenario.names == ("Madrid", "R&D 東京", "7")
    assert [(n.transmitters, n.receivers) for n in scenario.nodes] == [
        (None, 20),
        (8, 20),
        (None, 20),
    ]
    links = [(k.length_km, k.fibers, k.wavelengths, k.lit) for k in scenario.links]
    assert links == [
        (1053, 1, 40, 0),
        (1053, 1, 40, 0),
        (420, 2, 40, 1),
        (790, 1, 8, 0),
        (800, 1, 40, 0),
    ]
    assert scenario.links[2].fiber_cost == pytest.approx(20 + 5 * 0.96036 + 1.585)
    assert [(t.reach_km, t.cost) for t in scenario.transceivers] == [(2000, 1.5), (None, 1)]
    assert scenario.guards[0].channels == 2
    assert scenario.converter.nodes == ("Madrid", "7")
    assert scenario.regenerator.cost == 2
    assert (scenario.quality.physics.launch_dbm, scenario.quality.threshold_db) == (-1, 15.5)
    assert scenario.traffic.slots == ("night", "mid day", "3")
    assert demand(scenario, "R&D 東京", "7") == pytest.approx([x * 90 / 46 for x in (4, 9, 17)])
    assert (scenario.policy.max_hops, scenario.policy.utilization) == (3, 0.8)
    stages = [(stage.sense, stage.label) for stage in scenario.objectives]
    assert stages == [("maximize", "carried"), ("minimize", "cost + 0.01 * reconfigurations")]
    assert [str(c) for c in scenario.requires + scenario.expects] == [
        "blocking <= 0.01",
        "delay < 20",
    ]
    assert scenario.simulate.transceiver == "t10"
    assert scenario.solve.options == {"r": 0, "deep": True}
    assert (scenario.solve.time_limit_s, scenario.solve.seed) == (120, 7)
    assert Scenario.model_validate_json(scenario.model_dump_json()) == scenario


@pytest.mark.parametrize(
    ("path", "text"),
    [
        ("policy.max_hops", "3"),
        ("policy.routing", "policy"),
        ("objectives.1", "cost + 0.01 * reconfigurations"),
        ("requires.0", "blocking <= 1%"),
        ("transceivers.1", "t10b"),
        ("links.3", "7 -> Madrid"),
        ("nodes.1", '"R&D 東京"'),
        ("converter", "converter"),
        ("traffic", "traffic"),
        ("solve.strategy", "garf"),
        ("solve.options.r", "r = 0"),
    ],
)
def test_the_origin_locates_each_part(path, text):
    assert marked(loads(EVERYTHING).origin.span(path)) == text


def test_an_empty_file_is_a_scenario_with_the_defaults():
    scenario = loads("# nothing yet")
    assert (scenario.nodes, scenario.traffic.slots) == ((), ("1",))
    assert (scenario.objectives[0].label, scenario.solve.strategy) == ("cost", "auto")


def test_the_order_of_statements_does_not_matter():
    lines = ["traffic { A -> B = x }", "param x = 2 * y", "param y = 3 Gbps", T]
    assert loads("\n".join(lines)) == loads("\n".join(reversed(lines)))


@pytest.mark.parametrize(
    ("written", "gbps"),
    [
        ("1.1 Tbps", 1100),
        ("2500 Mb/s", 2.5),
        ("10G", 10),
        ("1_000 kbit/s", 0.001),
        ("2 * 3 Gbps + 500 Mbps", 6.5),
        ("(1 + 2) Gbps / 4", 0.75),
        ("10% * 40 Gbps", 4),
        ("8 Gbps - -2 Gbps", 10),
        ("(1 h / 30 min) * 1 G", 2),
        ("1 Gbps +\n  2 Gbps", 3),
        ("0", 0),
    ],
)
def test_arithmetic_and_units(written, gbps):
    assert demand(loads(T + f"traffic {{ A -> B = {written} }}"), "A", "B") == [gbps]


@pytest.mark.parametrize(
    "name", ["Zürich", "東京", "दिल्ली", "กรุงเทพ", "007", "node", "use", "cost", "t"]
)
def test_any_word_names_a_node(name):
    text = f"traffic {{\n{name} -> B = 1 G\nB -> C = 1 G }} | merge(C, into = {name})"
    assert loads(T + text).names == (name, "B")


def test_accents_have_one_spelling():
    scenario = loads(T + 'traffic { Zu\u0308rich -> B = 1 G, B -> "Zürich" = 2 G }')
    assert scenario.names == ("Zürich", "B")


def test_any_value_can_be_a_param():
    text = T + (
        "param mode = fixed, param way = auto, param seed = 1, param goal = cost, param limit = 2\n"
        "policy { routing = mode, max_hops = limit }, solve { strategy = way, seed = seed }\n"
        "minimize goal"
    )
    overrides = {
        "mode": "variable",
        "way": "garf(r = 2)",
        "seed": str(2**63 - 1),
        "goal": "hops",
        "limit": "none",
    }
    scenario = loads(text, overrides=overrides)
    assert (scenario.policy.routing, scenario.policy.max_hops) == ("variable", None)
    assert (scenario.solve.options, scenario.solve.seed) == ({"r": 2}, 2**63 - 1)
    assert (scenario.objectives[0].label, scenario.origin.overrides) == ("hops", overrides)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"laod": "1 G"}, "did you mean `load`"),
        ({"load": "3"}, "load=3Gbps"),
        ({"load": "3 *"}, "a value"),
    ],
)
def test_a_bad_override_is_reported_at_itself(overrides, words):
    (error,) = errors(T + "param load = 1 Gbps\ntraffic { A -> B = load }", overrides=overrides)
    assert error.span.file.startswith("--set")
    assert words in str(error)


def test_a_text_param_takes_an_override_without_quotes(tmp_path):
    (tmp_path / "b 2.csv").write_text("source,target,gbps\nA,B,7\n")
    (tmp_path / "s.wdm").write_text(T + 'param file = "a.csv"\ntraffic = read(file)')
    assert load(tmp_path / "s.wdm", overrides={"file": "b 2.csv"}).traffic.peak_gbps == 7


def test_the_words_of_a_field_are_not_hidden_by_declarations():
    text = "transceiver none { rate = 1 G }, param fixed = 3\n"
    text += "policy { routing = fixed, max_hops = none }"
    assert (loads(text).policy.routing, loads(text).policy.max_hops) == ("fixed", None)


def test_a_metric_wins_over_a_param_of_its_name_on_the_left_only():
    text = LINE + "fibers {}\nparam wavelengths = 12\nrequire wavelengths <= wavelengths"
    assert str(loads(text).requires[0]) == "wavelengths <= 12"


@pytest.mark.parametrize(
    ("written", "meaning"),
    [
        ("carried >= 2 Tbps", "carried >= 2000"),
        ("40 >= transceivers", "transceivers <= 40"),
        ("delay <= 0.5 s", "delay <= 500"),
        ("reconfigurations <= lightpaths / 2", "reconfigurations - 0.5 * lightpaths <= 0"),
        ("cost = 3", "cost == 3"),
    ],
)
def test_conditions(written, meaning):
    assert str(loads(LINE + "require " + written).requires[0]) == meaning


def test_a_later_stage_has_its_natural_sense():
    senses = [stage.sense for stage in loads("minimize cost then single_hop then hops").objectives]
    assert senses == ["minimize", "maximize", "minimize"]


def test_an_unavailable_type_takes_its_guards_with_it():
    text = LINE + T + "fibers {}\ntransceiver u { rate = 40 G, available = false }\nguard t -- u"
    scenario = loads(text)
    assert ([kind.name for kind in scenario.transceivers], scenario.guards) == (["t"], ())


def test_parse_strategy():
    assert parse_strategy("auto") == ("auto", {})
    assert parse_strategy("garf(r = 0.5, by = hops, wait = 1 min)") == (
        "garf",
        {"r": 0.5, "by": "hops", "wait": 60},
    )
    with pytest.raises(InputError, match="--strategy:1:5"):
        parse_strategy("garf(r = 0")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_file_as_people_save_it(tmp_path, encoding, line_end):
    text = "# Für Málaga\n" + T + "traffic {\n  Zürich -> Málaga = 1\u00a0Gbps\n}\n  | scale(2)"
    (tmp_path / "s.wdm").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert load(tmp_path / "s.wdm") == loads(text)
