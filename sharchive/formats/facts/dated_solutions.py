"""The day or month that the name of a solution of the Earth's gravity tells, in its centre's own spelling."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

from sharchive.harmonics.epochs import day_of_year

_YEAR = r"(?:19[6-9]|20\d)\d"
_ISO_DAY = rf"{_YEAR}-\d\d-\d\d"
_DAY = rf"{_YEAR}[-_]?\d\d[-_]?\d\d"
_MONTH = rf"{_YEAR}[-_]?\d\d"
# Digits may as well be a serial number or the day of writing, unless the name is of a mission or centre with a series.
_SERIAL_WORDS = re.compile(
    r"(?i)grace|grfo|swarm|^sw_|champ|slr|itsg|cost-?g|hust|tongji|aiub|igg|whu|swjtu|swpu|luh|kalman|daily|weekly|month"
)
_SAYS_DAILY = re.compile("(?i)kalman|daily")
_ONE_DAY = timedelta(days=1)


class Solution(NamedTuple):
    """`series` is the name without its date, and `stop` the midnight after the last day."""

    series: str
    start: datetime
    stop: datetime


def _day(text: str) -> tuple[datetime, datetime]:
    start = datetime.strptime(re.sub("[-_]", "", text), "%Y%m%d")
    return start, start + _ONE_DAY


def _month(text: str) -> tuple[datetime, datetime]:
    start, _ = _day(text + "01")
    return start, (start + timedelta(days=31)).replace(day=1)


def _day_of_year(text: str) -> tuple[datetime, datetime]:
    start = day_of_year(int(text[:4]), int(text[4:]))
    if start is None:
        raise ValueError(text)
    return start, start + _ONE_DAY


def _alone(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<=[-_.])(?:{pattern})(?![^-_. ])", re.IGNORECASE)


# The first that matches is taken. Its first group begins the span, and its last ends it.
_SPELLINGS: tuple[tuple[re.Pattern[str], Callable[[str], tuple[datetime, datetime]]], ...] = (
    # SW_OPER_EGF_SHA_2__20131201T000000_20131231T235959_0101
    (_alone(rf"({_DAY})(?:T\d{{6}})?[-_]({_DAY})(?:T23\d{{4}})?"), _day),
    (_alone(rf"({_YEAR}\d{{3}})[-_]({_YEAR}\d{{3}})"), _day_of_year),
    (_alone(rf"({_MONTH})[-_]({_MONTH})"), _month),
    # ITSG-Grace2018_Kalman_n40_2008-04-15. In 2013-12_09, the last number is a version.
    (_alone(rf"({_ISO_DAY}|{_YEAR}\d{{4}}|{_YEAR}_\d\d_[0-3]\d)"), _day),
    # HUST-Grace2020-n60-200301, and a month before a filter's name.
    (_alone(f"({_MONTH})"), _month),
    # Swarm201401. With a separator it would be a release and its version, as in Grace2018_01.
    (re.compile(rf"(?i)(?:(?<=swarm|grace|champ)|(?<=grfo))({_YEAR}\d\d)(?![^-_. ])"), _month),
)


def dated_solution(name: str) -> Solution | None:
    """Read a name's span. A year, or a span of years, tells none."""
    is_serial = bool(_SERIAL_WORDS.search(name))
    for pattern, span_of in _SPELLINGS:
        found = pattern.search(name)
        if found is None:
            continue
        if not (is_serial or re.fullmatch(_ISO_DAY, found[0])):
            return None
        try:
            start, stop = span_of(found[1])[0], span_of(found.groups()[-1])[1]
        except ValueError:
            return None
        series = name[: found.start()].rstrip("-_.") + name[found.end() :]
        if stop - start == _ONE_DAY and not _SAYS_DAILY.search(series):
            # ITSG's days and months can have one name.
            series += "_daily"
        return Solution(series, start, stop) if start < stop else None
    return None
