"""Read a list with no header: rows `g|h n m value`, or JRM's `index value resolution g|h n m`."""

from sharchive.formats.magnetic import timeline
from sharchive.formats.magnetic.assembly import settle
from sharchive.formats.magnetic.claims import claims_of
from sharchive.formats.magnetic.head import Line, read_head, sample
from sharchive.formats.magnetic.pairs import checked_pairs, paired
from sharchive.formats.magnetic.rows import Layout, report_others, scan_rows
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.text.lines import is_index, may_be_row
from sharchive.validation import rules

_PLAIN = Layout(1, degree_at=1, values_at=3, letter_at=0)
_JRM = Layout(1, degree_at=4, values_at=1, letter_at=3)
# Titles and damaged rows may be among the first lines, but most are rows.
_SHARE_OF_ROWS = 0.6
_SAMPLE_LINES = 20


def is_lettered(line: Line, at: int = 0) -> bool:
    """Return whether a line has `g|h n m` starting at field `at`, and at least one other field."""
    fields = line.fields
    if len(fields) < max(at + 3, _PLAIN.fields):
        return False
    return fields[at].lower() in ("g", "h") and is_index(fields[at + 1]) and is_index(fields[at + 2])


def _is_row(line: Line) -> bool:
    return is_lettered(line) or (len(line.fields) == _JRM.fields and is_lettered(line, _JRM.degree_at - 1))


def _recognises(head: bytes) -> Score:
    lines = sample(head, _SAMPLE_LINES)
    return Score.RECORDS if sum(map(_is_row, lines)) > _SHARE_OF_ROWS * len(lines) else Score.NONE


def _read(reading: Reading) -> None:
    report = reading.report
    head = read_head(reading, lambda line, _: _is_row(line))
    claims = claims_of(reading, head)
    claims.constant_names = None
    layout = _PLAIN if is_lettered(head.first_row) else _JRM
    if (columns := len(head.first_row.fields) - _PLAIN.values_at) > 1 and layout is _PLAIN:
        message = f"The rows have {columns} values, as in an IGRF table, but no header gives their epochs."
        remedy = "Restore the line `g/h n m 1900.0 ... 2025-30`, or keep one column of values."
        report.stop(rules.HEADER_MISSING.at(head.at(head.first_row), message, remedy))
    for line in head.records:
        if may_be_row(line.text):
            report.tally(rules.DATA_NUMBER.at(head.at(line), f"The line {line.text[:130]!r} is not a row."))
    rows = scan_rows(reading, head, layout)
    report_others(reading, rows)
    pairs = checked_pairs(reading, paired(rows, report), head.at(), None, None)
    if pairs.degree[0] == 1 and pairs.order[0] > 0:
        report.add(rules.DATA_GAPS.at(rows.at(0), "Coefficient (1, 0) is absent and counts as zero."))
    settle(reading, claims, timeline.static(pairs, claims, None), pairs)


READER = Reader("gh list", _read, _recognises, counts_as="igrf", highest=Score.RECORDS)
