"""The stored versions of models: read them, find those that hold the same bytes, and add one."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import orjson
from sqlalchemy import ColumnElement, Connection, Row, Select, Text, bindparam, cast, func, insert, select

from app.archive.catalog.listing import relist
from app.archive.catalog.sameness import Edition, is_poorer_copy
from app.archive.catalog.schema import documents, models, now
from app.archive.store.storage import Storage
from app.formats.facts.edits import CREDIT
from app.harmonics.model import ModelInfo
from app.validation import rules
from app.validation.report import Finding, Report

# A series is ingested by the hundred, and building a statement costs more than running it.
_VERSIONS = select(models).order_by(models.c.pk)
_OF_MODEL = _VERSIONS.where(models.c.id == bindparam("id"))
_LATEST = (
    select(models)
    .where(models.c.id == bindparam("id"), models.c.withdrawn_at.is_(None))
    .order_by(models.c.version.desc())
    .limit(1)
)
_OF_FINGERPRINT = _VERSIONS.where(models.c.fingerprint == bindparam("key"))
_WITH_ORIGINAL = _VERSIONS.where(cast(models.c.files, Text).contains(bindparam("key")))
_LAST_NUMBERS = select(
    select(func.max(models.c.version)).where(models.c.id == bindparam("id")).scalar_subquery(),
    select(func.max(models.c.pk)).scalar_subquery(),
)


@dataclass(frozen=True, slots=True)
class Content:
    """What follows from a product's files, form fields and edits. The first of `files` is its data file."""

    info: ModelInfo
    files: list[dict[str, Any]]
    storage: Storage
    hints: dict[str, Any]
    edits: dict[str, Any] = field(default_factory=dict)

    @property
    def blobs(self) -> list[str]:
        return [part["sha256"] for part in (*self.files, *self.storage.values())]

    @property
    def edition(self) -> Edition:
        originals = tuple(file["sha256"] for file in self.files if not file.get("packed"))
        data = self.files[0]
        return Edition(self.info, data["name"], originals, id_is_chosen="id" in self.hints, folder=data.get("folder"))

    @property
    def fingerprint(self) -> str:
        """A form field that took effect makes another model of the same bytes. Stored ones must keep matching."""
        edition = self.edition
        return hashlib.sha256(orjson.dumps([sorted(edition.originals), edition.supplied])).hexdigest()

    def columns(self) -> dict[str, Any]:
        # orjson writes the dataclasses inside as `asdict` would give them, without its deep copy.
        parts = {"info": self.info, "files": self.files, "storage": self.storage, "hints": self.hints}
        return parts | {"edits": self.edits or None, "fingerprint": self.fingerprint}


@dataclass(frozen=True, slots=True)
class Papers:
    """A version's validation report, and its label if it has one."""

    report: Report
    label: dict[str, Any] | None

    @classmethod
    def stored(cls, connection: Connection, pk: int) -> "Papers":
        row = connection.execute(select(documents).where(documents.c.pk == pk)).one()
        findings = [Finding(**finding) for finding in row.report["findings"]]
        return cls(Report(format=row.report["format"], findings=findings, counts=row.report["counts"]), row.label)

    def read_again(self, report: Report, label: dict[str, Any] | None) -> "Papers":
        """Return the papers of a new reading. How the model came by its id and edits cannot be read from its files."""
        papers = Papers(report, label or self.label)
        for finding in self.report.findings:
            if finding.rule in (rules.MODEL_ID.id, rules.MODEL_EDITS.id):
                papers.note(finding)
        return papers

    def note(self, finding: Finding) -> None:
        """Add a finding, however many the report lists already."""
        self.report.findings.append(finding)
        self.report.counts[finding.severity] += 1

    def columns(self) -> dict[str, Any]:
        return {"report": self.report.to_dict(), "label": self.label}


@dataclass(frozen=True, slots=True)
class Version:
    pk: int
    model_id: str
    number: int
    withdrawn: bool
    uploaded_by: str
    content: Content
    is_edit: bool

    @classmethod
    def of(cls, row: Row) -> "Version":
        content = Content(ModelInfo(**row.info), row.files, row.storage, row.hints, row.edits or {})
        return cls(
            row.pk, row.id, row.version, bool(row.withdrawn_at), row.uploaded_by, content, row.changes is not None
        )


def versions_where(connection: Connection, *conditions: ColumnElement[bool]) -> list[Version]:
    """Return versions, withdrawn or not, the oldest first."""
    return [Version.of(row) for row in connection.execute(_VERSIONS.where(*conditions))]


def versions_of(connection: Connection, model_id: str) -> list[Version]:
    return [Version.of(row) for row in connection.execute(_OF_MODEL, {"id": model_id})]


def latest_of(connection: Connection, model_id: str) -> Version | None:
    """Return the version that is on offer."""
    row = connection.execute(_LATEST, {"id": model_id}).first()
    return Version.of(row) if row else None


def duplicate_of(connection: Connection, content: Content, model_id: str) -> Version | None:
    """Find a version that holds all that `content` brings, under `model_id` if there is one.

    The same bytes are a duplicate under any file name, but not under another id that the uploader chose.
    """
    edition = content.edition
    credit = [name for name in CREDIT if name in content.hints]

    def has_credit(version: Version) -> bool:
        return all(getattr(version.content.info, name) == getattr(content.info, name) for name in credit)

    def holders(query: Select, key: str) -> list[Version]:
        rows = connection.execute(query, {"key": key})
        return [Version.of(row) for row in rows if row.id == model_id or not edition.id_is_chosen]

    found = holders(_OF_FINGERPRINT, content.fingerprint)
    if not found:
        fuller = reversed(holders(_WITH_ORIGINAL, edition.originals[0]))
        found = [version for version in fuller if is_poorer_copy(edition, version.content.edition)]
    last_uploads = {version.model_id: version for version in sorted(found, key=lambda one: (not one.is_edit, one.pk))}
    if credit:
        # Credit that these bytes came with before, but not the last time, is a change of mind.
        found = list(filter(has_credit, last_uploads.values()))
    return min(found, key=lambda version: version.model_id != model_id, default=None)


def add_version(
    connection: Connection, content: Content, papers: Papers, by: str, changes: dict[str, Any] | None = None
) -> int:
    """Store and list the next version of the model that `content` names, and return its number."""
    model_id = content.info.id
    number, pk = ((last or 0) + 1 for last in connection.execute(_LAST_NUMBERS, {"id": model_id}).one())
    origin = {"created_at": now(), "uploaded_by": by, "changes": changes, "synthetic": content.info.synthetic}
    connection.execute(insert(models), content.columns() | origin | {"pk": pk, "id": model_id, "version": number})
    connection.execute(insert(documents), papers.columns() | {"pk": pk})
    relist(connection, model_id)
    return number
