import errno
import fcntl
import os

import pytest

from app.archive.errors import StoreOutage
from app.archive.store.folder import sync
from tests.support import grace

MACOS_FULL_SYNC = 51


@pytest.mark.parametrize(("supported", "expected"), [(True, [MACOS_FULL_SYNC]), (False, [MACOS_FULL_SYNC, "fsync"])])
def test_the_drive_is_flushed_where_the_system_can(tmp_path, monkeypatch, supported, expected):
    calls = []

    def control(_, command):
        calls.append(command)
        if not supported:
            raise OSError(errno.ENOTSUP, "not supported")

    monkeypatch.setattr(fcntl, "F_FULLFSYNC", MACOS_FULL_SYNC, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)
    monkeypatch.setattr(os, "fsync", lambda _: calls.append("fsync"))
    sync(tmp_path)
    assert calls == expected


def test_a_folder_that_is_gone_is_an_outage_and_not_a_lost_blob(site, tmp_path):
    root = site.archive.blobs.root
    blob = site.archive.blobs.write([b"abc"], tmp_path)
    root.rename(tmp_path / "unmounted")
    with pytest.raises(StoreOutage, match="mounted"):
        blob.read(0, 3)
    assert site.get("http://testserver/readyz").status_code == 503


def test_a_cut_blob_is_told_as_damage_and_not_as_an_outage(site):
    model = site.add(grace.icgem())
    for sha256 in site.archive.blobs.names():
        site.archive.blobs.path(sha256).write_bytes(b"x")
    answer = site.get(f"{model}/coefficients")
    assert "shorter than the catalog records" in answer.json()["detail"] and "Retry-After" not in answer.headers
