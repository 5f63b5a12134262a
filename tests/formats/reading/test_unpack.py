"""An archive is refused by its ratio so far, before it has cost much room."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from sharchive.formats.reading import unpack
from sharchive.formats.reading.product import Job
from sharchive.formats.source import BytesSource
from tests.support.products import tarred, zipped

MIB = 1 << 20
BLANKS = gzip.compress(b" " * 4 * MIB)
NOISE = np.random.default_rng(0).bytes(MIB)


@pytest.fixture(autouse=True)
def small_allowances(monkeypatch):
    monkeypatch.setattr(unpack, "_LEAD_BYTES", 6 * MIB)
    monkeypatch.setattr(unpack, "ALWAYS_ALLOWED_BYTES", MIB)


def unpacked(files, scratch):
    found, refused = unpack.unpack([BytesSource(name, content) for name, content in files.items()], Job(scratch))
    return [file.size for file in found], {finding.rule for product in refused for finding in product.findings}


@pytest.mark.parametrize(
    "files",
    [
        {"all.gz": BLANKS * 200},
        {f"{n}.gz": BLANKS * 2 for n in range(100)},
        {"all.tar": tarred({f"{n}.gz": BLANKS for n in range(200)})},
        {"all.zip": zipped({f"{n}.txt": b" " * 4 * MIB for n in range(8)} | {"noise": NOISE})},
    ],
    ids=["members", "files", "tar", "zip"],
)
def test_a_bomb_is_refused_early_and_leaves_nothing(files, tmp_path, monkeypatch):
    sizes, unlink = [], Path.unlink
    monkeypatch.setattr(Path, "unlink", lambda file: (sizes.append(file.stat().st_size), unlink(file)))
    assert unpacked(files, tmp_path) == ([], {"limit.archive"})
    assert not list(tmp_path.iterdir()) and sum(sizes) < (12 + len(files)) * MIB


def test_a_file_may_begin_more_tightly_packed_than_it_is(tmp_path):
    assert unpacked({"zeros-first.gz": gzip.compress(bytes(5 * MIB) + NOISE)}, tmp_path) == ([6 * MIB], set())
