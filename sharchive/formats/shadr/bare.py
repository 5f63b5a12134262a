"""Read a headerless table: rows `n m C S [sigmaC sigmaS]`. The uploader supplies the constants."""

import math

from sharchive.formats.facts.assembly import assemble
from sharchive.formats.facts.claims import Claims
from sharchive.formats.facts.evidence import zonal
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.shadr.tables import checked_tables, claim_preamble, scan_tables
from sharchive.formats.text.decoding import plain_text, sample_lines, to_text
from sharchive.formats.text.lines import is_comment, is_row, may_be_row
from sharchive.formats.text.preamble import Preamble, skip_preamble
from sharchive.formats.text.titles import read_titles
from sharchive.harmonics.messages import Note
from sharchive.validation import rules
from sharchive.validation.extent import Extent
from sharchive.validation.report import Location

_FEWEST_ROWS = 3
# Titles and damaged rows may be among the first lines, but most are rows.
_SHARE_OF_ROWS = 0.6
_TITLE_LINES = 120
# The Earth's C20, and a relative tolerance that covers every model and tide system.
_EARTH_C20, _SAME_C20 = -4.84167e-4, 1e-4
# NGA publishes its tables without a header, and users wrongly supply the constants of the WGS 84 ellipsoid.
_NGA_CONSTANTS = Note.of(
    "C20 is the Earth's. If this is NGA's EGM96 or EGM2008, give `radius_m=6378136.3` and `gm_m3_s2=3.986004415e14`, "
    "not those of WGS 84."
)


def _recognises(head: bytes) -> Score:
    texts = [to_text(line) for line in head.split(b"\n", _TITLE_LINES)[:_TITLE_LINES]]
    first_row = next((at for at, text in enumerate(texts) if may_be_row(text)), 0)
    if any(map(read_titles, texts[:first_row])):
        return Score.ROWS
    lines = sample_lines(head)
    rows = [fields for fields in lines if len(fields) <= 6 and is_row(fields)]
    # Tables of counts also begin with two integers.
    has_reals = not all(fields[2].isdigit() for fields in rows)
    return Score.ROWS if has_reals and len(rows) >= max(_FEWEST_ROWS, _SHARE_OF_ROWS * len(lines)) else Score.NONE


def _read(reading: Reading) -> None:
    report = reading.report
    source, preamble = plain_text(reading.data, reading.job.scratch, report), Preamble(0, 1)
    skip_preamble(source, preamble, report)
    if preamble.titles and all(is_comment(text) for _, text in preamble.passed):
        # The titles gave the order of the columns, so they must not be removed.
        report.withdraw(rules.RECORD_SKIPPED)
    claims = Claims(Location(source.name, 1, 1))
    claim_preamble(claims, preamble)
    scanned = scan_tables(reading, source, preamble, line_end=None)
    if not len(scanned.coefficients.rows) and not report.fatal:
        report.stop(rules.DATA_TRUNCATED.at(claims.location, "The file ends before its first row."))
    tables = checked_tables(reading, scanned, Extent(claims.location), claims)
    try:
        assemble(reading, claims, tables)
    finally:
        if math.isclose(zonal(tables.coefficients.rows, 2) or 0, _EARTH_C20, rel_tol=_SAME_C20):
            report.add_to_remedy(rules.HEADER_MISSING, _NGA_CONSTANTS)


# A headerless table is most often a SHADR that has lost its header, so a SHADR label can still pair with it.
READER = Reader("table", _read, _recognises, counts_as="shadr", highest=Score.ROWS)
