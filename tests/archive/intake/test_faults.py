"""Real processes are killed and starved. Every upload that was answered ends as done, exactly once."""

import os
import resource
import signal
import socket
import subprocess
import sys

import httpx
import pytest

from tests.support import grace, pds
from tests.support.servers import SHARCHIVE, TOKEN, wait_for
from tests.support.site import parts

pytestmark = pytest.mark.slow
CRASHING = (sys.executable, "-m", "tests.support.crash")
TWO = pds.shadr() | grace.shm()


def send(client, files):
    answer = client.post("uploads", files=parts(files))
    assert answer.status_code == 202, answer.text
    return answer.json()["id"]


def ended(client, upload):
    state = client.get(f"uploads/{upload}?wait=90").json()
    return state["status"], [(product["outcome"], product["version"]) for product in state["products"]]


def whole_models(client):
    """Return the listed models, having checked that each can be read."""
    items = client.get("models").json()["items"]
    assert all(client.get(f"models/{item['id']}/download?format=csv").status_code == 200 for item in items)
    return [(item["id"], item["version"]) for item in items]


def litter(deployment):
    return list((deployment.folder / "data" / "scratch").iterdir())


WORKER_STEPS = [
    "before:app.archive.intake.worker:products_of",
    "after:app.archive.intake.stored_files:read_product",
    "before:app.archive.store.folder:FolderStore.adopt",
    "after:app.archive.intake.ingest:derive",
    "after:app.archive.catalog.versions:relist",
    "after:app.archive.intake.worker:ingest_product",
    "before:app.archive.intake.worker:_Run.finish",
    "after:app.archive.intake.worker:_Run.finish",
]


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_a_worker_killed_at_each_step_is_succeeded(deploy, kinds):
    deployment = deploy(kinds, max_attempts=10)
    _, client = deployment.serve("--no-worker")
    upload = send(client, TWO)
    for step in WORKER_STEPS:
        assert deployment.start("worker", command=CRASHING, CRASH=step).wait(90) == -signal.SIGKILL, step
        assert len(whole_models(client)) == (0, 0, 0, 0, 0, 1, 2, 2)[WORKER_STEPS.index(step)]
    deployment.worker()
    assert ended(client, send(client, grace.icgem())) == ("done", [("ingested", 1)])
    assert ended(client, upload) == ("done", [("ingested", 1)] * 2)
    assert wait_for(lambda: not litter(deployment))


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_a_web_process_killed_at_each_step_loses_nothing_that_it_accepted(deploy, kinds):
    deployment = deploy(kinds)
    steps = ["after:app.archive.store.scratch:Spool.write", "after:app.archive.store.folder:FolderStore.adopt"]
    for number, step in enumerate(
        [*steps, "after:app.archive.intake.queue:Queue.enqueue", "after:app.archive.intake.uploads:accept"]
    ):
        web = deployment.start("serve", "--port", "0", "--no-worker", command=CRASHING, CRASH=step)
        with pytest.raises(httpx.TransportError):
            deployment.client_of(web).post("uploads", files=parts(pds.shadr(name=f"STEP{number}")))
    web, client = deployment.serve("--no-worker")
    upload = send(client, pds.shadr(name="ANSWERED"))
    web.kill()
    _, client = deployment.serve()
    assert ended(client, upload) == ("done", [("ingested", 1)])
    assert whole_models(client) == [("answered", 1), ("step3", 1)] and not litter(deployment)


def test_serve_restarts_its_worker_and_takes_it_along_when_killed(deploy):
    import psutil

    deployment = deploy()
    web, client = deployment.serve()
    os.kill(int(deployment.said(web, r"The worker is process (\d+)")), signal.SIGKILL)
    assert ended(client, send(client, grace.shm())) == ("done", [("ingested", 1)])
    second = psutil.Process(int(deployment.said(web, r"The worker is process (\d+)", times=2)))
    web.kill()
    assert wait_for(lambda: not second.is_running() or second.status() == psutil.STATUS_ZOMBIE)


def test_a_product_that_kills_its_worker_fails_alone(deploy):
    deployment = deploy(max_attempts=2)
    _, client = deployment.serve("--no-worker")
    poisoned, behind = send(client, TWO), send(client, grace.icgem())
    crash = {"CRASH": "before:app.archive.intake.stored_files:read_product", "CRASH_ON": "GGMGS_TEST_SHA.TAB"}
    for _ in range(2):
        assert deployment.start("worker", command=CRASHING, **crash).wait(90) == -signal.SIGKILL
    deployment.worker()
    assert ended(client, poisoned) == ("failed", [("rejected", None), ("ingested", 1)])
    assert ended(client, behind) == ("done", [("ingested", 1)])


