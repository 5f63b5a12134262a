import subprocess

import pytest
from fastapi import Request
from starlette.exceptions import HTTPException

from app.api.http.ranges import Downloads, Recent
from app.api.http.shared_state import Shared, new_shared_file
from app.archive.serving import slices
from sharchive.formats.registry import WRITERS
from tests.support import grace, magnetic, pds
from tests.support.servers import Deployment

PLAIN = {"Accept-Encoding": "identity"}


def curl(port, path, file, *options):
    command = ["curl", "-fs", "--noproxy", "*", "-C", "-", "-o", file, *options]
    return subprocess.run([*command, f"http://127.0.0.1:{port}/api/v1/{path}"]).returncode


def test_another_process_resumes_every_format_with_the_same_bytes(site, tmp_path):
    field, tide, month = site.add(pds.shbdr()), site.add(grace.oti()), site.add(grace.shm(rates=[grace.RATE]))
    site.add(grace.month(2008, 1, 31, 0, "20080101.0000 20080201.0000"))
    series = site.json("series")["items"][0]["id"]
    special = {"oti": tide, "shc": site.add(magnetic.igrf())}
    urls = [f"{special.get(name, field)}/download?format={name}" for name in WRITERS]
    urls += [f"{month}/download?format={name}&epoch=2010-01-01" for name in ("shm", "shadr", "netcdf")]
    urls += [f"{field}/coefficients?format={name}" for name in ("json", "csv", "arrow")]
    urls += [f"{field}/grid?step_deg=10&format={name}" for name in ("netcdf", "csv", "npy", "png")]
    urls += [f"{field}/covariance?format=npy", f"series/{series}/coefficient?format=csv"]
    wholes = {url: site.get(url, headers=PLAIN).raise_for_status() for url in urls}
    with Deployment(tmp_path / "other", data_dir=site.settings.data_dir) as other:
        other.environment |= {"TZ": "Asia/Tokyo", "PYTHONHASHSEED": "1"}
        _, client = other.serve("--no-worker")
        for url, whole in wholes.items():
            rest = client.get(url, headers={"Range": "bytes=1-", "If-Range": whole.headers["ETag"]})
            assert (rest.status_code, rest.content) == (206, whole.content[1:]), url


@pytest.mark.needs_program("curl")
def test_curl_resumes_a_download_and_accepts_a_complete_one(site, listen, tmp_path):
    path, port, file = site.add(pds.shadr(pds.kaula_rows(150))), listen(site), tmp_path / "file"
    for route in ("download?format=icgem", "download?format=shadr", "files/GGMGS_TEST_SHA.TAB"):
        whole = site.get(f"{path}/{route}").content
        for kept, options in ((700_001, []), (9, ["--compressed"]), (len(whole), [])):
            file.write_bytes(whole[:kept])
            assert curl(port, f"{path}/{route}", file, *options) == 0
            assert file.read_bytes() == whole
        file.write_bytes(whole + b"more")
        assert curl(port, f"{path}/{route}", file) != 0


def test_any_range_of_a_generated_body_is_right_whether_or_not_its_length_is_known(site, monkeypatch):
    url = f"{site.add(pds.shadr(pds.kaula_rows(150)))}/download?format=icgem"
    whole = site.get(url).content
    size = len(whole)
    spans = {"0-0": (0, 1), "9-600000": (9, 600_001), "-7": (size - 7, size), f"-{size + 1}": (0, size)}
    for remembers in (True, False):
        if not remembers:
            monkeypatch.setattr(Downloads, "lengths", property(lambda _: Recent()), raising=False)
        for asked, (start, stop) in spans.items():
            answer = site.get(url, headers={"Range": f"bytes={asked}"})
            assert answer.content == whole[start:stop]
            assert answer.headers["Content-Range"] == f"bytes {start}-{stop - 1}/{size}"


def test_a_body_is_measured_once(site, monkeypatch):
    url = f"{site.add(pds.shadr(pds.kaula_rows(150)))}/download?format=icgem"
    made = []
    download = slices.download
    monkeypatch.setattr(slices, "download", lambda *given: made.append(1) or download(*given))
    for times in (2, 3):
        assert site.get(url, headers={"Range": "bytes=9-"}).status_code == 206
        assert len(made) == times


def test_only_recent_values_are_remembered():
    recent = Recent(2)
    for key in "abac":
        recent.put(key, 1)
    assert [recent.get(key) for key in "abc"] == [1, None, 1]


@pytest.mark.needs_program("curl")
def test_curl_does_not_join_two_versions(site, listen, tmp_path):
    url, port, file = f"{site.add(pds.shadr())}/download?format=icgem", listen(site), tmp_path / "file"
    assert curl(port, url, file) == 0
    first = file.read_bytes()
    file.write_bytes(first[:2000])
    site.add(pds.shadr(pds.kaula_rows(seed=7)))
    for _ in range(2):
        assert curl(port, url, file) != 0 and file.read_bytes() == first[:2000]
    assert curl(port, f"{url}&version=1", file) == 0 and file.read_bytes() == first
    file.unlink()
    assert curl(port, url, file) == 0
    file.write_bytes(file.read_bytes()[:2000])
    assert curl(port, url, file) == 0 and file.read_bytes() == site.get(url).content != first


def test_the_processes_of_a_server_know_each_others_downloads():
    request = Request({"type": "http", "client": ("a", 1), "path": "/x", "query_string": b"", "headers": []})
    with new_shared_file(2) as file:
        one, other = (Downloads(Shared(file.fileno(), number)) for number in range(2))
    one.note_beginning(request, "old")
    with pytest.raises(HTTPException, match="has changed"):
        other.require_unchanged(request, "new")
    other.note_beginning(request, "new")
    one.require_unchanged(request, "new")
