"""ATK's dialect of `.grv`: the degree, the order, GM and the radius on a line each, and then rows.

Older files have no line for the order.
"""

from itertools import takewhile

from sharchive.formats.facts.claims import Claims, Constant, Passage
from sharchive.formats.plain.comment_claims import claim_comments, claim_format_default, claim_gravity
from sharchive.formats.plain.table import finish, read_rows
from sharchive.formats.plain.table_end import Place, lines_from
from sharchive.formats.reading.product import Reading
from sharchive.formats.source import Source
from sharchive.formats.stk.keywords import words_of
from sharchive.formats.text.decoding import exact_number, plain_head, sample_lines
from sharchive.formats.text.lines import is_comment, is_index, is_row
from sharchive.formats.text.preamble import Preamble
from sharchive.validation import rules
from sharchive.validation.extent import Extent
from sharchive.validation.physics import plausible_density
from sharchive.validation.report import Location

_COUNTS = (3, 4)
_VERSION = "stk.v"


def _count_constants(head: bytes) -> int:
    """Return how many single-number lines begin an ATK file, or 0 for any other file."""
    lines = [fields for fields in sample_lines(head) if not fields[0].lower().startswith(_VERSION)]
    alone = list(takewhile(lambda fields: len(fields) == 1 and exact_number(fields[0]) is not None, lines))
    if len(alone) not in _COUNTS or len(alone) == len(lines) or not is_row(lines[len(alone)]):
        return 0
    *sizes, gm, radius = (fields[0] for fields in alone)
    # Three numbers could be other constants, or in another order, so require a plausible density.
    is_certain = len(sizes) == 2 or _is_body(float(exact_number(gm) or 0), float(exact_number(radius) or 0))
    return len(alone) if is_certain and all(map(is_index, sizes)) else 0


def _is_body(gm: float, radius: float) -> bool:
    """The constants may be in metres or in kilometres."""
    return min(gm, radius) > 0 and (plausible_density(radius, gm) or plausible_density(radius * 1e3, gm * 1e9))


def is_atk(head: bytes) -> bool:
    return bool(_count_constants(head))


def read_atk(reading: Reading, source: Source) -> None:
    count = _count_constants(plain_head(source))
    comments: list[Passage] = []
    numbers: list[Constant] = []
    start = Place(0, 1)
    for line, following in lines_from(reading, source, start):
        words = words_of(line)
        if is_comment(line.text):
            comments.append(line)
        elif len(words) == 1 and (number := exact_number(words[0])) is not None:
            numbers.append(Constant(number, line.location))
        start = following
        if len(numbers) == count:
            break
    else:
        message = "The degree, GM and radius do not stand on a line each."
        reading.report.stop(rules.HEADER_VALUE.at(Location(source.name, 1, 1), message))
    *sizes, gm, radius = numbers
    degree, order = sizes[0], sizes[-1]
    claims = Claims(radius.location, constant_names=("radius", "GM"))
    claims.gms += [gm] if gm.number else []
    claims.radii += [radius] if radius.number else []
    claim_comments(claims, comments)
    claim_gravity(claims, "an ATK file")
    claim_format_default(claims, "normalization", "4pi")
    rows = read_rows(reading, source, Preamble(start.offset, start.line))
    finish(reading, claims, rows, Extent(degree.location, int(degree.number), int(order.number)))
