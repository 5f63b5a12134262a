"""Derive every model again from its originals, and tell what that changed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from sqlalchemy import Connection, func, select, update

from app.archive.archive import Archive
from app.archive.catalog.inheritance import still_inherited
from app.archive.catalog.schema import documents, models
from app.archive.catalog.series_membership import series_kept
from app.archive.catalog.series_ownership import claim_series
from app.archive.catalog.versions import Papers, Version, versions_where
from app.archive.custody.commit_guard import Hold
from app.archive.intake.ingest import derive
from app.archive.intake.stored_files import originals_of
from app.archive.search.indexing import relist
from app.archive.store.blobs import MissingBlob
from app.archive.upkeep.hidden_versions import recover_hidden
from app.archive.upkeep.reindex_changes import changes_between
from sharchive.formats.facts.edits import Edits
from sharchive.formats.reading.product import Hints, Job, Reading
from sharchive.formats.reading.read import read_all
from sharchive.validation import rules

# These refusals come of this archive's settings or faults, and say nothing against the stored numbers.
_OUR_REFUSALS = {
    rule.id for rule in (rules.FILE_UNREADABLE, rules.LIMIT_ARCHIVE, rules.LIMIT_DEGREE, rules.LIMIT_LABEL)
}


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of a version: its `changes`, the `fault` for which it was left, or why it was `added`."""

    model_id: str
    version: int
    changes: list[str] = field(default_factory=list)
    fault: str | None = None
    added: str | None = None


class _Left(Exception):
    """A version keeps its data. The message says why."""


def reindex(archive: Archive) -> Iterator[Outcome]:
    """Read every version again, the oldest first, and then bring back the models that later versions hide."""
    with archive.database.read() as connection:
        versions = connection.execute(select(models.c.pk, models.c.id, models.c.version).order_by(models.c.pk)).all()
        several = select(models.c.id).group_by(models.c.id).having(func.count() > 1).order_by(models.c.id)
        revised = connection.scalars(several).all()
    for pk, model_id, version in versions:
        try:
            yield Outcome(model_id, version, changes=archive.with_hold(partial(_read_again, archive, pk)))
        except (_Left, MissingBlob) as error:
            yield Outcome(model_id, version, fault=str(error))
    for model_id in revised:
        with archive.database.write() as connection:
            recovered = recover_hidden(connection, model_id)
        yield from (Outcome(one.model_id, one.version, added=one.reason) for one in recovered)


def _stored(connection: Connection, pk: int) -> Version:
    found = versions_where(connection, models.c.pk == pk)
    if not found:
        raise _Left("It was removed meanwhile.")
    return found[0]


def _read_again(archive: Archive, pk: int, hold: Hold) -> list[str]:
    with archive.scratch.folder() as folder:
        with archive.database.read() as connection:
            old = _stored(connection, pk).content
        originals = originals_of(archive, old)
        job = Job(folder, Hints(**old.hints), archive.limits, edits=Edits(**old.edits))
        reading, *others = read_all(originals, job)
        if reading.model is None:
            raise _Left(_refuse(archive, pk, reading))
        if others:
            raise _Left("Its files are no longer one product.")
        new = derive(archive, reading, old.info.synthetic)
        with hold.committing(new.blobs) as connection:
            stored = _stored(connection, pk)
            info = replace(still_inherited(new.info, old.info), id=stored.model_id)
            info = replace(info, series=series_kept(connection, info, old.info.series, pk))
            new = replace(old, info=info, storage=new.storage)
            connection.execute(update(models).where(models.c.pk == pk).values(new.columns()))
            _replace_papers(connection, pk, reading)
            relist(connection, info.id)
            if info.series != old.info.series:
                claim_series(connection, info.series, stored.owner)
    return changes_between(old, new)


def _refuse(archive: Archive, pk: int, reading: Reading) -> str:
    """Let the report of a model that is now refused say so, and return the reason."""
    fatal = reading.report.fatal
    if not fatal:
        return "Its files hold no model."
    if all(finding.rule in _OUR_REFUSALS for finding in fatal):
        return fatal[0].message
    with archive.database.write() as connection:
        _replace_papers(connection, _stored(connection, pk).pk, reading)
    return f"{fatal[0].message} Its report now says so. Upload a corrected file, or withdraw it."


def _replace_papers(connection: Connection, pk: int, reading: Reading) -> None:
    papers = Papers.stored(connection, pk).read_again(reading.report, reading.document)
    connection.execute(update(documents).where(documents.c.pk == pk).values(papers.columns()))
