"""The values that the options of a published strategy may take."""

from collections.abc import Iterator, Mapping

from wdmdsl.ir import Diagnostic, Scenario

#: Beyond this no option makes sense, and some would overflow.
MOST = 10**9


def out_of_range(scenario: Scenario, ranges: Mapping[str, tuple[int, int]]) -> Iterator[Diagnostic]:
    """An option that is no number is left to the check of every option's kind."""
    for option, (least, most) in ranges.items():
        value = scenario.solve.options.get(option, least)
        if not isinstance(value, str) and not least <= value <= most:
            yield _refusal(scenario, option, f"give a number from {least} to {most:,}")


def not_among(scenario: Scenario, choices: Mapping[str, tuple[str, ...]]) -> Iterator[Diagnostic]:
    for option, words in choices.items():
        value = scenario.solve.options.get(option)
        if isinstance(value, str) and value not in words:
            yield _refusal(scenario, option, f"use {', '.join(words)}")


def _refusal(scenario: Scenario, option: str, mend: str) -> Diagnostic:
    message = f"the option `{option}` cannot be `{scenario.solve.options[option]}`"
    return scenario.error(f"solve.options.{option}", "option", message, mend)
