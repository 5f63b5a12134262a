"""Read TN-11: CSR's C20 from satellite laser ranging. Prose, a line `PRODUCT:`, and rows of seven fields."""

import re

from sharchive.formats.facts.credit import Credit
from sharchive.formats.notes import header, zonals
from sharchive.formats.notes.assembly import report_untitled, settle
from sharchive.formats.notes.text import read_text
from sharchive.formats.reading.product import Reader, Reading, Score

_TITLE = re.compile(r"\W*+(?:title\W++)?(?:GRACE\S*\W++)?(?:Technical\W++Note|TN)\W*+11\b", re.IGNORECASE)
# TN-05 and TN-07 have the same row layout, but are for releases 4 and 5, which use different background models.
_EARLIER_NOTE = re.compile(r"(?:Note|TN)\W*+0?[57]\b", re.IGNORECASE)
_TITLE_BYTES = 400
_FIELDS = 7


def _recognises(head: bytes) -> Score:
    opening = head[:_TITLE_BYTES].decode("latin-1")
    if _TITLE.match(opening):
        return Score.SIGNATURE
    is_earlier = _EARLIER_NOTE.search(opening) or header.release_in(opening) in ("RL04", "RL05")
    return Score.SIGNATURE if not is_earlier and zonals.fields_in_a_row(head) == _FIELDS else Score.NONE


def _read(reading: Reading) -> None:
    text = read_text(reading, zonals.ROW)
    if not _TITLE.match(text.header):
        report_untitled(reading, text, "TN-11")
    claims = header.claims_of(text)
    header.claim_tide_system(claims, text)
    claims.credit = Credit("GRACE TN-11: C20 from satellite laser ranging", ("TN-11", "TN11", "Technical Note 11"))
    claims.details.keywords = {"release": header.release_in(text.header)}
    claims.details.description = (
        "The zonal coefficient of degree 2 (oblateness, J2) from satellite laser ranging (SLR), "
        "to replace C20 of monthly GRACE solutions."
    )
    settle(reading, text, claims, zonals.read_zonals(text, (2,), reading.report))


READER = Reader("tn11", _read, _recognises, highest=Score.SIGNATURE)
