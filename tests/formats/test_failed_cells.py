"""An error in a cell is never an empty cell, which would be no traffic."""

import struct

import pytest

from tests.formats.workbooks import DIV0, NA, ods, xls, xlsb, xlsx

HEADER = ["from", "to", "gbps"]
XLS_ERROR = 0x205, bytes([NA, 1])
XLS_FORMULA = 0x06, struct.pack("<BxB3xH6xH2B", 2, DIV0, 0xFFFF, 2, 0x1C, DIV0)
XLSX_ERROR = b'<c t="e"><f>1/0</f><v>#DIV/0!</v></c>'


def in_ods(attributes, text="#DIV/0!"):
    cell = f'<table:table-cell table:formula="of:=1/0" {attributes}>'
    return f"{cell}{text and f'<text:p>{text}</text:p>'}</table:table-cell>".encode()


@pytest.mark.parametrize(
    ("book", "cell", "shown"),
    [
        (lambda rows: xls(S=rows), XLS_ERROR, "#N/A"),
        (lambda rows: xls(4096, About=[["Ours"]], S=rows), XLS_FORMULA, "#DIV/0!"),
        (xlsb, (3, bytes([NA])), "#N/A"),
        (xlsb, (11, bytes([DIV0]) + bytes(10)), "#DIV/0!"),
        (lambda rows: xlsx(S=rows), XLSX_ERROR, "#DIV/0!"),
        (lambda rows: xlsx(S=rows), b"<x:c t='e'><x:v>#N/A</x:v></x:c>", "#N/A"),
        (lambda rows: xlsx(S=rows), b'<c><f t="shared" si="0"/></c>', "#NO RESULT!"),
        (ods, in_ods('office:string-value="" calcext:value-type="error"'), "#DIV/0!"),
        (ods, in_ods('office:value-type="float" office:value="0"'), "#DIV/0!"),
        (ods, in_ods("", text=""), "#NO RESULT!"),
    ],
)
def test_every_format_names_the_cell(read, book, cell, shown):
    error = read.refusal(book([HEADER, ["A", "B", 1.5], ["B", "A", cell]]), options="sheet = S")
    assert error.message == f"cell C3 holds `{shown}` in place of a value"
    assert (error.span.line, error.span.file[-3:]) == (3, "[S]")


def test_a_failure_that_is_not_needed_gets_a_warning(read):
    book = xls(S=[[*HEADER, "growth"], ["A", "B", 1.5, XLS_FORMULA]])
    assert read.traffic(book) == {("1", "A", "B"): 1.5}
    assert "cell D2 holds `#DIV/0!`" in read.remarks["value"].message


def test_a_failure_in_another_sheet_and_an_empty_result_change_nothing(read):
    empty = b'<c t="str"><f>""</f><v></v></c>'
    rows = [HEADER, ["A", "B", b"<c><f>1+1</f><v>2</v></c>"], ["B", "A", empty]]
    assert read.traffic(xlsx(S=rows, Work=[[XLSX_ERROR]]), "sheet = S") == {("1", "A", "B"): 2}
    assert "value" not in read.remarks


def test_a_sheet_full_of_failures_is_not_passed_over(read):
    def sheet(value):
        return [["Gbps", "A", "B"], ["A", value, value], ["B", value, value]]

    error = read.refusal(xlsx(night=sheet(1), day=sheet(XLSX_ERROR)))
    assert (error.span.line, error.span.file[-5:]) == (2, "[day]")


@pytest.mark.parametrize(
    ("part", "text", "line"),
    [
        ("traffic", "from,to,gbps\nA,B,1\n#N/A,B,1", 3),
        ("traffic", "from,to,gbps\nA,B,#N/A", 2),
        ("traffic", "slot,from,to,gbps\n#REF!,A,B,1", 2),
        ("traffic", "time,A>B Gbps,B>A Gbps,#BEZUG!\n1,1,1,1", 1),
        ("traffic", "Gbps,A,B\nA,0,#DIV/0!\nB,1,0", 2),
        ("topology", "from,to,km\nA,#NV,1", 2),
    ],
)
def test_a_failure_saved_as_text_is_neither_a_name_nor_a_number(read, part, text, line):
    error = read.refusal(text, part)
    assert (error.span.line, "in place of a value" in error.message) == (line, True)
