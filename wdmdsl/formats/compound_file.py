"""Microsoft's compound file [MS-CFB]: the small file system in which an `.xls` is stored."""

import struct

_ENTRY_BYTES, _MINI_SECTOR_BYTES = 128, 64


def streams(data: bytes, *names: str) -> list[bytes]:
    """The streams that have one of these names. Raises `struct.error` if the file is cut short."""
    (shift,) = struct.unpack_from("<H", data, 30)
    first_entry, _, mini_below, first_mini, _, more = struct.unpack_from("<6I", data, 48)
    sectors = _split(data, 1 << shift)[1:]

    # The header lists the first sectors of the allocation table, and a chain lists the others.
    listed, seen = _numbers(data[76:512]), set()
    while more < len(sectors) and more not in seen:
        seen.add(more)
        *further, more = _numbers(sectors[more]) or [more]
        listed += further
    table = _numbers(b"".join(sectors[n] for n in dict.fromkeys(listed) if n < len(sectors)))

    entries = [
        (name.decode("utf-16-le", "replace").partition("\0")[0], start, size)
        for name, start, size in (
            struct.unpack_from("<64s52xII", entry)
            for entry in _split(_chain(first_entry, table, sectors), _ENTRY_BYTES)
        )
    ]
    # Short streams lie within the stream of the first entry, which has a table of its own.
    within = b"".join(_chain(start, table, sectors) for _, start, _ in entries[:1])
    mini = _numbers(_chain(first_mini, table, sectors)), _split(within, _MINI_SECTOR_BYTES)
    found = {name: (start, size) for name, start, size in reversed(entries)}
    return [
        _chain(start, *(mini if size < mini_below else (table, sectors)))[:size]
        for start, size in (found[name] for name in names if name in found)
    ]


def _split(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(sector: int, table: list[int], sectors: list[bytes]) -> bytes:
    """`table` gives the sector that follows each. A number beyond it ends the chain."""
    visited: dict[int, bytes] = {}
    while sector < min(len(table), len(sectors)) and sector not in visited:
        visited[sector], sector = sectors[sector], table[sector]
    return b"".join(visited.values())
