import itertools
import logging
import socket
import threading

import httpx
import psutil
import pytest

from sharchive.formats.writing.download import Download
from tests.support import pds
from tests.support.children import pid_in, run_in_children, sleeper
from tests.support.servers import wait_for
from tests.support.site import AUTHORIZED, parts


def ask(port, method, path, **content):
    """Send a whole request, and return its open connection."""
    request = httpx.Request(method, f"http://127.0.0.1:{port}{path}", **content)
    lines = [f"{method} {path} HTTP/1.1", *(f"{name}: {value}" for name, value in request.headers.items()), "", ""]
    connection = socket.create_connection(("127.0.0.1", port))
    connection.sendall("\r\n".join(lines).encode() + request.read())
    return connection


@pytest.fixture
def ended(caplog):
    """Wait for the log line that ends a request."""
    caplog.set_level(logging.INFO, "sharchive.request")
    return lambda words: wait_for(lambda: words in caplog.text, 20)


def write_downloads_with(monkeypatch, chunks):
    monkeypatch.setattr(Download, "chunks", lambda _: chunks())


@pytest.mark.parametrize("path", ["/api/v1/validate", "/validate", "/api/v1/convert", "/prepare"])
def test_a_validation_is_ended_and_frees_its_place(new_site, listen, ended, monkeypatch, tmp_path, path):
    site, pid_file = new_site(max_validations=1), tmp_path / "pid"
    run_in_children(monkeypatch, sleeper(pid_file))
    query = "?format=csv" if path.endswith("convert") else ""
    with ask(listen(site), "POST", path + query, files=parts(pds.shadr())):
        pid = pid_in(pid_file)
        assert site.post("validate").status_code == 503
    ended(f"POST '{path}' 499")
    assert not psutil.pid_exists(pid) and not list(site.archive.scratch.root.iterdir())
    assert "The body is absent" in site.post("validate").json()["detail"]


@pytest.mark.parametrize(("headers", "status"), [({}, 200), ({"Range": "bytes=9-"}, 499)])
def test_an_endless_download_ends_while_it_is_sent_or_measured(site, listen, ended, monkeypatch, headers, status):
    path, begun = f"/api/v1/{site.add(pds.shadr())}/download", threading.Event()
    write_downloads_with(monkeypatch, lambda: begun.set() or itertools.repeat(b"0" * 4096))
    with ask(listen(site), "GET", f"{path}?format=icgem", headers=headers) as connection:
        assert begun.wait(20)
        if status == 200:
            connection.recv(1)
    ended(f"GET '{path}' {status}")


def test_a_long_poll_ends_and_its_upload_is_kept(site, listen, ended):
    with ask(listen(site), "POST", "/api/v1/uploads?wait=3600", files=parts(pds.shadr()), headers=AUTHORIZED):
        wait_for(lambda: 'status="queued"} 1.0' in site.get("metrics").text)
    ended("POST '/api/v1/uploads' 499")
    upload_id = site.accept(pds.shadr())
    ask(listen(site), "GET", f"/api/v1/uploads/{upload_id}?wait=3600").close()
    ended(f"GET '/api/v1/uploads/{upload_id}' 499")
    assert 'status="queued"} 2.0' in site.get("metrics").text
