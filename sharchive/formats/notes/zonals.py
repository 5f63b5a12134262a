"""Read the rows that TN-11 and TN-14 share.

    begin MJD, begin year, then for each degree: value, value - mean, sigma; then end MJD, end year

The value is the full coefficient. The difference and the sigma are in units of 1e-10.
"""

import math
import re
from datetime import datetime, timedelta
from decimal import Decimal
from statistics import median_low

from sharchive.formats.notes.spans import Estimate
from sharchive.formats.notes.text import NoteText, Row, sample_rows
from sharchive.harmonics.epochs import decimal_year
from sharchive.validation import rules
from sharchive.validation.report import Report

ROW = re.compile(r"\d{5}(?:\.\d*+)? \d{4}(?:\.\d*+)? ")
_ROW_OF_C20 = re.compile(ROW.pattern + r"-(?:4\.84|0?\.(?:000)?484)")
# Detection runs on every text file, so this cheap test comes before splitting its lines.
_MJD_AND_YEAR = re.compile(rb'(?:\A|\n)[ \t"]*+\d{5}(?:[.,]\d)?\d*[ \t",;]++[12]\d{3}\b')
_HEADER_BYTES = 1 << 13
_UNIT = Decimal("1E-10")
_MJD_ZERO = datetime(1858, 11, 17)
# From the first satellite to the last day that five digits can name.
_MJD_RANGE = (36_000, 100_000)
# Two days, because some producers count years of 365.25 days.
_YEAR_TOLERANCE = 2 / 365
# Both the difference and the value of TN-11 are rounded to 1e-14, and the mean is taken from such rows.
_DIFFERENCE_TOLERANCE = Decimal("5E-14")
# C20 changes by about 1e-10 from month to month, so values rounded more coarsely than this lose the signal.
_COARSEST_EXPONENT = -10


def fields_in_a_row(head: bytes) -> int | None:
    """Return how many fields the first row has, if a file holds C20 by MJD and year."""
    if not _MJD_AND_YEAR.search(head, 0, _HEADER_BYTES):
        return None
    return next((len(line.split()) for line in sample_rows(head) if _ROW_OF_C20.match(line)), None)


def _time(row: Row, column: int, report: Report) -> datetime | None:
    numbers = row.numbers(range(column, column + 2), report)
    if numbers is None:
        return None
    mjd, year = map(float, numbers)
    if not _MJD_RANGE[0] <= mjd < _MJD_RANGE[1]:
        message = f"Field {column + 1} is {mjd:g}, which is no modified Julian date of a satellite."
        report.tally(rules.DATA_EPOCH.at(row.location, message, "Restore the row's dates.", severity="fatal"))
        return None
    moment = _MJD_ZERO + timedelta(seconds=round(mjd * 86_400))
    if abs(decimal_year(moment) - year) > _YEAR_TOLERANCE:
        message = f"MJD {mjd} is {moment.date()}, or {decimal_year(moment):.4f}, but the year beside it is {year}."
        report.tally(rules.NOTE_DATE.at(row.location, message))
    return moment


def _is_nan(field: str) -> bool:
    return field.lower().lstrip("+-") == "nan"


def _values(row: Row, degree: int, report: Report) -> tuple[Decimal, Decimal, float] | None:
    """Return the value, the mean that its difference implies, and the sigma. Only C30 may be absent."""
    first = 2 + 3 * (degree - 2)
    if degree > 2 and all(map(_is_nan, row.fields[first : first + 3])):
        return None
    has_sigma = not _is_nan(row.fields[first + 2])
    numbers = row.numbers(range(first, first + 2 + has_sigma), report)
    if numbers is None:
        return None
    return numbers[0], numbers[0] - numbers[1] * _UNIT, float(numbers[2] * _UNIT) if has_sigma else math.nan


def _check_differences(means: list[tuple[Estimate, Decimal]], report: Report) -> None:
    """Compare with the median of the rows' implied means, so the check does not depend on the header's stated mean."""
    usual = median_low(mean for _, mean in means)
    for one, mean in means:
        if abs(mean - usual) > _DIFFERENCE_TOLERANCE:
            message = (
                f"{one.name} of {one.span} is {(Decimal(one.c) - usual) / _UNIT:.4f}e-10 from the mean, "
                f"but the next column says {(Decimal(one.c) - mean) / _UNIT:.4f}e-10."
            )
            report.tally(rules.NOTE_DIFFERENCE.at(one.location, message))


def read_zonals(text: NoteText, degrees: tuple[int, ...], report: Report) -> list[Estimate]:
    count = 4 + 3 * len(degrees)
    means: dict[int, list[tuple[Estimate, Decimal]]] = {}
    exponents = []
    for row in text.rows:
        if not row.has_fields(count, report):
            continue
        start, stop = _time(row, 0, report), _time(row, count - 2, report)
        for degree in degrees:
            values = _values(row, degree, report)
            if values and start and stop:
                value, mean, sigma = values
                estimate = Estimate(row.location, (degree, 0), start, stop, float(value), 0.0, sigma, 0.0)
                means.setdefault(degree, []).append((estimate, mean))
                if degree == 2:
                    exponents.append(int(value.as_tuple().exponent))
    if exponents and min(exponents) > _COARSEST_EXPONENT:
        message = f"No C20 has a digit below 1e{min(exponents)}, so its changes of about 1e-10 are lost."
        report.add(rules.DATA_ROUNDED.at(text.rows[0].location, message))
    else:
        for of_degree in means.values():
            _check_differences(of_degree, report)
    return [estimate for of_degree in means.values() for estimate, _ in of_degree]
