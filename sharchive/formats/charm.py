"""Read CHarm's tables: `degree GM radius` in SI units, and then rows by degree or by order."""

from sharchive.formats.plain.comment_claims import claim_format_default, claim_gravity
from sharchive.formats.plain.constants_line import read_start
from sharchive.formats.plain.format_detection import Dialect, recogniser
from sharchive.formats.plain.table import finish, read_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.validation.extent import Extent


def _read(reading: Reading) -> None:
    start = read_start(reading, 3)
    claims = start.claims
    claims.gms.append(start.constant(1))
    claims.radii.append(start.constant(2))
    claim_gravity(claims, "a CHarm table with a GM")
    claim_format_default(claims, "normalization", "4pi")
    degree = int(start.numbers[0])
    extent = Extent(claims.location, degree, order=degree)
    finish(reading, claims, read_rows(reading, start.source, start.preamble), extent)


READER = Reader("charm", _read, recogniser(Dialect.CHARM), highest=Score.RECORDS)
