"""Check rows against their layout, a column of bytes at a time.

The reader already splits rows on blanks and checks the numbers. So a few bytes suffice to check a field's position
and format: the blanks around it, its last digit, its decimal point and its exponent's letter.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import as_strided

from sharchive.formats.grace.layout import Field, RowLayout
from sharchive.formats.text.block import Block
from sharchive.formats.text.decoding import to_text
from sharchive.formats.text.scan import MOST_OTHER_LINES
from sharchive.formats.text.splitting import Bytes, column_extremes
from sharchive.harmonics.tables import Integers, Mask
from sharchive.validation import rules
from sharchive.validation.report import Location, Rule, Severity

_Extremes = tuple[list[int], list[int]]
_ALL_BYTES = bytes(range(256))
_DIGITS = b"0123456789"
_BLANK_OR_END = b" \r\n"
# Fortran drops the letter of a three-digit exponent, which leaves its sign in the letter's place.
_EXPONENT_MARKS = b"EeDd+-"


@dataclass(frozen=True, slots=True)
class _Probe:
    """The bytes allowed at one offset. `field` is None for the record's key."""

    offset: int
    allowed: bytes
    field: Field | None


@dataclass(frozen=True, slots=True)
class _Check:
    rule: Rule
    probes: tuple[_Probe, ...]
    severity: Severity | None = None


def _position_probes(field: Field) -> Iterator[_Probe]:
    yield _Probe(field.end - 1, _DIGITS, field)
    if field.kind != "whole":
        yield _Probe(field.offset - 1, b" ", field)
        yield _Probe(field.end, _BLANK_OR_END, field)
    if field.kind in ("day", "minute"):
        yield _Probe(field.offset, _DIGITS, field)
    if field.kind == "wave":
        yield _Probe(field.offset, b"+-", field)


def _format_probes(field: Field) -> Iterator[_Probe]:
    if field.kind == "real":
        yield _Probe(field.end - 4, _EXPONENT_MARKS, field)
        # The point is second in 0.123E+01, and third in -1.23E+00.
        yield _Probe(field.offset + 1, b"." + _DIGITS, field)
    if field.kind == "minute":
        yield _Probe(field.end - len(".hhmm"), b".", field)


@cache
def _checks(layout: RowLayout, has_sigmas: bool, epochs: int) -> tuple[_Check, ...]:
    """Return the checks in the order in which a row must pass them."""
    fields = (*layout.leading, *(layout.sigmas if has_sigmas else ()), *layout.epochs[:epochs])
    key = (_Probe(at, letter.encode(), None) for at, letter in enumerate(layout.written_key))
    flags = (_Probe(at, b"yn", layout.flags) for at in range(layout.flags.offset, layout.flags.end))
    letters = (_Probe(field.end - 4, b"Ee+-", field) for field in fields if field.kind == "real")
    return (
        _Check(rules.SHM_COLUMNS, (*key, *(probe for field in fields for probe in _position_probes(field)))),
        _Check(rules.SHM_FORMAT, tuple(probe for field in fields for probe in _format_probes(field))),
        _Check(rules.SHM_FLAGS, tuple(flags)),
        # GFZ published EIGEN-CG03C with D, and Fortran reads it as E.
        _Check(rules.SHM_FORMAT, tuple(letters), "info"),
    )


@cache
def _is_refused(allowed: bytes) -> Mask:
    return ~np.isin(np.arange(256), list(allowed))


class WrittenRows:
    """A block's original lines. Create it before touching numbers are split, because splitting shifts the columns."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.bytes = block.bytes
        self.breaks = block.breaks
        self.fixed = block.fixed

    def check(self, layout: RowLayout, lines: Integers, has_sigmas: bool, epochs: int) -> None:
        """Check rows that all have the same fields."""
        if not len(lines):
            return
        self._check_length(layout, lines)
        rows, extremes = self._rows(lines, layout.flags.end)
        for check in _checks(layout, has_sigmas, epochs):
            faulty = self._failing(rows, extremes, check.probes)
            if faulty.any():
                self._report(check, layout, lines[faulty], rows[np.argmax(faulty)])
                lines, rows = lines[~faulty], rows[~faulty]
            if not len(lines):
                return

    def _rows(self, lines: Integers, width: int) -> tuple[Bytes, _Extremes]:
        """Return the first `width` bytes from each line's start, and bounds on each column's bytes."""
        if self.fixed and len(self.fixed.constant) >= width:
            rows = self.fixed.lines if len(lines) == len(self.fixed.lines) else self.fixed.lines[lines]
            return rows, self.fixed.extremes
        text = self.bytes
        if self.breaks[lines[-1]] + width >= len(text):
            text = np.concatenate([text, np.zeros(width, np.uint8)])
        rows = as_strided(text, (len(text) - width + 1, width), (1, 1), writeable=False)[self.breaks[lines] + 1]
        return rows, column_extremes(rows)

    @staticmethod
    def _failing(rows: Bytes, extremes: _Extremes, probes: tuple[_Probe, ...]) -> Mask:
        """Most columns pass on their minimum and maximum byte alone, so their rows need not be examined."""
        (lows, highs), faulty = extremes, np.zeros(len(rows), bool)
        for probe in probes:
            if _ALL_BYTES[lows[probe.offset] : highs[probe.offset] + 1] not in probe.allowed:
                faulty |= _is_refused(probe.allowed).take(rows[:, probe.offset])
        return faulty

    def texts(self, lines: Integers) -> list[tuple[int, str]]:
        """Return the index and text of each of these lines, which are not coefficient rows."""
        return [(line, self._text(line)) for line in lines[:MOST_OTHER_LINES].tolist()]

    def _text(self, line: int) -> str:
        return to_text(self.bytes[self.breaks[line] + 1 : self.breaks[line + 1]].tobytes()).rstrip()

    def _report(self, check: _Check, layout: RowLayout, lines: Integers, row: Bytes) -> None:
        field = next(probe.field for probe in check.probes if int(row[probe.offset]) not in probe.allowed)
        line = int(lines[0])
        text = self._text(line)
        if field:
            found = text[max(field.offset - 1, 0) : field.end + 1].removeprefix(" ").removesuffix(" ")
            said = f"{found!r} stands" if found.strip() else "Nothing stands"
            message = f"{said} where {layout.key} has {field.name}: {field.form}, in {field.columns}."
        else:
            message = f"The record begins {text[:8]!r}; its key is {layout.key}, in capitals from column 1."
        location = Location(self.block.file, line + 1, field.offset + 1 if field else 1)
        self.block.report.tally(check.rule.at(location, message, None, len(lines), check.severity))

    def _check_length(self, layout: RowLayout, lines: Integers) -> None:
        """Blanks at the end do not count."""
        if self.fixed:
            long = lines if self.fixed.spans[-1][1] > layout.length else lines[:0]
        else:
            long = lines[self.breaks[lines + 1] - self.breaks[lines] - 1 > layout.length]
            if len(long):
                edges = np.column_stack([self.breaks[long] + 1 + layout.length, self.breaks[long + 1]])
                long = long[np.maximum.reduceat(self.bytes, edges.ravel())[::2] > ord(" ")]
        if len(long):
            line = int(long[0])
            message = f"The record has {len(self._text(line))} characters; {layout.key} has at most {layout.length}."
            location = Location(self.block.file, line + 1, layout.length + 1)
            self.block.report.tally(rules.SHM_LENGTH.at(location, message, occurrences=len(long)))
