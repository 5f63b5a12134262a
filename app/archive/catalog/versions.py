"""The stored versions of models: read them, find those that hold the same bytes, and add one."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import orjson
from sqlalchemy import ColumnElement, Connection, Row, Select, bindparam, func, insert, select

from app.archive.catalog.same_model import Edition, is_poorer_copy
from app.archive.catalog.schema import REVERTED_TO, documents, models, now
from app.archive.catalog.series_ownership import claim_series, pass_series_on
from app.archive.search.indexing import relist
from app.archive.store.storage import Storage, StoredFile
from sharchive.formats.facts.edits import CREDIT
from sharchive.harmonics.model import ModelInfo
from sharchive.validation import rules
from sharchive.validation.report import Finding, LabelDocument, Report

# Built once: a series brings hundreds of products, and building a statement costs more than running it.
_VERSIONS = select(models).order_by(models.c.pk)
_OF_MODEL = _VERSIONS.where(models.c.id == bindparam("id"))
_LAST = select(models).where(models.c.id == bindparam("id")).order_by(models.c.version.desc()).limit(1)
_OF_FINGERPRINT = _VERSIONS.where(models.c.fingerprint == bindparam("key"))
_WITH_DATA_FILE = _VERSIONS.where(models.c.data_sha256 == bindparam("key"))
_LAST_PK = select(func.max(models.c.pk))
# Findings about a model's id, edits or restoration, which re-reading its files cannot reproduce.
_KEPT_RULES = {rule.id for rule in (rules.MODEL_ID, rules.MODEL_EDITS, rules.MODEL_RESTORED)}


@dataclass(frozen=True, slots=True)
class Content:
    """Everything derived from a product's files, form fields and edits. The first of `files` is its data file."""

    info: ModelInfo
    files: list[StoredFile]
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
        """Hash the originals and the form's facts, to detect duplicates. It is stored, so keep the formula fixed."""
        edition = self.edition
        return hashlib.sha256(orjson.dumps([sorted(edition.originals), edition.supplied])).hexdigest()

    def columns(self) -> dict[str, Any]:
        # orjson serializes nested dataclasses just as `asdict` would, without the deep copy.
        parts = {"info": self.info, "files": self.files, "storage": self.storage, "hints": self.hints}
        indexed = {"fingerprint": self.fingerprint, "series": self.info.series, "data_sha256": self.files[0]["sha256"]}
        return parts | indexed | {"edits": self.edits or None}


@dataclass(frozen=True, slots=True)
class VersionDocuments:
    """A version's validation report, and its label if it has one."""

    report: Report
    label: LabelDocument | None

    @classmethod
    def stored(cls, connection: Connection, pk: int) -> "VersionDocuments":
        row = connection.execute(select(documents).where(documents.c.pk == pk)).one()
        findings = [Finding(**finding) for finding in row.report["findings"]]
        return cls(Report(format=row.report["format"], findings=findings, counts=row.report["counts"]), row.label)

    def read_again(self, report: Report, label: LabelDocument | None) -> "VersionDocuments":
        """Return the report and label from re-reading the files, plus the findings that re-reading cannot reproduce."""
        papers = VersionDocuments(report, label or self.label)
        for finding in self.report.findings:
            if finding.rule in _KEPT_RULES:
                papers.note(finding)
        return papers

    def note(self, *findings: Finding) -> None:
        """Add findings, bypassing the report's limit on how many it lists."""
        for finding in findings:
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
    changes: dict[str, Any] | None
    owner: str

    @property
    def is_revert(self) -> bool:
        return REVERTED_TO in (self.changes or {})

    @classmethod
    def of(cls, row: Row) -> "Version":
        content = Content(ModelInfo(**row.info), row.files, row.storage, row.hints, row.edits or {})
        is_withdrawn = bool(row.withdrawn_at)
        return cls(row.pk, row.id, row.version, is_withdrawn, row.uploaded_by, content, row.changes, row.owner)


def versions_where(connection: Connection, *conditions: ColumnElement[bool]) -> list[Version]:
    """Return versions, withdrawn or not, the oldest first."""
    return [Version.of(row) for row in connection.execute(_VERSIONS.where(*conditions))]


def versions_of(connection: Connection, model_id: str) -> list[Version]:
    return [Version.of(row) for row in connection.execute(_OF_MODEL, {"id": model_id})]


def last_of(connection: Connection, model_id: str) -> Version | None:
    """Return the latest version, withdrawn or not."""
    row = connection.execute(_LAST, {"id": model_id}).first()
    return Version.of(row) if row else None


def latest_of(connection: Connection, model_id: str) -> Version | None:
    """Return the latest version, or None if the model is unknown or withdrawn."""
    last = last_of(connection, model_id)
    return None if last is None or last.withdrawn else last


def duplicate_of(connection: Connection, content: Content, model_id: str) -> Version | None:
    """Find a stored version that already has everything in `content`, preferring one with the id `model_id`.

    The same bytes are a duplicate under any file name, but not if the uploader chose a different id.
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
        fuller = reversed(holders(_WITH_DATA_FILE, edition.originals[0]))
        found = [version for version in fuller if is_poorer_copy(edition, version.content.edition)]
    edits_first = sorted(found, key=lambda one: (one.changes is None or one.is_revert, one.pk))
    last_uploads = {version.model_id: version for version in edits_first}
    if credit:
        # Compare credit only with each model's latest copy: going back to older credit is a change, not a duplicate.
        found = list(filter(has_credit, last_uploads.values()))
    return min(found, key=lambda version: version.model_id != model_id, default=None)


def add_version(
    connection: Connection,
    content: Content,
    papers: VersionDocuments,
    by: str,
    changes: dict[str, Any] | None = None,
    owner: str | None = None,
) -> int:
    """Store and list the next version of the model that `content` names, and return its number.

    Without `owner`, a model keeps the one it has, and a new model belongs to `by`. A withdrawn model stays withdrawn.
    """
    info = content.info
    before = connection.execute(_LAST, {"id": info.id}).first()
    pk, number = (connection.scalar(_LAST_PK) or 0) + 1, before.version + 1 if before else 1
    owner = owner or (before.owner if before else by)
    origin = {"created_at": now(), "uploaded_by": by, "changes": changes, "synthetic": info.synthetic}
    state = {"owner": owner, "withdrawn_at": before.withdrawn_at if before else None}
    connection.execute(
        insert(models), content.columns() | origin | state | {"pk": pk, "id": info.id, "version": number}
    )
    connection.execute(insert(documents), papers.columns() | {"pk": pk})
    relist(connection, info.id)
    if before and (before.series, before.owner) != (info.series, owner):
        pass_series_on(connection, before.series, info.id, before.owner)
    if not state["withdrawn_at"]:
        claim_series(connection, info.series, info.id, owner)
    return number
