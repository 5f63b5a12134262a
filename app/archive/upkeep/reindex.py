"""Re-derive every model from its original files, and report what changed."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import orjson
from sqlalchemy import Connection, func, select, update

from app.archive.archive import Archive
from app.archive.catalog.inheritance import still_inherited
from app.archive.catalog.schema import documents, models
from app.archive.catalog.series_membership import series_kept
from app.archive.catalog.series_ownership import claim_series
from app.archive.catalog.versions import Content, Version, VersionDocuments, versions_where
from app.archive.custody.commit_guard import BlobGuard
from app.archive.intake.ingest import derive
from app.archive.intake.stored_files import originals_of
from app.archive.search.indexing import relist
from app.archive.store.blobs import MissingBlob
from app.archive.upkeep.hidden_versions import recover_hidden
from sharchive.formats.facts.edits import Edits
from sharchive.formats.reading.product import Hints, Job, Reading
from sharchive.formats.reading.read import read_all
from sharchive.validation import rules

# These rejections come from this archive's limits or faults, and do not mean that the stored numbers are wrong.
_OUR_REFUSALS = {
    rule.id for rule in (rules.FILE_UNREADABLE, rules.LIMIT_ARCHIVE, rules.LIMIT_DEGREE, rules.LIMIT_LABEL)
}
# These fields record where facts came from, so changes to them are not reported.
_UNREPORTED_FIELDS = ("provenance", "overruled")
# The parts of a model's storage, as people call them.
_TABLES = {
    "coefficients": ("coefficients",),
    "time-variable terms": ("variations",),
    "tide terms": ("tides",),
    "covariance": ("names", "packed_covariance", "sparse_covariance"),
}
# A longer value would hide the others in its line.
_LONGEST_SHOWN = 130


@dataclass(frozen=True, slots=True)
class Outcome:
    """The result for one version: its `changes`, the `fault` for which it was skipped, or why it was `added`."""

    model_id: str
    version: int
    changes: list[str] = field(default_factory=list)
    fault: str | None = None
    added: str | None = None


class _Skipped(Exception):
    """The version is skipped and keeps its stored data. The message says why."""


def reindex(archive: Archive) -> Iterator[Outcome]:
    """Read every version again, the oldest first, and then bring back the models that later versions hide."""
    with archive.database.read() as connection:
        versions = connection.execute(select(models.c.pk, models.c.id, models.c.version).order_by(models.c.pk)).all()
        several = select(models.c.id).group_by(models.c.id).having(func.count() > 1).order_by(models.c.id)
        revised = connection.scalars(several).all()
    for pk, model_id, version in versions:
        try:
            yield Outcome(model_id, version, changes=archive.with_hold(partial(_read_again, archive, pk)))
        except (_Skipped, MissingBlob) as error:
            yield Outcome(model_id, version, fault=str(error))
    for model_id in revised:
        with archive.database.write() as connection:
            recovered = recover_hidden(connection, model_id)
        yield from (Outcome(one.model_id, one.version, added=one.reason) for one in recovered)


def _stored(connection: Connection, pk: int) -> Version:
    found = versions_where(connection, models.c.pk == pk)
    if not found:
        raise _Skipped("It was removed meanwhile.")
    return found[0]


def _read_again(archive: Archive, pk: int, hold: BlobGuard) -> list[str]:
    with archive.scratch.folder() as folder:
        with archive.database.read() as connection:
            old = _stored(connection, pk).content
        originals = originals_of(archive, old)
        job = Job(folder, Hints(**old.hints), archive.limits, edits=Edits(**old.edits))
        reading, *others = read_all(originals, job)
        if reading.model is None:
            raise _Skipped(_record_rejection(archive, pk, reading))
        if others:
            raise _Skipped("Its files are no longer one product.")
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
                claim_series(connection, info.series, info.id, stored.owner)
    return _changes_between(old, new)


def _record_rejection(archive: Archive, pk: int, reading: Reading) -> str:
    """Return why a stored model is now rejected. If its files are at fault, also update its report."""
    fatal = reading.report.fatal
    if not fatal:
        return "Its files hold no model."
    if all(finding.rule in _OUR_REFUSALS for finding in fatal):
        return fatal[0].message
    with archive.database.write() as connection:
        _replace_papers(connection, _stored(connection, pk).pk, reading)
    return f"{fatal[0].message} Its report now says so. Upload a corrected file, or withdraw it."


def _replace_papers(connection: Connection, pk: int, reading: Reading) -> None:
    papers = VersionDocuments.stored(connection, pk).read_again(reading.report, reading.document)
    connection.execute(update(documents).where(documents.c.pk == pk).values(papers.columns()))


def _changes_between(old: Content, new: Content) -> list[str]:
    """Return `fact old -> new` for each fact, and `coefficients changed` and its like for each table."""
    before, after = _facts(old), _facts(new)
    facts = [_change(name, before[name], after[name]) for name in after if before[name] != after[name]]
    tables = [name for name, parts in _TABLES.items() if any(old.storage.get(p) != new.storage.get(p) for p in parts)]
    return facts + [f"{name} changed" for name in tables]


def _facts(content: Content) -> dict[str, Any]:
    """Return the facts after a JSON round trip, so that they compare equal to stored ones."""
    stored = orjson.loads(orjson.dumps(asdict(content.info)))
    return {name: value for name, value in stored.items() if name not in _UNREPORTED_FIELDS}


def _change(name: str, old: Any, new: Any) -> str:
    texts = [value if isinstance(value, str) else orjson.dumps(value).decode() for value in (old, new)]
    if all(len(text) <= _LONGEST_SHOWN and text.isprintable() for text in texts):
        return f"{name} {texts[0]} -> {texts[1]}"
    return f"{name} changed"
