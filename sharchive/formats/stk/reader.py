"""Read STK's `.grv` files: keywords, the rows of the block Coefficients, and the rates of SecularVariations."""

import re

from sharchive.formats.facts.claims import Claims
from sharchive.formats.plain.comment_claims import claim_comments, claim_gravity
from sharchive.formats.plain.table import finish, read_rows
from sharchive.formats.plain.table_end import SourcePrefix
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.stk.atk import is_atk, read_atk
from sharchive.formats.stk.keywords import claim_keywords
from sharchive.formats.stk.outline import read_outline
from sharchive.formats.stk.rates import read_rates
from sharchive.formats.text.decoding import plain_head, plain_text
from sharchive.formats.text.preamble import Preamble
from sharchive.validation import rules
from sharchive.validation.report import Location

_VERSION = re.compile(rb'(?i)[\s"]*+stk\.v')
# STK's ephemerides and attitude files have the same first line.
_KEYWORD = re.compile(rb'(?im)^[ \t"]*+(?:RefDistance|Gm|Degree)\b')
_BEGIN = re.compile(rb'(?im)^[ \t"]*+BEGIN[ \t,;"]++Coefficients')


def _recognises(head: bytes) -> Score:
    if _BEGIN.search(head) or (_VERSION.match(head) and _KEYWORD.search(head)):
        return Score.SIGNATURE
    return Score.RECORDS if is_atk(head) else Score.NONE


def _read(reading: Reading) -> None:
    report = reading.report
    source = plain_text(reading.data, reading.job.scratch, report)
    if is_atk(plain_head(source)):
        read_atk(reading, source)
        return
    outline = read_outline(reading, source)
    claims = Claims(Location(source.name, 1, 1), constant_names=("radius (RefDistance)", "GM (Gm)"))
    if outline.start is None:
        report.stop(rules.DATA_TRUNCATED.at(claims.location, "The file has no line BEGIN Coefficients."))
    claim_comments(claims, outline.comments)
    claim_gravity(claims, "an STK file")
    extent = claim_keywords(claims, outline.keywords, outline.end is not None, report)
    head = sorted([*outline.comments, *outline.keywords], key=lambda line: line.location.line or 0)
    text = "\n".join(line.text for line in head)
    reading.document = {"file": source.name, "text": text, "keywords": claims.details.keywords}
    rates = read_rates(outline.rates, reading.job.limits.max_degree, report)
    table = SourcePrefix(source, outline.end.offset) if outline.end else source
    rows = read_rows(reading, table, Preamble(outline.start.offset, outline.start.line))
    if outline.end is None:
        location = Location(source.name, int(rows.table.places.max(initial=outline.start.line - 1)), 1)
        report.tally(rules.DATA_TRUNCATED.at(location, "The file stops before END Coefficients."))
    elif not len(rows.table.rows) and not report.fatal:
        message = "The STK file's block Coefficients is empty, so it holds no harmonic model."
        remedy = "Supply a file with rows n m C S in that block."
        report.stop(rules.FILE_UNRECOGNIZED.at(Location(source.name, outline.end.line, 1), message, remedy))
    finish(reading, claims, rows, extent, rates)


READER = Reader("stk", _read, _recognises, highest=Score.SIGNATURE)
