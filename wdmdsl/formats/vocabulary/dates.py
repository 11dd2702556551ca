"""Dates and times in their usual spellings.

dateutil reads them. It also completes whatever is only part of a date, and swaps a day and a
month that do not fit, so it is given only whole dates and its answer is held against the order.
"""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from wdmdsl.ir import InputError

if TYPE_CHECKING:
    from dateutil.parser import parser

MONTHS = [
    tuple(names.split())
    for names in (
        "jan january januar janvier janv enero ene",
        "feb february februar février fevrier févr febrero",
        "mar march märz mär mrz mars marzo",
        "apr april avril avr abril abr",
        "may mai mayo",
        "jun june juni juin junio",
        "jul july juli juillet juil julio",
        "aug august août aout agosto ago",
        "sep sept september septembre septiembre",
        "oct october oktober okt octobre octubre",
        "nov november novembre noviembre",
        "dec december dezember dez décembre decembre déc diciembre dic",
    )
]
WEEKDAYS = [
    (f"{day}day"[:3], f"{day}day")
    for day in ["mon", "tues", "wednes", "thurs", "fri", "satur", "sun"]
]
_MONTH = rf"(?:{'|'.join(name for names in MONTHS for name in names)})\.?"
_DAY, _YEAR = r"\d\d?(?:st|nd|rd|th|\.)?", r"(?:\d{4}|\d\d)"
_LABEL = re.compile(
    r"(?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(?P<date>"
    r"\d{4}[-/._]\d\d?[-/._]\d\d?|(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d"
    rf"|(?P<first>\d\d?)(?:(?P<dots>\.) ?|[-/])(?P<other>\d\d?)(?(dots)\. ?|[-/]){_YEAR}"
    rf"|(?P<day>{_DAY})[- /]?{_MONTH}[- /,]*{_YEAR}|{_MONTH} {_DAY},? {_YEAR})"
    r"(?:(?:t|,? |[-_]| at )(?P<hour>\d\d?)(?:[:.h-]?(?P<minute>\d\d)"
    r"(?:[:.-]?(?P<second>\d\d)(?:[.,]\d+)?)?)? ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?P<zone>[+-]\d\d(?::?\d\d)?)?)?"
)
#: Seconds, or thousandths or less of one, since 1970, from 2001 to 2033.
_EPOCH = re.compile(r"(1[0-9]{9})(?:(?:[0-9]{3}){1,3}|[.,][0-9]+)?")
#: A spreadsheet's count of days, from 1982 to 2064.
_SERIAL = re.compile(r"[345][0-9]{4}([.,][0-9]+)?")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?")
_IN_A_NAME = re.compile(
    r"(?<!\d)(?:19|20)\d\d[-_]?\d\d[-_]?\d\d(?:[-_T ]\d\d(?:[-_.:]?\d\d){0,2})?(?!\d)"
)

#: Makes the error for the label at an index, from a message and its help.
Complaint = Callable[[int, str, str], InputError]


def date_in_name(name: str) -> str | None:
    found = _IN_A_NAME.search(name)
    return found[0] if found and _match(found[0]) else None


def is_timestamp(label: str) -> bool:
    """Whether a slot is a moment at which something was measured, and no year or phase."""
    return bool(_CLOCK.search(label) or _match(label))


def clock_seconds(labels: Sequence[str]) -> list[int] | None:
    """Since midnight, if all labels are times of day."""
    clocks = [_CLOCK.fullmatch(label) for label in labels]
    seconds = [3600 * int(c[1]) + 60 * int(c[2]) + int(c[3] or 0) for c in clocks if c]
    return seconds if all(clocks) else None


def _match(label: str) -> re.Match[str] | None:
    if epoch := _EPOCH.fullmatch(label):
        label = (datetime(1970, 1, 1) + timedelta(seconds=int(epoch[1]))).isoformat()
    if _SERIAL.fullmatch(label):
        seconds = round(float(label.replace(",", ".")) * 86_400)
        label = (datetime(1899, 12, 30) + timedelta(seconds=seconds)).isoformat()
    return _LABEL.fullmatch(label)


def parse_dates(
    labels: Sequence[str], order: str | None, complain: Complaint
) -> list[datetime] | None:
    """The moment of each label, in UTC if it has a zone; `None` if the labels are not dates."""
    # Slots that are merely numbered are not days, however high they count.
    if all(label.isdigit() and len(label) < len("YYYYMMDD") for label in labels):
        return None
    matches = [_match(label) for label in labels]
    dates = [match for match in matches if match]
    if 2 * len(dates) <= len(labels):
        return None
    if None in matches:
        index = matches.index(None)
        message = f"`{labels[index]}` is not a date, and the other slots are"
        raise complain(index, message, "write it like them, or remove the row")
    day_first = order == "day_first" if order else _is_day_first(dates, labels, complain)
    moments = []
    for index, date in enumerate(dates):
        try:
            # With dots the day comes first, unless the user says otherwise.
            moments.append(_moment(date, day_first or bool(date["dots"] and not order)))
        except (ValueError, OverflowError):
            raise complain(index, f"`{labels[index]}` is no real date", "correct it") from None
    return moments


def _is_day_first(dates: list[re.Match[str]], labels: Sequence[str], complain: Complaint) -> bool:
    doubtful = {i: d for i, d in enumerate(dates) if d["first"] and not d["dots"]}
    pairs = {index: (int(date["first"]), int(date["other"])) for index, date in doubtful.items()}
    for first, other in pairs.values():
        if max(first, other) > 12:
            return first > 12
    for index, (first, other) in pairs.items():
        if first != other:
            message = f"`{labels[index]}` could have its day or its month first"
            mend = "add `dates = day_first` or `dates = month_first` to `read`"
            raise complain(index, message, mend)
    return True


def _moment(date: re.Match[str], day_first: bool) -> datetime:
    text = re.sub(r"[._]", " ", date["date"])
    day = _parse(text, day_first if date["first"] else bool(date["day"]))
    if date["first"] and day.day != int(date["first" if day_first else "other"]):
        raise ValueError
    clock = ":".join((date[name] or "").zfill(2) for name in ("hour", "minute", "second"))
    # The end of a day is the start of the next.
    ended = clock == "24:00:00"
    time = _parse(f"{'00:00' if ended else clock} {date['half'] or ''} {date['zone'] or ''}")
    moment = datetime.combine(day, time.time()) + timedelta(days=ended)
    return moment - (time.utcoffset() or timedelta())


@lru_cache(maxsize=100_000)
def _parse(text: str, day_first: bool = False) -> datetime:
    """A day or a time of day. A long trace has few of either."""
    return _parser().parse(text, dayfirst=day_first)


@cache
def _parser() -> "parser":
    from dateutil.parser import parser, parserinfo

    return parser(type("Months", (parserinfo,), {"MONTHS": MONTHS})())
