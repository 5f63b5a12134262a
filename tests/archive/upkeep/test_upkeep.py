import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import update

from app.archive import tokens
from app.archive.catalog.schema import models
from app.archive.errors import Misconfigured
from app.archive.intake import ingest
from app.archive.intake.worker import process_upload
from app.archive.upkeep import backup, examples, gc, reindex, verify
from app.archive.upkeep.restore import restore
from app.archive.upkeep.snapshot import read_snapshot
from app.pictures.cache import Cache
from tests.support import grace, pds
from tests.support.products import only
from tests.support.site import AUTHORIZED, parts


def faults(site):
    return list(filter(None, verify.verify(site.archive)))


def test_verify_names_a_damaged_and_a_missing_blob(site):
    data, label = (site.archive.blobs.path(file["sha256"]) for file in site.json(site.add(pds.shadr()))["files"])
    assert faults(site) == []
    data.write_bytes(data.read_bytes()[::-1])
    label.unlink()
    assert [fault.partition("(")[2] for fault in faults(site)] == [
        "GGMGS_TEST_SHA.TAB) does not match its checksum.",
        "GGMGS_TEST_SHA.LBL) is missing.",
    ]


def test_gc_removes_only_what_nothing_needs(any_site):
    any_site.delete(any_site.add(pds.shbdr()), headers=AUTHORIZED)
    any_site.upload({"junk": b"not a product"})
    queued = any_site.accept(grace.shm())
    assert gc.collect_garbage(any_site.archive) == (1, 13)
    process_upload(any_site.archive, queued)
    assert len(any_site.ids()) == 1 and faults(any_site) == []
    assert gc.collect_garbage(any_site.archive) == (0, 0)


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_gc_waits_for_a_product_that_is_being_stored(new_site, kinds, monkeypatch):
    site, stored, go_on, derive = new_site(kinds), threading.Event(), threading.Event(), ingest.derive

    def slowly(*arguments):
        row = derive(*arguments)
        stored.set()
        go_on.wait(30)
        return row

    monkeypatch.setattr(ingest, "derive", slowly)
    with ThreadPoolExecutor(2) as pool:
        adding = pool.submit(site.add, pds.shadr())
        assert stored.wait(30)
        collecting = pool.submit(gc.collect_garbage, site.archive)
        with pytest.raises(TimeoutError):
            collecting.result(0.5)
        go_on.set()
    assert adding.result() and collecting.result() == (0, 0) and faults(site) == []


@pytest.mark.usefixtures("postgres", "s3")
def test_a_backup_moves_an_archive_from_sqlite_to_postgres_and_s3(new_site, tmp_path):
    old, new = new_site(), new_site("postgres+s3")
    old.upload(pds.shadr() | pds.shbdr())
    old.upload(pds.shadr(pds.kaula_rows(seed=5)))
    old.delete(old.add(grace.icgem()), headers=AUTHORIZED)
    token, queued = tokens.create(old.archive.database, "producer"), old.accept(grace.shm())
    backup.back_up(old.archive, tmp_path / "backup")
    assert restore(new.archive, read_snapshot(tmp_path / "backup")).versions == 4
    for path in (
        "models?q=mars",
        "models/ggmgs_test_sha/download?format=shadr&version=1",
        "models/ggmgs_test_shb/covariance",
        "models/testfield",
    ):
        assert new.get(path).content == old.get(path).content
    process_upload(new.archive, queued)
    assert new.json(f"uploads/{queued}")["products"][0]["outcome"] == "ingested"
    assert new.accept(grace.oti(), {"Authorization": f"Bearer {token}"})
    with pytest.raises(Misconfigured, match="not empty"):
        restore(new.archive, read_snapshot(tmp_path / "backup"))


def test_a_cut_backup_restores_nothing(new_site, tmp_path):
    old, new, catalog = new_site(), new_site(), tmp_path / "backup" / "catalog.jsonl"
    old.add(pds.shadr())
    backup.back_up(old.archive, catalog.parent)
    catalog.write_bytes(b"".join(catalog.read_bytes().splitlines(keepends=True)[:2]))
    with pytest.raises(Misconfigured, match="cut off"):
        restore(new.archive, read_snapshot(catalog.parent))
    assert new.refusal("models/ggmgs_test_sha", 404)


def test_reindex_derives_everything_again_under_the_same_id(any_site):
    bare = {"bare.txt": next(iter(only(pds.shadr(), ".TAB").values()))[244:]}
    path = any_site.add(bare, id="kept", radius_m="3397000", gm_m3_s2="4.2828e13")
    before, table = any_site.json(path), any_site.json(f"{path}/coefficients")
    with any_site.archive.database.write() as connection:
        connection.execute(update(models).values(storage={}, info={"format": "shadr", "radius_m": 1.0}))
    gc.collect_garbage(any_site.archive)
    assert [(one.model_id, one.version, one.fault) for one in reindex.reindex(any_site.archive)] == [("kept", 1, None)]
    assert (any_site.json(path), any_site.json(f"{path}/coefficients")) == (before, table)


def test_named_tokens_are_hashed_recorded_and_revocable(site):
    token = tokens.create(site.archive.database, "gravity team")
    headers = {"Authorization": f"Bearer {token}"}
    assert site.json(f"uploads/{site.accept(grace.shm(), headers)}")["uploaded_by"] == "gravity team"
    assert not any(token.encode() in file.read_bytes() for file in site.archive.data_dir.glob("catalog*"))
    tokens.revoke(site.archive.database, "gravity team")
    assert site.post("uploads", files=parts(grace.shm()), headers=headers).status_code == 401


def test_the_operators_token_is_private_and_lasting(site):
    assert tokens.operator_token(site.archive) == tokens.operator_token(site.archive)
    assert (site.archive.data_dir / "api-token").stat().st_mode & 0o777 == 0o600


def test_examples_come_once_and_leave_alone(site):
    examples.add_examples_if_new(site.archive)
    items = site.json("models", q="synthetic", limit=100)["items"]
    assert all(item["synthetic"] for item in items)
    assert {(item["format"], item["has_covariance"]) for item in items} >= {("shadr", False), ("shbdr", True)}
    site.add(pds.shadr())
    edited = site.patch("models/synthetic-moon-shadr", json={"title": "Edited"}, headers=AUTHORIZED)
    assert edited.json()["version"] == 2
    assert examples.remove_examples(site.archive) == len(items)
    examples.add_examples_if_new(site.archive)
    assert site.ids() == ["ggmgs_test_sha"]


def test_the_cache_keeps_its_bound_and_its_most_recent():
    cache = Cache(3500)
    for key in "abac":
        cache.get(key, lambda key=key: key * 1000)
    assert (cache.get("a", str), cache.get("b", str)) == ("a" * 1000, "") and cache.bytes <= 3500
