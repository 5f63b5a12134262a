"""Read SHBDR products, with a PDS3 or PDS4 label or none. The covariance stays in the file."""

import math
import re
from decimal import Decimal
from functools import partial

import numpy as np

from app.formats.facts.facts import Facts
from app.formats.pds import data_checks, metadata
from app.formats.pds.label import Label
from app.formats.reading.product import Reader, Reading
from app.formats.shbdr import structure
from app.formats.shbdr.covariance import check_every_entry, open_covariance
from app.formats.shbdr.layout import COVARIANCE, HEADER, TABLES, header_struct, prefix
from app.formats.source import Source
from app.harmonics.covariance import Parameters
from app.harmonics.tables import Coefficients, Floats, triangle_position
from app.validation import rules
from app.validation.report import Location, Report
from app.validation.rows import Located, checked_coefficients

# Near enough to a coefficient's name to be a damaged one.
_ALMOST_A_COEFFICIENT = re.compile(r"[CS](?=(?:\D?\d){5}).{5,7}|[^A-Z]\d{6}")


def read(reading: Reading) -> None:
    report, label = reading.report, reading.product.label
    data_checks.begin_with_label(reading, TABLES)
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
    if not label:
        keywords = {column.name: value for column, value in zip(HEADER.columns, fields, strict=True)}
        text = "\n".join(f"{name} = {value}" for name, value in keywords.items())
        reading.document = {"file": source.name, "text": text, "keywords": keywords}

    places = structure.locate(source, count, label, report)
    structure.check_sizes(source, places, count, report)
    parameters = _read_names(source, places.names, count, report)
    if label:
        structure.check_label(label, source, places, count, byte_order, report)
    values = np.frombuffer(source.read(places.values, 8 * count), prefix(byte_order) + "f8").astype(np.float64)
    if not np.isfinite(values).all():
        faulty = np.flatnonzero(~np.isfinite(values))
        location = Location(source.name, byte=places.values + 8 * int(faulty[0]) + 1)
        message = f"The value of {parameters.names[faulty[0]]} is not finite."
        report.stop(rules.DATA_NUMBER.at(location, message, occurrences=len(faulty)))

    covariance = sigmas = None
    if places.covariance is not None:
        covariance = open_covariance(parameters, source, places.covariance, byte_order, _prose(label), report)
        variances = covariance.diagonal()
        check_every_entry(covariance, variances, report)
        structure.check_not_shifted(source, report)
        sigmas = np.sqrt(np.where(variances > 0, variances, 0.0))
    # The header counts the names, so rows that are absent were left out and not lost.
    table = _pair_up(parameters, values, sigmas, source.name, places.values)
    table = checked_coefficients(table, header.extent(start, counted=True), report)
    facts = Facts(reading, start)
    metadata.settle(facts, label, header, table.rows)
    others = {parameters.names[row]: float(values[row]) for row in np.flatnonzero(~_is_coefficient(parameters))}
    facts.note(parameters=others, gm_parameter_unit=_gm_unit(others.get("GM"), facts["gm_m3_s2"]))
    facts.finish(table, covariance=covariance)


def _is_coefficient(parameters: Parameters) -> np.ndarray:
    return np.isin(parameters.prefix, ["C", "S"])


def _read_names(source: Source, offset: int, count: int, report: Report) -> Parameters:
    text = source.read(offset, 8 * count).decode("latin-1")
    parameters = Parameters([text[at : at + 8].strip(" \0").upper() for at in range(0, len(text), 8)])
    seen: set[str] = set()
    for row, name in enumerate(parameters.names):
        location = Location(source.name, byte=offset + 8 * row + 1)
        if name in seen:
            rule = rules.DATA_DUPLICATE if parameters.degree[row] >= 0 else rules.DATA_NAMES
            report.stop(rule.at(location, f"The name {name} stands twice."))
        if parameters.order[row] > parameters.degree[row]:
            report.stop(rules.DATA_ORDER.at(location, f"{name} has an order above its degree."))
        if parameters.degree[row] < 0 and (
            not re.fullmatch("[!-~][ -~]*", name) or _ALMOST_A_COEFFICIENT.fullmatch(name)
        ):
            report.stop(rules.DATA_NAMES.at(location, f"Name {row + 1} of the header's {count} is {name!r}."))
        seen.add(name)
    return parameters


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
    """Return what the label says of the triangle: the table's own words if they tell, else the product's."""
    if not label:
        return ""
    own = (label.root.find(COVARIANCE.name) or label.root).text("DESCRIPTION") or ""
    return own if re.search(r"(row|column)[- ]?(wise|order|major)", own, re.I) else label.root.text("DESCRIPTION") or ""


def _gm_unit(parameter: float | None, gm_m3_s2: float | None) -> str | None:
    """The parameter GM is in km3/s2 in JPL's files and in m3/s2 in Goddard's; the header tells which."""
    if parameter is None:
        return None
    units = {"m3/s2": 1.0, "km3/s2": 1e9} if gm_m3_s2 else {}
    return next(
        (u for u, scale in units.items() if math.isclose(parameter * scale, gm_m3_s2 or 0, rel_tol=0.01)), "unknown"
    )


READER = Reader(
    "shbdr",
    read,
    lambda head: structure.byte_order_of(head) is not None,
    partial(data_checks.describes, layouts=TABLES),
)
