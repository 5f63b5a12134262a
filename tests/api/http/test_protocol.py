import pytest
from fastapi.testclient import TestClient

from app.archive.catalog import entries
from tests.support import pds
from tests.support.site import AUTHORIZED

ROOT = "http://testserver"
OTHER = '"other"'
SAME = "the current ETag"
# The method, the headers and the status that RFC 9110 gives them.
CASES = [
    ("GET", {"If-Match": OTHER}, 412),
    ("HEAD", {"If-Match": OTHER}, 412),
    ("GET", {"If-Match": f"W/{SAME}"}, 412),
    ("GET", {"If-Match": OTHER, "Range": "bytes=0-9"}, 412),
    ("GET", {"If-Match": OTHER, "If-None-Match": SAME}, 412),
    ("GET", {"If-Match": f"{OTHER}, {SAME}", "Range": "bytes=0-9"}, 206),
    ("GET", {"If-Match": "*", "If-None-Match": SAME}, 304),
    ("GET", {"If-None-Match": "*"}, 304),
    ("GET", {"If-None-Match": SAME, "Range": "bytes=99999999-"}, 304),
    ("GET", {"If-None-Match": OTHER, "If-Modified-Since": "Fri, 01 Jan 2100 00:00:00 GMT"}, 200),
    ("HEAD", {"Range": "bytes=0-9"}, 200),
    ("HEAD", {"Range": "bytes=99999999-"}, 200),
    ("GET", {"Range": "BYTES=0-9", "If-Range": SAME}, 206),
    ("GET", {"Range": "bytes=0-9", "If-Range": f"W/{SAME}"}, 200),
    ("GET", {"Range": "bytes=99999999-", "If-Range": OTHER}, 200),
    ("GET", {"Range": "bytes=0-9", "If-Range": "Fri, 01 Jan 2100 00:00:00 GMT"}, 200),
    ("GET", {"Range": "bytes=0-" + "9" * 30}, 206),
    ("GET", {"Range": "bytes=99999999-"}, 416),
    ("GET", {"Range": "bytes=-0"}, 416),
    *(("GET", {"Range": invalid}, 200) for invalid in ("bytes=9-5", "bytes=-", "rows=0-9", "bytes=0-1,5-6", "")),
]


def test_preconditions_and_ranges_are_judged_in_order(site):
    path = site.add(pds.shadr())
    site.headers["Accept-Encoding"] = "identity"
    for url in (f"{path}/files/GGMGS_TEST_SHA.TAB", f"{path}/download?format=icgem", f"{ROOT}/swagger/swagger-ui.css"):
        etag = site.get(url).headers["ETag"]
        for method, headers, status in CASES:
            sent = {name: value.replace(SAME, etag) for name, value in headers.items()}
            assert site.request(method, url, headers=sent).status_code == status, (url, method, headers)


def test_a_refusal_comes_before_any_precondition(site):
    path = site.add(pds.shadr())
    for headers in ({"If-Match": OTHER}, {"If-None-Match": "*"}):
        assert site.get(f"{path}/covariance", headers=headers).status_code == 422
        assert site.get("models/absent", headers=headers).status_code == 404
        assert site.delete(path, headers=headers).status_code == 401


def test_what_has_no_etag_matches_only_a_star(site):
    path = site.add(pds.shadr())
    assert "has none" in site.get(path, headers={"If-Match": OTHER}).json()["detail"]
    assert site.get(path, headers={"If-None-Match": "*"}).status_code == 304
    assert site.get(path, headers={"If-None-Match": OTHER}).status_code == 200
    for headers in ({"If-Match": OTHER}, {"If-None-Match": "*"}):
        assert site.delete(path, headers=AUTHORIZED | headers).status_code == 412
    assert site.get(path, headers={"If-Match": "*"}).status_code == 200
    assert site.delete(path, headers=AUTHORIZED | {"If-Match": "*"}).status_code == 204


def test_allow_lists_every_method_of_a_path(site):
    for url, methods in (
        ("models/x", "GET, HEAD, PATCH, DELETE, OPTIONS"),
        ("models/x/points", "GET, HEAD, POST, OPTIONS"),
        ("uploads", "POST, OPTIONS"),
        (f"{ROOT}/validate", "GET, HEAD, POST, OPTIONS"),
        (f"{ROOT}/openapi.json", "GET, HEAD, OPTIONS"),
        (f"{ROOT}/swagger/swagger-ui.css", "GET, HEAD, OPTIONS"),
    ):
        refused, options = site.put(url), site.options(url)
        assert (refused.status_code, refused.headers["Allow"]) == (405, methods)
        assert (options.status_code, options.headers["Allow"]) == (204, methods)
    assert site.options("nothing").status_code == 404


def test_no_error_may_be_stored(site):
    path = site.add(pds.shadr())
    site.delete(path, headers=AUTHORIZED)
    for url, status in (
        (f"{path}/download?format=icgem&version=1", 410),
        (f"{ROOT}/{path}", 410),
        (f"{ROOT}/static/absent.css", 404),
        (f"{ROOT}/compare?a=x&b=y", 422),
    ):
        answer = site.get(url, headers={"Accept": "text/html"})
        assert (answer.status_code, answer.headers["Cache-Control"]) == (status, "no-store")


def test_a_fault_has_the_headers_of_any_other_error(site, monkeypatch):
    monkeypatch.setattr(entries, "find", lambda *_: 1 / 0)
    answer = TestClient(site.app, raise_server_exceptions=False).get("/api/v1/models/x")
    assert (answer.status_code, answer.headers["Cache-Control"]) == (500, "no-store")
    assert answer.headers["X-Request-ID"] in answer.json()["detail"]
    with pytest.raises(ZeroDivisionError):
        site.get("models/x")
