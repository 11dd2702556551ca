"""A program that prints the cells of a workbook as JSON, for `sheets.py` to run.

It stands alone because a damaged or hostile workbook can make the spreadsheet library claim all
memory or abort, and that must not take the caller with it.
"""

import contextlib
import datetime
import gc
import io
import json
import re
import sys
from collections.abc import Iterator
from typing import Any

_MEMORY_BYTES = 2 << 30
#: A row is one text, which takes a fraction of the time and the memory of a list.
SEPARATOR = "\0"
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def spell(cell: object) -> str:
    if type(cell) is str:
        return cell.replace(SEPARATOR, "")
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e15:
            return str(int(cell))
        text = repr(cell)
        # A number that was stored as one must not look as if it had a thousands separator.
        return text + "0" if text[-4:-3] == "." and _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(cell, datetime.datetime):
        return (cell + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, datetime.time):
        return cell.isoformat("seconds" if cell.second else "minutes")
    return str(cell)


def by_calamine(data: bytes) -> Iterator[dict[str, Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for number, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            top, left = sheet.start or (0, 0)
            rows = [
                (row, SEPARATOR * left + SEPARATOR.join(map(spell, cells)))
                for row, cells in enumerate(sheet.to_python(), top)
                if cells.count("") < len(cells)
            ]
            hidden = about.visible != SheetVisibleEnum.Visible
            yield {"number": number, "title": about.name, "hidden": hidden, "rows": dict(rows)}


def by_xlrd(data: bytes) -> Iterator[dict[str, Any]]:
    """An `.xls` cannot be prepared for calamine, and xlrd gives its failed cells and its markup."""
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment if cell.value % 1 else moment.date()
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    lenient = {"logfile": io.StringIO(), "ignore_workbook_corruption": True}
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, **lenient)
    for sheet in book.sheets():
        rows = enumerate([spell(value(cell)) for cell in row] for row in sheet.get_rows())
        yield {
            "title": sheet.name,
            "hidden": bool(sheet.visibility),
            "rows": {row: SEPARATOR.join(cells) for row, cells in rows if any(cells)},
            "merged": sheet.merged_cells,
            "hidden_rows": [row for row, info in sheet.rowinfo_map.items() if info.hidden],
            "hidden_columns": [index for index, info in sheet.colinfo_map.items() if info.hidden],
        }


def main() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    # Millions of small lists would set the collector off again and again.
    gc.disable()
    data = sys.stdin.buffer.read()
    sys.stdout.write(json.dumps(list((by_calamine if data.startswith(b"PK") else by_xlrd)(data))))


if __name__ == "__main__":
    main()
