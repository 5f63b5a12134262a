"""The rows of an ICGEM file: `key n m C S [sigmas] [t0 [t1]] [period]`."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from sharchive.formats.text.block import Block
from sharchive.formats.text.damage import check_numbers
from sharchive.formats.text.fields import key_of
from sharchive.formats.text.remarks import check_remarks
from sharchive.formats.text.scan import Columns, Scanned, harmonic_columns
from sharchive.harmonics.epochs import stamps_to_years
from sharchive.harmonics.tables import Integers
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

_VERSION_1 = {"gfc": (), "gfct": ("epoch",), "trnd": (), "dot": (), "acos": ("period",), "asin": ("period",)}
_VERSION_2 = {key: ("epoch", "end", *(["period"] if key[0] == "a" else [])) for key in _VERSION_1} | {"gfc": ()}
_MOST_FIELDS = 13
_EARLIEST_DATE = 19000101
KEYS = tuple(_VERSION_1)
# The key, the degree, the order, C and S.
_FEWEST_FIELDS = 5
_WITHOUT_S = _FEWEST_FIELDS - 1


@dataclass(frozen=True, slots=True)
class Layout:
    """What the head says of the rows. `has_sigmas` is false only under `errors no`."""

    version_2: bool
    has_sigmas: bool


def parse(block: Block, layout: Layout, max_degree: int) -> Scanned:
    block.separate_signs()
    found, keys, other = Scanned(), block.keys(), block.counts > 0
    for key, trailing in (_VERSION_2 if layout.version_2 else _VERSION_1).items():
        chosen = keys == key_of(key)
        if not chosen.any():
            continue
        other &= ~chosen
        lines = np.flatnonzero(chosen)
        fewest = _FEWEST_FIELDS + len(trailing)
        counts = _counts_without_remarks(block, lines, fewest + 2 * layout.has_sigmas, is_static=key == "gfc")
        for count in np.flatnonzero(np.bincount(counts)).tolist():
            group = lines[counts == count]
            check_remarks(block, group, count)
            # Some rates of version 1 repeat their epoch.
            repeats_epoch = key in ("trnd", "dot") and not layout.version_2 and count - fewest in (1, 3)
            names = ("epoch",) if repeats_epoch else trailing
            spare = count - _FEWEST_FIELDS - len(names)
            # GGM01S ends its rows with a stray number.
            has_strays = key == "gfc" and spare > (2 if layout.has_sigmas else 0)
            if spare in (0, 2, 4) or has_strays:
                found.rows[key, count] = _columns(block, group, 4 if spare >= 2 else 2, names, count, max_degree)
            elif key == "gfc" and count == _WITHOUT_S and _are_zonals(block, group):
                found.rows[key, count] = _columns(block, group, 1, (), count, max_degree)
            else:
                block.flag_field_count(group, f"{fewest} or {fewest + 2}")
    found.keep_text(block, np.flatnonzero(other))
    return found


def _are_zonals(block: Block, lines: Integers) -> bool:
    is_cut = block.unterminated and lines[-1] == block.last_line
    return not is_cut and not block.column(lines, 2).any()


def _counts_without_remarks(block: Block, lines: Integers, usual: int, is_static: bool) -> Integers:
    """A remark begins with the first word after a row's `usual` fields."""
    written = counts = np.minimum(block.counts[lines], _MOST_FIELDS)
    for field in range(int(counts.max()) - 1, usual - 1, -1):
        counts = np.where((counts > field) & ~block.is_numeric(lines, field), field, counts)
    remarked = counts < written
    if is_static and remarked.any() and not remarked.all():
        # A remark such as "2019 SLR value" begins with a number, so use the field count of the rows without remarks.
        commonest = max(usual, int(np.bincount(counts[~remarked]).argmax()))
        counts = np.where(remarked, np.minimum(counts, commonest), counts)
    return counts


def _columns(block: Block, lines: Integers, reals: int, trailing: tuple[str, ...], count: int, limit: int) -> Columns:
    numbers = block.numbers(lines, 1, 2 + reals)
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


def restore_zonals(found: Scanned, file: str, report: Report) -> None:
    """S means nothing at order 0, and may be left out of all such rows: `n 0 C`, or `n 0 C sigma` beside sigmas."""
    static = {kind[1]: columns for kind, columns in found.rows.items() if isinstance(kind, tuple) and kind[0] == "gfc"}
    zonal = [count for count, columns in static.items() if not columns["order"].all()]
    if short := static.get(_WITHOUT_S):
        short["s"] = np.zeros(len(short["line"]))
        if zonal != [_WITHOUT_S]:
            message = "The row has no S, though other rows of order 0 have one."
            line = int(short["line"][0])
            rule = rules.DATA_TRUNCATED if line == found.last_row_line else rules.DATA_NUMBER
            report.tally(rule.at(Location(file, line, 1), message, occurrences=len(short["line"])))
    elif zonal == [_FEWEST_FIELDS] and _FEWEST_FIELDS + 2 in static and not static[_FEWEST_FIELDS]["order"].any():
        short = static[_FEWEST_FIELDS]
        short |= {"sigma_c": short["s"], "s": np.zeros_like(short["s"]), "sigma_s": np.zeros_like(short["s"])}


def drop_false_sigmas(found: Scanned, layout: Layout, file: str, report: Report) -> None:
    """Drop the numbers after S if they are not sigmas: under `errors no`, or if they are all dates."""
    for columns in found.rows.values():
        if "sigma_c" not in columns:
            continue
        first, last = (stamps_to_years(columns["sigma_c"][at : at + 1])[0] for at in (0, len(columns["line"]) - 1))
        are_dates = np.isfinite(first + last) and (columns["sigma_c"] > _EARLIEST_DATE).all()
        if layout.has_sigmas and not are_dates:
            continue
        given = (columns.pop("sigma_c") != 0) | (columns.pop("sigma_s") != 0)
        if given.any():
            why = "they are dates" if are_dates else "errors is no"
            location = Location(file, int(columns["line"][np.argmax(given)]), 1)
            message, remedy = (
                f"The numbers after S are not read as sigmas: {why}.",
                "If they are sigmas, correct errors.",
            )
            report.tally(rules.ICGEM_HEADER.at(location, message, remedy, occurrences=given.sum()))


def groups_of(found: Scanned, keys: tuple[str, ...], file: str, report: Report) -> list[Columns]:
    """Return the rows of these keys. A row or two with another count of fields has lost or split a number."""
    groups = {kind: columns for kind, columns in found.rows.items() if isinstance(kind, tuple) and kind[0] in keys}
    # `trnd` and `dot` are one kind of row, and a file may have both.
    rows_by_count: Counter[int] = Counter()
    for (_, count), columns in groups.items():
        rows_by_count[count] += len(columns["line"])
    largest = max(rows_by_count.values(), default=0)
    for (_, count), columns in groups.items():
        doubtful = ~np.isin(columns["c"], (0, 1)) | (columns["s"] != 0) | (columns["line"] == found.last_row_line)
        if rows_by_count[count] < min(3, largest) and doubtful.any():
            line = int(columns["line"][np.argmax(doubtful)])
            rule = rules.DATA_TRUNCATED if line == found.last_row_line else rules.DATA_NUMBER
            report.tally(rule.at(Location(file, line, 1), f"The row has {count} fields, unlike the others of its key."))
    return list(groups.values())
