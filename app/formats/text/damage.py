"""Find numbers that still parse after losing or gaining a character."""

import re

import numpy as np

from app.formats.text.block import Block
from app.harmonics.tables import Floats, Integers
from app.validation import rules

_EXPONENT = re.compile(r"[EeDd][+-]\d{2,3}$|\d[+-]\d{3}$")
_THREE_DIGIT_EXPONENT = re.compile(r"[+-]\d{3}$")
_SPREADSHEET = re.compile(r"-?\d\.\d\dE-\d\d")


def check_numbers(block: Block, lines: Integers, first: int, values: Floats, free_format: bool = False) -> None:
    """Check the real-valued fields that `values` was read from."""
    if len(lines) >= 2 and not _check_last_field(block, lines, first, values.shape[1]):
        _check_alignment(block, lines, first, values, free_format)
    sample = lines[values[:, 0] != 0][:50]
    rounded = sum(bool(_SPREADSHEET.fullmatch(block.field_text(block.first[line] + first))) for line in sample)
    if len(sample) >= 20 and rounded > 0.8 * len(sample):
        text = block.field_text(block.first[sample[-1]] + first)
        block.flag(rules.DATA_ROUNDED, sample, f"The coefficients have only three digits, as in {text}.", first)


def _check_last_field(block: Block, lines: Integers, first: int, count: int) -> bool:
    """Report a file that ends inside a number, such as `0.1234` or `0.1234E-0` where all others have an exponent."""
    field = first + count - 1
    if lines[-1] != block.last_line or block.counts[lines[-1]] != field + 1:
        return False
    *others, last = (block.field_text(block.first[line] + field) for line in lines[-12:])
    if not block.unterminated or block.ends[block.first[lines[-1]] + field] != block.breaks[-1]:
        return False
    if all(_EXPONENT.search(text) for text in others if text.strip("0.")) and any(map(_EXPONENT.search, others)):
        cut = not _EXPONENT.search(last)
    else:
        cut = (
            len(others) > 5 and len({len(text.lstrip("-")) for text in others}) == 1 and len(last) < len(others[0]) - 1
        )
    if cut:
        message = f"The last number is {last!r}, but those above it are written like {others[-1]!r}."
        block.flag(rules.DATA_SHIFTED, lines[-1:], message, field)
    return cut


def _check_alignment(block: Block, lines: Integers, first: int, values: Floats, free_format: bool) -> None:
    """In a table of fixed columns, report the rare row whose numbers end in other columns than the rest."""
    fields, count = block.first[lines] + first, values.shape[1]
    ends = np.stack([block.ends[fields + field] for field in range(-1, count)]) - block.breaks[lines]
    usual = np.sort(ends[:, :: max(1, len(lines) // 15)], axis=1)
    usual = usual[:, usual.shape[1] // 2]
    aligned = (ends[1:] == usual[1:, None]).all(axis=0)
    if aligned.all() or aligned.sum() < max(5, 0.7 * len(lines)) or usual[1] - usual[0] < 12:
        return
    odd, good = np.flatnonzero(~aligned), np.flatnonzero(aligned)[:200]
    excess = (np.diff(ends[:, odd], axis=0) - np.diff(usual)[:, None]).T
    _, kinds, sizes = np.unique(excess, axis=0, return_inverse=True, return_counts=True)
    # Three rows that are off in the same way were written so; damage does not repeat itself.
    for at in np.flatnonzero(sizes[kinds.ravel()] < 3)[:100]:
        row = odd[at]
        for field in np.flatnonzero(excess[at]):
            text = block.field_text(fields[row] + field)
            if values[row, field] in (0.0, 1.0) or not np.isfinite(values[row, field]):
                continue
            others = [block.field_text(index + field) for index in fields[good]]
            longer = len(text.lstrip("+-")) > max(len(other.lstrip("+-")) for other in others)
            if excess[at, field] < 0 or (longer and not _THREE_DIGIT_EXPONENT.search(text)):
                whole = free_format and (_EXPONENT.search(text) or not _EXPONENT.search(others[-1]))
                message = f"{text!r} is out of line with its column, which is written like {others[-1]!r}."
                block.flag(rules.DATA_SHIFTED, [lines[row]], message, first + int(field), "warning" if whole else None)
                break
