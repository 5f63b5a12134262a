"""Read WMM, WMMHR and EMM: `epoch name date`, rows `n m g h [gdot hdot]`, and in WMM lines of nines."""

import re
from dataclasses import replace
from typing import NoReturn

from sharchive.formats.magnetic import timeline
from sharchive.formats.magnetic.assembly import settle
from sharchive.formats.magnetic.claims import assume_earth, claims_of
from sharchive.formats.magnetic.head import Line, from_header, is_modern_year, numbers_in, read_head
from sharchive.formats.magnetic.pairs import checked_pairs, side_by_side
from sharchive.formats.magnetic.rows import Layout, Rows, report_others, scan_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.text.lines import is_row
from sharchive.validation import rules
from sharchive.validation.report import Location

_NINES = re.compile(r'[\s"]*9{6,}[\s",;]*')
_DATE = re.compile(r"\d{1,4}[/.-]\d\d?[/.-]\d{1,4}")
_NAME = re.compile(r"[A-Za-z]")
# As in EMM2015SV.COF and EMM-720_V3p0_secvar.cof.
_NAME_OF_RATES = re.compile(r"(?<![a-z])sv(?![a-z])|secvar", re.IGNORECASE)
# Column titles are accepted only in the format's fixed order, and only if the rates cannot be mistaken for sigmas.
_TITLES = re.compile(r"n m g\S* h\S*(?: dg\S* dh\S*| g\S*(?:dot|sv)\S* h\S*(?:dot|sv)\S*)?", re.IGNORECASE)
_STATIC, _WITH_RATES = Layout(2), Layout(4)
# The degrees of WMM and WMMHR. A file that reaches one is complete, even without its closing lines of nines.
_COMPLETE_DEGREES = (12, 133)


def _is_header(line: Line) -> bool:
    return len(line.fields) > 1 and is_modern_year(line.fields[0]) and bool(_NAME.match(line.fields[1]))


def _recognises(head: bytes) -> Score:
    lines = from_header(head, _is_header)
    if not lines:
        return Score.NONE
    fields = lines[0].fields
    is_dated = len(fields) == 3 and _DATE.fullmatch(fields[2])
    is_named = fields[1].upper().startswith(("WMM", "EMM", "IGRF", "DGRF"))
    has_rows = len(lines) > 1 and is_row(lines[1].fields)
    return Score.SIGNATURE if is_named or (is_dated and has_rows) else Score.NONE


def refuse_rates(reading: Reading, location: Location) -> NoReturn:
    message = "The file holds only secular variation: rates in nT a year, which are no field."
    remedy = "Upload the model's main field. To keep its rates, write rows `n m g h gdot hdot` as WMM does."
    reading.report.stop(rules.DATA_RATES_ONLY.at(location, message, remedy, severity="fatal"))


def without_nines(reading: Reading, rows: Rows) -> tuple[Rows, bool]:
    """Remove the end marker (lines of nines), and return whether there was one."""
    marks = {line for line, text in rows.others if _NINES.fullmatch(text)}
    if marks and min(marks) < rows.line[-1]:
        location = Location(rows.file, min(marks), 1)
        reading.report.add(rules.DATA_NUMBER.at(location, "Rows follow the line of nines.", "Keep one model a file."))
    return replace(rows, others=[other for other in rows.others if other[0] not in marks]), bool(marks)


def _report_no_end(reading: Reading, rows: Rows) -> None:
    message = f"The rows stop at coefficient {rows.name(-1)}, without the lines of nines that end a WMM file."
    is_complete = rows.degree[-1] == rows.order[-1] and rows.degree[-1] in _COMPLETE_DEGREES
    if is_complete:
        reading.report.add(rules.RECORD_LAYOUT.at(rows.at(-1), message, "Add them.", severity="warning"))
    else:
        reading.report.tally(rules.DATA_TRUNCATED.at(rows.at(-1), message))


def _follows_header(line: Line, records: list[Line]) -> bool:
    return bool(records) and not _TITLES.fullmatch(" ".join(line.fields))


def _read(reading: Reading) -> None:
    head = read_head(reading, _follows_header, _is_header)
    header = head.records[0]
    claims = claims_of(reading, head)
    has_rates = len(head.first_row.fields) > _STATIC.fields
    if not has_rates and _NAME_OF_RATES.search(f"{header.text} {head.source.name}"):
        refuse_rates(reading, head.at(header))
    rows, has_end = without_nines(reading, scan_rows(reading, head, _WITH_RATES if has_rates else _STATIC))
    report_others(reading, rows)
    if has_rates and not has_end:
        _report_no_end(reading, rows)
    pairs = checked_pairs(reading, side_by_side(rows, reading.report), head.at(header), 1, None)
    assume_earth(reading, claims)
    epoch = numbers_in(header.fields[:1])[0]
    if has_rates:
        tables = timeline.with_rates(pairs, claims, epoch, epoch + timeline.FORECAST_YEARS)
    else:
        tables = timeline.static(pairs, claims, epoch)
    settle(reading, claims, tables, pairs)


READER = Reader("wmm", _read, _recognises, highest=Score.SIGNATURE)
