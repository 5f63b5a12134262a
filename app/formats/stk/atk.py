"""ATK's dialect of `.grv`: the degree, order, GM and radius on a line each, and then rows."""

from app.formats.facts.claims import Claims, Constant, Passage
from app.formats.plain.claiming import claim_comments, claim_custom, claim_gravity
from app.formats.plain.marks import Place, lines_from
from app.formats.plain.table import finish, read_rows
from app.formats.reading.product import Reading
from app.formats.source import Source
from app.formats.stk.keywords import words_of
from app.formats.text.decoding import exact_number, sample_lines
from app.formats.text.lines import is_comment, is_index, is_row
from app.formats.text.preamble import Preamble
from app.validation import rules
from app.validation.extent import Extent
from app.validation.report import Location

_CONSTANTS = 4
_VERSION = "stk.v"


def is_atk(head: bytes) -> bool:
    lines = [fields for fields in sample_lines(head) if not fields[0].lower().startswith(_VERSION)]
    if len(lines) <= _CONSTANTS or not is_row(lines[_CONSTANTS]):
        return False
    stand_alone = all(len(fields) == 1 and exact_number(fields[0]) is not None for fields in lines[:_CONSTANTS])
    return stand_alone and is_index(lines[0][0]) and is_index(lines[1][0])


def read_atk(reading: Reading, source: Source) -> None:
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
        if len(numbers) == _CONSTANTS:
            break
    else:
        message = "The degree, order, GM and radius do not stand on a line each."
        reading.report.stop(rules.HEADER_VALUE.at(Location(source.name, 1, 1), message))
    degree, order, gm, radius = numbers
    claims = Claims(radius.location, constant_names=("radius", "GM"))
    claims.gms += [gm] if gm.number else []
    claims.radii += [radius] if radius.number else []
    claim_comments(claims, comments)
    claim_gravity(claims, "an ATK file")
    claim_custom(claims, "normalization", "4pi")
    rows = read_rows(reading, source, Preamble(start.offset, start.line))
    finish(reading, claims, rows, Extent(degree.location, int(degree.number), int(order.number)))
