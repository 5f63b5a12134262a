"""The registry of rules. `rule` defines a rule and adds it to `CATALOGUE`."""

from sharchive.validation.report import Rule, Severity

CATALOGUE: dict[str, Rule] = {}
OURS = "SHArchive, docs/formats.md"
LIMITS = "SHArchive, docs/settings.md"
PDS3 = "PDS3 Standards Reference, chapter 12"


def rule(id: str, severity: Severity, reference: str, summary: str, remedy: str) -> Rule:
    CATALOGUE[id] = Rule(id, severity, summary, remedy, reference)
    return CATALOGUE[id]
