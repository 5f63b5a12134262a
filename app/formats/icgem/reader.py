"""Read ICGEM files, versions 1 and 2, with all time-variable terms."""

import re
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np

from app.formats.facts.constants import Constants, constants_from_uploader, settle_constants
from app.formats.facts.conventions import settle_normalization, settle_unit
from app.formats.facts.facts import Facts
from app.formats.icgem import rows as icgem_rows
from app.formats.icgem.header import Head, read_head, recognises
from app.formats.reading.product import Reader, Reading
from app.formats.text.decoding import plain_text, whole_number
from app.formats.text.rows import coefficients_of, variations_of
from app.formats.text.scan import Columns, merge, report_other_lines, scan
from app.harmonics.bodies import target_name
from app.harmonics.epochs import from_decimal_year, iso, parse_stamp
from app.harmonics.tables import Coefficients, Term, Variations, triangle_position
from app.validation import rules
from app.validation.report import Report, Unreadable
from app.validation.rows import Extent, Located, check_values, checked_coefficients, sorted_unique

_KINDS = {"gravity_field": "gravity", "topography": "topography"}
_NORMALIZATIONS = {"fully_normalized": "4pi", "fully_normalised": "4pi", "unnormalized": "unnormalized"}
_TERM_KEYS = {Term.TREND: ("trnd", "dot"), Term.COSINE: ("acos",), Term.SINE: ("asin",)}


def read(reading: Reading) -> None:
    report, limits = reading.report, reading.job.limits
    source = plain_text(reading.data, reading.job.scratch, report)
    head, file = read_head(source, limits.max_label_bytes, report), source.name
    reading.document = {"file": file, "text": head.text, "keywords": head.values}
    version_2 = head.word("format").startswith("icgem2")
    parse = partial(icgem_rows.parse, version_2=version_2, max_degree=limits.max_degree)
    found = scan(source, head.length, head.text.count("\n") + 1, parse, report)
    report_other_lines(found.others, found.last_row_line, file, report)
    static, dated = (icgem_rows.groups_of(found, (key,), file, report) for key in ("gfc", "gfct"))
    groups = {term: icgem_rows.groups_of(found, keys, file, report) for term, keys in _TERM_KEYS.items()}
    if version_2:
        groups[Term.OFFSET], dated = dated, [_placeholders(dated)] if dated else []
    table, terms = coefficients_of(static + dated, file), variations_of(groups, file)
    degree, order = (whole_number(head.values.get(keyword, "")) for keyword in ("max_degree", "max_order"))
    if not len(table.rows) and not report.fatal:
        report.stop(rules.DATA_TRUNCATED.at(head.at("max_degree"), "No gfc row follows the head."))
    table = checked_coefficients(table, Extent(head.at("max_degree"), degree, order), report)
    facts = Facts(reading, head.at("radius"))
    _settle(facts, head, table.rows)
    if report.fatal:
        raise Unreadable
    variations = _checked_terms(terms if version_2 else _dated(terms, dated, report), facts) if terms else None
    facts.finish(table, variations)


def _placeholders(pieces: list[Columns]) -> Columns:
    """Return a row of zeros for each coefficient that version 2 gives in pieces."""
    columns = merge([{name: group[name] for name in ("line", "degree", "order")} for group in pieces])
    _, first = np.unique(triangle_position(columns["degree"], columns["order"]), return_index=True)
    zeros = {"c": np.zeros(len(first)), "s": np.zeros(len(first))}
    return {name: column[np.sort(first)] for name, column in columns.items()} | zeros


def _dated(terms: Located[Variations], dated: list[Columns], report: Report) -> Located[Variations]:
    """In version 1, a term counts time from the epoch of its coefficient's gfct row."""
    epoch = terms.rows.epoch.copy()
    for columns in dated:
        positions = triangle_position(columns["degree"], columns["order"])
        by_position = np.argsort(positions)
        where = by_position[
            np.minimum(np.searchsorted(positions[by_position], terms.rows.position), len(positions) - 1)
        ]
        epoch = np.where(np.isnan(epoch) & (positions[where] == terms.rows.position), columns["epoch"][where], epoch)
    terms.flag(report, rules.ICGEM_TERMS, np.isnan(epoch), "No gfct row gives the epoch of this term of ({n}, {m}).")
    return replace(terms, rows=replace(terms.rows, epoch=epoch))