def test_several_processes_start_at_once_and_share_the_work(deploy):
    deployment = deploy("postgres+s3")
    webs = [deployment.start("serve", "--port", "0", "--no-worker") for _ in range(2)]
    workers = [deployment.start("worker") for _ in range(2)]
    clients = [deployment.client_of(web) for web in webs]
    assert all(deployment.said(worker, "is ready") for worker in workers)
    uploads = [send(clients[number % 2], pds.shadr(pds.kaula_rows(seed=number // 2))) for number in range(8)]
    results = sorted(ended(clients[0], upload)[1][0] for upload in uploads)
    assert results == [(outcome, version) for outcome in ("duplicate", "ingested") for version in (1, 2, 3, 4)]


def test_several_processes_migrate_one_sqlite_file_at_once(deploy):
    deployment = deploy()
    assert [process.wait(90) for process in [deployment.start("token", "create", name) for name in "abc"]] == [0, 0, 0]
    assert subprocess.check_output([*SHARCHIVE, "token", "list"], env=deployment.environment).count(b"live") == 3


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux can limit another process's files")
def test_a_full_disk_is_a_507_and_passes(deploy):
    deployment, large = deploy(), pds.shadr(pds.kaula_rows(330))
    web, client = deployment.serve("--no-worker")
    worker = deployment.worker()

    def allow(process, size):
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    allow(web, 2 << 20)
    allow(worker, 2 << 20)
    answer = client.post("uploads", files=parts(large))
    assert (answer.status_code, litter(deployment)) == (507, []) and "disk is full" in answer.json()["detail"]
    allow(web, resource.RLIM_INFINITY)
    upload = send(client, large)
    deployment.said(worker, "waits: .*too large")
    assert whole_models(client) == []
    allow(worker, resource.RLIM_INFINITY)
    assert ended(client, upload) == ("done", [("ingested", 1)])


def test_a_database_restart_is_a_503_and_passes(deploy, postgres):
    _, client = deploy("postgres").serve()
    upload = send(client, TWO)
    with postgres.stopped():
        for answer in (
            client.get("models"),
            client.post("uploads", files=parts(TWO)),
            client.get(client.base_url.join("/readyz")),
        ):
            assert (answer.status_code, answer.headers["Retry-After"]) == (503, "5")
    assert ended(client, upload) == ("done", [("ingested", 1)] * 2)
    assert ended(client, send(client, grace.icgem())) == ("done", [("ingested", 1)])


def test_an_s3_outage_is_a_503_and_passes(deploy, s3):
    deployment = deploy("sqlite+s3")
    _, client = deployment.serve("--no-worker")
    upload = send(client, TWO)
    with s3.stopped():
        worker = deployment.worker()
        assert client.post("uploads", files=parts(TWO)).status_code == 503
        deployment.said(worker, "waits: S3 failed")
    assert ended(client, upload) == ("done", [("ingested", 1)] * 2)
    with s3.stopped():
        assert [client.get(path).status_code for path in ("models/ggmgs_test_sha/download?format=icgem", "models")] == [
            503,
            200,
        ]
    assert len(whole_models(client)) == 2 and not litter(deployment)


def test_a_client_that_hangs_up_leaves_nothing(deploy):
    deployment = deploy()
    web, client = deployment.serve("--no-worker")
    head = f"POST /api/v1/uploads HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {TOKEN}\r\nContent-Length: 9000000\r\n"
    head += "Content-Type: multipart/form-data; boundary=b\r\n\r\n"
    head += '--b\r\nContent-Disposition: form-data; name="files"; filename="x"\r\n\r\n'
    with socket.create_connection((client.base_url.host, client.base_url.port)) as connection:
        connection.sendall(head.encode() + b"x" * 3_000_000)
        assert wait_for(lambda: [file for folder in litter(deployment) for file in folder.iterdir()])
    deployment.said(web, "POST '/api/v1/uploads' 400")
    assert (
        not litter(deployment)
        and 'sharchive_uploads{status="queued"} 0.0' in client.get(client.base_url.join("/metrics")).text
    )
