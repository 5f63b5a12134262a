"""A wrong setting is refused, and changes nothing."""

import shutil
import sqlite3
from contextlib import closing

import psycopg
import pytest

from app.archive.custody import store_check
from app.archive.custody.marks import MARK
from app.archive.intake import ingest
from app.archive.purpose import Purpose
from app.archive.store.opening import open_store
from app.archive.store.s3 import S3Store
from app.archive.upkeep import gc
from app.settings import Settings
from sharchive.formats.source import StorageError
from tests.support import pds
from tests.support.commands import blobs_in, files_in
from tests.support.servers import TOKEN
from tests.support.site import AUTHORIZED, Site, parts

UPKEEP = ("verify", "gc", "backup copy", "reindex", "token list", "token revoke a", "examples remove", "claim --yes")


def as_released(data):
    """Take away what release 1.0.0 did not have."""
    (data / "blobs" / MARK).unlink()
    with closing(sqlite3.connect(data / "catalog.sqlite")) as catalog:
        for table in ("standing", "removals", "withdrawals", "listing_tokens", "series_owners"):
            catalog.execute(f"DROP TABLE {table}")
        for index in ("ix_models_data_sha256", "ix_models_series", "ix_facet_sets_facets"):
            catalog.execute(f"DROP INDEX {index}")
        later = {"models": "edits changes owner series data_sha256", "tokens": "role", "uploads": "role"}
        for table, columns in later.items():
            for column in columns.split():
                catalog.execute(f"ALTER TABLE {table} DROP COLUMN {column}")
        catalog.executescript("UPDATE alembic_version SET version_num = '0001'")


def fail(*_):
    raise StorageError("The store is down.")


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_upkeep_creates_nothing(run, places, kinds, tmp_path):
    settings = places(kinds)
    for command in UPKEEP:
        assert "holds no catalog" in run.refusal(*command.split(), **settings)
    assert "no finished backup" in run.refusal("restore", "copy", **settings)
    assert list(tmp_path.iterdir()) == []
    if settings["database_url"]:
        with psycopg.connect(settings["database_url"]) as connection:
            assert connection.execute("SELECT * FROM pg_stat_user_tables").fetchall() == []


@pytest.mark.usefixtures("postgres", "s3")
def test_either_url_forgotten_is_refused(run, places, tmp_path):
    settings = places("postgres+s3") | {"data_dir": "elsewhere"}
    run.ingest(1, **settings)
    for forgotten, cause in (("database_url", "holds no catalog"), ("blob_url", "no store at")):
        for command in (["gc"], ["backup", "copy"], ["ingest", run.product(2)]):
            assert cause in run.refusal(*command, **settings | {forgotten: None, "data_dir": None})
    assert run.succeeds("verify", **settings | {"data_dir": None}) == "3 blobs checked, 0 faulty.\n"
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize("is_released", [False, True])
@pytest.mark.parametrize("other_models", [(), (3,), (1,)], ids=["empty", "disjoint", "partial"])
def test_another_catalog_cannot_take_a_store(run, tmp_path, is_released, other_models):
    run.ingest(1, 2)
    run.succeeds("token", "create", "a", data_dir="other")
    for number in other_models:
        run.ingest(number, data_dir="other")
    if is_released:
        as_released(tmp_path / "data")
        as_released(tmp_path / "other")
    before = files_in(tmp_path / "data/blobs")
    assert "SHARCHIVE_BLOB_URL" in run.refusal("gc", data_dir="other", blob_url="data/blobs")
    assert files_in(tmp_path / "data/blobs") == before
    assert run.succeeds("gc").startswith("0 blobs")
    assert "belongs to another" in run.refusal("ingest", run.product(4), data_dir="other", blob_url="data/blobs")


def test_a_released_store_with_stray_files_is_marked(run, tmp_path):
    run.ingest(1)
    open_store("data/blobs").write([b"stray"], tmp_path)
    as_released(tmp_path / "data")
    assert run.succeeds("gc").startswith("1 blobs of 5 bytes")


def test_a_released_store_with_unknown_models_works_but_gc_needs_a_claim(run, tmp_path):
    run.ingest(1)
    run.succeeds("examples", "add")
    run.succeeds("examples", "remove")
    as_released(tmp_path / "data")
    run.ingest(2)
    assert "Add --yes" in run.succeeds("claim")
    assert "never known" in run.refusal("gc")
    run.succeeds("claim", "--yes")
    run.succeeds("gc")
    assert len(blobs_in(tmp_path / "data/blobs")) == 6


def test_a_stale_copy_of_the_catalog_can_only_read(run, tmp_path):
    run.ingest(1)
    shutil.copytree(tmp_path / "data", tmp_path / "old")
    run.ingest(2)
    for command in (["gc"], ["ingest", run.product(3)], ["backup", "copy"], ["reindex"]):
        assert "newer copy" in run.refusal(*command, data_dir="old", blob_url="data/blobs")
    run.succeeds("verify", data_dir="old", blob_url="data/blobs")
    assert "old copy" in run.refusal("ingest", run.product(3), blob_url="old/blobs")
    run.ingest(3, data_dir="old")
    assert "newer copy" in run.refusal("gc", data_dir="old", blob_url="data/blobs")
    assert run.succeeds("verify") == "6 blobs checked, 0 faulty.\n"


