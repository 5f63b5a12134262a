"""Read a text table in blocks, on several threads, and join the columns."""

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sharchive.formats.source import Source
from sharchive.formats.text.block import Block, Prepare
from sharchive.formats.text.decoding import DecimalCommas, decimal_commas_in
from sharchive.formats.text.fields import pooled
from sharchive.harmonics.tables import Floats, Integers, Mask
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

_SAMPLE_BYTES = 4096
BLOCK_BYTES = 1 << 22
LONGEST_LINE = 1 << 16
# Up to this size, threads and further blocks cost more than they save.
_ONE_BLOCK_BYTES = 1 << 19
MOST_OTHER_LINES = 10_000

# Columns of one kind of row. "line" holds each row's line number.
Columns = dict[str, NDArray[Any]]


@dataclass(slots=True)
class Scanned:
    """Rows by kind, and the lines that are not rows. Lines count from 0 in a block and from 1 in a file."""

    rows: dict[Hashable, Columns] = field(default_factory=dict)
    others: list[tuple[int, str]] = field(default_factory=list)
    # The file's last line, if it has no line end.
    open_line: int | None = None

    def keep_text(self, block: Block, lines: Integers) -> None:
        self.others += [(int(line), block.line_text(line)) for line in lines[:MOST_OTHER_LINES]]

    @property
    def last_row_line(self) -> int:
        return max((int(columns["line"][-1]) for columns in self.rows.values() if len(columns["line"])), default=0)


def harmonic_columns(lines: Integers, numbers: Floats, good: Mask, **more: NDArray[Any]) -> Columns:
    """Name the columns of rows `n m C S [sigmaC sigmaS]`, without the rows that are not good."""
    if not good.all():
        lines, numbers, more = lines[good], numbers[good], {name: column[good] for name, column in more.items()}
    columns: Columns = {"line": lines.astype(np.int32), **more}
    for name, column in zip(("degree", "order", "c", "s", "sigma_c", "sigma_s"), numbers.T, strict=False):
        columns[name] = column.astype(np.int32) if name in ("degree", "order") else column
    return columns


def _block_edges(source: Source, start: int, report: Report) -> Iterator[int]:
    first = start
    if source.size - start <= _ONE_BLOCK_BYTES:
        yield from (start, source.size) if start < source.size else ()
        return
    while start < source.size:
        yield start
        # The first and last lines are the irregular ones, so their blocks are kept short.
        start += (
            LONGEST_LINE
            if start == first
            else min(BLOCK_BYTES, max(LONGEST_LINE, source.size - start - 3 * LONGEST_LINE))
        )
        if start + 2 * LONGEST_LINE >= source.size:
            break
        for length in (512, LONGEST_LINE):
            if (found := source.read(start, length).find(b"\n")) >= 0:
                break
        else:
            message = f"No line ends within {LONGEST_LINE} bytes of here, so this is not a text table."
            report.stop(rules.DATA_NUMBER.at(Location(source.name, byte=start + 1), message))
        start += found + 1
    yield source.size


def _joined(pieces: list[NDArray[Any]]) -> NDArray[Any]:
    if len(pieces) == 1 or pieces[0].ndim > 1:
        return np.concatenate(pieces)
    return np.concatenate(pieces, out=pooled(sum(map(len, pieces)), np.result_type(*{one.dtype for one in pieces})))


def _decimal_commas(source: Source, start: int) -> DecimalCommas | None:
    """Detect decimal commas. IGRF's early models are whole numbers, so if the start shows none, sample the end."""
    sample = source.read(start, _SAMPLE_BYTES)
    if b"." not in sample and not decimal_commas_in(sample):
        sample = source.read(max(start, source.size - _SAMPLE_BYTES), _SAMPLE_BYTES)
    return decimal_commas_in(sample)


def scan(
    source: Source,
    start: int,
    first_line: int,
    parse: Callable[[Block], Scanned],
    report: Report,
    prepare: Prepare = bytes,
    block_type: type[Block] = Block,
) -> Scanned:
    """Run `parse` on the lines from byte `start`, which is the beginning of line `first_line`."""
    decimal_comma = _decimal_commas(source, start)

    def work(edges: tuple[int, int]) -> tuple[Scanned, int, Report]:
        block = block_type(source, *edges, decimal_comma, prepare)
        found = parse(block)
        block.check_control_bytes()
        if block.unterminated:
            found.open_line = len(block) - 1
        return found, len(block), block.report

    whole = Scanned()
    parts: dict[Hashable, dict[str, list[NDArray[Any]]]] = defaultdict(lambda: defaultdict(list))
    blocks = list(pairwise(_block_edges(source, start, report)))
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        each: Callable[..., Iterator[Any]] = pool.map if len(blocks) > 1 else map
        for found, line_count, faults in each(work, blocks):
            for kind, columns in found.rows.items():
                columns["line"] += first_line
                for name, column in columns.items():
                    parts[kind][name].append(column)
            whole.others += [(line + first_line, text) for line, text in found.others]
            if found.open_line is not None:
                whole.open_line = found.open_line + first_line
            for finding in faults.findings:
                report.tally(replace(finding, line=(finding.line or 1) + first_line - 1))
            if len(whole.others) >= MOST_OTHER_LINES:
                pool.shutdown(cancel_futures=True)
                message = f"{MOST_OTHER_LINES} or more lines are not rows of the table."
                report.stop(rules.DATA_NUMBER.at(Location(source.name, whole.others[0][0], 1), message))
            first_line += line_count
        for kind, pieces in parts.items():
            joined = dict(zip(pieces, each(_joined, pieces.values()), strict=True))
            if len(joined["line"]):
                whole.rows[kind] = joined
    return whole


def merge(groups: list[Columns], **defaults: float) -> Columns:
    """Join kinds of rows in the order of the file. A column that a kind lacks takes its default."""
    for columns in groups:
        for name in defaults.keys() - columns.keys():
            columns[name] = np.full(len(columns["line"]), defaults[name])
    if len(groups) == 1:
        return groups[0]
    by_line = np.argsort(np.concatenate([columns["line"] for columns in groups]), kind="stable")
    return {name: np.concatenate([columns[name] for columns in groups])[by_line] for name in groups[0]}
