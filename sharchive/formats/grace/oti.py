"""Read OTI tide models (GRACE Level-2, section 4). Polar rows stay polar, since no phase convention is specified."""

import re
from decimal import Decimal
from functools import partial

import numpy as np

from sharchive.formats.facts.assembly import Tables, assemble
from sharchive.formats.facts.claims import Claims, Constant
from sharchive.formats.grace import correlations
from sharchive.formats.grace.id_checks import check_written_id
from sharchive.formats.grace.layout import TIDE_EARTH, tide_layout
from sharchive.formats.grace.optional_fields import check_scale
from sharchive.formats.grace.records import KeyedRecords, claim_words, first_record, pairing_key
from sharchive.formats.grace.row_checks import WrittenRows
from sharchive.formats.grace.rows import flag_blank_lines, groups_of, parse_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.text.block import Block
from sharchive.formats.text.decoding import exact_number, plain_text
from sharchive.formats.text.fields import key_of
from sharchive.formats.text.rows import coefficients_of, located, with_common_sigmas
from sharchive.formats.text.scan import Scanned, scan
from sharchive.harmonics.tables import TideTerms
from sharchive.validation import rules
from sharchive.validation.report import Unreadable
from sharchive.validation.rows import check_values, sorted_unique

# Indexed by TideTerms.source, then TideTerms.polar.
KEYS = (("OTICS", "OTIAP"), ("ATICS", "ATIAP"), ("CTICS", "CTIAP"))
_BLANK_AFTER_FLAG = re.compile(rb"(?<=[ \t][+-]) (?=\d\d\.\d{3}\s)")
_JOINED_INDICES = re.compile(rb"(?<=\.\d{3} \d{3})(?=\d{3}\s)")


def _parse(block: Block, max_degree: int) -> Scanned:
    written = WrittenRows(block)
    flag_blank_lines(block)
    block.rewrite(_BLANK_AFTER_FLAG, b"0")
    block.rewrite(_JOINED_INDICES, b" ")
    block.separate_signs()
    found, keys, other = Scanned(), block.keys(), block.counts > 0
    for source, polar in np.ndindex(3, 2):
        chosen = keys == key_of(KEYS[source][polar])
        other &= ~chosen
        for shape, lines, columns in parse_rows(block, np.flatnonzero(chosen), 2, (), max_degree):
            written.check(tide_layout(KEYS[source][polar]), lines, *shape)
            flags, thousandths = (
                block.leading_bytes(lines, 1),
                np.abs(block.numbers(lines, 1, 1)[:, 0]).clip(0, 1000) * 1000,
            )
            good = ((flags == ord("+")) | (flags == ord("-"))) & (thousandths < 1e6)
            good &= np.abs(thousandths - np.rint(thousandths)) < 1e-6
            block.flag(rules.DATA_NUMBER, lines[~good], "Expected + or - and a Doodson number such as 255.555.", 1)
            columns["doodson"] = np.rint(np.where(good, thousandths, 0)).astype(np.int32)
            columns["direction"] = (flags == ord("-")).astype(np.int8)
            columns |= {"source": np.full(len(lines), source, np.int8), "polar": np.full(len(lines), polar, np.int8)}
            found.rows[(KEYS[source][polar], *shape)] = columns
    found.others = written.texts(np.flatnonzero(other))
    return found


def read(reading: Reading) -> None:
    report, file = reading.report, reading.data.name
    source = plain_text(reading.data, reading.job.scratch, report)
    found = scan(source, 0, 1, partial(_parse, max_degree=reading.job.limits.max_degree), report)
    records = KeyedRecords.collect(found, ("EARTH", "TIPAR", "OLDLVE"), file, report)
    first, size = records.first(correlations.FORMAT_OFFSET), records.size("TIPAR")
    records.keep_as_document(reading, {"product_id": first.product_id} if first else {})
    constants = records.numbers("EARTH", TIDE_EARTH)
    if constants is None:
        report.stop(rules.HEADER_MISSING.at(records.at("EARTH"), "The constants are absent.", "Add the EARTH record."))
    groups = [group for pair in KEYS for key in pair for group in groups_of(found, key, file, report)]
    if not groups and not report.fatal:
        report.add(rules.DATA_TRUNCATED.at(records.at("TIPAR"), "The file holds no tide coefficients."))
    if size.scale is not None:
        records.tally(check_scale(size.scale, groups, records.at("TIPAR")))
    if first:
        report.extend(check_written_id(first.product_id, records.id_at, is_cut=True))
    love = _love_numbers(records, size.degree)
    if report.fatal:
        raise Unreadable
    table = located(TideTerms, with_common_sigmas(groups), file, "doodson", "direction", "source", "polar")
    check_values(table, report, zonal_sine=False)
    rows = table.rows
    terms = sorted_unique(table, report, rows.polar, rows.source, rows.direction, rows.doodson).rows
    degree, order = int(terms.degree.max()), int(terms.order.max())
    if size.degree is not None and (size.degree != degree or order > (size.order or 0)):
        message = (
            f"TIPAR declares degree {size.degree} and order {size.order}, but the rows reach {degree} and {order}."
        )
        report.add(rules.HEADER_DEGREE.at(records.at("TIPAR"), message))

    claims = _claims(records, constants, size.words)
    claims.details.load_love_numbers = love
    if first:
        claims.details.product_id = first.product_id or None
        claims.details.institution = first.institute
    covariance = correlations.of_tides(reading, terms, claims.details)
    assemble(reading, claims, Tables(coefficients_of([], file), covariance=covariance, tides=terms))


def _claims(records: KeyedRecords, constants: list[Decimal], words: str) -> Claims:
    location, (gm, radius, density) = records.at("EARTH"), constants
    claims = Claims(location, radii=[Constant(radius, location)], gms=[Constant(gm, location)])
    claims.state("kind", "tide", "header", location, "an OTI file holds tides")
    claims.state("target", "EARTH", "header", location, "an OTI file is of the Earth")
    claim_words(claims, "normalization", words, records.at("TIPAR"))
    claims.describe(records.comments(), records.at("CMMNT"))
    claims.details.water_density_kg_m3 = float(density)
    return claims


def _love_numbers(records: KeyedRecords, degree: int | None) -> list[float]:
    written = [part for _, text in records.by_key["OLDLVE"] for part in text[6:].replace(",", " ").split()]
    numbers = [number if (number := exact_number(part)) is None or abs(number) < 100 else None for part in written]
    if None in numbers:
        message = f"The load Love number {written[numbers.index(None)][:40]!r} is unreadable or impossible."
        records.report.add(rules.DATA_NUMBER.at(records.at("OLDLVE"), message))
    elif degree is not None and len(numbers) != degree and (len(numbers) < degree or any(numbers[degree:])):
        message = f"{len(numbers)} load Love numbers are given for {degree} degrees."
        records.report.add(rules.OTI_LOVE.at(records.at("OLDLVE"), message, severity=None if numbers else "warning"))
    return [float(number) for number in numbers[:degree] if number is not None]


def _recognises(head: bytes) -> Score:
    if first := first_record(head):
        return Score.SIGNATURE if first.format_id in ("OT", "OTI") else Score.NONE
    return Score.RECORDS if re.search(rb"\n[OAC]TI(CS|AP) +[+-]", b"\n" + head) else Score.NONE


READER = Reader("oti", read, _recognises, pairing_key=pairing_key)
