import json
import re
from pathlib import Path

import pytest

from tests.language.scenarios import EVERYTHING
from wdmdsl.editor.cursor import cursor_at
from wdmdsl.editor.reference import refreshed
from wdmdsl.editor.suggestions import explain, suggest
from wdmdsl.ir.files import data_folder
from wdmdsl.language.blocks import BLOCKS, STATEMENTS
from wdmdsl.language.library import FUNCTIONS, STEPS
from wdmdsl.language.source import Source
from wdmdsl.language.units import UNITS

HEAD = "use std.optics\nparam load = 1 Gbps\ntopology { node Oslo, node Bern }\n"
DOCS = Path(__file__).parents[2] / "docs"


def at(text):
    """The source, and the cursor where the text has a `^`."""
    source = Source("s.wdm", HEAD + text.replace("^", ""), Path())
    return source, cursor_at(source.text, len(HEAD) + text.index("^"))


@pytest.mark.parametrize(
    ("text", "offered", "not_offered"),
    [
        ("tra^", "traffic", "rate"),
        ("transceiver t { rate = 1 G, ^", "reach", "routing"),
        ("transceiver t { reach = 5 ^ }", "km", "Gbps"),
        ("transceiver t { rate = ^", "load", "reach"),
        ("transceiver t = optics.^", "ook_10g", "load"),
        ("policy {\n  routing = ^\n}", "fixed", "static"),
        ("traffic = ^", "gravity", "daily"),
        ("traffic = gravity()\n  | ^", "daily", "stretch"),
        ("traffic = gravity() | daily(^", "noise", "total"),
        ("traffic = gravity() | average(per = ^)", "week", "fixed"),
        ("traffic = gravity() | drop(^)", "Oslo", "per"),
        ("traffic { Oslo -> ^", "Bern", "load"),
        ("minimize cost then ^", "hops", "read"),
        ("use std.^", "eon18", "load"),
        ("transceiver t { rate = 1 G }\nsolve { strategy = ^", "exact", "t"),
        ("solve { strategy = garf(^", "r", "exact"),
        ("sweep ^", "load", "Oslo"),
        ("sweep optics.^", "nobel", "load"),
        ("service Oslo -- ^", "Bern", "load"),
        ("service Oslo -- Bern { ^", "diverse_from", "reach"),
        ("service Oslo -- Bern { delay = 2 ^", "ms", "km"),
        (
            "service Oslo -- Bern { name = x }\nservice Oslo -- Bern { diverse_from = [^",
            "x",
            "Oslo",
        ),
        ("link Oslo -- Bern { risks = [dam] }\nservice Oslo -- Bern { avoid = [^", "dam", "rate"),
        ("transceiver t { cost = 5 ^", "EUR", "km"),
    ],
)
def test_completion(text, offered, not_offered):
    words = {suggestion.text for suggestion in suggest(*at(text))}
    assert offered in words
    assert not_offered not in words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("pol^icy {}", "`max_hops`"),
        ("transceiver t { ^reach = 1 km }", "longest route"),
        ("traffic = gravity() | dai^ly()", "activity curve"),
        ("traffic = gravity(total = lo^ad)", "param load = 1 Gbps"),
        ("transceiver t = optics.ook^_10g", "2000 km"),
        ("require ho^ps <= 2", "on average"),
        ("param x = 2 T^bps", "1000 Gbps"),
    ],
)
def test_hover(text, words):
    assert words in explain(*at(text))


def test_nothing_is_offered_in_comments_and_strings():
    assert suggest(*at("# tra^")) == suggest(*at('param x = "tra^"')) == []


def test_half_typed_text_gets_an_answer_everywhere():
    cuts = [Source("s.wdm", EVERYTHING[:end], Path()) for end in range(0, len(EVERYTHING), 7)]
    answered = [bool(suggest(source, cursor_at(source.text, len(source.text)))) for source in cuts]
    assert sum(answered) > len(cuts) / 2


def test_the_manual_has_the_current_reference_of_everything():
    pages = [
        (DOCS / f"{name}.md").read_text(encoding="utf-8")
        for name in ("language", "traffic", "importing", "reconfiguration")
    ]
    assert [refreshed(page) for page in pages] == pages, (
        "run python -m wdmdsl.editor.reference docs/*.md"
    )
    headings = set(re.findall(r"### `(\w+)`", "".join(pages)))
    assert headings == {*BLOCKS, *FUNCTIONS, *STEPS}


def test_highlighting_knows_every_keyword_and_unit():
    grammar = json.loads((data_folder("grammar") / "wdm.tmLanguage.json").read_text())
    scopes = {rule["name"].removesuffix(".wdm"): rule.get("match") for rule in grammar["patterns"]}
    for scope, words, before in (
        ("keyword.control", STATEMENTS, ""),
        ("storage.type", [word for word in BLOCKS if not BLOCKS[word].inside], ""),
        ("keyword.other.unit", UNITS, "1"),
    ):
        assert [re.search(scopes[scope], before + word)[0] for word in words] == list(words)
