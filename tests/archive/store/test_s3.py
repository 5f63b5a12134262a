"""S3 is slow, silent, cut short or closed, and each is told from the others."""

import random

import pytest

from app.archive import readiness
from app.archive.catalog.history import COMMAND_LINE
from app.archive.errors import StoreOutage, StoreRefusal, is_transient
from app.archive.intake.direct_ingest import ingest_sources
from app.archive.intake.ingest import Delivery
from app.archive.intake.worker import process_upload
from app.archive.store import s3 as s3_module
from app.archive.store.blobs import CutBlob, MissingBlob
from app.archive.store.s3 import S3Store
from sharchive.formats.source import CHUNK_BYTES, BytesSource
from tests.support import grace
from tests.support.gateway import BREAK, DENIED, SLOW_DOWN, STALL

READY = "http://testserver/readyz"
LARGE = random.Random(1).randbytes(6 * CHUNK_BYTES + 5)


@pytest.fixture
def store(s3, gateway):
    return S3Store(s3.new_bucket())


@pytest.fixture
def no_retries(monkeypatch):
    monkeypatch.setattr(s3_module, "_RETRIES", 0)


def test_three_slow_downs_are_ridden_out(store, gateway, tmp_path):
    gateway.faults += [SLOW_DOWN] * 3
    assert store.write([b"abc"], tmp_path).read(0, 3) == b"abc"
    assert gateway.requests == ["PUT"] * 4 + ["GET"]


def test_ingest_outlasts_the_retries_of_one_request(no_retries, gateway, new_site):
    archive = new_site("s3").archive
    gateway.faults += [SLOW_DOWN] * 2
    ((result, _),) = ingest_sources(archive, [BytesSource(*grace.icgem().popitem())], Delivery(COMMAND_LINE))
    assert result["outcome"] == "ingested" and not gateway.faults


def test_a_stalled_reply_times_out(no_retries, s3, gateway, monkeypatch):
    monkeypatch.setattr(s3_module, "SILENCE_SECONDS", 0.3)
    store = S3Store(s3.new_bucket())
    gateway.faults += [STALL] * 2
    with pytest.raises(StoreOutage):
        store.read("0" * 64, [(0, 1)])
    with pytest.raises(StoreOutage):
        store.write_note("note", b"x")


def test_readiness_does_not_wait_for_a_stalled_store(gateway, new_site, monkeypatch):
    site = new_site("s3")
    monkeypatch.setattr(readiness, "ANSWER_SECONDS", 0.3)
    gateway.faults.append(STALL)
    for _ in range(3):
        assert "has not answered" in site.refusal(READY, 503)


def test_a_store_that_cannot_be_written_is_not_ready(gateway, new_site):
    site = new_site("s3")
    gateway.faults.append(DENIED)
    assert "refused" in site.refusal(READY, 503)
    assert site.get(READY).status_code == 200
    site.archive.blobs = S3Store("s3://no-such-bucket/blobs")
    assert "refused" in site.refusal(READY, 503)


def test_a_missing_bucket_is_not_a_missing_blob(s3):
    with pytest.raises(StoreRefusal, match="no such bucket"):
        S3Store("s3://no-such-bucket/blobs").read("0" * 64, [(0, 1)])


@pytest.mark.parametrize(
    ("reply", "passing"),
    [
        (SLOW_DOWN, True),
        ((500, "InternalError"), True),
        ((429, "TooManyRequests"), True),
        ((400, "RequestTimeout"), True),
        ((400, "InvalidArgument"), False),
        ((301, "PermanentRedirect"), False),
        ((404, "NoSuchKey"), False),
        (DENIED, False),
    ],
)
def test_replies_are_sorted(no_retries, store, gateway, reply, passing):
    gateway.faults.append(reply)
    with pytest.raises(OSError) as raised:
        store.read("0" * 64, [(0, 1)])
    assert is_transient(raised.value) == passing


def test_a_denied_look_at_an_absent_key_names_the_right_to_list(store, gateway):
    gateway.faults.append(DENIED)
    with pytest.raises(StoreRefusal, match="s3:ListBucket"):
        store.size("0" * 64)


def test_a_worker_does_not_retry_a_refusal(gateway, new_site):
    site = new_site("s3")
    upload = site.accept(grace.icgem())
    gateway.faults.append(DENIED)
    process_upload(site.archive, upload)
    state = site.json(f"uploads/{upload}")
    assert state["status"] == "failed" and "StoreRefusal" in state["error"]


def test_a_large_blob_is_read_in_few_requests(store, gateway, tmp_path):
    blob = store.write([LARGE], tmp_path)
    gateway.requests.clear()
    assert list(blob.chunks(3)) == list(BytesSource("", LARGE).chunks(3))
    assert gateway.requests == ["GET"]
    assert b"".join(blob.read(offset, CHUNK_BYTES) for offset in range(0, blob.size, CHUNK_BYTES)) == LARGE
    assert gateway.requests == ["GET"] * 3


def test_a_reply_that_breaks_is_resumed(no_retries, store, gateway, tmp_path):
    blob = store.write([LARGE], tmp_path)
    gateway.faults.append(BREAK)
    assert b"".join(blob.chunks()) == LARGE and not gateway.faults


def test_ranges_come_back_in_the_order_asked(store, tmp_path):
    ranges = [(90_000, 10), (0, 50), (7, 0), (10, 5), (50, 50), (3000, 1), (90_005, 10)]
    parts = store.write([LARGE[:100_000]], tmp_path).read_ranges(ranges)
    assert parts == [LARGE[offset : offset + length] for offset, length in ranges]


@pytest.mark.parametrize("ranges", [[(0, 10), (200, 10)], [(95, 10)], [(200, 10)], [(0, 10), (9000, 10)]])
def test_ranges_past_the_end_of_a_cut_blob_are_a_clear_error(store, tmp_path, ranges):
    cut = store.open(store.write([LARGE[:100]], tmp_path).key, 10_000)
    with pytest.raises(CutBlob, match="shorter than the catalog records"):
        cut.read_ranges(ranges)
    with pytest.raises(MissingBlob):
        list(cut.chunks(ranges[-1][0]))
