"""Make a model's next version from a curator's edit. The originals stay as they are."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from sqlalchemy import Connection

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.history import Actor
from app.archive.catalog.inheritance import inherited, still_inherited
from app.archive.catalog.ownership import require_known_name
from app.archive.catalog.series_membership import series_for, series_kept
from app.archive.catalog.series_ownership import series_owner
from app.archive.catalog.succession import fault_in_succession
from app.archive.catalog.versions import Content, Version, VersionDocuments, add_version, last_of
from app.archive.custody.commit_guard import BlobGuard
from app.archive.errors import Busy, Forbidden
from app.archive.intake.ingest import Delivery, derive, store
from app.archive.intake.stored_files import originals_of, read_arriving
from sharchive.formats.facts.edits import FACTS, Edits, described
from sharchive.formats.reading.pair import find_products
from sharchive.formats.reading.product import Hints, Job
from sharchive.formats.reading.read import read_all
from sharchive.formats.source import Source
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.report import Report, text_of

# How many times to try an edit when another version is added while its files are being read.
_TRIES = 5
_UNCHANGED = "Nothing was changed."


class _ConcurrentChange(Exception):
    pass


class LabelRefused(Impossible):
    """The label does not fit the model's table."""


@dataclass(frozen=True, slots=True)
class _Request:
    model_id: str
    actor: Actor
    changes: dict[str, Any]
    owner: str | None
    label: Source | None
    base_version: int | None


def edit(
    archive: Archive,
    model_id: str,
    asked: Edits,
    actor: Actor,
    *,
    owner: str | None = None,
    label: Source | None = None,
    base_version: int | None = None,
) -> int:
    """Return the number of the version that has the edit: a new one, unless the latest has it already.

    A `label` makes a version of its own before that one, in the same transaction.
    """
    changes = asked.model_dump(include=set(Edits.model_fields), exclude_unset=True)
    if not (changes or owner or label):
        raise Impossible(f"The edit names no field. Give any of {', '.join(Edits.model_fields)}, owner.")
    request = _Request(model_id, actor, changes, owner, label, base_version)
    for _ in range(_TRIES):
        try:
            return archive.with_hold(partial(_edit, archive, request))
        except _ConcurrentChange:
            continue
    raise Busy(f"Others kept changing {model_id[:130]} meanwhile. Send the edit again.")


def _edit(archive: Archive, request: _Request, hold: BlobGuard) -> int:
    actor, changes = request.actor, request.changes
    base, papers = _base(archive, request)
    labelled = _labelled(archive, base, request.label, actor) if request.label else None
    unedited, papers = labelled or (base.content, papers)
    content = _with_changes(unedited, changes)
    handover = {"owner": request.owner} if request.owner not in (None, base.owner) else {}
    is_edited = bool(handover) or content != unedited
    if not (labelled or is_edited):
        return base.number
    if is_edited and any(name in FACTS or value is None for name, value in changes.items()):
        content, papers = _read_again(archive, content, papers)
    else:
        content = replace(content, info=described(content.info, content.edits, "curator"))
    with hold.committing([*unedited.blobs, *content.blobs]) as connection:
        if last_of(connection, base.model_id) != base:
            raise _ConcurrentChange
        number = base.number
        if labelled:
            number = add_version(connection, _reconciled(connection, unedited, base, {}), labelled[1], actor.name)
        if is_edited:
            content = _reconciled(connection, content, base, changes)
            if changes.get("series"):
                _require_own_series(connection, content.info, actor)
            number = add_version(connection, content, papers, actor.name, changes | handover, request.owner)
        return number


def _base(archive: Archive, request: _Request) -> tuple[Version, VersionDocuments]:
    """Return the version to be edited, if the request is allowed. A withdrawn model can only change its owner."""
    is_handover = not (request.changes or request.label)
    model_id = entries.find(archive, request.model_id, even_withdrawn=is_handover).info.id
    with archive.database.read() as connection:
        entries.require_right(connection, request.actor, model_id)
        if request.owner and request.actor.role != "curator":
            raise Forbidden(f"Only a curator can change a model's owner. {_UNCHANGED}")
        if request.owner:
            require_known_name(connection, request.owner)
        base = last_of(connection, model_id)
        if base is None or (base.withdrawn and not is_handover):
            raise _ConcurrentChange
        entries.require_latest(connection, model_id, request.base_version)
        return base, VersionDocuments.stored(connection, base.pk)


def _labelled(archive: Archive, base: Version, label: Source, actor: Actor) -> tuple[Content, VersionDocuments] | None:
    """Read the model's table with this label, as an upload of the label would. None if it has this label already."""
    with archive.scratch.folder() as folder:
        job = Job(folder, Hints(id=base.model_id), archive.limits)
        products = find_products([label], job)
        if len(products) != 1 or products[0].data:
            raise Impossible(f"{label.name} is no detached label. Upload a product with the model's id. {_UNCHANGED}")
        stored = store(archive, read_arriving(archive, products[0], job), Delivery(actor, job.hints))
    if stored.content is None:
        raise LabelRefused(_refusal("The label is refused.", stored.papers.report))
    if stored.content.fingerprint == base.content.fingerprint:
        return None
    return inherited(stored.content, base.content, stored.papers), stored.papers


def _refusal(what: str, report: Report) -> str:
    return " ".join([what, *(text_of(finding) for finding in report.to_dict()["findings"][:1]), _UNCHANGED])


def _require_own_series(connection: Connection, info: ModelInfo, actor: Actor) -> None:
    """A new member changes every answer of its series."""
    owner = series_owner(connection, info.series)
    if actor.role != "curator" and owner not in (None, actor.name):
        raise Forbidden(f"The series {info.series} belongs to {owner}. Ask a curator.")


def _with_changes(content: Content, changes: dict[str, Any]) -> Content:
    """Apply `changes`. None removes the curator's value or, if there is none, the uploader's."""
    edits = {name: value for name, value in (content.edits | changes).items() if value is not None}
    cleared = {name for name, value in changes.items() if value is None and name not in content.edits}
    hints = {name: value for name, value in content.hints.items() if name not in cleared}
    return replace(content, edits=edits, hints=hints)


def _read_again(archive: Archive, content: Content, papers: VersionDocuments) -> tuple[Content, VersionDocuments]:
    """Read and check the originals as an upload would, with the edits in force."""
    with archive.scratch.folder() as folder:
        job = Job(folder, Hints(**content.hints), archive.limits, edits=Edits(**content.edits))
        reading, *others = read_all(originals_of(archive, content), job)
        if reading.model is None or others:
            raise Impossible(_refusal("With this edit the product is refused.", reading.report))
        new = derive(archive, reading, content.info.synthetic)
    info = replace(still_inherited(new.info, content.info), id=content.info.id)
    return replace(content, info=info, storage=new.storage), papers.read_again(reading.report, reading.document)


def _reconciled(connection: Connection, content: Content, base: Version, changes: dict[str, Any]) -> Content:
    """Run the checks that depend on other models, and choose the series."""
    info = content.info
    if changes.get("superseded_by") and (fault := fault_in_succession(connection, info)):
        raise Impossible(f"{fault} {_UNCHANGED}")
    series = changes.get("series")
    if series and not (info.start_time and info.stop_time):
        raise Impossible(f"{info.id} states no time span, and a series is drawn against time. {_UNCHANGED}")
    if series and series_for(connection, info) != series:
        raise Impossible(f"The series {series} is of another body or kind than {info.id}. {_UNCHANGED}")
    kept = series_kept(connection, info, base.content.info.series)
    return replace(content, info=replace(info, series=series or kept))
