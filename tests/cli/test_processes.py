"""`serve --processes` is one server: one worker, one token, one set of metrics and limits."""

import contextlib
import os
import re
import signal
import socket

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from app.cli import web_processes
from tests.support import grace
from tests.support.servers import wait_for
from tests.support.site import parts

HEALTH_CHECKS = ("sharchive_requests_total", "sharchive_request_seconds_count")


def web_process(deployment, parent, number, times=1):
    return psutil.Process(int(deployment.said(parent, rf"Web process {number} is process (\d+)", times)))


@contextlib.contextmanager
def frozen(process):
    """New connections then go to the other process."""
    process.suspend()
    wait_for(lambda: process.status() == psutil.STATUS_STOPPED)
    try:
        yield
    finally:
        process.resume()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def counted(client):
    families = text_string_to_metric_families(client.get("metrics").text)
    samples = [sample for family in families for sample in family.samples]
    return [s.value for s in samples if s.name in HEALTH_CHECKS and s.labels["route"] == "/api/v1/healthz"]


def begin_validation(url):
    connection = socket.create_connection((url.host, url.port), timeout=60)
    headers = "Content-Type: multipart/form-data; boundary=b\r\nContent-Length: 999\r\nExpect: 100-continue"
    connection.sendall(f"POST /api/v1/validate HTTP/1.1\r\nHost: x\r\n{headers}\r\n\r\n".encode())
    assert connection.recv(100).startswith(b"HTTP/1.1 100")
    return connection


@pytest.mark.slow
def test_two_processes_are_one_server_that_outlives_either_and_ends_with_its_parent(deploy):
    deployment = deploy(api_token=None, max_validations=1)
    parent, first_client = deployment.serve("--processes", "2", "--examples")
    url = first_client.base_url
    client = httpx.Client(base_url=url, headers={"Connection": "close"}, timeout=60, trust_env=False)
    token = {"Authorization": f"Bearer {deployment.said(parent, r'#token=(.+)')}"}
    first, second = (web_process(deployment, parent, number) for number in (0, 1))
    for other in (first, second):
        with frozen(other):
            assert client.get("healthz").is_success
            assert client.delete("models/absent", headers=token).status_code == 404
            assert {item["version"] for item in client.get("models?limit=100").json()["items"]} == {1}
    with frozen(first):
        wait_for(lambda: counted(client) == [2, 2])

    with frozen(second):
        validation = begin_validation(url)
    with validation:
        with frozen(first):
            assert client.post("validate", files=parts(grace.shm())).status_code == 503
        first.kill()
        replacement = web_process(deployment, parent, 0, times=2)
    begin_validation(url).close()
    with frozen(second):
        assert client.get("healthz").is_success
        wait_for(lambda: counted(client) == [3, 3])

    log = deployment.logs[parent].read_text()
    assert [len(re.findall(line, log)) for line in ("SHArchive is at", "The worker is process")] == [1, 1]
    children = psutil.Process(parent.pid).children()
    assert len(children) == 3 and replacement in children
    parent.kill()
    wait_for(lambda: all(map(has_ended, children)))


@pytest.mark.slow
def test_a_request_is_finished_when_the_server_is_told_to_stop(deploy):
    deployment = deploy()
    parent, client = deployment.serve("--processes", "2", "--no-worker")
    children = psutil.Process(parent.pid).children()
    with begin_validation(client.base_url) as validation:
        os.kill(parent.pid, signal.SIGTERM)
        wait_for(lambda: any(map(has_ended, children)))
        validation.sendall(b"--b--".ljust(999))
        assert validation.recv(100).startswith(b"HTTP/1.1 4")
    assert parent.wait(60) == 0 and all(map(has_ended, children))


def test_connections_do_not_wait_to_fill_a_packet():
    with web_processes.listen("127.0.0.1", 0) as listener, socket.create_connection(listener.getsockname()):
        with listener.accept()[0] as connection:
            assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        with pytest.raises(OSError, match="Choose another --port"):
            web_processes.listen(*listener.getsockname())
