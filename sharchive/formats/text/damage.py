"""Find numbers that still parse after losing or gaining a character."""

import re

import numpy as np

from sharchive.formats.text.block import Block
from sharchive.harmonics.tables import Floats, Integers
from sharchive.validation import rules

_EXPONENT = re.compile(r"[EeDd][+-]\d{2,3}$|\d[+-]\d{3}$")
_ZERO_OR_ONE = re.compile(r"(?:[+-]?0*\.?0*|1(?:\.0*)?)(?:[EeDd][+-]?0+)?|0?\.10*[EeDd]\+?0*1")
_SPREADSHEET = re.compile(r"-?\d\.\d\dE-\d\d")


def check_numbers(block: Block, lines: Integers, first: int, values: Floats, free_format: bool = False) -> None:
    """Check the real-valued fields that `values` was read from."""
    if not block.fixed and not _check_last_field(block, lines, first + values.shape[1] - 1):
        _check_alignment(block, lines, first, values, free_format)
    sample = lines[:500][values[:500, 0] != 0][:50]
    if len(sample) >= 20 and (block.ends(sample, first) - block.starts(sample, first) < 10).any():
        texts = block.texts(sample, first)
        if sum(bool(_SPREADSHEET.fullmatch(text)) for text in texts) > 0.8 * len(texts):
            block.flag(
                rules.DATA_ROUNDED, sample, f"The coefficients have only three digits, as in {texts[-1]}.", first
            )


def _check_last_field(block: Block, lines: Integers, field: int) -> bool:
    """Report a file that ends inside a number, such as `0.1234` or `0.1234E-0` where all others have an exponent."""
    if lines[-1] != block.last_line or not block.unterminated or block.ends(lines[-1:], field)[0] != block.breaks[-1]:
        return False
    above = np.flatnonzero(block.counts[: lines[-1]] > field)[-11:]
    others, (last,) = block.texts(above[block.is_numeric(above, field)], field), block.texts(lines[-1:], field)
    if all(_EXPONENT.search(text) for text in others if text.strip("0.")) and any(map(_EXPONENT.search, others)):
        cut = not _EXPONENT.search(last)
    else:
        widths = {len(text.lstrip("-")) for text in others}
        cut = len(others) > 5 and len(widths) == 1 and len(last.lstrip("-")) < widths.pop()
    if cut:
        message = f"The last number is {last!r}, but those above it are written like {others[-1]!r}."
        block.flag(rules.DATA_SHIFTED, lines[-1:], message, field)
    return cut


def _check_alignment(block: Block, lines: Integers, first: int, values: Floats, free_format: bool) -> None:
    """In a table of fixed columns, report the rare row whose numbers end in other columns than the rest."""
    ends = np.stack([block.ends(lines, first + field) for field in range(-1, values.shape[1])]) - block.breaks[lines]
    usual = np.sort(ends[:, :: max(1, len(lines) // 15)], axis=1)
    usual = usual[:, usual.shape[1] // 2]
    aligned = (ends[1:] == usual[1:, None]).all(axis=0)
    if aligned.all() or aligned.sum() < max(5, 0.7 * len(lines)) or usual[1] - usual[0] < 12:
        return
    odd, good = np.flatnonzero(~aligned), lines[aligned][:200]
    excess = (np.diff(ends[:, odd], axis=0) - np.diff(usual)[:, None]).T
    _, kinds, sizes = np.unique(excess, axis=0, return_inverse=True, return_counts=True)
    # Three rows that are misaligned in the same way were written like that; random damage does not repeat.
    for at in np.flatnonzero(sizes[kinds.ravel()] < 3)[:100]:
        row, line = odd[at], lines[odd[at : at + 1]]
        for field in np.flatnonzero(excess[at]).tolist():
            (text,), others = block.texts(line, first + field), block.texts(good, first + field)
            if _ZERO_OR_ONE.fullmatch(text) or np.isnan(values[row, field]):
                continue
            # A third digit in an exponent is natural only where the column's other values come near needing one.
            sizes_beside = np.abs(values[aligned, field])
            tiny = 0 < abs(values[row, field]) < 1e-99 and ((sizes_beside > 0) & (sizes_beside < 1e-80)).any()
            alike = [other for other in others if (other[0] == "-") == (text[0] == "-")] or others
            longer = len(text.lstrip("+-")) > max(len(other.lstrip("+-")) for other in alike)
            if excess[at, field] < 0 or (longer and not tiny):
                whole = free_format and (_EXPONENT.search(text) or not _EXPONENT.search(others[-1]))
                message = f"{text!r} is out of line with its column, which is written like {others[-1]!r}."
                block.flag(rules.DATA_SHIFTED, line, message, first + field, "warning" if whole else None)
                break
