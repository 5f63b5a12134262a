"""Read GRACE SHM gravity models (GRACE Level-2, section 2), with classic records or a YAML header."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from sharchive.formats.facts.assembly import Tables, assemble
from sharchive.formats.facts.claims import Details
from sharchive.formats.facts.names import stem
from sharchive.formats.facts.product_ids import find_product_id
from sharchive.formats.grace import correlations
from sharchive.formats.grace.id_checks import check_file_name, check_written_id
from sharchive.formats.grace.layout import GRAVITY_ROWS
from sharchive.formats.grace.optional_fields import check_epochs, check_scale
from sharchive.formats.grace.records import KeyedRecords, first_record, pairing_key
from sharchive.formats.grace.row_checks import WrittenRows
from sharchive.formats.grace.rows import flag_blank_lines, groups_of, parse_rows
from sharchive.formats.grace.shm_header import ShmHeader, classic_header, yaml_header
from sharchive.formats.grace.yaml_header import END_OF_HEADER, parse_yaml
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.text.block import Block
from sharchive.formats.text.decoding import plain_text, to_text
from sharchive.formats.text.fields import key_of
from sharchive.formats.text.rows import coefficients_of, variations_of
from sharchive.formats.text.scan import Columns, Scanned, scan
from sharchive.harmonics.epochs import from_decimal_year, iso
from sharchive.harmonics.tables import Coefficients, Term, Variations
from sharchive.validation import rules
from sharchive.validation.extent import Extent, checked_extent
from sharchive.validation.report import Finding, Location, Report
from sharchive.validation.rows import Located, check_values, checked_coefficients, sorted_unique

_DATES = {"GRCOF2": ("start", "stop"), "GRCOEF": ("middle",), "GRDOTA": ("epoch",)}
_ID_COLUMN = 7
_ROW = re.compile(rb'^[ \t"]*(GRCOF2|GRCOEF|GRDOTA)[ \t,;"]+\d', re.IGNORECASE | re.MULTILINE)


def _recognises(head: bytes) -> Score:
    if first := first_record(head):
        return Score.SIGNATURE if first.format_id == "SHM" else Score.NONE
    if not any(word in head.lower() for word in (b"grco", b"grdota", b"yaml header", b"standard_attributes")):
        return Score.NONE
    begins_as_yaml = re.search(rb'\A[\s"]*header\s*:', head) and b"standard_attributes" in head
    if begins_as_yaml and (end := END_OF_HEADER.search(head)) and _ROW.search(head, end.end()):
        return Score.SIGNATURE
    return Score.RECORDS if begins_as_yaml or END_OF_HEADER.search(head) or _ROW.search(head) else Score.NONE


def _parse(block: Block, max_degree: int) -> Scanned:
    written = WrittenRows(block)
    block.separate_signs()
    flag_blank_lines(block)
    found, keys, other = Scanned(), block.keys(), block.counts > 0
    for key, dates in _DATES.items():
        chosen = keys == key_of(key)
        other &= ~chosen
        if chosen.any():
            for shape, lines, columns in parse_rows(block, np.flatnonzero(chosen), 1, dates, max_degree):
                written.check(GRAVITY_ROWS[key], lines, *shape)
                found.rows[(key, *shape)] = columns
    found.others = written.texts(np.flatnonzero(other))
    return found


def read(reading: Reading) -> None:
    report, limits = reading.report, reading.job.limits
    source = plain_text(reading.data, reading.job.scratch, report)
    head, file = source.read(0, limits.max_label_bytes), source.name
    first_row = _ROW.search(head)
    head = head[: first_row.start()] if first_row else head
    end = END_OF_HEADER.search(head)
    is_yaml = bool(end) or (b"standard_attributes" in head and not first_record(head))
    if is_yaml and not (end or first_row):
        rule = rules.DATA_TRUNCATED if len(head) == source.size else rules.LIMIT_LABEL
        report.stop(rule.at(Location(file, head.count(b"\n") + 1, 1), "The YAML header does not end."))
    start = end.end() if end else len(head) * is_yaml
    found = scan(source, start, head.count(b"\n", 0, start) + 1, partial(_parse, max_degree=limits.max_degree), report)
    records = KeyedRecords.collect(found, ("EARTH", "SHM", "SHM*"), file, report)
    if is_yaml:
        text = to_text(head[:start])
        tree = parse_yaml(text, file, report)
        header, reading.document = yaml_header(tree, text, file, report), {"file": file, "text": text, "keywords": tree}
        _check_yaml_frame(records, bool(end), text)
    else:
        header = classic_header(records, to_text(head))
        records.keep_as_document(reading, dict(header.claims.details.keywords))
    assemble(reading, header.claims, _checked_tables(reading, found, records, header))


def _check_yaml_frame(records: KeyedRecords, has_end: bool, text: str) -> None:
    if not has_end:
        location = Location(records.file, text.count("\n") + 1, 1)
        message = "The rows begin without the line that ends the YAML header."
        records.report.add(rules.SHM_RECORD.at(location, message, "Add the line: # End of YAML header"))
    for record in (record for record in records.written if record.key in ("FIRST", "EARTH", "SHM")):
        message = f"The {record.key} record is not used, since the YAML header takes its place."
        records.report.tally(rules.SHM_RECORD.at(record.at(0), message, "Remove the record."))


def _checked_tables(reading: Reading, found: Scanned, records: KeyedRecords, header: ShmHeader) -> Tables:
    report, file, claims, keep = reading.report, records.file, header.claims, reading.job.hints.keep_to_degree
    static = [*groups_of(found, "GRCOF2", file, report), *groups_of(found, "GRCOEF", file, report)]
    trends = groups_of(found, "GRDOTA", file, report)
    records.tally(check_epochs(static, file))
    if header.size.scale is not None:
        records.tally(check_scale(header.size.scale, [*static, *trends], header.size_at))
    rates = variations_of({Term.TREND: trends}, file)
    if not (static or rates or report.fatal) and header.size.degree is None:
        report.stop(rules.DATA_TRUNCATED.at(claims.location, "The file ends before its first coefficient."))
    _note_span(claims.details, static)
    has_limits = bool(records.by_key["SHM*"])
    extent = Extent(header.size_at, header.size.degree, header.size.order, has_limits, keep, found.open_line)
    table = coefficients_of(static, file)
    if has_limits:
        _check_limits(records, table if static or not rates else rates, extent.order, report)
    if rates and not static:
        report.add(rules.DATA_RATES_ONLY.at(rates.location(0), "The file holds GRDOTA rates and nothing else."))
        rates, _ = checked_extent(rates, extent, report)
    else:
        table, rates = checked_extent(table, extent, report, rates)
        table = checked_coefficients(table, extent.order, report)
    variations = _checked_rates(rates, report) if rates else None
    report.extend(_check_product_id(header, table.rows if keep is None else None, file))
    covariance = None if report.fatal else correlations.of_gravity(reading, table.rows, variations, claims.details)
    return Tables(table, variations, covariance)


def _note_span(details: Details, groups: list[Columns]) -> None:
    spans = [np.array([np.fmin.reduce(g["start"]), np.fmax.reduce(g["stop"])]) for g in groups if "stop" in g]
    if spans and np.isfinite(spans).all():
        details.start_time = iso(from_decimal_year(np.min(spans, axis=0)[0]))
        details.stop_time = iso(from_decimal_year(np.max(spans, axis=0)[1]))
    middles = np.unique(np.concatenate([g["middle"] for g in groups if "middle" in g] or [np.empty(0)]))
    if len(middles) == 1 and np.isfinite(middles[0]):
        details.epoch = iso(from_decimal_year(middles[0]))


def _checked_rates(rates: Located[Variations], report: Report) -> Variations:
    check_values(rates, report)
    if (undated := np.isnan(rates.rows.epoch)).any():
        message = "The rate has no epoch, so the model cannot be evaluated at one."
        location = rates.location(int(np.argmax(undated)))
        report.tally(rules.DATA_EPOCH.at(location, message, None, undated.sum(), "warning" if undated.all() else None))
    return sorted_unique(rates, report).rows


def _check_limits(records: KeyedRecords, table: Located[Any], last_order: int | None, report: Report) -> None:
    """SHM* lists pairs `degree order`, the highest degree of each order from 0."""
    numbers = [int(number) for _, text in records.by_key["SHM*"] for number in re.findall(r"\d{1,5}", text[4:])]
    declared, orders, rows = np.array(numbers[0::2], dtype=int), numbers[1::2], table.rows
    if len(declared) != len(orders) or orders != list(range(len(orders))) or len(orders) <= rows.order.max(initial=0):
        message = f"The pairs of degree and order do not run from order 0 to {rows.order.max(initial=0)}."
        report.add(rules.SHM_LIMITS.at(records.at("SHM*"), message))
        return
    if last_order is not None and len(orders) != last_order + 1:
        message = f"The pairs of degree and order run to order {len(orders) - 1}, but MAXO is {last_order}."
        report.add(rules.SHM_LIMITS.at(records.at("SHM*"), message))
    reached = np.full(len(orders), -1)
    np.maximum.at(reached, rows.order, rows.degree)
    for rule, faulty in ((rules.SHM_LIMITS, reached > declared), (rules.DATA_TRUNCATED, reached < declared)):
        if faulty.any():
            order = int(np.argmax(faulty))
            message = f"SHM* gives order {order} degree {declared[order]}, but its rows reach degree {reached[order]}."
            report.tally(rule.at(records.at("SHM*"), message, occurrences=faulty.sum()))


def _check_product_id(header: ShmHeader, rows: Coefficients | None, file: str) -> Iterator[Finding]:
    """Also copy the id's fields into the details. Without `rows`, the id's degree is not compared."""
    details = header.claims.details
    written = details.product_id
    found, location = find_product_id(written or stem(file)), Location(file, 1, 1 if header.is_yaml else _ID_COLUMN)
    if not header.is_yaml:
        yield from check_written_id(written or "", location, is_dated=bool(details.start_time or details.epoch))
    if not found:
        return
    details.product_id = written or stem(file)
    details.missions = details.missions or found.missions
    details.keywords |= found.fields
    yield from check_file_name(found, location)
    named, said = found.fields["product"], details.keywords.get("product_type")
    if said and re.fullmatch(r"[GC][A-Z]{2}-2", said) and said != named:
        message = f"The file is named {found.text}, but its product_id is {said}."
        yield rules.FILE_NAME.at(location, message, "Name the file by its product, or correct product_id.")
    if not (found.start and found.stop and found.start < found.stop):
        if not written:
            yield rules.SHM_PRODUCT_ID.at(location, f"The dates in {found.text} are impossible.")
    elif details.start_time and details.stop_time:
        start, stop = np.datetime64(details.start_time), np.datetime64(details.stop_time)
        if max(abs(start - np.datetime64(found.start)), abs(stop - np.datetime64(found.stop))) > np.timedelta64(1, "D"):
            message = f"{found.text} names other dates than the data's, {details.start_time} to {details.stop_time}."
            yield rules.SHM_PRODUCT_ID.at(location, message)
    # CSR puts the degree where the specification has mission flags.
    solution = found.fields["solution"]
    if re.fullmatch(r"0\d[1-9]\d", solution) and rows and int(solution) != rows.degree[-1]:
        yield rules.SHM_PRODUCT_ID.at(location, f"{found.text} names degree {int(solution)}, not {rows.degree[-1]}.")


READER = Reader("shm", read, _recognises, pairing_key=pairing_key)
