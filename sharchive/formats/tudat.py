"""Read Tudat's tables: `GM radius` in SI units, perhaps a URL, and then rows."""

from sharchive.formats.plain.comment_claims import claim_format_default, claim_gravity
from sharchive.formats.plain.constants_line import read_start
from sharchive.formats.plain.format_detection import Dialect, recogniser
from sharchive.formats.plain.table import finish, read_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.validation.extent import Extent


def _read(reading: Reading) -> None:
    start = read_start(reading, 2)
    claims = start.claims
    claims.gms.append(start.constant(0))
    claims.radii.append(start.constant(1))
    claim_gravity(claims, "a Tudat table")
    claim_format_default(claims, "normalization", "4pi")
    extent = Extent(claims.location)
    finish(reading, claims, read_rows(reading, start.source, start.preamble), extent)


READER = Reader("tudat", _read, recogniser(Dialect.TUDAT), highest=Score.RECORDS)
