"""Resolve each fact from the claims about it and the evidence of the coefficients. All formats use these rules.

1. The strongest source wins: a curator, then a field of the file, a form field, a description, inference, a default.
2. If two fields of the file disagree, a finding names both. A form field decides, or else the coefficients. If neither
   does, the product is refused.
3. The coefficients overrule a claim only if it is impossible and another value is plausible. An unusual value is
   kept, with a warning. They never overrule a curator or a form field, so a user can always force a value.
4. A fact that changes the numbers gets a finding if it comes from a description or from inference.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from math import isclose
from typing import Any

from sharchive.formats.facts.claims import Claim, Fact, Value
from sharchive.harmonics.messages import Note, Parameter, joined
from sharchive.harmonics.model import Overruled, Provenance
from sharchive.validation import rules
from sharchive.validation.report import Location, Report, Rule, Severity, printable

_STRENGTH: dict[Provenance, int] = {
    "curator": 5,
    "label": 4,
    "header": 4,
    "uploader": 3,
    "description": 2,
    "inferred": 1,
    "default": 0,
}
_FIELDS = ("label", "header")
PEOPLE: tuple[Provenance, ...] = ("curator", "uploader")
# A constant that someone retyped may differ from the original by about this fraction.
_SAME_CONSTANT = 1e-12
_LONGEST_QUOTE = 200


@dataclass(frozen=True, slots=True)
class Evidence:
    """What the coefficients indicate about a fact. Each text is a clause that gives the reason."""

    impossible: Mapping[Value, str] = field(default_factory=dict)
    unusual: Mapping[Value, str] = field(default_factory=dict)
    suggested: Value | None = None
    because: str = ""

    def against(self, value: Value | None) -> str | None:
        return None if value is None else self.impossible.get(value) or self.unusual.get(value)


@dataclass(frozen=True, slots=True)
class Question:
    """A fact to resolve. `rule` reports a value that no field or form states; None if the fact changes no number."""

    fact: Fact
    rule: Rule | None = rules.FACT_INFERRED
    severity: Severity | None = None
    remedy: str | None = None


def same(one: Value | None, other: Value | None) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return isclose(one, other, rel_tol=_SAME_CONSTANT)
    return one == other


def _disagree(one: Claim, other: Claim) -> bool:
    if one.value is None or other.value is None:
        return one.value in other.excludes or other.value in one.excludes
    return not same(one.value, other.value)


def _first_disagreement(claims: Iterable[Claim]) -> tuple[Claim, Claim] | None:
    distinct = {(claim.value, claim.excludes): claim for claim in reversed(list(claims))}
    return next((pair for pair in combinations(reversed(distinct.values()), 2) if _disagree(*pair)), None)


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."


def _said_with_location(claim: Claim) -> str:
    location = claim.location
    return f"{claim.said} ({location.file}{f', line {location.line}' if location.line else ''})"


def _outcome(fact: Fact, value: Value | None) -> str:
    if fact == "full_field":
        return "It is read as a whole field." if value else "It is read as an anomaly or correction, with C00 = 0."
    return f"The {fact.replace('_', ' ')} is read as {value}."


class Resolver:
    """Holds the claims about a product, and the facts resolved so far."""

    def __init__(self, claims: Iterable[Claim], location: Location, report: Report) -> None:
        self.claims = list(claims)
        self.location = location
        self.report = report
        self.values: dict[Fact, Any] = {}
        self.provenance: dict[str, Provenance] = {}
        self.overruled: list[Overruled] = []

    def on(self, fact: Fact, *sources: Provenance) -> list[Claim]:
        """Return the claims about a fact that apply to this kind of model, the strongest first."""
        kind = self.values.get("kind")
        held = [claim for claim in self.claims if claim.fact == fact and (not claim.kinds or kind in claim.kinds)]
        chosen = [claim for claim in held if not sources or claim.source in sources]
        return sorted(chosen, key=lambda claim: -_STRENGTH[claim.source])

    def form(self, fact: Fact) -> Any:
        return next((claim.value for claim in self.on(fact, *PEOPLE)), None)

    def adopt(self, fact: Fact, value: Value, source: Provenance) -> None:
        self.values[fact] = value
        self.provenance[fact] = source

    def lose(self, claim: Claim, reason: str) -> None:
        """Record that a claim was overruled, to be shown on the model's page."""
        in_file = claim.source not in (*PEOPLE, "default")
        self.overruled.append(
            Overruled(
                fact=claim.fact,
                value=claim.value,
                source=claim.source,
                said=printable(claim.said)[:_LONGEST_QUOTE],
                file=claim.location.file if in_file else None,
                line=claim.location.line if in_file else None,
                reason=printable(sentence(reason))[: 2 * _LONGEST_QUOTE],
            )
        )

    def settle(self, question: Question, evidence: Evidence | None = None) -> Any:
        """Resolve a fact and return its value, or None if neither a claim nor the evidence gives one."""
        evidence = evidence or Evidence()
        claims = self._with_inference(question.fact, self._without_conflict(question.fact, evidence), evidence)
        valued = [claim for claim in claims if claim.value is not None]
        possible = [c for c in valued if c.source in PEOPLE or c.value not in evidence.impossible]
        if not valued:
            return None
        winner = (possible or valued)[0]
        assert winner.value is not None
        self.adopt(question.fact, winner.value, winner.source)
        impossible = [claim for claim in valued if claim not in possible and claim.value != winner.value]
        for claim in valued:
            if claim in impossible:
                self._report_overruled(question, claim, winner, evidence)
            elif _disagree(claim, winner):
                self._report_weaker(claim, winner)
        if winner.source in ("description", "inferred") and not any(claim.source != "default" for claim in impossible):
            vague = [claim for claim in claims if claim.value is None]
            self._report_assumed(question, [*vague[:1], winner])
        if doubt := evidence.against(winner.value):
            message = f"{sentence(f'{winner.said}, but {doubt}')} {_outcome(question.fact, winner.value)}"
            self.report.add(rules.FACT_DOUBTFUL.at(winner.location, message))
        return winner.value

    def _without_conflict(self, fact: Fact, evidence: Evidence) -> list[Claim]:
        """Return the claims that remain after resolving any conflict between the file's own fields."""
        claims = self.on(fact)
        fields = [claim for claim in claims if claim.source in _FIELDS]
        pair = _first_disagreement(fields)
        if pair is None:
            return claims
        both = sentence(f"{_said_with_location(pair[0])}, but {_said_with_location(pair[1])}")
        likely = [claim for claim in fields if not evidence.against(claim.value)]
        if forms := self.on(fact, *PEOPLE):
            losers = {claim: forms[0].said for claim in fields if _disagree(claim, forms[0])}
            kept = []
        elif likely and not _first_disagreement(likely):
            losers = {claim: evidence.against(claim.value) or "" for claim in fields if claim not in likely}
            kept = likely
        else:
            choices = joined(" or ", (Parameter(fact, claim.value) for claim in pair if claim.value is not None))
            message = f"{both} The numbers cannot tell which is right."
            remedy = Note.of("Correct one of the two, or give {}.", choices)
            self.report.stop(rules.FACT_CONFLICT.at(pair[0].location, message, remedy, severity="fatal"))
        for claim, reason in losers.items():
            self.lose(claim, reason)
        loser, reason = next(iter(losers.items()))
        verdict = "" if loser.value is None else f", so it is not read as {loser.value}"
        message = f"{both} {sentence(reason + verdict)}"
        self.report.add(rules.FACT_CONFLICT.at(loser.location, message))
        return [claim for claim in claims if claim in kept or claim not in fields]

    def _with_inference(self, fact: Fact, claims: list[Claim], evidence: Evidence) -> list[Claim]:
        """Add what the numbers suggest, unless a claim says so already or rules it out."""
        suggested = evidence.suggested
        if suggested is None or any(claim.value == suggested or suggested in claim.excludes for claim in claims):
            return claims
        inferred = Claim(fact, suggested, "inferred", self.location, evidence.because)
        return sorted([*claims, inferred], key=lambda claim: -_STRENGTH[claim.source])

    def _report_overruled(self, question: Question, claim: Claim, winner: Claim, evidence: Evidence) -> None:
        if claim.source == "default":
            return
        reason = evidence.against(claim.value) or ""
        self.lose(claim, reason)
        message = f"{sentence(f'{claim.said}, but {reason}')} {_outcome(question.fact, winner.value)}"
        self.report.add((question.rule or rules.FACT_INFERRED).at(claim.location, message, question.remedy))

    def _report_weaker(self, claim: Claim, winner: Claim) -> None:
        """Report a claim that lost to a stronger one. Inferences and defaults are dropped silently."""
        if winner.source == "curator" and claim.source not in ("inferred", "default"):
            message = f"{sentence(f'{claim.said}, but {winner.said}')} {_outcome(claim.fact, winner.value)}"
            self.report.add(rules.FACT_CURATED.at(claim.location, message))
        elif claim.source == "uploader":
            message = (
                f"The form gives {claim.fact} as {claim.value}, but the product states {winner.value}, which is used."
            )
            self.report.add(rules.FORM_CONFLICT.at(winner.location, message))
        elif claim.source == "description":
            message = f"{sentence(f'{claim.said}, but {winner.said}')} {_outcome(claim.fact, winner.value)}"
            self.report.add(rules.FACT_CONFLICT.at(claim.location, message, severity="warning"))
        else:
            return
        self.lose(claim, f"{winner.said}, which is the stronger source")

    def _report_assumed(self, question: Question, grounds: list[Claim]) -> None:
        if question.rule:
            winner = grounds[-1]
            message = f"{sentence(', and '.join(c.said for c in grounds))} {_outcome(question.fact, winner.value)}"
            self.report.add(question.rule.at(winner.location, message, question.remedy, severity=question.severity))
