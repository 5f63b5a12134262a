"""Keywords that a label must have, and must fill in."""

from collections.abc import Iterator

from sharchive.formats.pds.syntax.label import LabelObject
from sharchive.validation import rules
from sharchive.validation.report import Finding, Severity

_PLACEHOLDERS = ("", "UNK", "UNKNOWN", "NULL", "NONE", "TBD", "TBC", "TBS", "TBA", "TODO", "FIXME", "PLACEHOLDER")
_NOT_APPLICABLE = "N/A"
# N/A is reasonable for an instrument or program, as in GTMES_150V05, but these keywords apply to every product.
_ALWAYS_APPLY = ("PDS_VERSION_ID", "RECORD_TYPE", "PRODUCT_ID", "TARGET_NAME", "OBSERVATION_TYPE", "DESCRIPTION")


def require(holder: LabelObject, *keywords: str, severity: Severity | None = None) -> Iterator[Finding]:
    for keyword in keywords:
        if keyword not in holder.statements:
            message = f"{holder.name or 'The label'} has no {keyword}."
            yield rules.LABEL_KEYWORD.at(holder.location, message, f"Add {keyword}.", severity=severity)


def is_placeholder(text: str) -> bool:
    """Return whether a text is only a placeholder: UNK, "???", "XXXX", or GTM090AA's "UNK;UNK"."""
    parts = [part.strip(" ?*-_.<>").upper() for part in text.split(";")]
    return all(part in _PLACEHOLDERS or (len(part) > 2 and not part.strip("X")) for part in parts)


def filled(holder: LabelObject, keyword: str) -> str | None:
    """Return a keyword's text, unless it is absent, a placeholder or N/A."""
    text = holder.text(keyword)
    return None if text is None or is_placeholder(text) else text


def check_placeholders(holder: LabelObject, *keywords: str) -> Iterator[Finding]:
    for keyword in keywords:
        if keyword not in holder.statements:
            continue
        texts = holder.statements[keyword].value.texts() or [""]
        location = holder.where(keyword)
        remedy = f"Give {keyword} its true value."
        if stand_ins := list(filter(is_placeholder, texts)):
            found = f"is {stand_ins[0]!r}, a placeholder" if stand_ins[0] else "is empty"
            yield rules.LABEL_PLACEHOLDER.at(location, f"{keyword} {found}; a value is required.", remedy)
        elif [text.upper() for text in texts] == [_NOT_APPLICABLE]:
            severity: Severity = "warning" if keyword in _ALWAYS_APPLY else "info"
            message = f"{keyword} is N/A; the specification expects a value."
            yield rules.LABEL_PLACEHOLDER.at(location, message, remedy, severity=severity)
