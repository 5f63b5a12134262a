"""Read GMAT's `.cof` files: comments, `POTFIELD degree order flag GM radius 1.0`, RECOEF records, and END.

Neither the flag nor the last number shows the normalization: unnormalized lunarmanned.cof has the same values
there as normalized files. A GM or radius of 0 means that it is not given, as in MGN75HSAAP.cof.
"""

import re

from sharchive.formats.facts.claims import Claims, Constant, Passage
from sharchive.formats.gmat.records import to_plain_rows
from sharchive.formats.plain.comment_claims import claim_comments, claim_gravity, claim_own_normalization
from sharchive.formats.plain.table import Rows, finish, read_rows
from sharchive.formats.plain.table_end import Place, SourcePrefix, find_end, lines_from
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import decimal_commas_in, exact_number, fields_of, plain_text
from sharchive.formats.text.preamble import Preamble
from sharchive.validation import rules
from sharchive.validation.extent import Extent
from sharchive.validation.report import Location, Report, Unreadable

# CSR's GEO files have RECOEF records too, but no POTFIELD.
_SIGNATURE = re.compile(rb'(?im)^[ \t"]*+POTFIELD[ \t,;"]*+\d')
_RECORD = re.compile(r'(?i)[\s"]*+(POTFIELD|RECOEF)(?![a-z])')
_END = re.compile(rb'(?i)\n[ \t"]*+END\b')
_COUNT = re.compile(r"(?i)\s*COMMENT\W*\d*\W*$")
_COMMENT_MARKS = re.compile(r"^(?:[Cc]{2,}+|[Cc](?![a-z]))|(?<= )C{3,}+$")
# Degree and order have three columns each, so from order 100 they touch.
_TOUCHING = re.compile(r"(\d{1,3})(\d{3})")


def _recognises(head: bytes) -> Score:
    return Score.SIGNATURE if _SIGNATURE.search(head) else Score.NONE


def _read_head(reading: Reading, source: Source) -> tuple[list[Passage], Passage, Place]:
    """Return the comments, the POTFIELD record, and where the rows begin."""
    comments: list[Passage] = []
    location = Location(source.name, 1, 1)
    for line, following in lines_from(reading, source, Place(0, 1)):
        record, location = _RECORD.match(line.text), line.location
        if record and record[1].upper() == "POTFIELD":
            return comments, Passage(line.text[record.end() :], location), following
        if record:
            break
        if not _COUNT.match(line.text):
            comments.append(Passage(_COMMENT_MARKS.sub("", line.text).removeprefix(" "), location))
    message = "No POTFIELD record stands before the coefficients."
    reading.report.add(rules.HEADER_MISSING.at(location, message, "Restore the POTFIELD record."))
    raise Unreadable


def _claim_potfield(claims: Claims, text: str, report: Report) -> tuple[int, int]:
    """Return the degree and order."""
    fields = fields_of(text.encode(), decimal_commas_in(text.encode()))
    if fields and (touching := _TOUCHING.fullmatch(fields[0])) and text[3:6] == touching[2]:
        fields[:1] = touching.groups()
    numbers = [number for field in fields if (number := exact_number(field)) is not None]
    is_complete = len(numbers) == len(fields) and len(fields) in (5, 6) and all(map(str.isdigit, fields[:3]))
    if not is_complete or (len(numbers) == 6 and numbers[5] not in (0, 1)):
        message = f"The POTFIELD record is {text.strip()[:100]!r}."
        remedy = "Write the degree, the order, a whole number, GM, the radius and 1.0."
        report.stop(rules.HEADER_VALUE.at(claims.location, message, remedy))
    for constants, number in ((claims.gms, numbers[3]), (claims.radii, numbers[4])):
        if number:
            constants.append(Constant(number, claims.location))
    return int(numbers[0]), int(numbers[1])


def _report_absent_end(rows: Rows, extent: Extent, report: Report) -> None:
    """A missing END is harmless if the last row is complete and has the degree and order that POTFIELD declares."""
    table = rows.table
    if not len(table.rows):
        return
    last = (table.rows.degree[-1], table.rows.order[-1])
    is_complete = last == (extent.degree, extent.order) and rows.open_line is None
    location = table.location(len(table.rows) - 1)
    if is_complete:
        report.add(rules.RECORD_LAYOUT.at(location, "No END follows the last row.", "Add a line END."))
    else:
        report.tally(rules.DATA_TRUNCATED.at(location, f"The file stops at ({last[0]}, {last[1]}), without END."))


def _check_after_end(reading: Reading, source: Source, end: Place) -> None:
    for line, _ in lines_from(reading, source, end):
        if _RECORD.match(line.text):
            message, remedy = "A record follows END.", "Keep one model in a file, with END after its last row."
            reading.report.stop(rules.DATA_NUMBER.at(line.location, message, remedy))


def _read(reading: Reading) -> None:
    report = reading.report
    source = plain_text(reading.data, reading.job.scratch, report)
    comments, potfield, start = _read_head(reading, source)
    text = "\n".join([*(f"C {comment.text}" for comment in comments), f"POTFIELD{potfield.text}"])
    reading.document = {"file": source.name, "text": text, "keywords": {}}
    claims = Claims(potfield.location, constant_names=("radius", "GM"))
    degree, order = _claim_potfield(claims, potfield.text, report)
    claim_comments(claims, comments)
    claim_gravity(claims, "a GMAT file")
    claim_own_normalization(claims)
    end = find_end(source, start, _END)
    table = SourcePrefix(source, end.offset) if end else source
    rows = read_rows(reading, table, Preamble(start.offset, start.line), to_plain_rows)
    extent = Extent(claims.location, degree, order, counted=end is not None)
    if end:
        _check_after_end(reading, source, end)
    else:
        _report_absent_end(rows, extent, report)
    finish(reading, claims, rows, extent)


READER = Reader("gmat", _read, _recognises, highest=Score.SIGNATURE)
