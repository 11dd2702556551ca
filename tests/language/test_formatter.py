import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.language.scenarios import EVERYTHING
from wdmdsl.ir import InputError
from wdmdsl.ir.files import data_folder
from wdmdsl.language import loads
from wdmdsl.language.formatter import format_file, format_text
from wdmdsl.language.parser import tokens
from wdmdsl.language.source import Source

UNTIDY = """

param  load=10G*-2+( 1%*x )#why
param seeds=[ 1,2 ,
3]   # and why


sweep load over 1 .. 9 step 2
topology
{

\tnode A{lat=1,lon=-2}
# last

}
fibers{ }
traffic=std . traffic|scale ( 2 )
# then
|daily(
slots=2
)
minimize(cost)then
hops"""

TIDY = """\
param load = 10 G * -2 + (1% * x)  #why
param seeds = [1, 2,
  3]  # and why

sweep load over 1..9 step 2
topology {
  node A { lat = 1, lon = -2 }
  # last
}
fibers {}
traffic = std.traffic | scale(2)
  # then
  | daily(
    slots = 2
  )
minimize (cost) then
  hops
"""


def test_the_layout():
    assert format_text(UNTIDY) == TIDY


def test_comments_at_line_ends_line_up():
    assert (
        format_text("param a = 1 # x\nparam long = 2 # y")
        == "param a = 1     # x\nparam long = 2  # y\n"
    )


@pytest.mark.parametrize(
    "path", sorted(data_folder("stdlib").glob("*.wdm")), ids=lambda path: path.name
)
def test_the_standard_modules_are_formatted(path):
    assert format_file(path) is None


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.randoms(use_true_random=True))
def test_formatting_keeps_meaning_and_comments_and_settles(random):
    text = EVERYTHING
    for kind, at in reversed(tokens(Source("", EVERYTHING, Path()))):
        breaks = ["\n", "\n\n\n", ' # a | { "\n', "\n# b\n\n"]
        may_break = kind in (
            "_NEWLINE",
            "_COMMA",
            "_PIPE",
            "OPEN_BLOCK",
            "OPEN",
            "OPEN_LIST",
            "TIMES",
        )
        text = (
            text[: at.end] + random.choice(["", " ", "\t ", *breaks * may_break]) + text[at.end :]
        )
    formatted = format_text(text)
    assert loads(formatted) == loads(EVERYTHING)
    assert re.findall("#.*", formatted) == [c.rstrip() for c in re.findall("#.*", text)]
    assert format_text(formatted) == formatted


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_keeps_its_encoding_and_line_ends(tmp_path, encoding):
    (tmp_path / "s.wdm").write_bytes("param  Zürich=1\r\n".encode(encoding))
    assert format_file(tmp_path / "s.wdm") == "param Zürich = 1\r\n".encode(encoding)


def test_text_with_a_syntax_error_is_left_alone():
    with pytest.raises(InputError, match="1:10"):
        format_text("param a =")
