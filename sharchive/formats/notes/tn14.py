"""Read TN-14: Goddard's C20 and C30 from satellite laser ranging. Prose, a line `Product:`, and rows of ten fields."""

import re

from sharchive.formats.facts.credit import Credit
from sharchive.formats.notes import header, zonals
from sharchive.formats.notes.assembly import report_untitled, settle
from sharchive.formats.notes.text import read_text
from sharchive.formats.reading.product import Reader, Reading, Score

_TITLE = re.compile(
    r"\W*+(?:title\W++)?(?:NASA\W++GSFC\W++SLR\W++C20\W++and\W++C30\b|(?:GRACE\S*\W++)?Technical\W++Note\W*+14\b)",
    re.IGNORECASE,
)
_VERSION = re.compile(r"^\W*+Version\W++(\d[\d.]{0,5})", re.IGNORECASE | re.MULTILINE)
_AUTHORS = re.compile(r'^\W*+Authors?:\s?([^\n"]*)', re.IGNORECASE | re.MULTILINE)
_CITATION = re.compile(r'^\W*+Citation:[\s",;]*+([^\n"]*?\b(10\.\d{4,9}/[^\s",;]++))', re.IGNORECASE | re.MULTILINE)
_FIELDS = 10


def _recognises(head: bytes) -> Score:
    is_note = _TITLE.match(head[:400].decode("latin-1")) or zonals.fields_in_a_row(head) == _FIELDS
    return Score.SIGNATURE if is_note else Score.NONE


def _credit(prose: str) -> Credit:
    authors, citation = _AUTHORS.search(prose), _CITATION.search(prose)
    return Credit(
        title="GRACE TN-14: C20 and C30 from satellite laser ranging",
        aliases=("TN-14", "TN14", "Technical Note 14"),
        authors=tuple(re.split(r",? and |[,;]", authors[1])) if authors else (),
        citation=citation[1] if citation else None,
        doi=citation[2] if citation else None,
    )


def _read(reading: Reading) -> None:
    text = read_text(reading, zonals.ROW)
    if not _TITLE.match(text.header):
        report_untitled(reading, text, "TN-14")
    claims = header.claims_of(text)
    header.claim_tide_system(claims, text)
    claims.credit = _credit(text.header)
    version = _VERSION.search(text.header)
    claims.details.keywords = {"release": header.release_in(text.header), "version": version and version[1]}
    claims.details.description = (
        "The zonal coefficients of degree 2 (oblateness, J2) and degree 3 from satellite laser ranging (SLR), "
        "to replace C20 and C30 of monthly GRACE and GRACE-FO solutions."
    )
    settle(reading, text, claims, zonals.read_zonals(text, (2, 3), reading.report))


READER = Reader("tn14", _read, _recognises, highest=Score.SIGNATURE)
