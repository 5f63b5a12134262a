"""Real workers freeze, or meet a database that is away or read-only, and the uploads still end."""

import signal
import sys
from datetime import timedelta

import pytest

from app.archive.errors import StoreOutage
from app.archive.intake.watchdog import __name__ as watchdog
from app.archive.retries import retrying
from app.settings import Settings
from tests.support import grace
from tests.support.servers import TOKEN, Deployment, wait_for
from tests.support.site import AUTHORIZED, Site, parts

pytestmark = pytest.mark.slow
READY = "http://testserver/readyz"
FREEZING = (sys.executable, "-m", "tests.support.freeze")
# Stops the worker once, after DBOS has marked itself launched.
PAUSING = """
import os, signal
from dbos._sys_db_postgres import PostgresSystemDatabase as Tables
from app.cli.main import main
verify = Tables.verify_migrations
def pause(self):
    Tables.verify_migrations = verify
    os.kill(os.getpid(), signal.SIGSTOP)
    verify(self)
Tables.verify_migrations = pause
main()
"""


@pytest.fixture
def live(tmp_path, places, request):
    """The site in this process, and a deployment for its workers. The data folder's name is awkward in a URL."""
    settings = places(request.param) | {"data_dir": tmp_path / "what? 100%20#"}
    with Site(Settings(api_token=TOKEN, **settings)) as site, Deployment(tmp_path / "logs", **settings) as deployment:
        yield site, deployment
    site.archive.close()


def outcomes(site, upload):
    state = site.json(f"uploads/{upload}", wait=90)
    return state["status"], [product["outcome"] for product in state["products"]]


@pytest.mark.parametrize("live", ["sqlite", "postgres"], indirect=True)
def test_a_worker_frozen_in_its_write_transaction_is_succeeded(live, tmp_path):
    site, deployment = live
    upload = site.accept(grace.icgem())
    deployment.said(deployment.start("worker", command=FREEZING), "Freezing")
    assert site.ids() == []
    deployment.worker()
    assert outcomes(site, upload) == ("done", ["ingested"])
    assert {path.name for path in tmp_path.iterdir()} == {"what? 100%20#", "logs"}

    queue = site.archive.queue
    assert wait_for(lambda: queue.connect().list_workflows(status="SUCCESS"))
    queue.prune()
    assert len(queue.connect().list_workflows()) == 1
    queue.prune(kept=timedelta(seconds=-1))
    assert queue.connect().list_workflows() == [] and outcomes(site, upload) == ("done", ["ingested"])


def test_a_process_that_hangs_in_one_transaction_is_ended_though_its_threads_run(tmp_path):
    script = f"import time, {watchdog} as w; w.start_watchdog(0.5, lambda: 0.0); time.sleep(90)"
    with Deployment(tmp_path) as deployment:
        assert deployment.start("hang", command=(sys.executable, "-c", script)).wait(90) == -signal.SIGKILL


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the watchdog of processor time")
def test_a_process_that_computes_without_a_heartbeat_is_spared(tmp_path):
    script = f"import sys, time, {watchdog} as w; w.start_watchdog(1, lambda: None); sys.setswitchinterval(90)\n"
    script += "end = time.monotonic() + 2\nwhile time.monotonic() < end: pass"
    with Deployment(tmp_path) as deployment:
        assert deployment.start("compute", command=(sys.executable, "-c", script)).wait(90) == 0


@pytest.mark.parametrize("live", ["postgres"], indirect=True)
def test_a_worker_works_after_a_restart_during_its_launch_and_a_read_only_spell(live, postgres):
    import psutil

    site, deployment = live
    worker = deployment.start("worker", command=(sys.executable, "-c", PAUSING))
    wait_for(lambda: psutil.Process(worker.pid).status() == psutil.STATUS_STOPPED)
    with postgres.stopped():
        worker.send_signal(signal.SIGCONT)
        deployment.said(worker, "waits for the database")
    deployment.said(worker, "is ready")

    # The job is held where it needs the blobs, until the database is read-only.
    site.archive.blobs.root.rename(aside := site.archive.data_dir / "aside")
    here = site.archive.blobs.root
    site.archive.blobs.root = aside
    upload = site.accept(grace.icgem())
    deployment.said(worker, "waits: The blob folder")
    with postgres.read_only(site.settings.database_url):
        site.archive.blobs.root = aside.rename(here)
        deployment.said(worker, "waits: .*read-only")
        assert site.post("uploads", files=parts(grace.shm()), headers=AUTHORIZED).status_code == 503
        assert (site.get(READY).status_code, site.ids()) == (503, [])
        site.settings.open_archive().close()
    assert outcomes(site, upload) == ("done", ["ingested"])
    assert outcomes(site, site.accept(grace.shm())) == ("done", ["ingested"])


@pytest.mark.parametrize(("error", "seconds"), [(PermissionError(), 600), (ValueError(), 600), (StoreOutage(), 0)])
def test_work_is_not_tried_again_after_a_permanent_error_or_past_its_time(error, seconds):
    faults = [error]

    def work():
        if faults:
            raise faults.pop()

    with pytest.raises(type(error)):
        retrying(work, seconds, "test")
