"""Bytes to text, in whichever encoding the file was saved."""

import codecs
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w-]+)""")
_FOREIGN_WORD = re.compile(rb"[A-Za-z\x80-\xff]{1,60}")
_SAMPLE_BYTES = 1_000_000

#: Windows code pages, each with the letters beyond ASCII of the languages that use it. Names
#: are too short for statistics, but the right page spells every word in one alphabet.
_ALPHABETS = {
    "cp1252": (
        "áéíóúüñ",
        "àâæçéèêëîïôœùûüÿ",
        "äöüßé",
        "àèéìòù",
        "áàâãçéêíóôõú",
        "åæøäöé",
        "àçèéíïòóú",
    ),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşüâî",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
}
_CASED_SCRIPTS = ("cp1251", "cp1253")
_CAPITALISED = re.compile(rb"[\xc0-\xdf][\xdc-\xff]{3,}")
_OTHER_SCRIPTS = ("cp932", "gb18030", "cp949", "cp950", "cp1255", "cp1256", "cp874")


def is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and letters.count(0) < len(letters) / 10:
            return encoding
    return None


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed. May raise `UnicodeError`."""
    if known := marked_encoding(data) or encoding:
        return data.decode(known), None
    try:
        return data.decode("utf-8"), None
    except UnicodeDecodeError:
        # UTF-8 with a stray byte is damaged; as a code page, all of its accents would be garbled.
        if len(re.sub(r"[\x00-\x7f]", "", data[:_SAMPLE_BYTES].decode("utf-8", "ignore"))) > (
            data[:_SAMPLE_BYTES].decode("utf-8", "replace").count("\ufffd")
        ):
            raise
    declared = _DECLARED.match(data)
    if declared and is_encoding(name := declared[1].decode()) and "utf" not in name.lower():
        return data.decode(name), None
    page = _guess(data)
    return data.decode(page), page


def _guess(data: bytes) -> str:
    start = max(0, next(re.finditer(rb"[\x80-\xff]", data)).start() - 60)
    sample = data[start : start + _SAMPLE_BYTES]
    words = {word for word in _FOREIGN_WORD.findall(sample) if not word.isascii()}
    misfits = {page: sum(not _fits(word, page) for word in words) for page in _ALPHABETS}
    latin = min(misfits, key=misfits.__getitem__)
    if not any(re.search(rb"[\x80-\xff]{3}|^[\x80-\xff]{2}$", word) for word in words) or (
        not misfits[latin] and all(re.search(rb"[A-Za-z]", word) for word in words)
    ):
        return latin
    from charset_normalizer import from_bytes

    text = b" ".join(line for line in dict.fromkeys(sample.splitlines()) if not line.isascii())
    # Capitalised names show an alphabet that has capitals, even in a text too short for more.
    cased = any(_CAPITALISED.fullmatch(word) for word in words)
    pages = _CASED_SCRIPTS if cased else (*_CASED_SCRIPTS, *_OTHER_SCRIPTS, latin)
    best = from_bytes(text, cp_isolation=list(pages)).best()
    return best.encoding if best else pages[0] if cased else latin


def _fits(word: bytes, page: str) -> bool:
    text = word.decode(page, "replace")
    # Dashes, quotation marks and spaces are the same in all of these pages.
    foreign = {c for c in text if not c.isascii() and unicodedata.category(c)[0] not in "PZ"}
    foreign -= set("€°×")
    return not re.search(r"\w[¡¿¶§]\w", text) and any(
        foreign <= set(letters + letters.upper()) for letters in _ALPHABETS[page]
    )
