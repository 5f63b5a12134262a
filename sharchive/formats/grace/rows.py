"""Read the rows that SHM and OTI share: indices, two values, and perhaps their sigmas and epochs."""

from collections.abc import Iterator

import numpy as np

from sharchive.formats.text.block import Block
from sharchive.formats.text.damage import check_numbers
from sharchive.formats.text.remarks import check_remarks
from sharchive.formats.text.rows import report_short_rows
from sharchive.formats.text.scan import Columns, Scanned, harmonic_columns
from sharchive.harmonics.epochs import stamps_to_years
from sharchive.harmonics.tables import Integers
from sharchive.validation import rules
from sharchive.validation.report import Report, Severity


def parse_rows(
    block: Block, lines: Integers, first: int, dates: tuple[str, ...], max_degree: int
) -> Iterator[tuple[tuple[bool, int], Integers, Columns]]:
    """Read rows `n m C S [sigmaC sigmaS] [dates] [text]` from field `first`.

    Any of the optional fields may be blank, so each row's contents are detected from its own fields. Yields
    (has sigmas, number of dates), the lines, and their columns.
    """
    short = block.counts[lines] < first + 4
    block.flag_field_count(lines[short], f"at least {first + 4}")
    lines = lines[~short]
    reals, stamps = np.zeros((2, len(lines)), np.int8)
    still_numeric = np.ones(len(lines), dtype=bool)
    for index in range(first + 4, first + 7 + len(dates)):
        still_numeric &= block.is_numeric(lines, index)
        if not still_numeric.any():
            break
        # A date has digits where a sigma has its point.
        digits = [block.leading_bytes(lines, index, offset) - np.uint8(ord("0")) < 10 for offset in (0, 1, 2)]
        is_date = digits[0] & digits[1] & digits[2] & bool(dates)
        reals += (still_numeric & ~is_date) * np.where(stamps > 0, np.int8(3), np.int8(1))
        stamps += still_numeric & is_date
    regular = ((reals == 0) | (reals == 2)) & (stamps <= len(dates))
    block.flag_field_count(lines[~regular], "two sigmas or none, and then the epochs")
    for shape in np.flatnonzero(np.bincount((reals * 4 + stamps)[regular])):
        chosen, (sigma_count, date_count) = lines[regular & (reals * 4 + stamps == shape)], divmod(int(shape), 4)
        numbers = block.numbers(chosen, first, 4 + sigma_count)
        good = block.indices(chosen, numbers[:, :2], max_degree, first)
        check_numbers(block, chosen, first + 2, numbers[:, 2:])
        check_remarks(block, chosen, first + 4 + sigma_count + date_count)
        years = {}
        for at, name in enumerate(dates[:date_count], first + 4 + sigma_count):
            years[name] = stamps_to_years(block.numbers(chosen, at, 1)[:, 0])
            # Only a rate's epoch affects the computed coefficients.
            severity: Severity | None = "fatal" if name == "epoch" else None
            block.flag(rules.DATA_EPOCH, chosen[np.isnan(years[name])], "The epoch is no date.", at, severity)
        yield (
            (sigma_count > 0, date_count),
            chosen[good],
            harmonic_columns(chosen, numbers[:, : 4 + sigma_count], good, **years),
        )


def flag_blank_lines(block: Block) -> None:
    block.flag(rules.RECORD_SKIPPED, np.flatnonzero(block.counts == 0), "The line is blank; every record has a key.")


def groups_of(found: Scanned, key: str, file: str, report: Report) -> list[Columns]:
    """Return the rows of one key. They must agree on whether they have sigmas."""
    groups = {kind: columns for kind, columns in found.rows.items() if isinstance(kind, tuple) and kind[0] == key}
    by_sigmas = {kind[1]: columns for kind, columns in sorted(groups.items(), key=lambda group: len(group[1]["line"]))}
    if len(by_sigmas) == 2:
        report_short_rows(by_sigmas[False], by_sigmas[True], file, found.last_row_line, report)
    return list(groups.values())
