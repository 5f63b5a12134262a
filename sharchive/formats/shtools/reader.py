"""Read the text and dov files of SHTOOLS.

The first line is `radius, GM, omega, degree` for gravity and `radius, degree` for a magnetic field, in SI units.
Other kinds have no such line. Unless they are dov files, the headerless table reader handles them.
"""

import re

from sharchive.formats.facts.claims import Claims
from sharchive.formats.plain.comment_claims import claim_format_default, claim_own_normalization, own_download_notes
from sharchive.formats.plain.constants_line import Start, read_start
from sharchive.formats.plain.format_detection import Dialect, opening_of
from sharchive.formats.plain.table import Rows, finish, read_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.shtools.dov import read_dov
from sharchive.formats.text.decoding import plain_head
from sharchive.validation.extent import Extent

_MAGNETIC_CONSTANTS, _GRAVITY_CONSTANTS = 2, 4
_OWN_UNIT = re.compile(r"The coefficients' unit is (m|km|nT|1)\.")


def _recognises(head: bytes) -> Score:
    opening = opening_of(head)
    is_ours = opening and (opening.dialect == Dialect.SHTOOLS or (opening.is_dov and not opening.constants))
    return Score.RECORDS if is_ours else Score.NONE


def _claim_gravity_line(start: Start) -> None:
    claims, gm = start.claims, start.constant(1)
    # As in a SHADR, a GM of 1 stands for none.
    if gm.number != 1:
        claims.gms.append(gm)
    claim_format_default(claims, "normalization", "4pi", "gravity", "topography")
    claim_own_normalization(claims)


def _claim_magnetic_line(claims: Claims, rows: Rows) -> None:
    values = rows.table.rows
    has_monopole = values.c[values.degree == 0].any()
    if not has_monopole:
        said = "SHTOOLS opens a magnetic model with its radius and degree"
        claims.state("kind", "magnetic", "inferred", claims.location, said)


def _claim_own_unit(claims: Claims) -> None:
    if found := _OWN_UNIT.search(own_download_notes(claims)):
        unit = found[1]
        said = f"a note gives the unit {unit}"
        claims.state("coefficient_unit", unit, "header", claims.location, said)
        kind = {"nT": "magnetic", "m": "topography", "km": "topography"}.get(unit)
        claims.state("kind", kind, "inferred", claims.location, said)


def _read(reading: Reading) -> None:
    opening = opening_of(plain_head(reading.data))
    assert opening
    start = read_start(reading, _MAGNETIC_CONSTANTS, _GRAVITY_CONSTANTS) if opening.constants else read_start(reading)
    claims = start.claims
    rows = (read_dov if opening.is_dov else read_rows)(reading, start.source, start.preamble)
    _claim_own_unit(claims)
    if start.numbers:
        claims.radii.append(start.constant(0))
    if len(start.numbers) == _GRAVITY_CONSTANTS:
        _claim_gravity_line(start)
    elif start.numbers:
        _claim_magnetic_line(claims, rows)
    claim_format_default(claims, "normalization", "schmidt", "magnetic")
    claim_format_default(claims, "coefficient_unit", "nT", "magnetic")
    degree = int(start.numbers[-1]) if start.numbers else None
    finish(reading, claims, rows, Extent(claims.location, degree))


READER = Reader("shtools", _read, _recognises, highest=Score.RECORDS)
