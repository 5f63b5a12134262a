"""Recover models and labels hidden by a later version. Versions are only added, so existing links keep working."""

from dataclasses import dataclass, replace
from itertools import takewhile

from sqlalchemy import Connection

from app.archive.catalog.inheritance import inherited
from app.archive.catalog.model_ids import differences_from, place, remember
from app.archive.catalog.ownership import owner_of
from app.archive.catalog.same_model import is_poorer_copy
from app.archive.catalog.schema import models
from app.archive.catalog.series_membership import series_for
from app.archive.catalog.versions import Content, Version, VersionDocuments, add_version, versions_where
from sharchive.formats.facts.naming import derived_id
from sharchive.validation import rules
from sharchive.validation.report import Location


@dataclass(frozen=True, slots=True)
class Recovered:
    """A version that was added, and why."""

    model_id: str
    version: int
    reason: str


def recover_hidden(connection: Connection, model_id: str) -> list[Recovered]:
    """Give each distinct model among this id's older versions its own id, and restore the latest table's label."""
    versions = versions_where(connection, models.c.id == model_id, models.c.withdrawn_at.is_(None))
    if not versions:
        return []
    *hidden, shown = _models_among(versions)
    recovered = [_copy_to_own_id(connection, _fullest(history), shown[-1]) for history in hidden]
    fullest = _fullest(shown)
    if fullest is not shown[-1]:
        papers = VersionDocuments.stored(connection, fullest.pk)
        number = _add_copy(connection, fullest, inherited(fullest.content, shown[-1].content, papers), papers)
        reason = f"a copy of version {fullest.number}, because version {shown[-1].number} lacks its label or matrix"
        recovered.append(Recovered(model_id, number, reason))
    return [one for one in recovered if one]


def _models_among(versions: list[Version]) -> list[list[Version]]:
    """Sort versions into the histories of distinct models. The last holds the latest version."""
    histories: list[list[Version]] = []
    for version in versions:
        new = version.content.edition
        # Whoever gave the id or made an edit meant to supersede the version before.
        is_deliberate = new.id_is_chosen or version.changes is not None
        own = (
            history
            for history in reversed(histories)
            if is_deliberate or not differences_from([old.content.edition for old in history], new)
        )
        continued = next(own, [])
        histories = [history for history in histories if history is not continued]
        histories.append([*continued, version])
    return histories


def _fullest(history: list[Version]) -> Version:
    """Return the last version, or an earlier copy of it with more files. Do not look back past a revert."""
    last = history[-1].content.edition
    since_revert = takewhile(lambda one: not one.is_revert, reversed(history))
    return next((one for one in since_revert if is_poorer_copy(last, one.content.edition)), history[-1])


def _copy_to_own_id(connection: Connection, version: Version, latest: Version) -> Recovered | None:
    """Copy a version to the id that it would get if uploaded today, unless that model exists already."""
    edition = version.content.edition
    asked = version.model_id if edition.id_is_chosen else derived_id(edition.info, edition.file_name)
    placement = place(connection, replace(edition, info=replace(edition.info, id=asked), id_is_chosen=False))
    if not placement.is_new:
        return None
    remember(connection, placement)
    reason = f"a copy of version {version.number} of {version.model_id}, whose version {latest.number} is another model"
    papers = VersionDocuments.stored(connection, version.pk)
    message = f"This is {reason}. Its id is {placement.model_id}."
    papers.note(rules.MODEL_ID.at(Location(edition.file_name), message))
    content = replace(version.content, info=replace(edition.info, id=placement.model_id))
    return Recovered(placement.model_id, _add_copy(connection, version, content, papers), reason)


def _add_copy(connection: Connection, source: Version, content: Content, papers: VersionDocuments) -> int:
    info = replace(content.info, series=series_for(connection, content.info))
    owner = owner_of(connection, source.model_id)
    return add_version(connection, replace(content, info=info), papers, source.uploaded_by, owner=owner)
