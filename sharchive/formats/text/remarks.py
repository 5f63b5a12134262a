"""Text after a row's numbers. It is ignored, unless it is the rest of a number or another row."""

import re

import numpy as np

from sharchive.formats.text.block import Block
from sharchive.harmonics.tables import Integers
from sharchive.validation import rules

# An exponent that a blank separates from its number: `e-07`, `E 07`, `x10^-7`, `* 10**-7`.
EXPONENT_APART = r"[EeDd] ?[-+]?\d{1,3}(?![\w.])|[xX*\u00d7\u00b7] ?10"
_EXPONENT_APART = re.compile(EXPONENT_APART)
# The bytes that it may begin with. The last two begin the signs of multiplication in UTF-8.
_BEGINS_AN_EXPONENT = np.isin(np.arange(256), list(b"EeDdxX*\xc2\xc3\xb7\xd7"))
_REAL = r"[-+]?\d*+\.\d\S*+"
_ROW = re.compile(rf"(?<![^\s,])\d++[\s,]++\d++[\s,]++{_REAL}[\s,]++[-+.\d]")
_FIELDS_OF_A_ROW = 4
_COMMENT_MARKS = (b"#", b"%", b"!")
# The blank after the mark distinguishes a comment from a spreadsheet's #REF!.
_COMMENT = re.compile(rb"(?<=\d),?[ \t]++[#%!][ \t][^\r\n]*")


def check_remarks(block: Block, lines: Integers, field: int) -> None:
    """`field` is the first one after the numbers of these rows."""
    more = block.counts[lines] - field
    lines, more = lines[more > 0], more[more > 0]
    if not len(lines):
        return
    doubtful = lines[_BEGINS_AN_EXPONENT[block.leading_bytes(lines, field)] | (more >= _FIELDS_OF_A_ROW)]
    split_exponents, joined = [], []
    for line, start in zip(doubtful.tolist(), block.starts(doubtful, field).tolist(), strict=True):
        remark = block.text(start, block.breaks[line + 1])
        if _EXPONENT_APART.match(remark):
            split_exponents.append(line)
        elif (row := _ROW.search(remark)) and not re.search("[#%!]", remark[: row.start()]):
            joined.append(line)
    block.flag(rules.DATA_NUMBER, split_exponents, "An exponent stands apart from its number.", field)
    block.flag(rules.DATA_NUMBER, joined, "Another row follows on this line, so a line end is lost.", field)


def drop_comments(block: Block) -> None:
    """Remove `# words` from the end of rows that have no other place for a remark."""
    # In fixed columns, one line has a comment only if all have.
    text = block.raw[: block.breaks[1]] if block.fixed else block.raw
    if any(mark in text for mark in _COMMENT_MARKS):
        block.rewrite(_COMMENT, b"")


def drop_column_of_remarks(block: Block, cells: int) -> None:
    """Remove what follows the first `cells` cells, unless it is a number, since then the row may have shifted."""
    kept = rb"(?m)^((?:[^,\t\n]*+[,\t]){%d}[^,\t\n]*+)" % (cells - 1)
    block.rewrite(re.compile(kept + rb"[,\t](?! *+[-+.\d][-+.\dEeDd]*+ *+[,\t\r\n])[^\n]*"), rb"\1")
