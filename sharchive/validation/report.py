"""Validation rules, their findings, and the report that collects the findings."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, NoReturn, get_args

from typing_extensions import TypedDict

from sharchive.harmonics.messages import Note

Severity = Literal["fatal", "error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
_LONGEST_MESSAGE = 600


@dataclass(frozen=True, slots=True)
class Location:
    """A place in a file. Lines, columns and bytes count from 1."""

    file: str
    line: int | None = None
    column: int | None = None
    byte: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding:
    rule: str
    severity: Severity
    file: str
    line: int | None
    column: int | None
    byte: int | None
    message: str
    remedy: str
    reference: str
    occurrences: int = 1


@dataclass(frozen=True, slots=True)
class Fix:
    """The correct value for a label statement that a finding reports as wrong."""

    location: Location
    keyword: str
    value: int | str


@dataclass(frozen=True, slots=True)
class Rule:
    id: str
    severity: Severity
    summary: str
    remedy: str
    reference: str

    def at(
        self,
        location: Location,
        message: str,
        remedy: str | None = None,
        occurrences: int = 1,
        severity: Severity | None = None,
    ) -> Finding:
        return Finding(
            rule=self.id,
            severity=severity or self.severity,
            **asdict(location),
            message=_tidied(message),
            remedy=_tidied(remedy or self.remedy),
            reference=self.reference,
            occurrences=int(occurrences),
        )


def _tidied(text: str) -> str:
    """Make text printable and limit its length. A clean `Note` is returned as is, so that it keeps its parameters."""
    return text if text.isprintable() and len(text) <= _LONGEST_MESSAGE else printable(text)[:_LONGEST_MESSAGE]


def printable(text: str) -> str:
    """Make a file's text safe for one line of a terminal, header or comment."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


class Unreadable(Exception):
    """Reading cannot go on. The report already holds the fatal finding that says why."""


class ReportDict(TypedDict):
    """A finished report. `omitted` counts the findings that are not listed."""

    valid: bool
    format: str | None
    counts: dict[Severity, int]
    findings: list[Finding]
    omitted: int


class CheckedProduct(TypedDict):
    files: list[str]
    report: ReportDict


class Validation(TypedDict):
    valid: bool
    products: list[CheckedProduct]


class LabelDocument(TypedDict):
    """A product's label or header, as text and parsed."""

    file: str | None
    text: str
    keywords: dict[str, Any]


@dataclass(slots=True)
class Report:
    """All that was found in one product. Counts include findings beyond `limit`, which are not listed."""

    limit: int = 500
    format: str | None = None
    findings: list[Finding] = field(default_factory=list)
    counts: dict[Severity, int] = field(default_factory=lambda: dict.fromkeys(SEVERITIES, 0))
    fixes: list[Fix] = field(default_factory=list)

    def add(self, finding: Finding) -> None:
        self.counts[finding.severity] += 1
        if len(self.findings) < self.limit or self.counts[finding.severity] == 1:
            self.findings.append(finding)

    def tally(self, finding: Finding) -> None:
        """Add a finding about table rows, merging it with an earlier one of the same rule, file and severity."""
        for index, known in enumerate(self.findings):
            if (known.rule, known.file, known.severity) == (finding.rule, finding.file, finding.severity):
                first = min(known, finding, key=lambda one: one.line or one.byte or 0)
                self.findings[index] = replace(first, occurrences=known.occurrences + finding.occurrences)
                return
        self.add(finding)

    def extend(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self.add(finding)

    def withdraw(self, rule: Rule) -> None:
        """Remove the findings of a rule, once the problem has been resolved."""
        for finding in self.findings:
            self.counts[finding.severity] -= finding.rule == rule.id
        self.findings = [finding for finding in self.findings if finding.rule != rule.id]

    def add_to_remedy(self, rule: Rule, sentence: str) -> None:
        for index, finding in enumerate(self.findings):
            if finding.rule == rule.id:
                self.findings[index] = replace(finding, remedy=Note(finding.remedy, " ", sentence))

    def stop(self, finding: Finding) -> NoReturn:
        self.add(finding)
        raise Unreadable

    @property
    def fatal(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "fatal"]

    @property
    def valid(self) -> bool:
        return not (self.counts["fatal"] or self.counts["error"])

    def to_dict(self) -> ReportDict:
        ordered = sorted(self.findings, key=lambda f: (SEVERITIES.index(f.severity), f.file, f.line or f.byte or 0))
        return {
            "valid": self.valid,
            "format": self.format,
            "counts": dict(self.counts),
            "findings": ordered,
            "omitted": sum(self.counts.values()) - len(self.findings),
        }


def stored_report(stored: Any) -> ReportDict:
    """Return a report that was stored as JSON."""
    return stored | {"findings": [Finding(**finding) for finding in stored["findings"]]}


def place_of(finding: Finding) -> str:
    """Return FILE:LINE:COLUMN, with 0 for what does not apply."""
    return f"{finding.file}:{finding.line or 0}:{finding.column or 0}"


def text_of(finding: Finding) -> str:
    byte = f" (byte {finding.byte})" if finding.byte else ""
    times = f" ({finding.occurrences} times)" if finding.occurrences > 1 else ""
    return f"{finding.message}{byte}{times} {finding.remedy}"


def report_lines(report: ReportDict) -> list[str]:
    return [f"{place_of(f)}: {f.severity} {f.rule}: {text_of(f)}" for f in report["findings"]]


def failing(strict: bool) -> tuple[Severity, ...]:
    """Return the severities that fail a product."""
    return ("fatal", "error", "warning") if strict else ("fatal", "error")


def passes(report: ReportDict, strict: bool) -> bool:
    return not any(report["counts"][severity] for severity in failing(strict))


def verdict_on(products: list[CheckedProduct], strict: bool) -> Validation:
    return {"valid": all(passes(product["report"], strict) for product in products), "products": products}
