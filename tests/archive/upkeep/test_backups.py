"""A good backup stays good, and damage is found and mended."""

import errno
import os
import shutil

import pytest

from app.archive.errors import Misconfigured
from app.archive.store.folder import FolderStore
from app.archive.store.opening import open_store
from app.archive.upkeep import backup
from app.archive.upkeep.snapshot import read_snapshot
from tests.support import pds
from tests.support.commands import blobs_in, files_in


@pytest.fixture
def copy(run, tmp_path):
    run.ingest(1)
    run.succeeds("backup", "copy")
    return tmp_path / "copy"


def flip(file, at=50, bit=1):
    content = bytearray(file.read_bytes())
    content[at] ^= bit
    file.write_bytes(content)


def test_a_backup_is_not_replaced_by_another_archives(run, copy):
    before = files_in(copy)
    run.ingest(1, 2, data_dir="other")
    assert "another archive" in run.refusal("backup", copy, data_dir="other")
    assert "archive in use" in run.refusal("backup", "data", data_dir="other")
    assert files_in(copy) == before
    (copy / "catalog.jsonl").unlink()
    assert "another archive" in run.refusal("backup", copy, data_dir="other")


def test_a_backup_is_not_replaced_by_an_older_state(run, copy):
    run.succeeds("restore", copy, data_dir="trial")
    run.ingest(2)
    run.succeeds("backup", copy)
    assert "model2 version 1" in run.refusal("backup", copy, data_dir="trial")


def test_a_restored_archive_continues_its_backup(run, copy):
    run.succeeds("restore", copy, data_dir="other")
    run.ingest(2, data_dir="other")
    assert "6 blobs" in run.succeeds("backup", copy, data_dir="other")


def test_an_archive_that_was_only_started_can_be_restored_into(run, copy, new_site):
    site = new_site()
    run.succeeds("restore", copy, data_dir=site.settings.data_dir)
    site.add(pds.shadr(name="MODEL2"))
    assert site.ids() == ["model1", "model2"]


@pytest.mark.parametrize("step", [(FolderStore, "adopt"), (backup, "_publish")], ids=["blob", "snapshot"])
def test_a_failed_backup_leaves_the_previous_one(run, copy, monkeypatch, step):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    run.ingest(2)
    with monkeypatch.context() as patch:
        patch.setattr(*step, full)
        assert "No space" in run.refusal("backup", copy)
    assert run.succeeds("restore", copy, data_dir="new") == "1 model versions were restored.\n"


def test_a_snapshot_is_synced_before_and_after_it_takes_its_place(run, copy, monkeypatch):
    steps, old = [], (copy / "catalog.jsonl").stat().st_ino
    monkeypatch.setattr(backup, "sync", lambda path: steps.append((path.name, os.stat(copy / "catalog.jsonl").st_ino)))
    run.succeeds("backup", copy)
    assert [(name, inode == old) for name, inode in steps] == [("catalog.jsonl", True), ("copy", True), ("copy", False)]


def test_two_backups_do_not_share_a_folder(run, copy):
    with backup._taking(copy):
        assert "Another backup" in run.refusal("backup", copy)


def test_a_backup_repairs_each_side_from_the_other(run, copy, tmp_path):
    good = files_in(copy / "blobs")
    flip(blobs_in(copy / "blobs")[0])
    assert "in the backup. It was repaired" in run.succeeds("backup", copy)
    flip(blobs_in(tmp_path / "data/blobs")[1])
    status, output, _ = run("backup", copy)
    assert status == 1 and "in the store. It was repaired" in output
    assert files_in(copy / "blobs") == good
    run.succeeds("verify")


def test_a_blob_with_no_good_copy_stops_neither_backup_nor_restore(run, tmp_path):
    run.ingest(1, 2)
    damaged = blobs_in(tmp_path / "data/blobs")[0]
    flip(damaged)
    status, output, _ = run("backup", "copy")
    assert status == 1 and damaged.name in output and len(blobs_in(tmp_path / "copy/blobs")) == 5
    status, output, _ = run("restore", "copy", data_dir="new")
    assert status == 1 and damaged.name in output and "2 model versions" in output and "all blobs but the 1" in output
    run.ingest(1, 2, data_dir="new")
    run.succeeds("verify", data_dir="new")


@pytest.mark.usefixtures("s3")
def test_a_restore_repairs_each_side_from_the_other(run, places, tmp_path):
    old = places("s3")
    new = old | {"data_dir": "new"}
    run.ingest(1, **old)
    run.succeeds("backup", "copy", **old)
    good = files_in(tmp_path / "copy")
    first, second, _ = blobs_in(tmp_path / "copy/blobs")
    (tmp_path / "wrong").write_bytes(first.read_bytes()[::-1])
    open_store(old["blob_url"]).adopt(tmp_path / "wrong", first.name)
    flip(second)
    assert run.succeeds("restore", "copy", **new).count("It was repaired") == 2
    assert files_in(tmp_path / "copy") == good
    run.succeeds("verify", **new)


def test_a_backup_without_its_blobs_restores_nothing(run, copy):
    shutil.copytree(copy, "half", ignore=shutil.ignore_patterns("blobs"))
    assert "nothing was restored" in run.refusal("restore", "half", data_dir="new")
    run.succeeds("restore", copy, data_dir="new")


def test_a_flipped_bit_anywhere_in_the_snapshot_is_noticed(run, copy):
    file = copy / "catalog.jsonl"
    size = file.stat().st_size
    for at in (*range(120), *range(120, size, 37), *range(size - 80, size)):
        flip(file, at, 1 << at % 8)
        with pytest.raises(Misconfigured, match=r"damaged|cut off"):
            read_snapshot(copy)
        flip(file, at, 1 << at % 8)
    flip(file, size // 2)
    assert "damaged" in run.refusal("restore", copy, data_dir="new")
    run.ingest(2, data_dir="other")
    assert "damaged backup" in run.refusal("backup", copy, data_dir="other")
    assert "has been replaced" in run.succeeds("backup", copy)
    run.succeeds("restore", copy, data_dir="new")


def test_a_copy_that_missed_a_revocation_does_not_undo_it(run, copy, tmp_path):
    run.succeeds("token", "create", "a")
    shutil.copytree(tmp_path / "data", tmp_path / "stage")
    run.succeeds("token", "revoke", "a")
    run.succeeds("backup", copy)
    assert "the revocation of a's token" in run.refusal("backup", copy, data_dir="stage")


def test_a_data_folder_is_no_place_for_a_backup_even_without_a_mark(run, copy, tmp_path):
    run.ingest(2, data_dir="other")
    (tmp_path / "other/blobs/archive-id").unlink()
    before = files_in(tmp_path / "other")
    assert "an archive in use" in run.refusal("backup", "other") and files_in(tmp_path / "other") == before


def test_a_backups_blobs_may_be_copied_over_a_lost_store(run, copy, tmp_path):
    shutil.rmtree(tmp_path / "data/blobs")
    shutil.copytree(copy / "blobs", tmp_path / "data/blobs")
    run.ingest(2)
    assert run.succeeds("verify") == "6 blobs checked, 0 faulty.\n"
