"""Make a model's next version equal to an earlier one."""

from dataclasses import replace

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.history import Actor
from app.archive.catalog.schema import REVERTED_TO
from app.archive.catalog.series_membership import series_kept
from app.archive.catalog.succession import fault_in_succession
from app.archive.catalog.versions import VersionDocuments, add_version, latest_of, versions_of
from app.archive.custody.commit_guard import BlobGuard
from sharchive.harmonics.errors import Impossible
from sharchive.validation import rules
from sharchive.validation.report import Location


def revert(archive: Archive, model_id: str, version: int, actor: Actor, base_version: int | None = None) -> int:
    """Return the number of the new version. It has the earlier one's files, facts and credit; the owner stays."""

    def commit(hold: BlobGuard) -> int:
        entry = entries.find(archive, model_id, version)
        name = entry.info.id
        with hold.committing(part["sha256"] for part in (*entry.files, *entry.storage.values())) as connection:
            versions = {one.number: one for one in versions_of(connection, name)}
            entries.require_right(connection, actor, name)
            entries.require_latest(connection, name, base_version)
            if versions[version].withdrawn:
                raise entries.withdrawn(name, "meanwhile")
            content, papers = versions[version].content, VersionDocuments.stored(connection, entry.pk)
            series = series_kept(connection, content.info, content.info.series)
            content = replace(content, info=replace(content.info, series=series))
            if fault := fault_in_succession(connection, content.info):
                # A missing successor must not block a revert, but a cycle of successors must.
                if latest_of(connection, str(content.info.superseded_by)):
                    raise Impossible(f"{fault} Clear the other model's superseded_by first. Nothing was changed.")
                papers.note(rules.MODEL_SUCCESSOR.at(Location(content.files[0]["name"]), fault))
            return add_version(connection, content, papers, actor.name, {REVERTED_TO: version})

    return archive.with_hold(commit)
