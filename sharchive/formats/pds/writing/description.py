"""The free text of a written label: the model's description, its credit, and our remarks."""

import re

from sharchive.formats.facts.credit_block import split_credit_block
from sharchive.harmonics.model import ModelInfo

# Readers that go line by line, as pdr does, would take these for statements even inside quotes.
# ICGEM's end_of_head would get the label mistaken for an ICGEM file.
_STRUCTURE = re.compile(
    r"^(\s*)(?=END(?![A-Z])|ENDOBJECT|\"*(?i:end_of_head)|(?:\^\w+|(?:BEGIN_)?(?:OBJECT|GROUP)|RECORD_\w+|\w+_RECORDS|SHARCHIVE:\w+"
    r"|TARGET_NAME|COORDINATE_SYSTEM_NAME|OBSERVATION_TYPE|PRODUC\w+)\s*=)"
)


def description_lines(info: ModelInfo) -> list[str]:
    """Return the description without the credit lines of an earlier download; the current credit replaces them."""
    return split_credit_block(info.description or "").prose.splitlines()


def escape_statement(line: str) -> str:
    """Prefix `> ` to a line that would otherwise look like a label statement."""
    return _STRUCTURE.sub(r"\1> ", line)
