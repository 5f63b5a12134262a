"""Read TN-13: degree 1 for one centre's solutions. Prose, a line `end of header`, and two rows a month.

GRCOF2 1 m C S sigmaC sigmaS begin end [comment]
"""

import re
from datetime import datetime

from sharchive.formats.facts.credit import Credit
from sharchive.formats.notes import header
from sharchive.formats.notes.assembly import report_untitled, settle
from sharchive.formats.notes.spans import Estimate
from sharchive.formats.notes.text import NoteText, Row, read_text, sample_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.harmonics.epochs import parse_stamp
from sharchive.validation import rules
from sharchive.validation.report import Report

_TITLE = re.compile(r"\W*+(?:title\W++)?(?:GRACE\S*\W++)?Technical\W++Note\W*+13([abc]?)\b", re.IGNORECASE)
_ROW = re.compile(r"GRCOF2 [-+\d]", re.IGNORECASE)
# Every centre's note is made at JPL and says so, so look for the centre only in the text before these sections.
_AFTER_TITLE = re.compile(r"\b(?:update history|authors?|contact|references?|description)\s?:", re.IGNORECASE)
_CENTRE = re.compile(r"(?<![a-z])(?:UT)?(CSR|JPL|GFZ)(?:EM|OP)?(?![a-qs-z])", re.IGNORECASE)
_CENTRE_OF_LETTER = {"a": "CSR", "b": "GFZ", "c": "JPL"}
_FIELDS = 9


def _recognises(head: bytes) -> Score:
    if _TITLE.match(head[:400].decode("latin-1")):
        return Score.SIGNATURE
    if len(re.findall(rb'GRCOF2[ \t,;"]++1[ \t,;"]++0\b', head)) < 2:
        return Score.NONE
    degrees = {line.split()[1] for line in sample_rows(head) if _ROW.match(line)}
    return Score.SIGNATURE if degrees == {"1"} else Score.NONE


def _estimate(row: Row, report: Report) -> Estimate | None:
    numbers = row.numbers(range(1, _FIELDS), report) if row.has_fields(_FIELDS, report, remark_follows=True) else None
    if numbers is None:
        return None
    degree, order, c, s, sigma_c, sigma_s, begin, end = map(float, numbers)
    if (degree, order) not in ((1, 0), (1, 1)):
        message = f"The row is of degree {degree:g} and order {order:g}, and TN-13 holds only (1, 0) and (1, 1)."
        report.tally(rules.DATA_ORDER.at(row.location, message, "Restore the row from the original."))
        return None
    start, stop = parse_stamp(begin), parse_stamp(end)
    if start is None or stop is None:
        message = f"The span {row.fields[7][:20]} to {row.fields[8][:20]} is not two dates."
        report.tally(rules.DATA_EPOCH.at(row.location, message, severity="fatal"))
        return None
    return Estimate(row.location, (1, int(order)), start, stop, c, s, sigma_c, sigma_s)


def _check_pairs(estimates: list[Estimate], report: Report) -> None:
    orders: dict[tuple[datetime, datetime], set[int]] = {}
    for one in estimates:
        orders.setdefault((one.start, one.stop), set()).add(one.pair[1])
    for one in estimates:
        if len(orders[one.start, one.stop]) == 1:
            message = f"The span {one.span} has a row of order {one.pair[1]}, and none of order {1 - one.pair[1]}."
            report.tally(rules.NOTE_PAIR.at(one.location, message))


def _only_centre(words: str) -> str | None:
    named = {name.upper() for name in _CENTRE.findall(words)}
    return named.pop() if len(named) == 1 else None


def _centre(text: NoteText, title: str, report: Report) -> str | None:
    lettered = _TITLE.match(title)
    of_title = _only_centre(title) or _CENTRE_OF_LETTER.get(lettered[1].lower() if lettered else "")
    of_name = _only_centre(text.file)
    if of_title and of_name and of_title != of_name:
        message = f"The title is that of {of_title}'s note, but the file is named for {of_name}. The title is believed."
        report.add(rules.NOTE_CENTRE.at(text.at(), message))
    elif not (of_title or of_name):
        message = "Neither the title nor the file's name tells whether the note is for CSR, GFZ or JPL."
        report.add(rules.NOTE_CENTRE.at(text.at(), message))
    return of_title or of_name


def _read(reading: Reading) -> None:
    text, report = read_text(reading, _ROW), reading.report
    if not _TITLE.match(text.header):
        report_untitled(reading, text, "TN-13")
    estimates = [one for row in text.rows if (one := _estimate(row, report))]
    if not report.counts["fatal"]:
        _check_pairs(estimates, report)
    title = _AFTER_TITLE.split(text.header, maxsplit=1)[0]
    centre = _centre(text, title, report)
    release = header.release_in(title) or header.release_in(text.file) or header.release_in(text.header)
    solutions = " ".join(filter(None, (centre, release)))
    claims = header.claims_of(text)
    claims.credit = Credit(
        title="GRACE TN-13: degree 1 (geocenter)" + (f" for {solutions}" if solutions else ""),
        aliases=("TN-13", "TN13", "Technical Note 13"),
    )
    claims.details.keywords = {"centre": centre, "release": release}
    claims.details.description = (
        "The motion of the geocentre as C10, C11 and S11, to be added to monthly GRACE and GRACE-FO solutions, "
        "which have no degree 1."
    )
    settle(reading, text, claims, estimates)


READER = Reader("tn13", _read, _recognises, highest=Score.SIGNATURE)
