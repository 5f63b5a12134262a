import gzip
import threading

import pyarrow as pa
import pytest

from app.api.http import codings
from tests.support import pds

PLAIN = {"Accept-Encoding": "identity"}
DECODERS = {"gzip": gzip.decompress, "zstd": lambda sent: pa.input_stream(pa.py_buffer(sent), "zstd").read()}


def as_sent(site, url, coding):
    with site.stream("GET", url, headers={"Accept-Encoding": coding}) as answer:
        return answer.headers, b"".join(answer.iter_raw())


@pytest.mark.parametrize(
    ("header", "accepted"),
    [
        ("", ("identity",)),
        ("br, deflate", ("identity",)),
        ("deflate, gzip, br, zstd", ("zstd", "gzip", "identity")),
        ("ZSTD;Q=0.5, gzip ; q=0.8", ("gzip", "zstd", "identity")),
        ("gzip;q=0, zstd;q=0.000", ("identity",)),
        ("gzip;q=0.5, identity", ("identity", "gzip")),
        ("x-gzip, identity;q=0", ("gzip",)),
        ("*", ("gzip", "zstd", "identity")),
        ("*, gzip;q=0", ("zstd", "identity")),
        ("*;q=0", ("identity",)),
        ("gzip;q=much,,;", ("identity",)),
    ],
)
def test_codings_are_ranked_by_their_weights(header, accepted):
    assert codings.acceptable(header) == accepted


@pytest.mark.parametrize("coding", DECODERS)
def test_text_is_compressed_and_reads_back_the_same(site, coding):
    path = site.add(pds.shadr(pds.kaula_rows(150)))
    download = f"{path}/download?format=icgem"
    pages = ("http://testserver/rules", "http://testserver/openapi.json", "http://testserver/swagger/swagger-ui.css")
    for url in (download, f"{download}&max_degree=20", f"{path}/coefficients", f"{path}/spectrum", "rules", *pages):
        plain = site.get(url, headers=PLAIN)
        headers, sent = as_sent(site, url, coding)
        assert DECODERS[coding](sent) == plain.content
        assert (headers["Content-Encoding"], plain.headers.get("Content-Encoding")) == (coding, None)
        assert headers["Vary"] == plain.headers["Vary"] == "Accept-Encoding"
        assert int(headers.get("Content-Length", len(sent))) == len(sent)
    headers, sent = as_sent(site, download, coding)
    assert "Content-Length" not in headers and len(sent) < 0.4 * len(site.get(download).content)


def test_small_binary_and_original_bodies_are_sent_as_they_are(site):
    path = site.add(pds.shadr(pds.kaula_rows(150)))
    for url in ("models?q=none", f"{path}/coefficients?max_degree=2&format=csv", f"{path}/download?format=npz"):
        assert "Content-Encoding" not in as_sent(site, url, "zstd, gzip")[0]
    file = site.json(path)["files"][0]
    headers, sent = as_sent(site, f"{path}/files/{file['name']}", "zstd, gzip")
    assert (headers["ETag"], int(headers["Content-Length"])) == (f'"{file["sha256"]}"', file["bytes"])
    assert len(sent) == file["bytes"]


def test_each_coding_has_its_own_etag(site):
    url = f"{site.add(pds.shadr())}/download?format=icgem"
    tags = {coding: as_sent(site, url, coding)[0]["ETag"] for coding in ("zstd", "gzip", "identity")}
    assert len(set(tags.values())) == 3
    for coding, tag in tags.items():
        fresh = site.get(url, headers={"Accept-Encoding": coding, "If-None-Match": f'"other", W/{tag}'})
        assert (fresh.status_code, fresh.headers["ETag"], fresh.headers["Vary"]) == (304, tag, "Accept-Encoding")
        assert site.head(url, headers={"Accept-Encoding": coding}).headers["ETag"] == tag
        assert site.head(url, headers={"Accept-Encoding": "zstd, gzip", "If-Match": tag}).headers["ETag"] == tag
    assert site.get(url, headers=PLAIN | {"If-None-Match": tags["gzip"]}).status_code == 200
    assert site.get(url, headers=PLAIN | {"If-Match": tags["gzip"]}).status_code == 412
    for condition in ("If-Range", "If-Match"):
        assert site.get(url, headers={"Range": "bytes=5-", condition: tags["gzip"]}).status_code == 200


def test_a_large_answer_is_compressed_off_the_event_loop(site, monkeypatch):
    threads = []
    compress = codings.compress
    monkeypatch.setattr(codings, "compress", lambda *given: threads.append(threading.get_ident()) or compress(*given))
    assert len(site.get("http://testserver/openapi.json").content) > 1 << 16
    assert len(threads) == 1 and threads != [site.portal.call(threading.get_ident)]
