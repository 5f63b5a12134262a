"""Types that list a specification's requirements and the rules that check each one."""

from dataclasses import dataclass

from sharchive.validation.report import Rule


@dataclass(frozen=True, slots=True)
class Requirement:
    """One requirement in our own words, with the rules that check it or the reason why none can."""

    section: str
    text: str
    rules: tuple[Rule, ...] = ()
    reason: str = ""


@dataclass(frozen=True, slots=True)
class Specification:
    title: str
    requirements: tuple[Requirement, ...]


def checked(section: str, text: str, rule: Rule, *others: Rule) -> Requirement:
    return Requirement(section, text, rules=(rule, *others))


def unchecked(section: str, text: str, reason: str) -> Requirement:
    return Requirement(section, text, reason=reason)
