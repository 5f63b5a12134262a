"""The rows of an ICGEM file: `key n m C S [sigmas] [t0 [t1]] [period]`."""

import numpy as np

from app.formats.text.block import Block
from app.formats.text.damage import check_numbers
from app.formats.text.fields import key_of
from app.formats.text.scan import Columns, Scanned, harmonic_columns
from app.harmonics.epochs import stamps_to_years
from app.harmonics.tables import Integers
from app.validation import rules
from app.validation.report import Location, Report

_VERSION_1 = {"gfc": (), "gfct": ("epoch",), "trnd": (), "dot": (), "acos": ("period",), "asin": ("period",)}
_VERSION_2 = {key: ("epoch", "end", *(["period"] if key[0] == "a" else [])) for key in _VERSION_1} | {"gfc": ()}
_MOST_FIELDS = 13


def parse(block: Block, version_2: bool, max_degree: int) -> Scanned:
    block.separate_signs()
    found, keys, other = Scanned(), block.keys(), block.counts > 0
    for key, trailing in (_VERSION_2 if version_2 else _VERSION_1).items():
        chosen = keys == key_of(key)
        if not chosen.any():
            continue
        other &= ~chosen
        lines = np.flatnonzero(chosen)
        counts = _counts_without_remarks(block, lines, 7 + len(trailing))
        for count in np.flatnonzero(np.bincount(counts)).tolist():
            group, spare = lines[counts == count], count - 5 - len(trailing)
            # Some rates of version 1 repeat their epoch, and GGM01S ends its rows with a stray number.
            names = ("epoch",) if key in ("trnd", "dot") and not version_2 and spare in (1, 3) else trailing
            spare = count - 5 - len(names)
            if spare in (0, 2, 4) or (key == "gfc" and spare > 2):
                found.rows[key, count] = _columns(block, group, min(spare, 2), names, count, max_degree)
            else:
                block.flag_field_count(group, f"{5 + len(trailing)} or {7 + len(trailing)}")
    found.keep_text(block, np.flatnonzero(other))
    return found


def _counts_without_remarks(block: Block, lines: Integers, usual: int) -> Integers:
    counts = np.minimum(block.counts[lines], _MOST_FIELDS)
    for field in range(int(counts.max()) - 1, usual - 1, -1):
        counts = np.where((counts > field) & ~block.is_numeric(lines, field), field, counts)
    return counts


def _columns(block: Block, lines: Integers, sigmas: int, trailing: tuple[str, ...], count: int, limit: int) -> Columns:
    numbers = block.numbers(lines, 1, 4 + sigmas)
    good = block.indices(lines, numbers[:, :2], limit, 1)
    check_numbers(block, lines, 3, numbers[:, 2:], free_format=True)
    more = {}
    for field, name in enumerate(trailing, count - len(trailing)):
        more[name] = values = block.numbers(lines, field, 1)[:, 0]
        if name == "period":
            block.flag(rules.ICGEM_TERMS, lines[values <= 0], "The period is not positive.", field)
        else:
            more[name] = stamps_to_years(values)
            block.flag(rules.DATA_EPOCH, lines[np.isnan(more[name])], "The epoch is no date.", field, "fatal")
    if "end" in more:
        block.flag(rules.ICGEM_TERMS, lines[more["end"] <= more["epoch"]], "The interval is empty.", count - 1)
    return harmonic_columns(lines, numbers, good, **more)


def groups_of(found: Scanned, keys: tuple[str, ...], file: str, report: Report) -> list[Columns]:
    """Return the rows of these keys. A row or two with another count of fields has lost or split a number."""
    groups = {kind: columns for kind, columns in found.rows.items() if isinstance(kind, tuple) and kind[0] in keys}
    largest = max((len(columns["line"]) for columns in groups.values()), default=0)
    for (_, count), columns in groups.items():
        doubtful = ~np.isin(columns["c"], (0, 1)) | (columns["s"] != 0) | (columns["line"] == found.last_row_line)
        if len(columns["line"]) < min(3, largest) and doubtful.any():
            line = int(columns["line"][np.argmax(doubtful)])
            rule = rules.DATA_TRUNCATED if line == found.last_row_line else rules.DATA_NUMBER
            report.tally(rule.at(Location(file, line, 1), f"The row has {count} fields, unlike the others of its key."))
    return list(groups.values())
