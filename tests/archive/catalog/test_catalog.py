"""Ingestion and search mean the same on both databases and both stores."""

import gzip
import hashlib
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from app.archive.catalog.schema import metadata
from app.archive.errors import Misconfigured
from app.archive.intake.worker import process_upload
from tests.support import grace, pds
from tests.support.products import only, replaced, zipped
from tests.support.site import AUTHORIZED

ROWS = pds.kaula_rows()
LUNAR = {
    "TARGET_NAME": "MOON",
    "INSTRUMENT_HOST_NAME": '{"LUNAR PROSPECTOR","CLEMENTINE"}',
    "DESCRIPTION": '"By Müller."',
}


def outcomes(products):
    return [(product["outcome"], product["model_id"], product["version"]) for product in products]


def test_products_go_in_and_come_out(any_site):
    files = pds.shadr() | pds.shbdr() | grace.shm_with_corregm() | {"page.html": b"<html>"}
    assert [product["outcome"] for product in any_site.upload(files)] == ["ingested"] * 3 + ["rejected"]
    table = any_site.json("models/ggmgs_test_sha/coefficients", min_degree=3, max_degree=5, min_order=1, max_order=2)
    expected = [row for row in ROWS if 3 <= row[0] <= 5 and 1 <= row[1] <= 2]
    assert (
        list(zip(*(table[name] for name in ("degree", "order", "c", "s", "sigma_c", "sigma_s")), strict=True))
        == expected
    )
    block, matrix = (
        any_site.json("models/ggmgs_test_shb/covariance", parameters="gm,C002001"),
        pds.covariance_matrix(33),
    )
    assert block["matrix"] == [[matrix[32, 32], matrix[1, 32]], [matrix[1, 32], matrix[1, 1]]]
    assert (block["parameters"], block["units"]) == (["GM", "C002001"], {"GM": "m3/s2"})
    block = any_site.json(f"models/{grace.PRODUCT_ID}/covariance", max_degree=2, correlation=True)
    assert block["matrix"][1][:3] == pytest.approx([grace.correlation(1, column) for column in range(3)])
    assert any_site.get("models/ggmgs_test_shb/files/GGMGS_TEST_SHB.DAT").content == files["GGMGS_TEST_SHB.DAT"]


def test_same_bytes_are_a_duplicate_and_others_a_version(any_site):
    first, second = pds.shadr(), pds.shadr(pds.kaula_rows(seed=9))
    any_site.add(first)
    assert outcomes(any_site.upload({"x.zip": zipped(first)})) == [("duplicate", "ggmgs_test_sha", 1)]
    assert outcomes(any_site.upload(second)) == [("ingested", "ggmgs_test_sha", 2)]
    assert outcomes(any_site.upload(first)) == [("duplicate", "ggmgs_test_sha", 1)]
    assert outcomes(any_site.upload(first, frame="IAU 2000")) == [("ingested", "ggmgs_test_sha", 3)]
    assert outcomes(any_site.upload(first, id="My copy")) == [("ingested", "my-copy", 1)]
    assert [item["version"] for item in any_site.json("models/ggmgs_test_sha/versions")["items"]] == [3, 2, 1]
    assert any_site.json("models/ggmgs_test_sha/coefficients", version=1)["c"][0] == ROWS[0][2]
    assert [(item["id"], item["version"]) for item in any_site.json("models")["items"]] == [
        ("ggmgs_test_sha", 3),
        ("my-copy", 1),
    ]


def test_simultaneous_uploads_make_one_model_or_consecutive_versions(any_site):
    batches = [grace.shm()] * 4 + [pds.shadr(pds.kaula_rows(seed=seed)) for seed in range(4)]
    uploads = [any_site.accept(files) for files in batches]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda upload: process_upload(any_site.archive, upload), uploads * 2))
    found = [outcomes(any_site.json(f"uploads/{upload}")["products"])[0] for upload in uploads]
    assert sorted(outcome for outcome, *_ in found[:4]) == ["duplicate"] * 3 + ["ingested"]
    assert sorted(found[4:]) == [("ingested", "ggmgs_test_sha", version) for version in (1, 2, 3, 4)]


