"""A scratch file is stored by a hard link, and anybody else's file by a copy."""

import errno
import hashlib
from pathlib import Path

import pytest

from app.archive.store.folder import FolderStore
from sharchive.formats.source import FileSource


def refuse_to_link(*_):
    raise OSError(errno.EPERM, "No hard links here")


@pytest.mark.parametrize(
    ("folder", "can_link", "is_shared"), [("scratch", True, True), ("scratch", False, False), (".", True, False)]
)
def test_a_file_can_be_kept_twice_and_stays_in_place(tmp_path, monkeypatch, folder, can_link, is_shared):
    store, scratch, file = FolderStore(tmp_path / "blobs"), tmp_path / "scratch", tmp_path / folder / "model"
    scratch.mkdir()
    file.write_bytes(b"content")
    if not can_link:
        monkeypatch.setattr(Path, "hardlink_to", refuse_to_link)
    for _ in range(2):
        blob = store.keep(FileSource(file), scratch)
        assert (blob.sha256, blob.read(0, 99)) == (hashlib.sha256(b"content").hexdigest(), b"content")
    assert file.samefile(store.path(blob.key)) == is_shared
    assert set(scratch.iterdir()) <= {file}
