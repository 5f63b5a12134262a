"""Report what a file says of a model beyond the limits in `credit.py`, and so is not kept."""

from collections.abc import Iterator, Sequence

from sharchive.formats.facts import credit
from sharchive.formats.facts.claims import Claims
from sharchive.validation import rules
from sharchive.validation.report import Finding


def _overlong(field: str, text: str | None, longest: int, fate: str = "is left out") -> Iterator[str]:
    if (length := len(" ".join((text or "").split()))) > longest:
        yield f"The {field} has {length} characters, and the limit is {longest}, so it {fate}."


def _too_many(field: str, names: Sequence[str], most: int, fate: str = "left out") -> Iterator[str]:
    if overlong := sum(len(" ".join(name.split())) > credit.LONGEST_NAME for name in names):
        yield f"Of the {field}, {overlong} with over {credit.LONGEST_NAME} characters are {fate}."
    if (count := sum(bool(name.strip()) for name in names)) > most:
        yield f"There are {count} {field}, and the limit is {most}, so the last are left out."


def check_limits(claims: Claims) -> list[Finding]:
    stated, details = claims.credit, claims.details
    messages = [
        *_overlong("title", stated.title, credit.LONGEST_TITLE),
        *_overlong("citation", stated.citation, credit.LONGEST_CITATION),
        *_overlong("doi", stated.doi, credit.LONGEST_NAME),
        *_overlong("license", stated.license, credit.LONGEST_LICENSE),
        *_overlong("institution", details.institution, credit.LONGEST_NAME, "is cut"),
        *_too_many("aliases", list(dict.fromkeys(stated.aliases)), credit.MOST_ALIASES),
        *_too_many("authors", stated.authors, credit.MOST_AUTHORS),
        *_too_many("missions", details.missions, credit.MOST_MISSIONS, "cut"),
    ]
    return [rules.FACT_DROPPED.at(claims.location, message) for message in messages]
