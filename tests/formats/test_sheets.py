"""What a workbook shows to the eye and not in its values."""

import struct

import pytest

from tests.formats.workbooks import ods, rewritten, xls, xlsb, xlsx

ROWS = [["From", "To", "Gbps"], ["X", "Y", 40], ["", "Z", 20]]
BOTH = {("1", "X", "Y"): 40, ("1", "X", "Z"): 20}
SHEET = "xl/worksheets/S.xml"


def in_xlsx(rows, *areas):
    merged = "".join(f'<mergeCell ref="{area}"/>' for area in areas)
    ending = f"</sheetData><mergeCells>{merged}</mergeCells>"
    return rewritten(xlsx(S=rows), SHEET, "</sheetData>", ending)


def merged_and_hidden_xlsx():
    row = '<row><c t="inlineStr"><is><t></t>'
    return rewritten(in_xlsx(ROWS, "A2:A3"), SHEET, row, row.replace("row", 'row hidden="1"'))


def merged_and_hidden_ods():
    cell = 'office:string-value="X"'
    book = rewritten(ods(ROWS), "content.xml", cell, f'{cell} table:number-rows-spanned="2"')
    row = '><table:table-cell office:value-type="string" office:string-value="">'
    return rewritten(book, "content.xml", row, ' table:visibility="filter"' + row)


@pytest.mark.parametrize(
    "book",
    [
        merged_and_hidden_xlsx,
        merged_and_hidden_ods,
        lambda: xlsb(ROWS, hidden=[2], merged=[(1, 2, 0, 0)]),
        lambda: xls(
            records=[
                (0x208, struct.pack("<4H4xI", 2, 0, 3, 255, 0x20)),
                (0xE5, struct.pack("<5H", 1, 1, 2, 0, 0)),
            ],
            S=ROWS,
        ),
    ],
)
def test_a_merged_cell_holds_for_its_rows_and_a_hidden_row_counts(read, book):
    assert read.traffic(book()) == BOTH
    assert (read.remarks["hidden"].severity, read.remarks["hidden"].span.line) == ("note", 3)


def test_merged_titles_headings_and_figures(read):
    rows = [["Our 400G plan"], ["From", "To", "Mbps"], ["", "", 2030, 2031], ["X", "Y", 500]]
    book = in_xlsx(rows, "A1:D1", "A2:A3", "B2:B3", "C2:D2", "C4:D4")
    assert read.traffic(book) == {("2030", "X", "Y"): 0.5, ("2031", "X", "Y"): 0.5}


def test_a_stray_cell_in_the_far_corner_is_named_and_left_out(read):
    rows = [*ROWS[:2], ["X", "Z", 20, b'<c r="XFD3"><v>1</v></c>']]
    far = '<row r="1048576"><c r="XFD1048576" t="e"><v>#REF!</v></c></row></sheetData>'
    assert read.traffic(rewritten(xlsx(S=rows), SHEET, "</sheetData>", far)) == BOTH
    assert "cell XFD1048576 " in read.remarks["value"].message
    assert read.remarks["footer"].span.line == 3
    empty = "<table:table-row table:number-rows-repeated='1000000'><table:table-cell/>"
    stray = "<table:table-cell table:number-columns-repeated='900'/>"
    stray += "<table:table-cell office:value-type='float' office:value='7'></table:table-cell>"
    far = f"{empty}</table:table-row><table:table-row>{stray}</table:table-row></table:table>"
    book = rewritten(ods([*ROWS[:2], ["X", "Z", 20]]), "content.xml", "</table:table>", far)
    assert read.traffic(book) == BOTH
    assert read.remarks["footer"].span.line == 1_000_004


@pytest.mark.parametrize(("other", "refused"), [(0, True), (80, False)])
def test_zero_from_a_program_that_cannot_calculate_is_no_result(read, other, refused):
    cells = [b"<c><f>1+1</f><v>%d</v></c>" % value for value in (0, other)]
    book = xlsx(S=[ROWS[0], ["X", "Y", cells[0]], ["Y", "X", cells[1]]])
    assert sum(read.traffic(book).values()) == other
    book = rewritten(book, "xl/workbook.xml", "</sheets>", '</sheets><calcPr fullCalcOnLoad="1"/>')
    if refused:
        assert "cell C2 holds `#NO RESULT!`" in read.refusal(book).message
    else:
        assert sum(read.traffic(book).values()) == other
        assert read.remarks["value"].severity == "warning"


def test_sheets_that_name_no_times_are_slots_with_a_warning(read):
    for names, warned in ((["L2", "L3"], True), (["2030", "2031"], False)):
        assert len(read.traffic(xlsx(**dict.fromkeys(names, ROWS[:2])))) == 2
        assert ("sheets" in read.remarks) == warned
