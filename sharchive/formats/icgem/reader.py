"""Read ICGEM files, versions 1 and 2, with all time-variable terms."""

from dataclasses import replace
from functools import partial

import numpy as np

from sharchive.formats.facts.assembly import Tables, assemble
from sharchive.formats.icgem import metadata
from sharchive.formats.icgem import rows as icgem_rows
from sharchive.formats.icgem.header import read_head, recognises
from sharchive.formats.reading.product import Reader, Reading
from sharchive.formats.text.decoding import plain_text, whole_number
from sharchive.formats.text.lines import report_other_lines
from sharchive.formats.text.rows import coefficients_of, variations_of
from sharchive.formats.text.scan import Columns, merge, scan
from sharchive.harmonics.tables import Term, Variations, triangle_position
from sharchive.validation import rules
from sharchive.validation.extent import Extent, checked_extent
from sharchive.validation.report import Report
from sharchive.validation.rows import Located, check_values, checked_coefficients, sorted_unique

_TERM_KEYS = {Term.TREND: ("trnd", "dot"), Term.COSINE: ("acos",), Term.SINE: ("asin",)}


def read(reading: Reading) -> None:
    report, limits = reading.report, reading.job.limits
    source = plain_text(reading.data, reading.job.scratch, report)
    head, file = read_head(source, limits.max_label_bytes, report), source.name
    reading.document = {"file": file, "text": head.text, "keywords": head.keywords()}
    report.extend(metadata.check_keywords(head))
    version_2 = head.word("format").startswith("icgem2")
    layout = icgem_rows.Layout(version_2, has_sigmas=head.word("errors") not in ("no", "none"))
    parse = partial(icgem_rows.parse, layout=layout, max_degree=limits.max_degree)
    found = scan(source, head.length, head.text.count("\n") + 1, parse, report)
    report_other_lines(found.others, found.last_row_line, file, report, icgem_rows.KEYS)
    icgem_rows.restore_zonals(found, file, report)
    icgem_rows.drop_false_sigmas(found, layout, file, report)
    static, dated = (icgem_rows.groups_of(found, (key,), file, report) for key in ("gfc", "gfct"))
    groups = {term: icgem_rows.groups_of(found, keys, file, report) for term, keys in _TERM_KEYS.items()}
    if version_2:
        groups[Term.OFFSET] = dated
        dated = [_placeholders(dated)] if dated else []
    table, terms = coefficients_of(static + dated, file), variations_of(groups, file)
    if not len(table.rows) and not report.fatal:
        report.stop(rules.DATA_TRUNCATED.at(head.at("max_degree"), "No gfc row follows the head."))
    if terms and not report.fatal:
        _check_last_term(terms, report)
    extent = Extent(
        head.at("max_degree"),
        whole_number(head.value("max_degree")),
        whole_number(head.value("max_order")),
        keep_to_degree=reading.job.hints.keep_to_degree,
        open_line=found.open_line,
        order_keyword="max_order",
    )
    table, terms = checked_extent(table, extent, report, terms)
    table = checked_coefficients(table, extent.order, report)
    variations = None
    if terms and not report.fatal:
        variations = _checked_terms(terms if version_2 else _dated(terms, dated, report), report)
    assemble(reading, metadata.claims_of(head, report), Tables(table, variations))


def _placeholders(pieces: list[Columns]) -> Columns:
    """Return a row of zeros for each coefficient that version 2 gives piecewise in time."""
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


def _check_last_term(terms: Located[Variations], report: Report) -> None:
    kinds = terms.rows.term
    counts = np.bincount(kinds, minlength=len(Term))
    if kinds[-1] == Term.COSINE and counts[Term.COSINE] == counts[Term.SINE] + 1 > 1:
        report.add(rules.DATA_TRUNCATED.at(terms.location(len(kinds) - 1), "The last acos row lacks its asin row."))


def _checked_terms(terms: Located[Variations], report: Report) -> Variations:
    rows = terms.rows
    check_values(terms, report)
    terms = sorted_unique(terms, report, rows.epoch, rows.period, rows.term)
    rows = terms.rows
    same = (np.diff(rows.position) == 0) & (np.diff(rows.term) == 0) & (np.diff(rows.period) == 0)
    overlaps = np.append(False, same & (rows.epoch[1:] < rows.end[:-1]))
    terms.flag(report, rules.ICGEM_TERMS, overlaps, "Two intervals of one term of ({n}, {m}) overlap.")
    return rows


READER = Reader("icgem", read, recognises)
