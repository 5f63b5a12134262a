"""Read one epoch of rows `n m g h` under a title and a few constants. The dialects differ only in their header."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

from sharchive.formats.magnetic import timeline
from sharchive.formats.magnetic.assembly import settle
from sharchive.formats.magnetic.claims import assume_earth, claims_of, radius_km
from sharchive.formats.magnetic.head import Head, Line, is_modern_year, numbers_in, read_head, sample
from sharchive.formats.magnetic.iri import scan_values
from sharchive.formats.magnetic.pairs import Pairs, checked_pairs, paired, side_by_side
from sharchive.formats.magnetic.rows import Layout, report_others, report_short_rows, scan_rows
from sharchive.formats.magnetic.wmm import refuse_rates, without_nines
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.text.decoding import exact_number
from sharchive.formats.text.lines import is_row, may_be_row
from sharchive.validation import rules

# Plausible radii, from the Moon's and Ganymede's to Jupiter's. Any of them in metres is above this range.
_RADII_KM = (1000, 80_000)
_COLUMNS = re.compile(r"n m (d?)g\S* d?h\S*", re.IGNORECASE)
# IRI names its files of rates as igrf2020s.
_RATES = re.compile(r"secular variation|\bigrf\d+s\b|nT ?/ ?(?:a|yr?|year)\b", re.IGNORECASE)
_HEADER_LINES = 30


@dataclass(frozen=True, slots=True)
class _Header:
    """`line` is its last line. The radius is in km and the epoch a decimal year."""

    line: Line
    degree: int | None = None
    radius: Decimal | None = None
    epoch: float | None = None
    is_of_rates: bool = False
    has_other_tables: bool = False


Dialect = Callable[[list[Line]], _Header | None]


def _constants_under_title(lines: list[Line], count: int) -> Line | None:
    return lines[1] if len(lines) > 1 and not lines[0].numbers and len(lines[1].numbers) == count else None


def _is_radius(number: float) -> bool:
    return _RADII_KM[0] < number < _RADII_KM[1]


def _igrf(lines: list[Line]) -> _Header | None:
    """A name; then `degree radius epoch`."""
    line = _constants_under_title(lines, 3)
    if not (line and line.fields[0].isdigit() and _is_radius(line.numbers[1]) and is_modern_year(line.fields[2])):
        return None
    return _Header(line, int(line.numbers[0]), exact_number(line.fields[1]), line.numbers[2])


def _fsu(lines: list[Line]) -> _Header | None:
    """A title; then the radius and three dates, as in SHTOOLS's FSU_mars90.sh."""
    line = _constants_under_title(lines, 4)
    if not (line and _is_radius(line.numbers[0]) and all(map(is_modern_year, line.fields[1:]))):
        return None
    degree = re.match(r"\s*n\*?=(\d{1,5})\b", lines[0].text, re.ASCII)
    return _Header(line, int(degree[1]) if degree else None, exact_number(line.fields[0]))


def _named_number(lines: list[Line], name: str) -> Decimal | None:
    """Read `2008.83 epoch`, as in MF7, or `Epoch: 2017.0`, as in EMM."""
    for line in lines:
        first, *rest = line.fields
        if numbers_in([first]) and name in " ".join(rest).lower():
            return exact_number(first)
        if rest and line.text.lower().lstrip().startswith(f"{name}:"):
            return exact_number(line.fields[len(name.split())] if len(rest) >= len(name.split()) else "")
    return None


def _noaa(lines: list[Line]) -> _Header | None:
    """Named constants, then the titles `n m gnm hnm`, and perhaps a line of dashes."""
    at = next((at for at, line in enumerate(lines) if _COLUMNS.fullmatch(" ".join(line.fields))), 0)
    above = lines[:at]
    epoch = _named_number(above, "epoch")
    if epoch is None:
        return None
    degree = _named_number(above, "degree of internal") or _named_number(above, "degree")
    is_ruled = len(lines) > at + 1 and set("".join(lines[at + 1].fields)) == {"-"}
    return _Header(
        lines[at + is_ruled],
        int(degree) if degree else None,
        _named_number(above, "reference radius"),
        float(epoch),
        is_of_rates=lines[at].fields[2].lower().startswith("d"),
        has_other_tables=any(_named_number(above, f"degree of {part}") for part in ("secular", "external")),
    )


def _recognises(dialect: Dialect, head: bytes) -> Score:
    return Score.SIGNATURE if dialect(sample(head, 2 if dialect is not _noaa else _HEADER_LINES)) else Score.NONE


def _is_lone_value(dialect: Dialect, line: Line) -> bool:
    return dialect is _igrf and len(line.numbers) == 1


def _begins_rows(dialect: Dialect, line: Line, above: list[Line]) -> bool:
    return bool(dialect(above)) and (is_row(line.fields) or may_be_row(line.text) or _is_lone_value(dialect, line))


def _pairs(dialect: Dialect, reading: Reading, head: Head, header: _Header) -> Pairs:
    skipped = [(line.number, line.text) for line in head.records if line.number > header.line.number]
    if _is_lone_value(dialect, head.first_row):
        rows = scan_values(reading, head, header.degree or 0)
        report_others(reading, replace(rows, others=skipped))
        return paired(rows, reading.report)
    rows, _ = without_nines(reading, scan_rows(reading, head, Layout(2, short_rows=True)))
    report_others(reading, replace(rows, others=skipped + rows.others))
    report_short_rows(reading, rows, rows.order == 0)
    return side_by_side(rows, reading.report)


def _read(dialect: Dialect, reading: Reading) -> None:
    report = reading.report
    head = read_head(reading, partial(_begins_rows, dialect))
    header = dialect(head.records)
    assert header
    location = head.at(header.line)
    if header.is_of_rates or _RATES.search(head.records[0].text):
        refuse_rates(reading, location)
    if header.has_other_tables:
        message = "The model has a secular or external part, which is not read in this layout."
        report.stop(rules.FILE_UNRECOGNIZED.at(location, message, "Keep only the internal field.", severity="fatal"))
    radius = None if header.radius is None else radius_km(header.radius, location)
    claims = claims_of(reading, head, radius)
    pairs = _pairs(dialect, reading, head, header)
    # A crustal model may begin at any degree.
    pairs = checked_pairs(reading, pairs, location, int(pairs.degree.min()), header.degree)
    assume_earth(reading, claims)
    if header.epoch is not None:
        timeline.checked_epochs([header.epoch], location, report)
    settle(reading, claims, timeline.static(pairs, claims, header.epoch), pairs)


def _reader(name: str, dialect: Dialect, format: str) -> Reader:
    return Reader(
        name, partial(_read, dialect), partial(_recognises, dialect), counts_as=format, highest=Score.SIGNATURE
    )


READERS = (_reader("igrf epoch", _igrf, "igrf"), _reader("fsu", _fsu, "shtools"), _reader("emm", _noaa, "wmm"))
