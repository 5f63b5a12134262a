import gzip
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.archive.serving import slices
from tests.support import grace, pds
from tests.support.products import only, replaced, zipped
from tests.support.site import AUTHORIZED, parts

MULTIPART = {"Content-Type": "multipart/form-data; boundary=b"}
PART = b'--b\r\nContent-Disposition: form-data; name="files"; filename="x"\r\n\r\n'


def test_an_upload_is_answered_with_its_location(site):
    answer = site.post("uploads?wait=0.1", files=parts(grace.shm()), headers=AUTHORIZED)
    assert answer.status_code == 202 and site.json(answer.headers["Location"]) == answer.json()
    assert (answer.json()["status"], answer.json()["products"]) == ("queued", [])


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}, {"Authorization": "Basic abc"}])
def test_an_upload_needs_the_token(site, headers):
    answer = site.post("uploads", files=parts(grace.shm()), headers=headers)
    assert (answer.status_code, answer.headers["WWW-Authenticate"]) == (401, "Bearer")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"json": {}}, "multipart/form-data"),
        ({"files": [("file", ("x", b"1"))]}, "in the field 'file'"),
        ({"files": [("files", (None, "x.tab"))]}, "curl -F files=@"),
        ({"files": parts({"x": b"1"}), "data": {"radius": "1"}}, "'radius' is not a parameter"),
        ({"files": parts({"x": b"1"}), "data": {"radius_m": "-1"}}, "radius_m is '-1'"),
        ({"content": PART + b"cut short", "headers": MULTIPART}, "closing boundary"),
        ({"content": b"--b\r\nno colon\r\n\r\n", "headers": MULTIPART}, "malformed"),
    ],
)
def test_a_malformed_form_is_explained_and_leaves_nothing(site, body, words):
    answer = site.post("uploads", **body | {"headers": AUTHORIZED | body.get("headers", {})})
    assert answer.status_code == 422 and words in answer.json()["detail"]
    assert not [*site.archive.scratch.root.iterdir(), *site.archive.blobs.names()]


def test_sizes_counts_and_the_queue_are_limited(new_site):
    site = new_site(max_upload_bytes=9000, max_validate_bytes=2000, max_upload_files=2, max_queue_length=1)
    unmeasured = iter([PART, b"x" * 9000, b"\r\n--b--\r\n"])
    assert site.post("uploads", content=unmeasured, headers=AUTHORIZED | MULTIPART).status_code == 413
    assert site.post("uploads", files=parts(dict.fromkeys("abc", b"1")), headers=AUTHORIZED).status_code == 413
    assert [
        site.post("validate", files=parts(grace.shm()), headers=headers).status_code for headers in ({}, AUTHORIZED)
    ] == [413, 200]
    site.accept(grace.shm())
    answer = site.post("uploads", files=parts(grace.shm()), headers=AUTHORIZED)
    assert answer.status_code == 503 and "1 uploads are waiting" in answer.json()["detail"]


def test_anonymous_validation_unpacks_only_so_much(new_site):
    site, packed = new_site(max_validate_bytes=2000), {"x.gz": gzip.compress(b" " * 9000)}
    rules = [
        site.post("validate?format=text", files=parts(packed), headers=headers).text.split()[2]
        for headers in ({}, AUTHORIZED)
    ]
    assert rules == ["limit.archive:", "file.unrecognized:"]


def test_anonymous_validations_are_capped(new_site):
    site = new_site(max_validations=1)
    with site.app.state.context.validations.one():
        assert [
            site.post("validate", files=parts(grace.shm()), headers=headers).status_code for headers in ({}, AUTHORIZED)
        ] == [503, 200]


def test_validate_reports_and_stores_nothing(site):
    faulty = replaced(pds.shadr(), "ROWS = 42", "ROWS = 40", ".LBL")
    answer = site.post("validate", files=parts(faulty | grace.shm())).json()
    assert (answer["valid"], [product["report"]["valid"] for product in answer["products"]]) == (False, [False, True])
    text = site.post("validate?format=text", files=parts(faulty)).text
    assert (
        text == "GGMGS_TEST_SHA.LBL:104:1: error label.rows: ROWS is 40, but the table holds 42 rows. Set ROWS = 42.\n"
    )
    assert site.post("validate", files=parts(only(faulty, ".LBL"))).json()["valid"] is True
    assert site.ids() == [] and not [*site.archive.scratch.root.iterdir(), *site.archive.blobs.names()]


def test_heavy_requests_cannot_starve_search(new_site, monkeypatch):
    site, begun, release, download = (
        new_site(max_heavy_requests=1, max_waiting_requests=1),
        threading.Event(),
        threading.Event(),
        slices.download,
    )
    url = f"{site.add(pds.shadr())}/download?format=icgem"
    monkeypatch.setattr(slices, "download", lambda *arguments: (begun.set(), release.wait(30), download(*arguments))[2])
    with ThreadPoolExecutor(1) as pool:
        stuck = pool.submit(site.get, url)
        assert begun.wait(30)
        assert site.ids() == ["ggmgs_test_sha"] and "costly requests" in site.refusal(url, 503)
        release.set()
    assert stuck.result().status_code == 200


def refused_as_too_large(site, route, files, headers):
    answer = site.post(route, files=parts(files), headers=headers)
    assert answer.status_code == 413
    return answer.json()["detail"]


@pytest.mark.parametrize(("route", "headers"), [("uploads", AUTHORIZED), ("validate", AUTHORIZED), ("validate", {})])
def test_a_413_names_the_limit_and_asks_for_no_token_that_would_not_help(new_site, route, headers):
    site = new_site(max_upload_bytes=2000)
    detail = refused_as_too_large(site, route, grace.shm(), headers)
    assert "2000 bytes (SHARCHIVE_MAX_UPLOAD_BYTES)" in detail and "token" not in detail and "Compress" in detail
    assert site.post(route, files=parts({"x.zip": zipped(grace.shm())}), headers=headers).is_success


def test_a_413_offers_a_token_where_it_lifts_the_limit(new_site):
    site = new_site(max_validate_bytes=2000, max_upload_bytes=9000)
    detail = refused_as_too_large(site, "validate", grace.shm(), {})
    assert "2000 bytes (SHARCHIVE_MAX_VALIDATE_BYTES)" in detail and "send a token" in detail
    assert site.post("validate", files=parts(grace.shm()), headers=AUTHORIZED).json()["valid"]
    assert "token" not in refused_as_too_large(site, "validate", {"x": b" " * 9000}, {})


def test_too_many_files_go_in_as_a_zip(new_site):
    site = new_site(max_upload_files=1)
    assert "SHARCHIVE_MAX_UPLOAD_FILES" in refused_as_too_large(site, "uploads", pds.shadr(), AUTHORIZED)
    assert site.add({"x.zip": zipped(pds.shadr())}, frame="IAU 2000")
