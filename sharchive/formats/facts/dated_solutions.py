"""Parse the day or month in the name of an Earth gravity solution, as the various processing centres write it."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

from sharchive.harmonics.epochs import day_of_year

_YEAR = r"(?:19[6-9]|20\d)\d"
_ISO_DAY = rf"{_YEAR}-\d\d-\d\d"
_DAY = rf"{_YEAR}[-_]?\d\d[-_]?\d\d"
_MONTH = rf"{_YEAR}[-_]?\d\d"
# Digits could also be a serial number or a creation date, so most spellings count only beside one of these words.
_SERIES_WORDS = re.compile(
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


def _delimited(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<=[-_.])(?:{pattern})(?![^-_. ])", re.IGNORECASE)


# The first pattern that matches is used. Its first group is the start of the span, and its last group the end.
_SPELLINGS: tuple[tuple[re.Pattern[str], Callable[[str], tuple[datetime, datetime]]], ...] = (
    # SW_OPER_EGF_SHA_2__20131201T000000_20131231T235959_0101
    (_delimited(rf"({_DAY})(?:T\d{{6}})?[-_]({_DAY})(?:T23\d{{4}})?"), _day),
    (_delimited(rf"({_YEAR}\d{{3}})[-_]({_YEAR}\d{{3}})"), _day_of_year),
    (_delimited(rf"({_MONTH})[-_]({_MONTH})"), _month),
    # ITSG-Grace2018_Kalman_n40_2008-04-15. In 2013-12_09, the last number is a version.
    (_delimited(rf"({_ISO_DAY}|{_YEAR}\d{{4}}|{_YEAR}_\d\d_[0-3]\d)"), _day),
    # HUST-Grace2020-n60-200301, and a month before a filter's name.
    (_delimited(f"({_MONTH})"), _month),
    # Swarm201401. With a separator, as in Grace2018_01, the digits are a release and its version instead.
    (re.compile(rf"(?i)(?:(?<=swarm|grace|champ)|(?<=grfo))({_YEAR}\d\d)(?![^-_. ])"), _month),
)


def dated_solution(name: str) -> Solution | None:
    """Return the time span in a name, or None. A year alone, or a range of years, does not count."""
    names_a_series = bool(_SERIES_WORDS.search(name))
    for pattern, span_of in _SPELLINGS:
        found = pattern.search(name)
        if found is None:
            continue
        if not (names_a_series or re.fullmatch(_ISO_DAY, found[0])):
            return None
        try:
            start, stop = span_of(found[1])[0], span_of(found.groups()[-1])[1]
        except ValueError:
            return None
        series = name[: found.start()].rstrip("-_.") + name[found.end() :]
        if stop - start == _ONE_DAY and not _SAYS_DAILY.search(series):
            # Without their dates, ITSG's daily and monthly solutions can have the same name.
            series += "_daily"
        return Solution(series, start, stop) if start < stop else None
    return None
