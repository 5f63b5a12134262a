"""Read GRGS files, with their drifts, annual and semi-annual terms, and the step of the Sumatra earthquake.

The terms are as GRGS defines them at grace.obs-mip.fr, under "Spherical harmonics coefficients format".
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np

from sharchive.formats.facts.assembly import Tables, assemble
from sharchive.formats.grgs.header import Header, claims_of, read_header, recognises, sigma_factor
from sharchive.formats.grgs.rows import STATIC, TAGS, TaggedBlock, parse
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.text.decoding import plain_text
from sharchive.formats.text.lines import report_other_lines
from sharchive.formats.text.rows import coefficients_of, report_short_rows, variations_of, with_common_sigmas
from sharchive.formats.text.scan import Columns, Scanned, scan
from sharchive.harmonics.epochs import decimal_year
from sharchive.harmonics.tables import Term, Variations, triangle_position
from sharchive.validation import rules
from sharchive.validation.extent import Extent, checked_extent
from sharchive.validation.report import Finding, Location, Report
from sharchive.validation.rows import Located, check_values, checked_coefficients, sorted_unique

# Each tag's term, and its period in years.
_TERMS = {
    "DOT": (Term.TREND, 0.0),
    "C1A": (Term.COSINE, 1.0),
    "S1A": (Term.SINE, 1.0),
    "C2A": (Term.COSINE, 0.5),
    "S2A": (Term.SINE, 0.5),
    "SUM": (Term.STEP, 0.0),
}
# GRGS adds SUM before this day, though the earthquake came two days later.
_SUMATRA = decimal_year(datetime(2004, 12, 24))
# Some fields give rates to a few chosen coefficients, as GRIM4-S4 does to C20. Others give them to whole degrees.
_SHARE_OF_WHOLE_DEGREES = 0.75


def _joined(found: Scanned, file: str, report: Report) -> Columns:
    if 2 in found.rows and len(found.rows) > 1:
        report_short_rows(found.rows[2], found.rows.get(4) or found.rows[5], file, found.last_row_line, report)
    return with_common_sigmas(list(found.rows.values()))


def _tagged(rows: Columns, tag: str) -> Columns:
    chosen = rows["tag"] == TAGS.index(tag)
    return rows if chosen.all() else {name: column[chosen] for name, column in rows.items()}


def _terms(rows: Columns, header: Header, file: str, report: Report) -> Located[Variations] | None:
    groups: dict[Term, list[Columns]] = {}
    for tag, (term, period) in _TERMS.items():
        columns = _tagged(rows, tag)
        if not (count := len(columns["line"])):
            continue
        epoch = _SUMATRA if term == Term.STEP else header.epoch
        if epoch is None:
            message = f"The {tag} rows count time from the reference date, but the header gives none."
            remedy = "Write it as a decimal year."
            report.stop(rules.DATA_EPOCH.at(header.date.location, message, remedy, severity="fatal"))
        groups.setdefault(term, []).append(columns | {"epoch": np.full(count, epoch), "period": np.full(count, period)})
    return variations_of(groups, file)


def _check_last_terms(rows: Columns, file: str, report: Report) -> None:
    """Detect a cut among the last coefficient's rows: it then has only the first few of the previous one's tags."""
    degree, order = rows["degree"][-1], rows["order"][-1]
    last, neighbour = (rows["tag"][(rows["degree"] == degree) & (rows["order"] == m)] for m in (order, order - 1))
    if len(last) < len(neighbour) and np.array_equal(last, neighbour[: len(last)]):
        absent = TAGS[neighbour[len(last)]].strip() or "static"
        message = f"The file ends before the {absent} row of coefficient ({degree}, {order})."
        report.tally(rules.DATA_TRUNCATED.at(Location(file, int(rows["line"][-1]), 1), message))


def read(reading: Reading) -> None:
    report = reading.report
    source = plain_text(reading.data, reading.job.scratch, report)
    header, file = read_header(source, report), source.name
    reading.document = {"file": file, "text": header.text, "keywords": {}}
    claims = claims_of(header, report, bool(reading.job.edits.tide_system or reading.job.hints.tide_system))
    parse_block = partial(parse, max_degree=reading.job.limits.max_degree)
    found = scan(source, header.length, header.text.count("\n") + 1, parse_block, report, block_type=TaggedBlock)
    report_other_lines(found.others, found.last_row_line, file, report)
    if not found.rows:
        report.stop(rules.DATA_TRUNCATED.at(header.size.location, "No row follows the header."))
    rows = _joined(found, file, report)
    factor = sigma_factor(header, claims, report)
    rows |= {name: rows[name] * factor for name in ("sigma_c", "sigma_s") if name in rows}
    if not report.fatal:
        _check_last_terms(rows, file, report)
    table, terms = coefficients_of([_tagged(rows, STATIC)], file), _terms(rows, header, file, report)
    # The format declares no maximum order: it lists every coefficient, with zeros for those not estimated.
    extent = Extent(header.size.location, header.degree, header.degree, open_line=found.open_line)
    table, terms = checked_extent(
        table, replace(extent, keep_to_degree=reading.job.hints.keep_to_degree), report, terms
    )
    table = checked_coefficients(table, None, report)
    if terms and not report.fatal:
        check_values(terms, report)
        terms = sorted_unique(terms, report, terms.rows.period, terms.rows.term)
        for finding in _check_absent_terms(rows, int(table.rows.degree.max(initial=0)), file):
            report.add(finding)
    assemble(reading, claims, Tables(table, terms.rows if terms else None))


def _check_absent_terms(rows: Columns, last_degree: int, file: str) -> Iterator[Finding]:
    """Report coefficients, up to `last_degree`, that lack a tag which most others in the same degrees have."""
    degree, order = rows["degree"], rows["order"]
    position = triangle_position(degree, order)
    is_kept = degree <= last_degree
    is_static = rows["tag"] == TAGS.index(STATIC)
    for index, tag in enumerate(TAGS):
        has_tag = is_kept & (rows["tag"] == index)
        if tag == STATIC or not has_tag.any():
            continue
        expected = np.flatnonzero(is_static & (degree >= degree[has_tag].min()) & (degree <= degree[has_tag].max()))
        absent = expected[~np.isin(position[expected], position[has_tag])]
        if 0 < len(absent) <= (1 - _SHARE_OF_WHOLE_DEGREES) * len(expected):
            first = absent[np.argmin(rows["line"][absent])]
            message = (
                f"Coefficient ({degree[first]}, {order[first]}) has no {tag} row, though "
                f"{len(expected) - len(absent)} of the {len(expected)} around it have one. The term counts as zero."
            )
            yield rules.DATA_GAPS.at(Location(file, int(rows["line"][first]), 1), message, occurrences=len(absent))


READER = Reader("grgs", read, recognises, highest=Score.SIGNATURE)