@pytest.mark.parametrize("many", [0, 1000])
def test_search_filters_counts_and_pages(any_site, many, monkeypatch):
    monkeypatch.setattr("app.archive.search.statements.MANY", many)
    any_site.upload(
        pds.shadr() | pds.shbdr() | pds.shadr(pds.kaula_rows(12), "JGL012_SHA", LUNAR, constants=(1738.0, 4902.8, 0.0))
    )
    any_site.upload(grace.shm(rates=[grace.RATE]))
    earth, mars, moon = [grace.PRODUCT_ID.lower()], ["ggmgs_test_sha", "ggmgs_test_shb"], ["jgl012_sha"]
    for query, expected in [
        ({"q": "lunar prosp"}, moon),
        ({"q": "MULLER jgl0"}, moon),
        ({"q": "rospector"}, []),
        ({"q": 'test_shb.dat"* ('}, mars[1:]),
        ({"q": "'; --\0"}, []),
        ({"q": "mars OR moon"}, []),
        ({"target": "mArs", "format": "SHADR"}, mars[:1]),
        ({"mission": "clementine"}, moon),
        ({"institution": "gfz potsdam"}, earth),
        ({"min_degree": 6, "max_degree": 8}, [*mars[:1], *earth]),
        ({"has_covariance": True}, mars[1:]),
        ({"time_variable": True, "kind": "Gravity"}, earth),
        ({"from": "2008-01-31"}, earth),
        ({"from": "2008-02-01"}, []),
        ({"to": "2007"}, mars + moon),
        ({"q": "", "target": ""}, mars + earth + moon),
    ]:
        assert any_site.ids(**query) == expected, query
    facets = any_site.json("models", max_degree=8)["facets"]
    assert facets["target"] == [{"value": "MARS", "count": 2}, {"value": "EARTH", "count": 1}]
    for sort, expected in (
        ("-degree", [*moon, mars[0], *earth, mars[1]]),
        ("target", earth + mars + moon),
        ("created_at", mars + moon + earth),
    ):
        page, seen = {"next": f"models?sort={sort}&limit=1&kind=gravity"}, []
        while page["next"]:
            page = any_site.json(page["next"])
            seen += [item["id"] for item in page["items"]]
        assert (seen, page["total"]) == (expected, 4)


def test_a_withdrawn_model_is_gone_until_restored(any_site):
    path = any_site.add(pds.shadr())
    assert any_site.delete(path).status_code == 401
    assert any_site.delete(path, headers=AUTHORIZED).status_code == 204
    assert "withdrawn" in any_site.refusal(f"{path}/coefficients", 410, version=1) and any_site.ids() == []
    assert any_site.upload(pds.shadr())[0]["withdrawn"] is True
    assert any_site.post(f"{path}/restore", headers=AUTHORIZED).status_code == 200
    assert any_site.ids(q="mars") == ["ggmgs_test_sha"]


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_migrations_match_the_tables(new_site, kinds):
    def ours(item, name, kind, *_):
        return kind != "table" or name in metadata.tables

    with new_site(kinds).archive.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection, opts={"include_object": ours}), metadata) == []


def test_a_catalog_from_a_later_release_is_refused(site):
    with site.archive.database.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(Misconfigured, match="later SHArchive"):
        site.settings.open_archive()


def test_strict_rejects_a_product_with_an_error(site):
    faulty = replaced(pds.shadr(), "ROWS = 42", "ROWS = 40", ".LBL")
    assert site.upload(faulty, strict="true")[0]["outcome"] == "rejected" and site.ids() == []
    assert site.json(f"{site.add(faulty)}/report")["findings"][0]["rule"] == "label.rows"


def test_a_gzip_is_kept_beside_its_content(site):
    (data,) = only(pds.shadr(), ".TAB").values()
    packed = gzip.compress(data)
    files = site.json(site.add({"x.tab.gz": packed}))["files"]
    assert [(file["name"], file["sha256"]) for file in files] == [
        ("x.tab", hashlib.sha256(data).hexdigest()),
        ("x.tab.gz", hashlib.sha256(packed).hexdigest()),
    ]


def test_a_sparse_covariance_is_stored(site):
    path = site.add(pds.shadr(covariance=[(2, 1, 3, 2, 1e-19, 2e-19, 3e-19, 4e-19)]))
    assert site.json(f"{path}/covariance", parameters="S003002,C002001,S002001")["matrix"][0][1:] == [3e-19, 2e-19]


def test_series_are_listed_and_collapsed(any_site):
    any_site.upload(
        grace.month(2008, 1, 31, 1, "20080101.0000 20080201.0000")
        | grace.month(2008, 32, 60, 2, "20080201.0000 20080301.0000")
    )
    (series,) = any_site.json("series")["items"]
    assert (series["count"], series["stop_time"], len(any_site.ids(collapse=True))) == (2, "2008-03-01T00:00:00", 1)
    assert any_site.json(f"series/{series['id']}/coefficient")["value"] == [
        grace.earth_rows(seed=seed)[3][2] for seed in (1, 2)
    ]
