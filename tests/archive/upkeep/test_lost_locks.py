"""`gc` and a writer overlap, because PostgreSQL has ended the session that held one's lock."""

import signal
import sys
from datetime import timedelta

import pytest
from sqlalchemy import text

from app.archive.catalog.history import COMMAND_LINE
from app.archive.custody import removals
from app.archive.intake import direct_ingest, ingest
from app.archive.upkeep import gc, reindex, verify
from sharchive.formats.source import BytesSource
from tests.support import pds
from tests.support.site import AUTHORIZED, parts

_END_SESSIONS = """SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
    WHERE datname = current_database() AND pid <> pg_backend_pid()"""


@pytest.fixture
def site(new_site, postgres, monkeypatch):
    monkeypatch.setattr(direct_ingest, "COMMAND_SECONDS", 0)
    return new_site("postgres")


def lose_locks(site):
    with site.archive.database.read() as connection:
        connection.execute(text(_END_SESSIONS))


def once(monkeypatch, owner, name, before=lambda: None, after=lambda: None):
    """Surround the next call of a function."""
    original = getattr(owner, name)

    def surrounded(*arguments):
        monkeypatch.setattr(owner, name, original)
        before()
        result = original(*arguments)
        after()
        return result

    monkeypatch.setattr(owner, name, surrounded)


def ingest_one(site):
    sources = [BytesSource(*item) for item in pds.shadr().items()]
    return [
        result["outcome"]
        for result, _ in direct_ingest.ingest_sources(site.archive, sources, ingest.Delivery(COMMAND_LINE))
    ]


def leave_orphans(site, tmp_path):
    for content in pds.shadr().values():
        site.archive.blobs.write([content], tmp_path)


def faults(site):
    return list(verify.verify(site.archive))


def test_an_ingest_stores_again_what_gc_took(site, monkeypatch):
    removed = []

    def collect_meanwhile():
        lose_locks(site)
        removed.append(gc.collect_garbage(site.archive)[0])

    once(monkeypatch, ingest, "derive", after=collect_meanwhile)
    assert (ingest_one(site), removed, faults(site)) == (["ingested"], [3], [None] * 3)


def test_an_upload_that_gc_overtook_is_not_accepted(site, monkeypatch):
    once(monkeypatch, site.archive.blobs, "take", after=lambda: (lose_locks(site), gc.collect_garbage(site.archive)))
    assert site.post("uploads", files=parts(pds.shadr()), headers=AUTHORIZED).status_code == 503
    assert faults(site) == []
    assert site.add(pds.shadr())


def test_a_reindex_stores_again_what_gc_took(site, monkeypatch):
    site.add(pds.shadr())
    with site.archive.database.write() as connection:
        connection.execute(text("UPDATE models SET storage = '{}'"))
    once(monkeypatch, reindex, "derive", after=lambda: (lose_locks(site), gc.collect_garbage(site.archive)))
    assert [outcome.fault for outcome in reindex.reindex(site.archive)] == [None]
    assert faults(site) == [None] * 3


def test_gc_spares_an_orphan_that_was_named_after_it_looked(site, monkeypatch, tmp_path):
    leave_orphans(site, tmp_path)
    once(monkeypatch, gc, "begin_batch", before=lambda: (lose_locks(site), ingest_one(site)))
    assert (gc.collect_garbage(site.archive), faults(site)) == ((0, 0), [None] * 3)


def test_no_commit_names_a_blob_that_gc_is_about_to_delete(site, monkeypatch, tmp_path):
    def write_meanwhile():
        lose_locks(site)
        with pytest.raises(removals.GcConflict):
            ingest_one(site)
        assert site.post("uploads", files=parts(pds.shadr()), headers=AUTHORIZED).status_code == 503
        site.add(pds.shbdr())

    leave_orphans(site, tmp_path)
    once(monkeypatch, site.archive.blobs, "delete", before=write_meanwhile)
    assert gc.collect_garbage(site.archive)[0] == 2
    assert ingest_one(site) == ["ingested"] and not any(faults(site))


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
@pytest.mark.slow
def test_a_killed_gc_blocks_nothing(new_site, deploy, kinds, tmp_path):
    site = new_site(kinds)
    leave_orphans(site, tmp_path)
    process = deploy(data_dir=site.settings.data_dir).start(
        "gc",
        command=(sys.executable, "-m", "tests.support.crash"),
        CRASH="after:app.archive.store.folder:FolderStore.delete",
        SHARCHIVE_DATABASE_URL=site.settings.database_url or "",
    )
    assert process.wait(90) == -signal.SIGKILL
    assert (ingest_one(site), faults(site)) == (["ingested"], [None] * 3)


def test_a_gc_that_vanished_elsewhere_blocks_its_blobs_for_a_time(site, monkeypatch, tmp_path):
    leave_orphans(site, tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(removals, "_machine", lambda: "elsewhere")
        removals.begin_batch(site.archive.database, list(site.archive.blobs.names()))
    with pytest.raises(removals.GcConflict):
        ingest_one(site)
    monkeypatch.setattr(removals, "ABANDONED_AFTER", timedelta(0))
    assert ingest_one(site) == ["ingested"]


def test_gc_deletes_nothing_in_an_old_batch_and_goes_on_in_new_ones(site, monkeypatch, tmp_path):
    leave_orphans(site, tmp_path)
    with monkeypatch.context() as patch, pytest.raises(TimeoutError):
        patch.setattr(removals, "WORKING_TIME", timedelta(0))
        gc.collect_garbage(site.archive)
    monkeypatch.setattr(gc, "_BATCH_BLOBS", 1)
    assert gc.collect_garbage(site.archive)[0] == 2
