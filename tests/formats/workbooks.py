"""The smallest workbooks of each format that a reader takes."""

import io
import struct
import zipfile
from xml.sax.saxutils import escape

DIV0, NA = 0x07, 0x2A


def _zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return data.getvalue()


def rewritten(book, part, old, new):
    """An archive with a text in one of its parts replaced."""
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert old in parts[part]
    return _zipped(parts | {part: parts[part].replace(old, new)})


def xlsx(**sheets):
    """A workbook. A cell is a number, a text, or bytes that stand in the XML as they are."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return value.decode() if isinstance(value, bytes) else f"<c><v>{value}</v></c>"

    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    related = "".join(
        f'<Relationship Id="{n}" Type="{kind}/worksheet" Target="worksheets/{n}.xml"/>'
        for n in sheets
    )
    parts = {
        "_rels/.rels": f'<Relationships><Relationship Id="w" Type="{kind}/officeDocument" '
        'Target="xl/workbook.xml"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns:r="{kind}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{related}</Relationships>",
    }
    for name, rows in sheets.items():
        body = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
        parts[f"xl/worksheets/{name}.xml"] = f"<worksheet><sheetData>{body}</sheetData></worksheet>"
    return _zipped(parts)


def ods(rows):
    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        kind, name = ("string", "string-value") if isinstance(value, str) else ("float", "value")
        if hasattr(value, "isoformat"):
            kind, name, value = "date", "date-value", value.isoformat()
        return (
            f'<table:table-cell office:value-type="{kind}" office:{name}="{value}">'
            "</table:table-cell>"
        )

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return _zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:document-content><table:table table:name="S">'
            f"{body}</table:table></office:document-content>",
        }
    )


def xlsb(rows, hidden=(), merged=()):
    """A cell is a number, a text, or the type of its record with what follows its place."""

    def record(kind, data=b""):
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(data)]) + data

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        if not isinstance(value, tuple):
            value = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        return record(value[0], struct.pack("<II", column, 0) + value[1])

    sheet = record(0x81) + record(0x94, struct.pack("<4I", 0, len(rows), 0, 9)) + record(0x91)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I6xH5x", number, 0x1000 * (number in hidden)))
        sheet += b"".join(cell(column, value) for column, value in enumerate(row))
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    areas = b"".join(record(176, struct.pack("<4I", *area)) for area in merged)
    listed = record(0x9C, struct.pack("<II", 0, 1) + text("s") + text("S"))
    return _zipped(
        {
            "_rels/.rels": f'<Relationships><Relationship Id="w" Type="{kind}/officeDocument" '
            'Target="xl/workbook.bin"/></Relationships>',
            "xl/workbook.bin": listed + record(0x90) + record(0x9D) + record(0x84),
            "xl/_rels/workbook.bin.rels": '<Relationships><Relationship Id="s" '
            f'Type="{kind}/worksheet" Target="worksheets/s.bin"/></Relationships>',
            "xl/worksheets/s.bin": sheet + record(0x92) + areas + record(0x82),
        }
    )


def xls(padding=0, records=(), **sheets):
    """Cells as for `xlsb`. With a `padding` of 4096 bytes it is no short stream."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def part(kind, records):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + b"".join(records) + record(0x0A)

    def cell(row, column, value):
        if isinstance(value, str):
            value = 0x204, struct.pack("<HB", len(value), 0) + value.encode()
        kind, data = value if isinstance(value, tuple) else (0x203, struct.pack("<d", value))
        return record(kind, struct.pack("<3H", row, column, 0) + data)

    def listing(starts):
        names = zip(starts, map(str.encode, sheets), strict=True)
        return part(5, (record(0x85, struct.pack("<I2xBx", at, len(n)) + n) for at, n in names))

    more = [record(*each) for each in records]
    parts = [
        part(0x10, [cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row)] + more)
        for rows in sheets.values()
    ]
    first = len(listing([0] * len(parts)))
    starts = [first + sum(map(len, parts[:number])) for number in range(len(parts))]
    return _compound(listing(starts) + b"".join(parts) + bytes(padding))


def _compound(book):
    """The sectors are the table, the directory, the table of short streams, and then the book."""
    end, free, short = 0xFFFFFFFE, 0xFFFFFFFF, len(book) < 4096
    data = book + bytes(-len(book) % 512)

    def numbers(values, count):
        return struct.pack(f"<{count}I", *values, *[free] * (count - len(values)))

    def entry(name, kind, child, start, size):
        fields = name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, free, free, child
        return struct.pack("<64sHBB3I36xIQ", *fields, start, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 0x3E, 3, 0xFFFE, 9, 6)
    header += numbers([1, 1, 0, 4096, 2, 1, end, 0, 0], 117)
    table = numbers([0xFFFFFFFD, end, end, *range(4, 3 + len(data) // 512), end], 128)
    directory = entry("Root Entry", 5, 1, *((3, len(data)) if short else (end, 0)))
    directory += entry("Workbook", 2, free, 0 if short else 3, len(book)) + bytes(256)
    mini = numbers([*range(1, len(data) // 64), end] if short else [], 128)
    return header + table + directory + mini + data
