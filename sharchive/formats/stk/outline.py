"""Group the lines of an STK file by block. Several blocks hold rows that look like coefficients."""

import re
from dataclasses import dataclass, field

from sharchive.formats.facts.claims import Passage
from sharchive.formats.plain.table_end import Place, find_end, lines_from
from sharchive.formats.reading.product import Reading
from sharchive.formats.source import Source
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

_END = re.compile(rb'(?i)\n[ \t"]*+END[ \t,;"]++Coefficients')
_BRACKET = re.compile(r'(?i)[\s"]*+(BEGIN|END)[\s,;"]++(\w+)')
_COEFFICIENTS, _RATES = "coefficients", "secularvariations"
# GL0660B.grv says inside its tide model which tide system its coefficients are in.
_TIDE_MODEL = "simpletidemodel"
_PERMANENT_TIDE = re.compile(r'(?i)[\s"]*+IncludesPermTide\b')
# These describe tides and errors, and change no coefficient.
_OTHER_BLOCKS = ("lovenumbers", _TIDE_MODEL, "tidefreevalues", "zerotidevalues", "processnoise")


@dataclass(slots=True)
class Outline:
    """The rows lie between `start` and `end`, which is None in a file that was cut among them."""

    comments: list[Passage] = field(default_factory=list)
    keywords: list[Passage] = field(default_factory=list)
    rates: list[Passage] = field(default_factory=list)
    start: Place | None = None
    end: Place | None = None
    # The blocks that have begun and not ended, by their names in lower case.
    open_blocks: list[str] = field(default_factory=list)


def _begin(outline: Outline, name: str, location: Location, report: Report) -> None:
    is_rates_or_rows = name.lower() in (_RATES, _COEFFICIENTS)
    if outline.open_blocks and (is_rates_or_rows or outline.open_blocks[0] == _RATES):
        message = f"The block {name} begins inside the block {outline.open_blocks[-1]}."
        report.stop(rules.DATA_NUMBER.at(location, message, "End each block before the next."))
    if name.lower() == _COEFFICIENTS and outline.start:
        report.stop(rules.DATA_DUPLICATE.at(location, "A second block of coefficients begins.", "Keep one."))
    if not outline.open_blocks and not is_rates_or_rows:
        is_known = name.lower() in _OTHER_BLOCKS
        message = f"The block {name} is {'no part of the field' if is_known else 'not known'}, and is passed over."
        remedy = "To use it, take the original file."
        report.add(rules.RECORD_SKIPPED.at(location, message, remedy, severity="info" if is_known else None))
    outline.open_blocks.append(name.lower())


def _end(outline: Outline, name: str, location: Location, report: Report) -> None:
    if name.lower() not in outline.open_blocks:
        message = f"The block {name} ends here, but has not begun."
        report.stop(rules.DATA_NUMBER.at(location, message, f"Restore BEGIN {name}."))
    del outline.open_blocks[outline.open_blocks.index(name.lower()) :]


def _classify_lines(outline: Outline, reading: Reading, source: Source, start: Place) -> Place | None:
    """Add lines to `outline` until the coefficient rows begin, and return that position, or None at end of file."""
    location = Location(source.name, start.line, 1)
    for line, following in lines_from(reading, source, start):
        bracket, location = _BRACKET.match(line.text), line.location
        if bracket and bracket[1].upper() == "BEGIN":
            _begin(outline, bracket[2], location, reading.report)
            if bracket[2].lower() == _COEFFICIENTS:
                return following
        elif bracket:
            _end(outline, bracket[2], location, reading.report)
        elif line.text.lstrip(' \t"').startswith("#"):
            outline.comments += [] if outline.open_blocks else [line]
        elif outline.open_blocks == [_RATES]:
            outline.rates.append(line)
        elif not outline.open_blocks or (outline.open_blocks == [_TIDE_MODEL] and _PERMANENT_TIDE.match(line.text)):
            outline.keywords.append(line)
    if outline.open_blocks:
        message = f"The file ends inside the block {outline.open_blocks[0]}."
        reading.report.stop(rules.DATA_TRUNCATED.at(location, message))
    return None


def read_outline(reading: Reading, source: Source) -> Outline:
    outline = Outline()
    outline.start = _classify_lines(outline, reading, source, Place(0, 1))
    outline.end = find_end(source, outline.start, _END) if outline.start else None
    if outline.end:
        _classify_lines(outline, reading, source, outline.end)
    return outline
