"""Read our Basilisk downloads: SHADR's header in SI units, and rows from degree 0.

Only the exact layout distinguishes them from a SHADR in the wrong units. Basilisk's own files are read as such a SHADR.
"""

import re

from sharchive.formats.plain.comment_claims import claim_gravity
from sharchive.formats.plain.constants_line import read_start
from sharchive.formats.plain.table import finish, read_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.validation.extent import Extent

_CONSTANTS = 8
_REAL = rb"\d\.\d{16}E[+-]\d\d"
# In a SHADR, each coefficient is preceded by one blank fewer.
_LAYOUT = re.compile(
    rb"(?: %b,){3}(?:[ \d]{4}\d,){2}    1, 0\.0+E\+00, 0\.0+E\+00\r?\n    0,    0, [ -]%b," % (_REAL, _REAL)
)


def _recognises(head: bytes) -> Score:
    return Score.SIGNATURE if _LAYOUT.match(head) else Score.NONE


def _read(reading: Reading) -> None:
    start = read_start(reading, _CONSTANTS)
    claims = start.claims
    claims.radii.append(start.constant(0))
    claims.gms.append(start.constant(1))
    claims.gm_sigma = start.constant(2).number
    claim_gravity(claims, "a Basilisk table")
    claims.state("normalization", "4pi", "header", claims.location, "the normalization flag is 1")
    extent = Extent(claims.location, int(start.numbers[3]), int(start.numbers[4]))
    finish(reading, claims, read_rows(reading, start.source, start.preamble), extent)


READER = Reader("basilisk", _read, _recognises, highest=Score.SIGNATURE)
