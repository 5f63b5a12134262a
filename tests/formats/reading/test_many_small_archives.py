"""Small gz files that are inflated ahead of their turn unpack as any other does."""

import gzip
import random

import pytest

from sharchive.formats.reading.product import Job
from sharchive.formats.reading.read import sources_at
from sharchive.formats.reading.unpack import unpack
from sharchive.validation.limits import ReadLimits

TEXT = b"a line of text\n" * 100
PACKED = gzip.compress(TEXT)
LONG = random.Random(0).randbytes(1000) * 1100


def unpacked(tmp_path, contents, **limits):
    folder = tmp_path / "sent"
    folder.mkdir()
    for at, content in enumerate(contents):
        (folder / f"{at:02}.gz").write_bytes(content)
    files, refused = unpack(sources_at([folder]), Job(tmp_path, limits=ReadLimits(**limits)))
    findings = {product.data.name: product.findings[0].rule for product in refused}
    return {file.name: file.read(0, file.size) for file in files}, findings


def test_each_file_keeps_its_own_content(tmp_path):
    texts = {f"{at:02}": TEXT + bytes([at]) for at in range(20)}
    assert unpacked(tmp_path, map(gzip.compress, texts.values())) == (texts, {})


@pytest.mark.parametrize(
    ("packed", "content"),
    [(PACKED * 2, TEXT * 2), (PACKED + bytes(8), TEXT), (gzip.compress(PACKED), TEXT), (gzip.compress(LONG), LONG)],
    ids=["two members", "padded", "nested", "longer than a chunk"],
)
def test_an_unusual_gz_is_unpacked_whole(tmp_path, packed, content):
    assert unpacked(tmp_path, [packed, *[PACKED] * 9])[0]["00"] == content


@pytest.mark.parametrize("packed", [PACKED[:-3], PACKED[:-8] + bytes(8), PACKED + b"junk"], ids=["cut", "sum", "junk"])
def test_a_damaged_gz_is_refused_alone(tmp_path, packed):
    files, findings = unpacked(tmp_path, [packed, *[PACKED] * 9])
    assert (len(files), findings) == (9, {"00.gz": "archive.damaged"})


def test_they_count_against_the_limit_on_unpacked_bytes(tmp_path):
    files, findings = unpacked(tmp_path, [PACKED] * 10, max_unpacked_bytes=9 * len(TEXT))
    assert (len(files), findings) == (9, {"09.gz": "limit.archive"})
