"""Find a model's versions in the catalog, and withdraw or restore them."""

import hashlib
from dataclasses import dataclass, fields
from typing import Any

import orjson
from pydantic import ConfigDict, with_config
from sqlalchemy import Connection, Row, select
from typing_extensions import TypedDict

from app.archive.archive import Archive
from app.archive.catalog.history import COMMAND_LINE, Actor, Event, events_of
from app.archive.catalog.ownership import owner_of, refusal_of, refusal_to_restore, refusal_to_withdraw
from app.archive.catalog.schema import documents, models
from app.archive.catalog.withdrawals import mark_restored, mark_withdrawn
from app.archive.errors import Conflict, Forbidden, NotFound, Withdrawn
from app.archive.store.blobs import Blob
from app.archive.store.storage import File, Storage, StoredFile, open_model
from sharchive import __version__
from sharchive.formats.writing.writer import Origin
from sharchive.harmonics.epochs import parse_time
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.validation.report import LabelDocument, ReportDict, printable, stored_report


@dataclass(frozen=True, kw_only=True)
class _Identity:
    """A separate base class, so that these fields come first in the JSON."""

    id: str
    version: int


@with_config(ConfigDict(json_schema_serialization_defaults_required=True))
@dataclass(frozen=True, slots=True, kw_only=True)
class ModelAnswer(ModelInfo, _Identity):
    """One version of a model. Constants are SI, and times are ISO 8601 in UTC. The first of `files` is its data."""

    created_at: str
    owner: str
    files: list[File]


class VersionSummary(TypedDict):
    version: int
    created_at: str
    withdrawn_at: str | None
    files: list[str]


def public_files(files: list[StoredFile]) -> list[File]:
    return [{"name": file["name"], "bytes": file["bytes"], "sha256": file["sha256"]} for file in files]


@dataclass(frozen=True, slots=True)
class Entry:
    """One version of a model. The first of `files` is its data file."""

    pk: int
    version: int
    created_at: str
    info: ModelInfo
    files: list[StoredFile]
    storage: Storage
    owner: str

    @classmethod
    def of(cls, row: Row) -> "Entry":
        return cls(row.pk, row.version, row.created_at, ModelInfo(**row.info), row.files, row.storage, row.owner)

    @property
    def origin(self) -> Origin:
        data = self.files[0]
        return Origin(self.info.id, self.version, data["name"], data["sha256"], parse_time(self.created_at))

    def answer(self) -> ModelAnswer:
        info = {field.name: getattr(self.info, field.name) for field in fields(self.info)}
        files = public_files(self.files)
        return ModelAnswer(**info, version=self.version, created_at=self.created_at, owner=self.owner, files=files)

    def digest(self, *request: Any) -> str:
        """Hash everything that a response's bytes depend on, without reading a blob."""
        parts = [__version__, self.version, self.created_at, self.info, self.storage, self.files, repr(request)]
        return hashlib.sha256(orjson.dumps(parts)).hexdigest()[:40]


def _key(model_id: str) -> str:
    return printable(model_id).lower()


def _unknown(model_id: str) -> NotFound:
    return NotFound(f"No model has the id {model_id[:130]!r}. Search for it with GET /api/v1/models?q=.")


def withdrawn(model_id: str, when: str) -> Withdrawn:
    return Withdrawn(
        f"{model_id} was withdrawn {when}. Whoever withdrew it, or a curator, can restore it: "
        f"POST /api/v1/models/{model_id}/restore."
    )


def find(archive: Archive, model_id: str, version: int | None = None, even_withdrawn: bool = False) -> Entry:
    query = select(models).where(models.c.id == _key(model_id))
    latest = query.order_by(models.c.withdrawn_at.is_not(None), models.c.version.desc()).limit(1)
    with archive.database.read() as connection:
        row = connection.execute(latest if version is None else query.where(models.c.version == version)).first()
        if row is None and (other := connection.execute(latest).first()):
            raise NotFound(f"{other.id} has no version {version}; its latest is {other.version}. Ask for that or less.")
    if row is None:
        raise _unknown(model_id)
    if row.withdrawn_at and not even_withdrawn:
        raise withdrawn(row.id, f"at {row.withdrawn_at}")
    return Entry.of(row)


def load(archive: Archive, entry: Entry) -> Model:
    return open_model(entry.info, entry.storage, archive.blobs)


def original(archive: Archive, entry: Entry, name: str) -> Blob:
    for same in (lambda file: file["name"] == name, lambda file: file["name"].lower() == name.lower()):
        if file := next(filter(same, entry.files), None):
            return archive.blobs.open(file["sha256"], file["bytes"], file["name"])
    names = ", ".join(file["name"] for file in entry.files)
    raise NotFound(f"{entry.info.id} has no file {name[:200]!r}. Its files are {names}.")


def papers(archive: Archive, entry: Entry) -> tuple[ReportDict, LabelDocument | None]:
    """Return the validation report, and the label if there is one."""
    with archive.database.read() as connection:
        row = connection.execute(select(documents).where(documents.c.pk == entry.pk)).one()
    return stored_report(row.report), row.label


def versions(archive: Archive, model_id: str) -> list[VersionSummary]:
    columns = (models.c[name] for name in ("version", "created_at", "withdrawn_at", "files"))
    with archive.database.read() as connection:
        rows = connection.execute(
            select(*columns).where(models.c.id == _key(model_id)).order_by(models.c.version.desc())
        )
        return [
            {"version": version, "created_at": created, "withdrawn_at": withdrawn, "files": [f["name"] for f in files]}
            for version, created, withdrawn, files in rows
        ]


def history(archive: Archive, model_id: str) -> list[Event]:
    with archive.database.read() as connection:
        events = events_of(connection, _key(model_id))
    if not events:
        raise _unknown(model_id)
    return events


def _require(refusal: str | None) -> None:
    if refusal:
        raise Forbidden(f"{refusal} Ask a curator, who can also change a model's owner.")


def require_right(connection: Connection, actor: Actor, model_id: str) -> None:
    _require(refusal_of(connection, actor, model_id))


def require_latest(connection: Connection, model_id: str, base_version: int | None) -> None:
    """Raise Conflict if the change was based on a version other than the latest."""
    if base_version is None:
        return
    last = [event for event in events_of(connection, model_id) if event.action not in ("withdraw", "restore")][-1]
    if last.version != base_version:
        changed = f" of {', '.join(last.changes)}" if last.action == "edit" and last.changes else ""
        raise Conflict(
            f"{model_id} is at version {last.version}, not {base_version}: the last change was {last.by}'s "
            f"{last.action}{changed}. Nothing was changed. Look at that version, then send base_version={last.version}."
        )


def _known(connection: Connection, model_id: str) -> str:
    if owner_of(connection, _key(model_id)) is None:
        raise _unknown(model_id)
    return _key(model_id)


def withdraw(archive: Archive, model_id: str, actor: Actor = COMMAND_LINE) -> None:
    """Hide every version. The bytes are kept."""
    with archive.database.write() as connection:
        model_id = _known(connection, model_id)
        _require(refusal_to_withdraw(connection, actor, model_id))
        mark_withdrawn(connection, model_id, actor)


def restore(archive: Archive, model_id: str, actor: Actor = COMMAND_LINE) -> None:
    with archive.database.write() as connection:
        model_id = _known(connection, model_id)
        _require(refusal_to_restore(connection, actor, model_id))
        mark_restored(connection, model_id, actor)
