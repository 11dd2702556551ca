"""A program that prints the cells of a workbook as JSON, for `sheets.py` to run.

It stands alone because a damaged or hostile workbook can make the spreadsheet library claim all
memory or abort, and that must not take the caller with it.
"""

import contextlib
import datetime
import io
import json
import re
import sys
from typing import Any

_MEMORY_BYTES = 2 << 30
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def spell(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e15:
            return str(int(cell))
        text = repr(cell)
        # A number that was stored as one must not look as if it had a thousands separator.
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(cell, datetime.datetime):
        return (cell + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, datetime.time):
        return cell.isoformat("seconds" if cell.second else "minutes")
    return str(cell)


def complete_xls(data: bytes, number: int, rows: dict[int, list[str]]) -> dict[str, Any]:
    """Put in the failed cells of a sheet, and give its markup. Ranges are a start and a stop."""
    import xlrd

    settings = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **settings)
    sheet = book.sheet_by_index(number)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                cells = rows.setdefault(row, [])
                cells += [""] * (column + 1 - len(cells))
                cells[column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
    maps = {"hidden_rows": sheet.rowinfo_map, "hidden_columns": sheet.colinfo_map}
    hidden = {key: [n for n, info in found.items() if info.hidden] for key, found in maps.items()}
    return {"merged": sheet.merged_cells, **hidden}


def main() -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets: list[Any] = []
    for number, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            top, left = sheet.start or (0, 0)
            rows = {
                row: [""] * left + list(map(spell, cells))
                for row, cells in enumerate(sheet.to_python(), top)
                if cells.count("") < len(cells)
            }
            markup = None if data.startswith(b"PK") else complete_xls(data, len(sheets), rows)
            hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append([number, about.name, hidden, sorted(rows.items()), markup])
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main()
