"""Make a model's next version from a curator's edit. The originals stay as they are."""

from dataclasses import replace
from functools import partial
from typing import Any

from sqlalchemy import Connection

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.history import Actor, refusal_of
from app.archive.catalog.inheritance import still_inherited
from app.archive.catalog.membership import first_member, series_for, series_kept
from app.archive.catalog.succession import fault_in_succession
from app.archive.catalog.versions import Content, Papers, Version, add_version, latest_of
from app.archive.custody.hold import Hold
from app.archive.errors import Busy, Forbidden
from app.archive.intake.completing import originals_of
from app.archive.intake.ingest import derive
from app.formats.facts.edits import FACTS, Edits, described
from app.formats.reading.product import Hints, Job
from app.formats.reading.read import read_all
from app.harmonics.errors import Impossible
from app.harmonics.model import ModelInfo
from app.validation.report import text_of

# How often an edit starts again because another version came while the files were read.
_TRIES = 5
_UNCHANGED = "Nothing was changed."


class _Outrun(Exception):
    pass


def edit(archive: Archive, model_id: str, asked: Edits, actor: Actor) -> int:
    """Return the number of the version that has the edit: a new one, unless the latest has it already."""
    changes = asked.model_dump(exclude_unset=True)
    if not changes:
        raise Impossible(f"The edit names no field. Give any of {', '.join(Edits.model_fields)}.")
    for _ in range(_TRIES):
        try:
            return archive.with_hold(partial(_edit, archive, model_id, changes, actor))
        except _Outrun:
            continue
    raise Busy(f"Others kept changing {model_id[:130]} meanwhile. Send the edit again.")


def _edit(archive: Archive, model_id: str, changes: dict[str, Any], actor: Actor, hold: Hold) -> int:
    model_id = entries.find(archive, model_id).info.id
    with archive.database.read() as connection:
        entries.require_right(connection, actor, model_id)
        base = latest_of(connection, model_id)
        if base is None:
            raise _Outrun
        papers = Papers.stored(connection, base.pk)
    content = _with_changes(base.content, changes)
    if content == base.content:
        return base.number
    if any(name in FACTS or value is None for name, value in changes.items()):
        content, papers = _read_again(archive, content, papers)
    else:
        content = replace(content, info=described(content.info, content.edits, "curator"))
    with hold.committing(content.blobs) as connection:
        latest = latest_of(connection, model_id)
        if latest is None or latest != base:
            raise _Outrun
        content = _fitted(connection, content, base, changes)
        if changes.get("series"):
            _require_own_series(connection, content.info, actor)
        return add_version(connection, content, papers, actor.name, changes)


def _require_own_series(connection: Connection, info: ModelInfo, actor: Actor) -> None:
    """A new member changes every answer of its series."""
    first = first_member(connection, str(info.series), info)
    if first and refusal_of(connection, actor, first.id):
        raise Forbidden(f"The series {info.series} is another's, as its member {first.id} is. Ask a curator.")


def _with_changes(content: Content, changes: dict[str, Any]) -> Content:
    """None takes back a curator's value, or where there is none the uploader's."""
    edits = {name: value for name, value in (content.edits | changes).items() if value is not None}
    given_back = {name for name, value in changes.items() if value is None and name not in content.edits}
    hints = {name: value for name, value in content.hints.items() if name not in given_back}
    return replace(content, edits=edits, hints=hints)


def _read_again(archive: Archive, content: Content, papers: Papers) -> tuple[Content, Papers]:
    """Read and check the originals as an upload would, with the edits in force."""
    with archive.scratch.folder() as folder:
        job = Job(folder, Hints(**content.hints), archive.limits, edits=Edits(**content.edits))
        reading, *others = read_all(originals_of(archive, content), job)
        if reading.model is None or others:
            reasons = [text_of(finding) for finding in reading.report.to_dict()["findings"][:1]]
            raise Impossible(" ".join(["With this edit the product is refused.", *reasons, _UNCHANGED]))
        new = derive(archive, reading, content.info.synthetic)
    info = replace(still_inherited(new.info, content.info), id=content.info.id)
    return replace(content, info=info, storage=new.storage), papers.read_again(reading.report, reading.document)


def _fitted(connection: Connection, content: Content, base: Version, changes: dict[str, Any]) -> Content:
    """Check what depends on other models, and settle the series."""
    info = content.info
    if changes.get("superseded_by") and (fault := fault_in_succession(connection, info)):
        raise Impossible(f"{fault} {_UNCHANGED}")
    series = changes.get("series")
    if series and not (info.start_time and info.stop_time):
        raise Impossible(f"{info.id} states no time span, and a series is drawn against time. {_UNCHANGED}")
    if series and series_for(connection, info) != series:
        raise Impossible(f"The series {series} is of another body or kind than {info.id}. {_UNCHANGED}")
    kept = series_kept(connection, info, base.content.info.series, base.pk)
    return replace(content, info=replace(info, series=series or kept))
