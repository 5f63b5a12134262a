"""Read CORREGM and CORROTI (GRACE Level-2, sections 3 and 5), and scale them by a model's sigmas to a covariance."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sharchive.formats.facts.claims import Details
from sharchive.formats.grace import matrix_checks
from sharchive.formats.grace.id_checks import check_written_id
from sharchive.formats.grace.layout import NAME_WIDTH, ORDER
from sharchive.formats.grace.records import KeyedRecords, first_record, pairing_key
from sharchive.formats.grace.rows import flag_blank_lines
from sharchive.formats.reading.packed_covariance import PackedCovariance
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.source import FileSource, Source
from sharchive.formats.text.block import Block
from sharchive.formats.text.decoding import plain_text
from sharchive.formats.text.scan import Scanned, scan
from sharchive.harmonics.covariance import Parameters, packed_size, parameter_name, walk_triangle
from sharchive.harmonics.tables import Coefficients, Floats, Harmonics, TideTerms, Variations, triangle_position
from sharchive.harmonics.tides import doodson_text
from sharchive.validation import rules
from sharchive.validation.report import Location, Report, Unreadable

FORMAT_OFFSET = 43
NOTE = "The covariance is made of correlations with two decimals, times the sigmas."
_INDEX = r"([ \d]{2}\d)([ \d]{2}\d)"
_NAMES = {
    "CORREGM": re.compile(rf"([CS][D _]){_INDEX}(?:[ _][ \d]{{0,8}})?", re.ASCII),
    "CORROTI": re.compile(rf"([CSAP][OAC][+-][ \d]{{2}}\d\.\d{{3}}){_INDEX}[ _]?", re.ASCII),
}
_NAME_RECORD = re.compile(r"\s*(?:[CS][D _][ \d]{2}\d|[CSAP][OAC][+-])")


@dataclass(frozen=True, slots=True)
class Correlations:
    """`values` is the lower triangle by rows."""

    parameters: Parameters
    values: Floats
    names_at: Location


def _parse(block: Block) -> Scanned:
    found, filled = Scanned(), np.flatnonzero(block.counts)
    numeric = block.is_numeric(filled)
    found.keep_text(block, filled[~numeric])
    lines = filled[numeric]
    flag_blank_lines(block)
    matrix_checks.check_value_columns(block, lines)
    found.rows["values"] = {
        "line": np.repeat(lines.astype(np.int32), block.counts[lines]),
        "r": block.all_numbers(lines),
    }
    return found


def read_correlations(source: Source, format_id: str, reading: Reading) -> Correlations:
    report, file = reading.report, source.name
    found = scan(plain_text(source, reading.job.scratch, report), 0, 1, _parse, report)
    name_records = [(line, text) for line, text in found.others if _NAME_RECORD.match(text.upper())]
    found.others = [(line, text) for line, text in found.others if not _NAME_RECORD.match(text.upper())]
    # ORDER's number may fill its field and touch the key.
    found.others = [(line, re.sub(r"(?i)^ORDER_?(?=\d)", "ORDER ", text)) for line, text in found.others]
    records = KeyedRecords.collect(found, ("ORDER",), file, report)
    if first := records.first(FORMAT_OFFSET):
        report.extend(check_written_id(first.product_id, records.id_at, "C", is_cut=True))
    parameters = _read_names(name_records, format_id, file, report)
    declared, size = records.numbers("ORDER", ORDER), len(parameters)
    columns = found.rows.get("values", {"line": np.empty(0, int), "r": np.empty(0)})
    values, lines = columns["r"], columns["line"]
    if (declared and declared[0] != size) or not size:
        message = f"ORDER is {declared[0] if declared else 'absent'}, but {size} names follow."
        report.stop(rules.DATA_NAMES.at(records.at("ORDER"), message))
    if len(values) != packed_size(size):
        rule = rules.DATA_TRUNCATED if len(values) < packed_size(size) else rules.DATA_NUMBER
        message = f"{size} parameters have {packed_size(size)} correlations, but the file holds {len(values)}."
        report.tally(rule.at(Location(file, found.last_row_line or name_records[-1][0], 1), message))
    if report.fatal:
        raise Unreadable
    diagonal = triangle_position(np.arange(size), np.arange(size))
    if (wrong := values[diagonal] != 1).any():
        at = int(np.argmax(wrong))
        message = f"{parameters.names[at]} has a correlation of {values[diagonal[at]]:g} with itself."
        report.stop(rules.DATA_NUMBER.at(Location(file, int(lines[diagonal[at]]), 1), message, None, wrong.sum()))
    if (beyond := np.abs(values) > 1).any():
        location, message = Location(file, int(lines[np.argmax(beyond)]), 1), f"A correlation is {values[beyond][0]:g}."
        report.add(rules.COVARIANCE_CORRELATION.at(location, message, occurrences=beyond.sum()))
    if (joined := lines[diagonal[:-1]] == lines[diagonal[:-1] + 1]).any():
        location = Location(file, int(lines[diagonal[np.argmax(joined)]]), 1)
        report.add(
            rules.SHM_RECORD.at(location, "A row of the matrix does not begin a new record.", None, joined.sum())
        )
    else:
        report.extend(matrix_checks.check_value_records(lines, diagonal, file))
    records.tally(matrix_checks.check_name_records(name_records, format_id == "CORREGM", file))
    records.tally(matrix_checks.check_names_between(name_records, records.at("ORDER"), int(lines[0])))
    return Correlations(parameters, values, Location(file, name_records[0][0], 1))


def _read_names(name_records: list[tuple[int, str]], format_id: str, file: str, report: Report) -> Parameters:
    names: dict[str, None] = {}
    for line, text in name_records:
        for start in range(0, len(text), NAME_WIDTH):
            written, location = text[start : start + NAME_WIDTH].upper(), Location(file, line, start + 1)
            match = _NAMES[format_id].fullmatch(written)
            if not match or " " in match[2].strip() + match[3].strip():
                report.stop(rules.DATA_NAMES.at(location, f"{written!r} is no {format_id} parameter name."))
            name = parameter_name(match[1].rstrip(" _").replace(" ", "0"), int(match[2]), int(match[3]))
            if name in names:
                report.stop(rules.DATA_NAMES.at(location, f"The name {written!r} stands twice."))
            names[name] = None
    return Parameters(list(names))


def _by_name(rows: Harmonics, prefixes: list[tuple[str, str]], c: Floats | None, s: Floats | None) -> dict[str, float]:
    if c is None or s is None:
        return {}
    columns = (prefixes, rows.degree.tolist(), rows.order.tolist(), c.tolist(), s.tolist())
    return {
        parameter_name(prefix, degree, order): value
        for pair, degree, order, *values in zip(*columns, strict=True)
        for prefix, value in zip(pair, values, strict=True)
    }


def _covariance(reading: Reading, format_id: str, known: dict[str, float], details: Details) -> PackedCovariance:
    matrix = read_correlations(reading.product.companions[0], format_id, reading)
    names = matrix.parameters.names
    if absent := [name for name in names if name not in known]:
        message = f"The model gives no sigma for {absent[0]}, so its covariance cannot be known."
        reading.report.stop(
            rules.DATA_NAMES.at(matrix.names_at, message, "Supply the matrix's own model.", len(absent))
        )
    sigmas = np.abs([known[name] for name in names])
    if not 0 < (largest := sigmas.max()) < 1e100:
        message = f"The model's largest sigma is {largest:g}, which gives no covariance."
        reading.report.stop(rules.DATA_NAMES.at(matrix.names_at, message, "Give the sigmas."))
    # A lower triangle by rows is an upper triangle by columns.
    with tempfile.NamedTemporaryFile(dir=reading.job.scratch, delete=False) as file:
        for rows, columns in walk_triangle(len(names), "columns"):
            correlations = matrix.values[triangle_position(columns, rows)]
            file.write((correlations * sigmas[rows] * sigmas[columns]).astype("<f8").tobytes())
    details.covariance_note = NOTE
    return PackedCovariance(matrix.parameters, FileSource(Path(file.name)), 0, "little", "columns")


def of_gravity(
    reading: Reading, rows: Coefficients, rates: Variations | None, details: Details
) -> PackedCovariance | None:
    if not reading.product.companions:
        return None
    known = _by_name(rows, [("C", "S")] * len(rows), rows.sigma_c, rows.sigma_s)
    if rates is None:
        return _covariance(reading, "CORREGM", known, details)
    prefixes = [("CD", "SD")] * len(rates)
    covariance = _covariance(
        reading, "CORREGM", known | _by_name(rates, prefixes, rates.sigma_c, rates.sigma_s), details
    )
    values = _by_name(rates, prefixes, rates.c, rates.s)
    details.parameters = {name: values[name] for name in covariance.parameters.names if name in values}
    return covariance


def of_tides(reading: Reading, terms: TideTerms, details: Details) -> PackedCovariance | None:
    if not reading.product.companions:
        return None
    waves = zip(
        terms.polar.tolist(), terms.source.tolist(), terms.direction.tolist(), terms.doodson.tolist(), strict=True
    )
    prefixes = [
        (f"{'CA'[polar]}{wave}", f"{'SP'[polar]}{wave}")
        for polar, source, direction, doodson in waves
        for wave in ["OAC"[source] + "+-"[direction] + doodson_text(doodson)]
    ]
    return _covariance(reading, "CORROTI", _by_name(terms, prefixes, terms.sigma_c, terms.sigma_s), details)


def _reader(format_id: str, model_format: str) -> Reader:
    def read_alone(reading: Reading) -> None:
        read_correlations(reading.data, format_id, reading)
        message = f"A {format_id} matrix has no sigmas, and its {model_format.upper()} model was not supplied."
        reading.lacks(Location(reading.data.name, 1, 1), message, "Supply the matrix together with its model.")

    def recognises(head: bytes) -> Score:
        first = first_record(head)
        return Score.SIGNATURE if first and first.format_id == format_id else Score.NONE

    return Reader(format_id.lower(), read_alone, recognises, companion_of=model_format, pairing_key=pairing_key)


CORREGM_READER, CORROTI_READER = _reader("CORREGM", "shm"), _reader("CORROTI", "oti")
