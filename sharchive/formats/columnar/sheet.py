"""Load the first xlsx sheet that has a header row, and the metadata in the cells above that row."""

import re
from decimal import Decimal
from typing import Any

import numpy as np

from sharchive.formats.columnar.cells import number_in
from sharchive.formats.columnar.document import Document, NoModel, Refusal
from sharchive.formats.columnar.names import has_coefficient_columns, positions_of, units_in
from sharchive.formats.columnar.workbook import sheets_of
from sharchive.formats.facts.claims import Passage
from sharchive.formats.facts.phrases import named_in_field
from sharchive.formats.source import Source
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location

_TITLE_ROWS = 120
# Each pattern matches a label and unit, stripped to letters and digits. The number is the power of ten from km to m.
_CONSTANTS = {
    "radius_m": (re.compile(r"(?:(?:ref(?:erence)?|equatorial)?radius|r0?|rref)(?:in)?(k?m)?"), 3),
    "gm_m3_s2": (re.compile(r"(?:gm|(?:earth)?gravityconstant)(?:in)?(?:(k?m)3s2)?"), 9),
}
_WORDS = {
    "target": "target", "body": "target", "kind": "kind", "frame": "frame", "title": "title",
    "normalization": "normalization", "normalisation": "normalization", "tidesystem": "tide_system",
    "coefficientunit": "coefficient_unit",
}  # fmt: skip
_EQUATION = re.compile("([^:=]*)[:=](.*)")
_SUPERSCRIPTS = str.maketrans("²³", "23")


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower().translate(_SUPERSCRIPTS))


def _fact(cells: list[Any]) -> dict[str, Any] | None:
    """Read `label value [unit]`. A constant without a unit is in SI, which the resolver checks."""
    if len(cells) not in (2, 3):
        return None
    label, value = _letters("".join(map(str, cells[::2]))), cells[1]
    for name, (pattern, kilo) in _CONSTANTS.items():
        if (found := pattern.fullmatch(label)) and np.isfinite(number := number_in(value)):
            return {name: float(Decimal(repr(number)).scaleb(kilo if found[1] == "km" else 0))}
    if label not in _WORDS:
        return None
    name, text = _WORDS[label], str(int(value) if value == 1 else value).strip()
    if name == "normalization":
        text = named_in_field("normalization", text) or text.lower()
    elif name in ("kind", "tide_system"):
        named = named_in_field("tide_system", text) if name == "tide_system" else None
        text = named or re.sub("[ -]", "_", text.lower())
    return {name: text}


def _split_cell(cell: Any) -> list[Any]:
    """Split a cell like `GM = 398600.4415 km3/s2` into label, value and unit. Leave any other cell unsplit."""
    found = _EQUATION.fullmatch(cell) if isinstance(cell, str) else None
    if found is None:
        return [cell]
    readings = ([found[1], found[2]], [found[1], *found[2].split(maxsplit=1)])
    return next((parts for parts in readings if _fact(parts)), [cell])


def _facts_in(row: list[Any]) -> list[dict[str, Any]]:
    """Return the facts written side by side in a row, or nothing if any cell is left over."""
    cells = [part for cell in row for part in _split_cell(cell)]
    facts = []
    while cells:
        # Try label, value and unit first: without its unit, a constant would be read as SI.
        width = 3 if _fact(cells[:3]) else 2
        if (fact := _fact(cells[:width])) is None:
            return []
        facts.append(fact)
        cells = cells[width:]
    return facts


def _read_titles(document: Document, rows: list[list[Any]]) -> None:
    facts: dict[str, Any] = {}
    document.facts.append(facts)
    for line, row in enumerate(rows, start=1):
        cells = [cell for cell in row if cell != ""]
        found = _facts_in(cells)
        for fact in found:
            if fact.keys() & facts.keys():
                document.facts.append(fact)
            else:
                facts |= fact
        if cells and not found:
            document.unread.append(Passage(" ".join(map(str, cells)), Location(document.file, line, 1)))


def _is_remark(cells: list[Any]) -> bool:
    """Text in a single cell is a remark. A lone spreadsheet error or number is a damaged row instead."""
    filled = [cell for cell in cells if cell != ""]
    return len(filled) == 1 and isinstance(filled[0], str) and filled[0][0] != "#" and np.isinf(number_in(filled[0]))


def _table(file: str, sheet: str, rows: list[list[Any]], header: int) -> Document:
    names = [str(cell).strip() for cell in rows[header]]
    try:
        positions = positions_of(names, Location(file, header + 1, 1))
    except Refusal as refusal:
        message = f"Sheet {sheet[:40]!r}: {refusal.finding.message}"
        raise Refusal(rules.HEADER_COLUMNS.at(Location(file, header + 1, 1), message, refusal.finding.remedy)) from None
    document = Document(file, {}, sheet=sheet, is_closed=False)
    document.column_numbers = {name: at + 1 for name, at in positions.items()}
    _read_titles(document, rows[:header])
    document.facts += [{"coefficient_unit": unit} for unit in units_in(names)]
    untitled = [at for at, name in enumerate(names) if not name and at > min(positions.values())]
    lines = []
    for line, row in enumerate(rows[header + 1 :], start=header + 2):
        cells = [row[at] for at in positions.values()]
        aside = [row[at] for at in untitled if row[at] != ""]
        if _is_remark(cells):
            aside = [cell for cell in row if cell != ""]
        elif any(cell != "" for cell in cells):
            lines.append(line)
        if aside:
            message = f"{' '.join(map(str, aside))[:60]!r} is no part of the table, and is left out."
            document.findings.append(rules.RECORD_SKIPPED.at(Location(file, line, 1), message))
    document.lines = np.array(lines, dtype=np.int64)
    document.columns = {name: [rows[line - 1][at] for line in lines] for name, at in positions.items()}
    return document


def _header_row(rows: list[list[Any]]) -> int | None:
    return next((at for at, row in enumerate(rows[:_TITLE_ROWS]) if has_coefficient_columns(list(map(str, row)))), None)


def load(source: Source, limits: ReadLimits) -> Document:
    document, others = None, []
    for name, rows in sheets_of(source, limits):
        header = _header_row(rows)
        if header is not None and document is None:
            document = _table(source.name, name, rows, header)
        elif header is not None:
            others.append(repr(name[:40]))
    if document is None:
        raise NoModel("an xlsx spreadsheet in which no sheet has a header row such as n, m, C, S")
    if others:
        message = f"Sheet {document.sheet!r} is read, and the tables of {', '.join(others)} are left out."
        remedy = "To read another sheet, move it to the front."
        document.findings.append(rules.FILE_IGNORED.at(Location(source.name), message, remedy, severity="warning"))
    return document
