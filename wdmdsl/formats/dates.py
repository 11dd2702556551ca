"""Dates and times in their usual spellings."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from wdmdsl.ir import InputError

_MONTHS = "january february march april may june july august september october november december"
_MONTH = r"(?P<name>[^\W\d]{3,9})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_TIME = (
    r"(?:(?:t|,? |[-_]| at )(?P<hour>\d\d?)(?:[:.h-]?(?P<minute>\d\d)"
    r"(?:[:.-]?(?P<second>\d\d)(?:[.,]\d+)?)?)? ?(?P<half>[ap])?(?(half)\.?m\.?)"
    r" ?(?:z|utc|gmt)?(?P<zone>[+-]\d\d(?::?\d\d)?)?)?"
)
_SPELLINGS = [
    re.compile(_WEEKDAY + date + _TIME, re.IGNORECASE)
    for date in (
        r"(?P<year>\d{4})[-/._](?P<month>\d\d?)[-/._](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)",
        rf"(?P<first>\d\d?)(?P<dots>\.) ?(?P<other>\d\d?)\. ?{_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<other>\d\d?)[-/]{_YEAR}",
        rf"{_DAY}[- /]?{_MONTH}[- /,]*{_YEAR}",
        rf"{_MONTH} {_DAY},? {_YEAR}",
    )
]
#: Seconds or milliseconds since 1970, from 2001 to 2033.
_EPOCH = re.compile(r"(1[0-9]{9})(?:000)?")
#: A spreadsheet's count of days, from 1982 to 2064.
_SERIAL = re.compile(r"[345][0-9]{4}([.,][0-9]+)?")
_IN_A_NAME = re.compile(
    r"(?<!\d)(?:19|20)\d\d[-_]?\d\d[-_]?\d\d(?:[-_T ]\d\d(?:[-_.:]?\d\d){0,2})?(?!\d)"
)

Fields = dict[str, str | None]
#: Makes the error for the label at an index, from a message and its help.
Complaint = Callable[[int, str, str], InputError]


def date_in_name(name: str) -> str | None:
    found = _IN_A_NAME.search(name)
    return found[0] if found and _fields(found[0]) else None


def _fields(label: str) -> Fields | None:
    if epoch := _EPOCH.fullmatch(label):
        label = (datetime(1970, 1, 1) + timedelta(seconds=int(epoch[1]))).isoformat()
    if _SERIAL.fullmatch(label):
        seconds = round(float(label.replace(",", ".")) * 86_400)
        label = (datetime(1899, 12, 30) + timedelta(seconds=seconds)).isoformat()
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(label):
            fields = match.groupdict()
            if name := fields.get("name"):
                months = [month.startswith(name.lower()) for month in _MONTHS.split()]
                if not any(months):
                    return None
                fields["month"] = str(months.index(True) + 1)
            return fields
    return None


def parse_dates(
    labels: Sequence[str], order: str | None, complain: Complaint
) -> list[datetime] | None:
    """The moment of each label, in UTC if it has a zone; `None` if the labels are not dates."""
    # Slots that are merely numbered are not days, however high they count.
    if all(label.isdigit() and len(label) < len("YYYYMMDD") for label in labels):
        return None
    parsed = [_fields(label) for label in labels]
    dates = [fields for fields in parsed if fields]
    if 2 * len(dates) <= len(labels):
        return None
    if None in parsed:
        index = parsed.index(None)
        message = f"`{labels[index]}` is not a date, and the other slots are"
        raise complain(index, message, "write it like them, or remove the row")
    day_first = order == "day_first" if order else _is_day_first(dates, labels, complain)
    moments = []
    for index, fields in enumerate(dates):
        try:
            # With dots the day comes first, unless the user says otherwise.
            moments.append(_moment(fields, day_first or bool(fields.get("dots") and not order)))
        except (ValueError, OverflowError):
            raise complain(index, f"`{labels[index]}` is no real date", "correct it") from None
    return moments


def _is_day_first(dates: list[Fields], labels: Sequence[str], complain: Complaint) -> bool:
    doubtful = ({} if date.get("dots") else date for date in dates)
    pairs = [(int(date.get("first") or 0), int(date.get("other") or 0)) for date in doubtful]
    for first, other in pairs:
        if max(first, other) > 12:
            return first > 12
    for index, (first, other) in enumerate(pairs):
        if first != other:
            message = f"`{labels[index]}` could have its day or its month first"
            mend = "add `dates = day_first` or `dates = month_first` to `read`"
            raise complain(index, message, mend)
    return True


def _moment(fields: Fields, day_first: bool) -> datetime:
    def number(name: str) -> int:
        return int(fields.get(name) or 0)

    day, month = number("day"), number("month")
    if fields.get("first"):
        day, month = (number("first"), number("other"))[:: 1 if day_first else -1]
    year, hour, minute, second = map(number, ("year", "hour", "minute", "second"))
    if len(fields["year"] or "") == 2:
        year += 2000 if year < 70 else 1900
    if half := fields["half"]:
        hour = (hour % 12 + 12 * (half.lower() == "p")) if hour <= 12 else 99
    if (hour, minute, second) == (24, 0, 0):
        moment = datetime(year, month, day) + timedelta(days=1)
    else:
        moment = datetime(year, month, day, hour, minute, second)
    if zone := (fields["zone"] or "").replace(":", ""):
        moment -= int(zone[0] + "1") * timedelta(hours=int(zone[1:3]), minutes=int(zone[3:] or 0))
    return moment