def _checked_terms(terms: Located[Variations], facts: Facts) -> Variations:
    report, rows = facts.report, terms.rows
    check_values(terms, report)
    counts = np.bincount(rows.term, minlength=len(Term))
    if rows.term[-1] == Term.COSINE and counts[Term.COSINE] == counts[Term.SINE] + 1 > 1:
        report.add(rules.DATA_TRUNCATED.at(terms.location(len(rows) - 1), "The last acos row lacks its asin row."))
    terms = sorted_unique(terms, report, rows.epoch, rows.period, rows.term)
    rows = terms.rows
    same = (np.diff(rows.position) == 0) & (np.diff(rows.term) == 0) & (np.diff(rows.period) == 0)
    overlaps = np.append(False, same & (rows.epoch[1:] < rows.end[:-1]))
    terms.flag(report, rules.ICGEM_TERMS, overlaps, "Two intervals of one term of ({n}, {m}) overlap.")
    if np.isfinite(rows.end).any():
        facts.note(valid_from=iso(from_decimal_year(rows.epoch.min())), valid_to=iso(from_decimal_year(rows.end.max())))
    return rows


def _check_keywords(head: Head) -> None:
    report = head.report
    for keywords in (("product_type",), ("modelname", "product_name"), ("max_degree",), ("errors",)):
        if not any(keyword in head.values for keyword in keywords):
            report.add(rules.ICGEM_HEADER.at(head.at(), f"{keywords[0]} is absent.", f"Add {keywords[0]}."))
    for keyword, allowed in (
        ("product_type", _KINDS),
        ("norm", _NORMALIZATIONS),
        ("tide_system", ("zero_tide", "tide_free", "mean_tide", "unknown")),
    ):
        if keyword in head.values and head.word(keyword) not in allowed:
            message = f"{keyword} is {head.values[keyword][:60]!r}; defined values are {', '.join(allowed)}."
            report.add(rules.ICGEM_HEADER.at(head.at(keyword), message, "Use a defined value."))
    if head.word("errors").startswith("calibrated_and_formal"):
        message = "Of the two pairs of sigmas, the calibrated one is read. The formal one stays in the original file."
        report.add(rules.ICGEM_HEADER.at(head.at("errors"), message, "Nothing.", severity="info"))


def _settle(facts: Facts, head: Head, rows: Coefficients) -> None:
    _check_keywords(head)
    values, tide_system = head.values, head.word("tide_system")
    radius, gm = head.number("radius"), head.number("earth_gravity_constant", "gravity_constant")
    facts.state("header", target=target_name(values.get("body", "")))
    facts.state("header", coefficient_unit=head.word("unit") if head.word("unit") in ("m", "km", "1") else None)
    facts.state("header", tide_system=tide_system if tide_system in ("zero_tide", "tide_free", "mean_tide") else None)
    facts.state("header", kind=_KINDS.get(head.word("product_type"), "other" if "product_type" in values else None))
    facts.hear_uploader("kind")
    facts.state("inferred", kind="gravity")
    if radius is None:
        constants_from_uploader(facts)
    else:
        settle_constants(facts, Constants(radius, gm, kilometres=False))
    declared = _NORMALIZATIONS.get(head.word("norm") or "fully_normalized")
    settle_normalization(facts, declared, rows, f"norm is {values.get('norm', 'absent, which means fully_normalized')}")
    settle_unit(facts, rows)

    name = values.get("modelname") or values.get("product_name")
    errors = re.match("formal|calibrated", head.word("errors"))
    facts.note(product_id=name, keywords=values)
    facts.note(description=head.description[:20_000] or None, institution=values.get("generating_institute"))
    facts.note(sigma_kind=errors[0] if errors else None)
    if facts["kind"] == "gravity" and len(rows) and rows.degree[0] == 0 and abs(rows.c[0]) < 1e-6:
        facts.note(full_field=False)
    days = [parse_stamp(float(day)) for day in re.findall(r"\d{8}", values.get("time_period_of_data", ""))[:2]]
    if len(days) == 2 and days[0] and days[1]:
        facts.note(start_time=iso(days[0]), stop_time=iso(days[1] + timedelta(days=1)))


READER = Reader("icgem", read, recognises)
