"""Read the values of IRI's copies of IGRF, such as `dgrf2015.dat`: one a line, as g10, g11, h11, g20 and so on."""

import numpy as np

from sharchive.formats.magnetic.head import Head, lines_in
from sharchive.formats.magnetic.rows import Rows, warn_of_unterminated_row
from sharchive.formats.reading.product import Reading
from sharchive.formats.text.decoding import HEAD_BYTES
from sharchive.validation import rules

# The values of degrees 1 to 13.
_PADDED_COUNT = 195


def scan_values(reading: Reading, head: Head, degree: int) -> Rows:
    """Zeros may follow the declared degree, because IRI pads its files to degree 13."""
    report, source = reading.report, head.source
    if source.size > HEAD_BYTES:
        message = "The file is a list of values without degrees and orders, and far longer than IRI's."
        remedy = "Write the rows as n m g h."
        report.stop(rules.FILE_UNRECOGNIZED.at(head.at(head.first_row), message, remedy, severity="fatal"))
    text = source.read(0, HEAD_BYTES).rstrip(b"\x1a")
    lines = [line for line in lines_in(text) if line.number >= head.first_row.number and not line.is_comment]
    for line in lines:
        if len(line.numbers) != 1:
            report.stop(rules.DATA_NUMBER.at(head.at(line), f"The line {line.text[:130]!r} is not one value."))
    count = degree * (degree + 2)
    values = np.array([line.numbers for line in lines])
    if not 0 < count <= len(lines) or values[count:].any():
        rule = rules.DATA_TRUNCATED if len(lines) < count else rules.DATA_NUMBER
        message = f"Degree {degree} has {count} values, but the file has {len(lines)}."
        report.stop(rule.at(head.at(lines[-1]), message, "Get the whole file again."))
    if len(lines) not in (count, _PADDED_COUNT):
        message = f"The file has {len(lines)} values, where degree {degree} has {count}, so one may have been lost."
        report.stop(rules.DATA_NUMBER.at(head.at(lines[-1]), message, "Get the whole file again."))
    if lines[-1].stop == len(text) and not text.endswith(b"\n"):
        warn_of_unterminated_row(reading, head.at(lines[-1]))
    index = np.arange(1, count + 1, dtype=np.int32)
    degrees = np.sqrt(index).astype(np.int32)
    within = index - degrees**2
    return Rows(
        source.name,
        line=np.array([line.number for line in lines[:count]]),
        degree=degrees,
        order=(within + 1) // 2,
        is_h=(within > 0) & (within % 2 == 0),
        is_short=np.zeros(count, bool),
        values=values[:count],
        others=[],
        open_line=None,
    )
