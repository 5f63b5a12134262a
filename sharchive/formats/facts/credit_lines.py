"""Extract credit from tagged lines in free text, as in our own downloads: `Title:`, `Authors:`, `Citation:`, `DOI:`."""

import re
from dataclasses import dataclass
from typing import Any

from sharchive.formats.facts.credit import LONGEST_CITATION, TAGGED, Credit
from sharchive.formats.facts.credit_block import split_credit_block
from sharchive.formats.facts.references import citing, doi_in, is_reference, names_in, turns_to_another_work

# Credit comes near the top, and this limit bounds the work on a text of any size.
SEARCHED_CHARACTERS = 30_000
_MARK = re.compile(r"\s*+(?:CMMNT\b|# note:|[#%*]++) ?")
# Other people write a tag in any case, and in the singular or the plural.
_FIELD_OF_TAG = {tag.lower().removesuffix("s"): field.name for tag, field in TAGGED.items()} | {"licence": "license"}
_TAG = re.compile(rf" *+({'|'.join(_FIELD_OF_TAG)})s? *+:(.*)", re.IGNORECASE)
# Such as `references :` from a YAML header. `doi:10.1...` is excluded, because it continues a reference.
_OTHER_TAG = re.compile(
    r" *+(?:(?!doi\b)[a-z_ ]{1,30}+|Background[a-z ]*+|Contact|Date|Description|Institution|Note|References?|Source)"
    r":(?: |$)"
)
_BARE_DOI = re.compile(r"(?:https?://(?:dx\.)?doi\.org/|doi: ?)?10\.\S+", re.IGNORECASE)


@dataclass(slots=True)
class _Entry:
    field: str
    lines: list[str]
    indent: int


def lines_of(text: str) -> list[str]:
    """Return the lines without comment marks. One that is only a rule, such as `=====`, becomes empty."""
    lines = text[:SEARCHED_CHARACTERS].splitlines()
    if len(text) > SEARCHED_CHARACTERS:
        # Drop the paragraph that the limit cut, so that it is not taken for a complete one.
        while lines and lines.pop().strip():
            pass
    unmarked = (line[mark.end() :] if (mark := _MARK.match(line)) else line for line in lines)
    return [line.rstrip() if line.strip(" \t-=*#_~+") else "" for line in unmarked]


def begins_an_entry(line: str) -> bool:
    """Return whether a line starts with a tag. A DOI does not count, since it may be the end of a reference."""
    tag = _TAG.match(line)
    return bool(_OTHER_TAG.match(line) or (tag and tag[1].lower() != "doi"))


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _continues(entry: _Entry, line: str) -> bool:
    if not line:
        return False
    if _indent(line) > entry.indent and not _TAG.match(line):
        return True
    if begins_an_entry(line) or line.lstrip().startswith("DOI:"):
        return False
    return entry.field == "citation" or not entry.lines[-1] or entry.lines[-1].endswith((";", ","))


def _entries(lines: list[str]) -> list[_Entry]:
    entries: list[_Entry] = []
    current = None
    # Tags under a heading such as "Background model:" describe something other than this model.
    is_under_heading = False
    # A DOI that follows a reference in free text belongs to that reference.
    follows_a_work = False
    for line in lines:
        tag = _TAG.match(line)
        name = _FIELD_OF_TAG.get(tag[1].lower(), tag[1]) if tag else None
        if current and _continues(current, line):
            current.lines.append(line.strip())
        elif tag and name and not is_under_heading and not (name == "doi" and follows_a_work):
            current = _Entry(name, [tag[2].strip()], _indent(line))
            entries.append(current)
            follows_a_work = False
        elif line:
            current = None
            is_under_heading |= line.endswith(":")
            follows_a_work |= is_reference(line) or turns_to_another_work(line)
        else:
            current = None
            is_under_heading = follows_a_work = False
    return entries


def _signed_entries(lines: list[str]) -> list[_Entry]:
    """Return the tags of our last credit block, ignoring any older description above it."""
    fields = split_credit_block("\n".join(lines)).fields
    return [_Entry(TAGGED[tag].name if tag in TAGGED else tag, [text], 0) for tag, text in fields.items()]


def _authors(text: str) -> tuple[str, ...]:
    """Where the list cannot be split for certain, it stays as it is written."""
    if ";" in text:
        return tuple(text.split(";"))
    return names_in(text) or ((text,) if text else ())


def _overlong(citation: str | None) -> str | None:
    """Return a citation only if it is too long to keep. It is passed on so that its loss gets reported."""
    return citation if citation and len(citation) > LONGEST_CITATION else None


def tagged_credit(lines: list[str]) -> Credit:
    """Return the credit in tagged lines. A tag that occurs twice with different values is ignored."""
    values: dict[str, set[str]] = {}
    for entry in _signed_entries(lines) or _entries(lines):
        values.setdefault(entry.field, set()).add(" ".join(entry.lines).strip())
    given = {name: texts.pop() for name, texts in values.items() if len(texts) == 1}
    cited = citing(given.get("citation"))
    doi = doi_in(given["doi"]) if _BARE_DOI.fullmatch(given.get("doi", "")) else None
    stated: dict[str, Any] = {
        field.name: tuple(given[field.name].split(";")) if field.is_list else given[field.name]
        for field in TAGGED.values()
        if field.name in given
    }
    stated |= {
        "authors": _authors(given.get("authors", "")) or cited.authors,
        "citation": cited.citation or _overlong(given.get("citation")),
        "doi": doi or cited.doi,
    }
    return Credit(**stated)