@pytest.mark.usefixtures("postgres")
def test_a_move_to_postgres_keeps_the_store_and_retires_the_old_catalog(run, places):
    new = places("postgres")
    run.ingest(1)
    run.succeeds("backup", "copy")
    run.succeeds("restore", "copy", **new)
    run.ingest(2, **new)
    assert "newer copy" in run.refusal("gc")
    assert run.succeeds("gc", **new).startswith("0 blobs")
    run.succeeds("backup", "copy", **new)


def test_a_restore_into_the_surviving_store_keeps_newer_originals(run, tmp_path):
    run.ingest(1)
    run.succeeds("backup", "copy")
    run.ingest(2)
    (tmp_path / "data/catalog.sqlite").unlink()
    assert "sharchive restore" in run.refusal("token", "create", "a")
    assert "3 more blobs" in run.succeeds("restore", "copy")
    run.ingest(3)
    assert "never known" in run.refusal("gc")
    run.succeeds("claim", "--yes")
    assert run.succeeds("gc").startswith("3 blobs")


def test_a_trial_restore_does_not_take_the_store_of_a_live_catalog(run):
    trial = {"data_dir": "trial", "blob_url": "data/blobs"}
    run.ingest(1)
    run.succeeds("backup", "copy")
    run.ingest(2)
    run.succeeds("restore", "copy", **trial)
    run.refusal("gc", **trial)
    run.ingest(3)
    assert run.succeeds("verify") == "9 blobs checked, 0 faulty.\n"


def test_a_restore_takes_neither_another_archives_store_nor_the_backups(run):
    run.ingest(1)
    run.succeeds("backup", "copy")
    run.ingest(2, data_dir="other")
    assert "another archive" in run.refusal("restore", "copy", data_dir="new", blob_url="other/blobs")
    assert "part of a backup" in run.refusal("restore", "copy", data_dir="new", blob_url="copy/blobs")
    assert "part of a backup" in run.refusal("gc", blob_url="copy/blobs")


def test_a_mark_that_was_not_written_or_is_damaged_is_made_up_for(run, tmp_path, monkeypatch):
    mark = tmp_path / "data/blobs" / MARK
    with monkeypatch.context() as patch:
        patch.setattr(store_check, "write_mark", fail)
        run.refusal("ingest", run.product(1))
    run.ingest(1)
    with monkeypatch.context() as patch:
        patch.setattr(store_check, "write_mark", fail)
        run.ingest(2)
    lagging = mark.read_bytes()
    run.succeeds("gc")
    assert mark.read_bytes() != lagging
    mark.write_bytes(mark.read_bytes().replace(b'"generation":', b'"generation":9'))
    run.ingest(3)


@pytest.mark.usefixtures("s3")
def test_a_store_that_is_down_at_start_is_checked_before_the_first_upload(new_site, tmp_path, monkeypatch):
    owner = new_site("s3")
    owner.add(pds.shadr())
    with monkeypatch.context() as patch:
        patch.setattr(S3Store, "read_note", fail)
        stranger = Site(Settings(data_dir=tmp_path / "other", blob_url=owner.settings.blob_url, api_token=TOKEN))
        late = new_site("s3")
        assert late.post("uploads", files=parts(pds.shbdr()), headers=AUTHORIZED).status_code == 503
    with closing(stranger.archive):
        assert stranger.post("uploads", files=parts(pds.shbdr()), headers=AUTHORIZED).status_code == 503
    assert len(list(owner.archive.blobs.names())) == 3
    assert late.add(pds.shbdr())


def test_tokens_are_managed_without_the_store(run):
    run.ingest(1, blob_url="elsewhere")
    run.succeeds("token", "create", "a")
    run.succeeds("token", "revoke", "a")
    assert "revoked" in run.succeeds("token", "list") and not (run.folder / "data" / "blobs").exists()


def test_gc_in_a_copy_of_the_catalog_stops_an_ingest_whose_blobs_it_took(run, tmp_path, monkeypatch):
    run.ingest(1, blob_url="store")
    shutil.copytree(tmp_path / "data", tmp_path / "drill")
    derive, removed = ingest.derive, []

    def derive_and_collect(*arguments):
        content = derive(*arguments)
        with closing(Settings(data_dir="drill", blob_url="store").open_archive(Purpose.UPKEEP)) as drill:
            removed.append(gc.collect_garbage(drill)[0])
        return content

    monkeypatch.setattr(ingest, "derive", derive_and_collect)
    assert "newer copy" in run.refusal("ingest", run.product(2), blob_url="store", max_outage_seconds="0")
    assert (removed, run.succeeds("verify", blob_url="store")) == ([3], "3 blobs checked, 0 faulty.\n")
