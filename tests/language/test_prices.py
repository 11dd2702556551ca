"""Prices with a currency."""

import pytest

from tests.language.scenarios import LINE, errors, marked
from wdmdsl.language import loads, sweeps, to_text

PRICED = "param price = 4_000 EUR\ntransceiver t { rate = 1 G, cost = price }\n"


def test_a_currency_stands_wherever_a_price_does():
    scenario = loads(
        LINE + "transceiver t { rate = 1 G, cost = 90% * 5000 EUR, regenerator_cost = 7 + 1 EUR }\n"
        "regenerator { cost = 3 }\nconverter { cost = 2 EUR }\n"
        "fibers { cost = 20 EUR + 5 EUR * spans(80 km) }\n"
        "minimize cost + 50 EUR * reconfigurations\nrequire cost <= 200_000 EUR"
    )
    assert (scenario.currency, scenario.prices) == ("EUR", [4500, 2, 3, 8, 25, 25, 45, 45])
    assert (scenario.objectives[0].terms[1].weight, scenario.requires[0].limit) == (50, 200_000)
    assert loads(to_text(scenario)) == scenario


@pytest.mark.parametrize("text", ["5000", "5000EUR", "2 * 2500 EUR"])
def test_a_price_that_is_set_keeps_the_currency(text):
    scenario = loads(PRICED, overrides={"price": text})
    assert (scenario.currency, scenario.prices) == ("EUR", [5000])


def test_a_price_is_swept(tmp_path):
    (tmp_path / "s.wdm").write_text(PRICED + "sweep price over 1..2 EUR")
    assert [setting.text for setting in sweeps(tmp_path / "s.wdm")[0]] == ["1 EUR", "2 EUR"]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("require cost <= 5 USD", "USD", "line 1 in EUR"),
        ("require cost <= 5 eur", "eur", "did you mean `EUR`?"),
        ("require lightpaths <= 5 EUR", "5 EUR", "plain number"),
        ("transceiver u { rate = 1 G, cost = price + 10% }", "price + 10%", "cannot add"),
        ("transceiver u { rate = 1 G, reach = 5 EUR }", "5 EUR", "expected a length"),
        ("transceiver u { rate = 1 G, cost = 5 € }", "€", "`4500 EUR`"),
        ("transceiver u { rate = 1 G, cost = 12k }", "k", "in full"),
    ],
)
def test_what_is_no_price_or_in_another_currency_is_refused(text, place, words):
    (error,) = errors(PRICED + text)
    assert (marked(error.span), words in str(error)) == (place, True)


def test_a_name_that_is_spelled_like_a_currency_keeps_its_meaning():
    scenario = loads("param EUR = 2\ntransceiver USD { rate = 1 G, cost = 3 * EUR }\n")
    assert (scenario.currency, scenario.prices) == (None, [6])
