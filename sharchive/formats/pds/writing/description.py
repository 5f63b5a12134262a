"""The free text of a written label: the model's description, its credit, and our remarks."""

import re

from sharchive.formats.facts.credit_block import part_credit
from sharchive.harmonics.model import ModelInfo

# Readers that go line by line, as pdr does, would take these for statements even inside quotes.
# The end of an ICGEM header would make the label pass for such a file.
_STRUCTURE = re.compile(
    r"^(\s*)(?=END(?![A-Z])|ENDOBJECT|\"*(?i:end_of_head)|(?:\^\w+|(?:BEGIN_)?(?:OBJECT|GROUP)|RECORD_\w+|\w+_RECORDS|SHARCHIVE:\w+"
    r"|TARGET_NAME|COORDINATE_SYSTEM_NAME|OBSERVATION_TYPE|PRODUC\w+)\s*=)"
)


def description_lines(info: ModelInfo) -> list[str]:
    """A model that was read from a download has that one's credit in its description. Today's takes its place."""
    return part_credit(info.description or "").prose.splitlines()


def as_prose(line: str) -> str:
    """Mark a line that looks like a statement of the label as a quotation."""
    return _STRUCTURE.sub(r"\1> ", line)
