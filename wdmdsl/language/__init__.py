"""The scenario language: from text to a `Scenario`, and back."""

from wdmdsl.language.loading import load, loads, parse_strategy, sweeps
from wdmdsl.language.studies import Setting, Sweep
from wdmdsl.language.writer import to_text

__all__ = ["Setting", "Sweep", "load", "loads", "parse_strategy", "sweeps", "to_text"]
