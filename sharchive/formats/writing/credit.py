"""A model's credit as downloads carry it: in comment lines, or as attributes."""

import re
import textwrap
from collections.abc import Callable

from sharchive.formats.facts.credit import TAGGED
from sharchive.formats.facts.credit_block import escape_continuation
from sharchive.formats.facts.names import to_ascii
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.report import one_line

# Characters that are not accented ASCII letters, and so would otherwise become question marks.
_ASCII_FORMS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict(zip("øØłŁđĐðÐ\u0131\u00d7", "oOlLdDdDix", strict=True))
    | {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "þ": "th", "Þ": "Th", "©": "(c)", "°": " deg"}
)
_INDENT = "  "
# Room for the indent, and for the mark of `escape_continuation`.
_MARGIN = 4


def ascii_line(text: str) -> str:
    return one_line(to_ascii(text.translate(_ASCII_FORMS)))


def credit_fields(info: ModelInfo) -> dict[str, str]:
    """Return the model's credit by its tags, such as `Title`."""
    return {tag: one_line(text) for tag, field in TAGGED.items() if (text := field.text(info))}


def credit_attributes(info: ModelInfo, prefix: str = "") -> dict[str, str]:
    return {prefix + TAGGED[tag].name: text for tag, text in credit_fields(info).items()}


def _wrapped(text: str, width: int) -> list[str]:
    """A word that is longer than a line is broken with hyphens, and each of its pieces fills a line."""
    broken = re.sub(rf"\S{{{width - 1}}}(?=\S\S)", r"\g<0>- ", text)
    return textwrap.wrap(broken, width, break_on_hyphens=False)


def field_lines(fields: dict[str, str], width: int, spell: Callable[[str], str] = ascii_line) -> list[str]:
    """Return `Name: text` for each field, continued on indented lines where it is longer than `width`."""
    lines = []
    for name, text in fields.items():
        # Join the name to its first word while wrapping, because a name alone on a line is not read as a field.
        first, *rest = _wrapped(f"{name}:_{spell(text) or '?'}", width - _MARGIN)
        lines.append(first.replace(":_", ": ", 1))
        lines += [_INDENT + escape_continuation(line) for line in rest]
    return lines


def loses_letters(info: ModelInfo) -> bool:
    """Return whether the credit has characters that cannot be written in ASCII."""
    return any(ascii_line(text).count("?") > text.count("?") for text in credit_fields(info).values())
