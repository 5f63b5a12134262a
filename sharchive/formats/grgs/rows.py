"""The rows of a GRGS file: degree, order and tag in three columns each, then `C S [sigmaC sigmaS [flag]]`."""

import re

import numpy as np

from sharchive.formats.text.block import Block
from sharchive.formats.text.damage import check_numbers
from sharchive.formats.text.decoding import RUN_TOGETHER
from sharchive.formats.text.fields import PADDING_BYTES
from sharchive.formats.text.scan import Scanned, harmonic_columns, merge
from sharchive.formats.text.splitting import split_fixed
from sharchive.harmonics.tables import Integers
from sharchive.validation import rules

STATIC = "   "
TAGS = (STATIC, "DOT", "C1A", "S1A", "C2A", "S2A", "SUM")
_WIDTH = 3
_LEAD = 3 * _WIDTH
_NO_TAG = -1
_BLANK, _MINUS = b" -"
_TAG_AND_SIGN = re.compile(rb"([-+])(?<=[TAMtam].)")
# A row whose blanks an editor has changed, or whose degree has four digits.
_LOOSE = re.compile(r"\s*(?:(\d{1,5})[\s,]+(\d{1,5})|(\d{3})(\d{3}))[\s,]*?([A-Za-z]\w\w)?(?=[\s,])")
# Maps a row's count of numbers to how many of them are values. A fifth number is a flag, which is ignored.
_VALUES = {2: 2, 4: 4, 5: 4}


def _integers(columns: Integers) -> Integers:
    """Read three columns of right-aligned digits; -1 where they hold anything else."""
    is_digit = (columns >= ord("0")) & (columns <= ord("9"))
    is_blank = columns == _BLANK
    is_good = is_digit[2] & ((is_digit[1] & is_digit[0]) | (is_blank[0] & (is_digit[1] | is_blank[1])))
    digits = (columns & 15).astype(np.int32)
    return np.where(is_good, 100 * digits[0] + 10 * digits[1] + digits[2], -1)


def _aligned_leads(columns: Integers) -> Integers:
    """Return four rows: each line's degree, order, tag, and the number of fields that these take."""
    degree, order = _integers(columns[:_WIDTH]), _integers(columns[_WIDTH : 2 * _WIDTH])
    tag = np.full(len(degree), _NO_TAG)
    for index, name in enumerate(TAGS):
        tag[(columns[2 * _WIDTH : _LEAD] == np.frombuffer(name.encode(), np.uint8)[:, None]).all(axis=0)] = index
    tag[(degree < 0) | (order < 0) | ((tag > 0) & (columns[_LEAD] != _BLANK) & (columns[_LEAD] != _MINUS))] = _NO_TAG
    return np.stack([degree, order, tag, 1 + (columns[_WIDTH] == _BLANK)])


class TaggedBlock(Block):
    """Parses degree, order and tag into `leads` first, so that the rest splits in fixed columns, twice as fast."""

    leads: Integers | None = None

    def _split(self, raw: bytes) -> None:
        self.leads = None
        width, size = raw.find(b"\n", 1), len(raw) - 1 - PADDING_BYTES
        if width > _LEAD + 1 and size % width == 0 and not RUN_TOGETHER.search(raw, _LEAD + 1, width):
            data = np.frombuffer(raw, np.uint8).copy()
            lines = data[1:-PADDING_BYTES].reshape(-1, width)
            leads = _aligned_leads(lines[:, : _LEAD + 1].T.copy())
            lines[:, :_LEAD] = np.frombuffer(b"0".ljust(_LEAD), np.uint8)
            if (leads[2] != _NO_TAG).all() and split_fixed(data[:-PADDING_BYTES], width):
                leads[3] = 1
                self.leads = leads
                raw = data.tobytes()
        super()._split(raw)


def _leads(block: Block) -> Integers:
    """Return the degree, order, tag and their field count for each line that is not blank."""
    block.separate_signs()
    if isinstance(block, TaggedBlock) and block.leads is None:
        block.rewrite(_TAG_AND_SIGN, rb" \1")
    if isinstance(block, TaggedBlock) and block.leads is not None:
        return block.leads
    lines = np.flatnonzero(block.counts)
    columns = [block.bytes.take(block.breaks[lines] + 1 + at, mode="clip") for at in range(_LEAD + 1)]
    leads = _aligned_leads(np.stack(columns))
    for at in np.flatnonzero(leads[2] == _NO_TAG).tolist():
        loose = _LOOSE.match(block.line_text(lines[at]))
        if loose and (name := (loose[5] or STATIC).upper()) in TAGS:
            fields = len(loose[0].replace(",", " ").split())
            leads[:, at] = int(loose[1] or loose[3]), int(loose[2] or loose[4]), TAGS.index(name), fields
    return leads


def parse(block: Block, max_degree: int) -> Scanned:
    """Rows are keyed by the count of their numbers, and have a column `tag` that indexes TAGS."""
    degree, order, tag, lead = _leads(block)
    found, filled = Scanned(), np.flatnonzero(block.counts)
    is_row, counts = tag != _NO_TAG, block.counts[filled] - lead
    block.flag_field_count(filled[is_row & ~np.isin(counts, list(_VALUES))], "the indices and 2, 4 or 5 numbers")
    for count, values in _VALUES.items():
        groups = []
        for first in np.unique(lead[is_row & (counts == count)]).tolist():
            chosen = is_row & (counts == count) & (lead == first)
            lines = filled[chosen]
            numbers = np.column_stack([degree[chosen], order[chosen], block.numbers(lines, first, values)])
            good = block.indices(lines, numbers[:, :2], max_degree)
            check_numbers(block, lines, first, numbers[:, 2:])
            if count > values:
                is_flag = block.ends(lines, first + values) - block.starts(lines, first + values) <= 2
                block.flag(rules.DATA_NUMBER, lines[~is_flag], "The row has a number too many.", first + values)
            groups.append(harmonic_columns(lines, numbers, good, tag=tag[chosen]))
        if groups:
            found.rows[count] = merge(groups)
    found.keep_text(block, filled[~is_row])
    return found
