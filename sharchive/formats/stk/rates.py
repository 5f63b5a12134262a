"""Read the block SecularVariations: `RefEpochTDT julian_date`, and `LinearRate Cos|Sin n m value` per year."""

from datetime import datetime, timedelta

import numpy as np

from sharchive.formats.facts.claims import Passage
from sharchive.formats.stk.keywords import words_of
from sharchive.formats.text.decoding import exact_number
from sharchive.formats.text.lines import is_index
from sharchive.harmonics.epochs import decimal_year
from sharchive.harmonics.tables import Term, Variations
from sharchive.validation import rules
from sharchive.validation.report import Report

_J2000, _J2000_JULIAN_DATE = datetime(2000, 1, 1, 12), 2_451_545
# Five centuries. A modified Julian date or a year lies far outside.
_MOST_DAYS_FROM_J2000 = 182_625
_PARTS = ("cos", "sin")


def _epoch(words: list[str], line: Passage, report: Report) -> float:
    date = exact_number(" ".join(words[1:]))
    if date is None or abs(date - _J2000_JULIAN_DATE) > _MOST_DAYS_FROM_J2000:
        message = f"{' '.join(words)[:80]!r} gives no Julian date."
        report.stop(rules.DATA_EPOCH.at(line.location, message, "Write one such as 2451545.0.", severity="fatal"))
    return decimal_year(_J2000 + timedelta(days=float(date - _J2000_JULIAN_DATE)))


def _rate(words: list[str], line: Passage, max_degree: int, report: Report) -> tuple[tuple[int, int, str], float]:
    """Return the degree, order and part, and the rate."""
    is_rate = len(words) == 5 and words[0].lower() == "linearrate" and words[1].lower() in _PARTS
    value = exact_number(words[4]) if is_rate else None
    if value is None or not all(word.isdigit() and is_index(word) for word in words[2:4]):
        message = f"The line {line.text.strip()[:100]!r} is not `LinearRate Cos|Sin n m value`."
        report.stop(rules.DATA_NUMBER.at(line.location, message))
    degree, order = int(words[2]), int(words[3])
    if degree > max_degree:
        report.stop(rules.LIMIT_DEGREE.at(line.location, f"The degree is {degree}. The limit is degree {max_degree}."))
    if order > degree:
        report.stop(rules.DATA_ORDER.at(line.location, f"The degree is {degree} and the order {order}."))
    return (degree, order, words[1].lower()), float(value)


def read_rates(lines: list[Passage], max_degree: int, report: Report) -> Variations | None:
    epochs: set[float] = set()
    rates: dict[tuple[int, int, str], float] = {}
    for line in lines:
        words = words_of(line)
        if not words:
            continue
        if words[0].lower() == "refepochtdt":
            epochs.add(_epoch(words, line, report))
            continue
        key, value = _rate(words, line, max_degree, report)
        if key in rates:
            rule = rules.DATA_REPEATED if rates[key] == value else rules.DATA_DUPLICATE
            report.tally(rule.at(line.location, f"Coefficient {key[:2]} has a second {words[1]} rate."))
        rates[key] = value
    if not rates:
        return None
    if len(epochs) != 1:
        message = f"The rates have {len(epochs) or 'no'} reference epochs."
        report.stop(rules.DATA_EPOCH.at(lines[0].location, message, "Give one RefEpochTDT.", severity="fatal"))
    pairs = sorted({key[:2] for key in rates})
    degree, order = np.array(pairs, np.int32).T
    c, s = (np.array([rates.get((*pair, part), 0.0) for pair in pairs]) for part in _PARTS)
    return Variations(
        degree=degree,
        order=order,
        c=c,
        s=s,
        sigma_c=None,
        sigma_s=None,
        term=np.full(len(pairs), Term.TREND, np.int8),
        epoch=np.full(len(pairs), epochs.pop()),
        end=np.full(len(pairs), np.inf),
        period=np.zeros(len(pairs)),
    )
