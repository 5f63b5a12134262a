"""Split a megabyte of lines into fields with numpy, and convert whole columns with pyarrow, exactly."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from app.formats.text.decoding import exact_number, plain_numbers, to_text
from app.harmonics.tables import Floats, Integers, Mask
from app.validation import rules
from app.validation.report import Location, Report, Rule, Severity

_EXPONENT_LETTERS = bytes.maketrans(b"DdQq", b"EeEe")
_RUN_TOGETHER = re.compile(rb"(?<=[EeDd][+-]\d\d)(?=-[\d.])")
_LF, _CR, _TAB, _FORM_FEED = 10, 13, 9, 12


class Block:
    """Whole lines of a table. `lines` everywhere are indices from 0; faults are located from 1 in `report`.

    Blanks, tabs and commas separate fields, so a table reads the same in fixed columns or out of them.
    """

    def __init__(self, raw: bytes, file: str, is_last: bool, decimal_comma: bool) -> None:
        self.file, self.report = file, Report()
        if is_last:
            # Tape padding and DOS end-of-file marks.
            raw = raw.rstrip(b"\0\x1a")
        self.unterminated = is_last and not raw.endswith(b"\n")
        self._split(plain_numbers(raw, decimal_comma))
        filled = np.flatnonzero(self.counts)
        self.last_line = int(filled[-1]) if is_last and len(filled) else -1

    def _split(self, raw: bytes) -> None:
        # The padding lets a field's first eight bytes be read as one word.
        self.raw = b"".join((b"\n", raw, b"\n" if self.unterminated else b"", b" " * 8))
        self.bytes = data = np.frombuffer(self.raw, np.uint8)
        self._words: Integers = np.ndarray((len(self.raw) - 7,), "<u8", self.raw, strides=(1,))
        separator = data <= 32
        separator |= data == ord(",")
        self.edges = np.flatnonzero(separator[1:] != separator[:-1])
        self.edges += 1
        self.starts, self.ends = self.edges[0::2], self.edges[1::2]
        self._controls = np.flatnonzero(data < 32)
        self.breaks = self._controls[data[self._controls] == _LF]
        bounds = np.searchsorted(self.edges, self.breaks, side="right") >> 1
        self.first, self.counts = bounds[:-1], np.diff(bounds)

    def separate_signs(self) -> None:
        """Part numbers that fill their Fortran fields, as in `1.0E-05-2.0E-06`."""
        inner_signs = (self.bytes[1:] == ord("-")) & (self.bytes[:-1] >= ord("0")) & (self.bytes[:-1] <= ord("9"))
        if inner_signs.any():
            self.rewrite(_RUN_TOGETHER, b" ")

    def rewrite(self, pattern: re.Pattern[bytes], replacement: bytes) -> None:
        """Change the text within its lines, and split it again."""
        text, changes = pattern.subn(replacement, self.raw[1 : -9 if self.unterminated else -8])
        if changes:
            self._split(text)

    def __len__(self) -> int:
        return len(self.counts)

    def line_text(self, line: int) -> str:
        return to_text(self.raw[self.breaks[line] + 1 : self.breaks[line + 1]]).rstrip()

    def field_text(self, field: int) -> str:
        return to_text(self.raw[self.starts[field] : self.ends[field]])

    def leading_bytes(self, lines: Integers, field: int = 0, offset: int = 0) -> Integers:
        """Return a byte of each line's field, or 0 where the line has no such field."""
        fields = np.minimum(self.first[lines] + field, len(self.starts) - 1)
        return self.bytes[self.starts[fields] + offset] * (self.counts[lines] > field)

    def is_numeric(self, lines: Integers, field: int = 0) -> Mask:
        """Tell which lines have a field that begins as a number does."""
        leading = self.leading_bytes(lines, field)
        return (leading >= ord("+")) & (leading <= ord("9")) & (leading != ord("/"))

    def keys(self) -> Integers:
        """Return each line's first field in a form that compares with `key_of`, whatever its letter case."""
        keys, filled = np.zeros(len(self), np.uint64), self.counts > 0
        fields = self.first[filled]
        words = self._words[self.starts[fields]]
        unused_bits = (64 - 8 * np.minimum(self.ends[fields] - self.starts[fields], 8)).astype(np.uint64)
        keys[filled] = (words | np.uint64(0x2020202020202020)) << unused_bits >> unused_bits
        return keys

    def flag(
        self,
        rule: Rule,
        lines: Integers | Sequence[int],
        message: str,
        field: int = 0,
        severity: Severity | None = None,
    ) -> None:
        """Report faulty lines by the first, at the given field of it."""
        if not len(lines):
            return
        line = int(lines[0])
        column = int(self.starts[self.first[line] + field] - self.breaks[line]) if 0 < field < self.counts[line] else 1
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
        """A control character has replaced something, and nothing tells what."""
        values = self.bytes[self._controls]
        odd = self._controls[(values != _LF) & (values != _CR) & (values != _TAB)]
        odd = odd[(self.bytes[odd] != _FORM_FEED) | (self.bytes[odd - 1] != _LF)]
        if len(odd):
            lines = np.unique(np.searchsorted(self.breaks, odd) - 1)
            self.flag(rules.DATA_NUMBER, lines, f"The row holds the control character 0x{self.bytes[odd[0]]:02X}.")

    def numbers(self, lines: Integers, first: int, count: int) -> Floats:
        """Return `count` fields of each line, from field `first`. What is no finite number is NaN, and is reported."""
        if len(lines) * count == len(self.starts):
            edges = self.edges
        else:
            edges = self.edges[(2 * (self.first[lines] + first))[:, None] + np.arange(2 * count)].ravel()
        values = self._convert(edges).reshape(len(lines), count)
        if not np.isfinite(values).all():
            faulty = ~np.isfinite(values)
            rows = np.flatnonzero(faulty.any(axis=1))
            field = first + int(np.argmax(faulty[rows[0]]))
            text = self.field_text(int(self.first[lines[rows[0]]]) + field)
            self.flag(rules.DATA_NUMBER, lines[rows], f"{text[:60]!r} is not a finite number.", field)
        return values

    def repeated_numbers(self, lines: Integers, field: int) -> Floats:
        """Return one field of each line, quickly if it is the same in all, as epochs usually are."""
        fields = self.first[lines] + field
        starts, ends = self.starts[fields], self.ends[fields]
        if 8 <= ends[0] - starts[0] <= 16:
            parts = (ends - starts, self._words[starts], self._words[ends - 8])
            if all((part == part[0]).all() for part in parts):
                return np.full(len(lines), self.numbers(lines[:1], field, 1)[0, 0])
        return self.numbers(lines, field, 1)[:, 0]

    def all_numbers(self, lines: Integers) -> Floats:
        """Return every field of the lines, in order."""
        chosen = np.zeros(len(self), dtype=bool)
        chosen[lines] = True
        values = self._convert(self.edges.reshape(-1, 2)[np.repeat(chosen, self.counts)].ravel())
        faulty = np.unique(np.repeat(lines, self.counts[lines])[~np.isfinite(values)])
        self.flag(rules.DATA_NUMBER, faulty, "The line holds something that is not a finite number.")
        return values

    def _convert(self, edges: Integers) -> Floats:
        if not len(edges):
            return np.empty(0)
        # The edges are the offsets of an Arrow array in which every second string, a gap, is null: nothing is copied.
        validity = pa.py_buffer(b"\x55" * (len(edges) // 8 + 1))
        for translated in (False, True):
            if translated or any(letter in self.raw[edges[0] : edges[min(11, len(edges) - 1)]] for letter in b"Dd"):
                data = self.raw.translate(_EXPONENT_LETTERS)
            else:
                data = self.raw
            buffers = [validity, pa.py_buffer(edges), pa.py_buffer(data)]
            try:
                result = pc.cast(pa.Array.from_buffers(pa.large_string(), len(edges) - 1, buffers), pa.float64())
            except pa.ArrowInvalid:
                continue
            return np.frombuffer(result.buffers()[1], np.float64, len(edges) - 1)[::2]
        parsed = (exact_number(self.raw[start:end].decode("latin-1")) for start, end in edges.reshape(-1, 2).tolist())
        return np.array([np.nan if number is None else float(number) for number in parsed])

    def indices(self, lines: Integers, pairs: Floats, max_degree: int, field: int = 0) -> Mask:
        """Check columns of degree and order; return the rows where both are good."""
        degree, order = pairs[:, 0], pairs[:, 1]
        good = (order >= 0) & (order <= degree) & (degree <= max_degree)
        good &= (degree == np.floor(degree)) & (order == np.floor(order))
        if not good.all():
            large = np.isfinite(degree) & (degree > max_degree)
            wrong = ~good & ~large & np.isfinite(pairs).all(axis=1)
            for rule, rows, fault in (
                (rules.LIMIT_DEGREE, np.flatnonzero(large), f"The limit is degree {max_degree}."),
                (rules.DATA_ORDER, np.flatnonzero(wrong), "They must be whole, with 0 <= order <= degree."),
            ):
                if len(rows):
                    found = f"The degree is {degree[rows[0]]:g} and the order {order[rows[0]]:g}."
                    self.flag(rule, lines[rows], f"{found} {fault}", field)
        return good


def key_of(word: str) -> np.uint64:
    return np.uint64(int.from_bytes(bytes(byte | 0x20 for byte in word.encode()), "little"))
