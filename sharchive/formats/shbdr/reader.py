"""Read SHBDR products, with a PDS3 or PDS4 label or none. The covariance stays in the file."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

import numpy as np

from sharchive.formats.facts.assembly import Tables, assemble
from sharchive.formats.pds import metadata
from sharchive.formats.pds.checks import data_checks
from sharchive.formats.pds.metadata import Header
from sharchive.formats.pds.syntax.label import Label
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.shbdr import structure
from sharchive.formats.shbdr.covariance import check_every_entry, open_covariance
from sharchive.formats.shbdr.layout import COVARIANCE, HEADER, TABLES, header_struct, prefix
from sharchive.formats.shbdr.names import read_names
from sharchive.harmonics.covariance import Parameters
from sharchive.harmonics.tables import Coefficients, Floats, triangle_position
from sharchive.validation import rules
from sharchive.validation.extent import checked_extent
from sharchive.validation.report import Finding, Location
from sharchive.validation.rows import Located, checked_coefficients

# The parameter GM has no specified unit: JPL writes km3/s2 and Goddard m3/s2. A faulty header may be in m3/s2.
_GM_UNIT_FACTORS = (1.0, 1e-9, 1e9)
# The parameter or the header's GM may be rounded, or be the solution's a priori value.
_GM_ROUNDING = 1e-7
_GM_SIGMAS = 3


def read(reading: Reading) -> None:
    report, label = reading.report, reading.product.label
    data_checks.check_label_and_require_data(reading, TABLES)
    source = reading.data
    head, start = source.read(0, HEADER.row_bytes), Location(source.name, byte=1)
    if len(head) < HEADER.row_bytes:
        report.stop(structure.cut_off(source, HEADER.name, HEADER.row_bytes))
    byte_order = structure.byte_order_of(head)
    if byte_order is None:
        report.stop(rules.HEADER_VALUE.at(start, "The header's values are implausible in both byte orders."))
    fields = header_struct(byte_order).unpack(head)
    radius, constant, sigma, degree, order, state, count, longitude, latitude = fields
    if not math.isfinite(sigma):
        report.stop(rules.DATA_NUMBER.at(Location(source.name, byte=17), "The uncertainty of GM is not finite."))
    radius, constant, sigma = (Decimal(repr(value)) for value in (radius, constant, sigma))
    header = metadata.Header(radius, constant, sigma, degree, order, state, longitude, latitude)
    report.extend(data_checks.check_header(label, header, start))
    if not label:
        keywords = {column.name: value for column, value in zip(HEADER.columns, fields, strict=True)}
        text = "\n".join(f"{name} = {value}" for name, value in keywords.items())
        reading.document = {"file": source.name, "text": text, "keywords": keywords}

    offsets = structure.locate(source, count, label, report)
    structure.check_sizes(source, offsets, count, report)
    if not count:
        structure.check_lone_header(source, label, report)
    parameters = read_names(source, offsets.names, count, report)
    if label:
        structure.check_label(label, source, offsets, count, byte_order, report)
    values = np.frombuffer(source.read(offsets.values, 8 * count), prefix(byte_order) + "f8").astype(np.float64)
    if not np.isfinite(values).all():
        faulty = np.flatnonzero(~np.isfinite(values))
        location = Location(source.name, byte=offsets.values + 8 * int(faulty[0]) + 1)
        message = f"The value of {parameters.names[faulty[0]]} is not finite."
        report.stop(rules.DATA_NUMBER.at(location, message, occurrences=len(faulty)))

    if "GM" in parameters.names:
        row = parameters.names.index("GM")
        report.extend(_check_gm(float(values[row]), header, Location(source.name, byte=offsets.values + 8 * row + 1)))

    covariance = sigmas = None
    if offsets.covariance is not None:
        covariance = open_covariance(parameters, source, offsets.covariance, byte_order, _prose(label), report)
        variances = covariance.diagonal()
        check_every_entry(covariance, variances, report)
        structure.check_not_shifted(source, report)
        sigmas = np.sqrt(np.where(variances > 0, variances, 0.0))
    # The header counts the names, so absent rows were omitted on purpose and not lost to truncation.
    table = _pair_up(parameters, values, sigmas, source.name, offsets.values)
    table, _ = checked_extent(table, header.extent(start, counted=True), report)
    table = checked_coefficients(table, header.order, report)
    claims = metadata.claims_of(label, header, start)
    others = np.flatnonzero(~_is_coefficient(parameters))
    claims.details.parameters = {parameters.names[row]: float(values[row]) for row in others}
    assemble(reading, claims, Tables(table, covariance=covariance))


def _is_coefficient(parameters: Parameters) -> np.ndarray:
    return np.isin(parameters.prefix, ["C", "S"])


def _pair_up(
    parameters: Parameters, values: Floats, sigmas: Floats | None, file: str, offset: int
) -> Located[Coefficients]:
    """Bring each C and its S, which may lie anywhere in the table, into one row."""
    used = np.flatnonzero(_is_coefficient(parameters))
    degree, order = parameters.degree[used], parameters.order[used]
    _, first, where = np.unique(triangle_position(degree, order), return_index=True, return_inverse=True)
    rows = Coefficients.zeros(degree[first], order[first], sigmas is not None)
    for letter, value, sigma in (("C", rows.c, rows.sigma_c), ("S", rows.s, rows.sigma_s)):
        chosen = parameters.prefix[used] == letter
        value[where[chosen]] = values[used[chosen]]
        if sigma is not None and sigmas is not None:
            sigma[where[chosen]] = sigmas[used[chosen]]
    return Located(rows, file, offset + 8 * used[first] + 1, binary=True)


def _prose(label: Label | None) -> str:
    """Return the table's DESCRIPTION if it names the triangle's order, or else the product's."""
    if not label:
        return ""
    own = (label.root.find(COVARIANCE.name) or label.root).text("DESCRIPTION") or ""
    return own if re.search(r"(row|column)[- ]?(wise|order|major)", own, re.I) else label.root.text("DESCRIPTION") or ""


def _recognises(head: bytes) -> Score:
    return Score.SIGNATURE if structure.byte_order_of(head) else Score.NONE


def _check_gm(value: float, header: Header, location: Location) -> Iterator[Finding]:
    """Check the parameter GM against the header, which gives the same constant."""
    constant = float(header.constant)
    # The constant is 1, or 0, for a model that is not of gravity.
    if constant in (0, 1):
        return
    tolerance = max(_GM_ROUNDING * constant, _GM_SIGMAS * float(header.constant_sigma))
    if all(abs(value * factor - constant) > tolerance for factor in _GM_UNIT_FACTORS):
        message = f"The parameter GM is {value!r}, but the header's CONSTANT, which is used, is {constant!r}."
        yield rules.SHBDR_GM.at(location, message)


READER = Reader("shbdr", read, _recognises, partial(data_checks.describes, layouts=TABLES))
