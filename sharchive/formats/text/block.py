"""A few megabytes of a table, and the faults found in them."""

from collections.abc import Callable, Sequence

import numpy as np

from sharchive.formats.source import Source
from sharchive.formats.text.decoding import DecimalCommas, plain_numbers
from sharchive.formats.text.fields import PADDING_BYTES, SplitText, framed, pooled
from sharchive.formats.text.splitting import CR, LF
from sharchive.harmonics.tables import Floats, Integers, Mask
from sharchive.validation import rules
from sharchive.validation.report import Location, Report, Rule, Severity

_TAB, _FORM_FEED = b"\t\f"
# Transforms the result of `framed` before it is split. It must not add or remove lines.
Prepare = Callable[[bytes], bytes]


class Block(SplitText):
    """A block of whole lines. The findings in `report` count lines from 1 at the start of this block."""

    def __init__(
        self, source: Source, start: int, stop: int, decimal_comma: DecimalCommas | None, prepare: Prepare = bytes
    ) -> None:
        self.file, self.report, self.unterminated, is_last = source.name, Report(), False, stop == source.size
        # In the middle of a clean file, the neighbouring bytes serve as the frame (see `framed`), which saves a copy.
        raw = source.read(start - 1, 1 + stop - start + PADDING_BYTES) if start and not is_last else b""
        is_framed = raw.startswith(b"\n") and not decimal_comma
        if is_framed:
            super().__init__(prepare(raw))
        if not is_framed or not ((self.fixed and self.fixed.is_plain) or plain_numbers(raw) is raw):
            # Tape padding and DOS end-of-file marks are dropped.
            text = source.read(start, stop - start).rstrip(b"\0\x1a")
            self.unterminated = not text.endswith(b"\n")
            super().__init__(prepare(framed(plain_numbers(text, decimal_comma))))
        self.last_line = int(np.flatnonzero(self.counts)[-1]) if is_last and self.counts.any() else -1

    def flag(
        self,
        rule: Rule,
        lines: Integers | Sequence[int],
        message: str,
        field: int = 0,
        severity: Severity | None = None,
    ) -> None:
        """Report the faulty lines as one finding, located at the given field of the first."""
        if not len(lines):
            return
        line = int(lines[0])
        column = (
            int(self.starts(np.array([line]), field)[0] - self.breaks[line]) if 0 < field < self.counts[line] else 1
        )
        if line == self.last_line and self.unterminated and rule in (rules.DATA_NUMBER, rules.DATA_SHIFTED):
            rule, message, severity = rules.DATA_TRUNCATED, f"The file ends inside a row. {message}", None
        location = Location(self.file, line + 1, column)
        self.report.tally(rule.at(location, message, occurrences=len(lines), severity=severity))

    def flag_field_count(self, lines: Integers, expected: str) -> None:
        if len(lines):
            line = int(lines[0])
            message = f"The row has {self.counts[line]} fields where {expected} belong: {self.line_text(line)[:130]!r}."
            cut = line == self.last_line and self.counts[line] < self.counts.max()
            self.flag(rules.DATA_TRUNCATED if cut else rules.DATA_NUMBER, lines, message)

    def check_control_bytes(self) -> None:
        """Report control characters. Each has probably overwritten something, and we cannot know what."""
        if self.fixed:
            return
        values = self.bytes[self.free.controls]
        odd = self.free.controls[(values != LF) & (values != CR) & (values != _TAB)]
        odd = odd[(self.bytes[odd] != _FORM_FEED) | (self.bytes[odd - 1] != LF)]
        if len(odd):
            lines = np.unique(np.searchsorted(self.breaks, odd) - 1)
            self.flag(rules.DATA_NUMBER, lines, f"The row holds the control character 0x{self.bytes[odd[0]]:02X}.")

    def numbers(self, lines: Integers, first: int, count: int) -> Floats:
        """Return `count` fields of each line, from field `first`. Fields that are not finite numbers are reported."""
        values = pooled(count * len(lines), np.float64).reshape(count, len(lines)).T
        for at in range(count):
            values[:, at] = self.column(lines, first + at)
        if not np.isfinite(values).all():
            faulty = ~np.isfinite(values)
            rows = np.flatnonzero(faulty.any(axis=1))
            field = first + int(np.argmax(faulty[rows[0]]))
            text = self.texts(lines[rows[:1]], field)[0]
            self.flag(rules.DATA_NUMBER, lines[rows], f"{text[:60]!r} is not a finite number.", field)
            values[faulty] = np.nan
        return values

    def all_numbers(self, lines: Integers) -> Floats:
        """Return every field of the lines, in order."""
        values = self.every_field(lines)
        faulty = np.unique(np.repeat(lines, self.counts[lines])[~np.isfinite(values)])
        self.flag(rules.DATA_NUMBER, faulty, "The line holds something that is not a finite number.")
        return values

    def indices(self, lines: Integers, pairs: Floats, max_degree: int, field: int = 0) -> Mask:
        """Check columns of degree and order; return the rows where both are good."""
        degree, order = pairs[:, 0], pairs[:, 1]
        good = (order >= 0) & (order <= degree) & (degree <= max_degree)
        good &= (degree == np.floor(degree)) & (order == np.floor(order))
        if not good.all():
            large = degree > max_degree
            wrong = ~good & ~large & np.isfinite(pairs).all(axis=1)
            for rule, rows, fault in (
                (rules.LIMIT_DEGREE, np.flatnonzero(large), f"The limit is degree {max_degree}."),
                (rules.DATA_ORDER, np.flatnonzero(wrong), "They must be whole, with 0 <= order <= degree."),
            ):
                if len(rows):
                    found = f"The degree is {degree[rows[0]]:g} and the order {order[rows[0]]:g}."
                    self.flag(rule, lines[rows], f"{found} {fault}", field)
        return good
