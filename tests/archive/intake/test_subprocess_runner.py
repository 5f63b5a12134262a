"""However a child ends, the answer says how, and no process is left."""

import os
import subprocess
import sys
from functools import partial

import anyio
import psutil
import pytest

from app.archive.intake import fork_server
from app.archive.intake.subprocess_runner import run_in_child
from app.archive.limits import Limits
from sharchive.harmonics.errors import TooMuch
from tests.support import pds
from tests.support.children import pid_in, run_in_children, sleeper
from tests.support.servers import wait_for
from tests.support.site import AUTHORIZED, parts

MIB = 1 << 20
GROWING = "import time; held = b'x' * (400 << 20); time.sleep(20)"
# A user's script, with no guard against being run again.
SCRIPT = """
import sys
from fastapi.testclient import TestClient
from app.server import create_app
from app.settings import Settings
from tests.support import children, pds, site
import pytest

client = TestClient(create_app(Settings(data_dir=sys.argv[1])))
print(client.post("/api/v1/validate", files=site.parts(pds.shadr())).json()["valid"], flush=True)
children.run_in_children(pytest.MonkeyPatch(), sys.argv[2])
client.post("/api/v1/validate", files=site.parts(pds.shadr()))
"""


def run(work, **limits):
    return anyio.run(run_in_child, work, Limits(**limits), "validate")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("code", "limits", "status", "words"),
    [
        (GROWING, {"max_memory_bytes": 300 * MIB}, 422, "SHARCHIVE_MAX_MEMORY_BYTES"),
        ("bytearray(1 << 60)", {}, 422, "SHARCHIVE_MAX_MEMORY_BYTES"),
        ("import time; time.sleep(20)", {"max_validate_seconds": 1}, 422, "in 1 s (SHARCHIVE_MAX_VALIDATE_SECONDS)"),
        ("import os; os.kill(os.getpid(), 9)", {}, 500, "signal 9"),
        ("import os; os._exit(3)", {}, 500, "code 3"),
    ],
    ids=["cap", "allocation", "time", "signal", "exit"],
)
def test_each_end_of_a_child_has_its_own_answer(new_site, monkeypatch, code, limits, status, words):
    site = new_site(**limits)
    run_in_children(monkeypatch, code)
    answer = site.post("validate", files=parts(pds.shadr()))
    assert answer.status_code == status and words in answer.json()["detail"]
    monkeypatch.undo()
    assert site.post("validate", files=parts(pds.shadr())).json()["valid"]


@pytest.mark.parametrize("path", ["convert?format=csv", "repair", "http://testserver/prepare"])
def test_the_cap_holds_on_every_route_and_with_a_token(new_site, monkeypatch, path):
    run_in_children(monkeypatch, GROWING)
    answer = new_site(max_memory_bytes=300 * MIB).post(path, files=parts(pds.shadr()), headers=AUTHORIZED)
    assert answer.status_code == 422 and "SHARCHIVE_MAX_MEMORY_BYTES" in answer.text


def test_an_unexpected_exception_is_a_500_with_its_traceback_in_the_log(site, monkeypatch, caplog):
    run_in_children(monkeypatch, "def faulty(): {}['private']\nfaulty()")
    answer = site.post("validate", files=parts(pds.shadr()))
    assert answer.status_code == 500 and "private" not in answer.text
    (logged,) = [record.getMessage() for record in caplog.records if record.levelname == "ERROR"]
    assert all(words in logged for words in (answer.headers["X-Request-ID"], "in faulty", "KeyError: 'private'"))


def test_the_web_process_loads_only_a_bounded_answer():
    assert run(partial(bytes, 7 * MIB), max_memory_bytes=512 * MIB) == bytes(7 * MIB)
    with pytest.raises(TooMuch, match=f"over {8 * MIB} bytes"):
        run(partial(bytes, 9 * MIB), max_memory_bytes=512 * MIB)


def test_a_child_has_a_lower_priority():
    assert run(partial(os.nice, 0)) == min(19, os.nice(0) + 10)


def test_a_fork_server_that_died_is_replaced():
    grandparent = partial(eval, "__import__('psutil').Process().parent().ppid()")
    server = psutil.Process(run(grandparent))
    assert server.pid == run(grandparent) and server.ppid() == os.getpid()
    server.kill()
    wait_for(lambda: is_gone(server))
    assert run(grandparent) != server.pid


@pytest.mark.parametrize("has_proc", [fork_server._HAS_PROC, False])
def test_resident_memory_is_measured_with_or_without_proc(monkeypatch, has_proc):
    monkeypatch.setattr(fork_server, "_HAS_PROC", has_proc)
    assert fork_server.resident_bytes(os.getpid()) == pytest.approx(psutil.Process().memory_info().rss, rel=0.1)


def test_a_script_without_a_main_guard_runs_once_and_leaves_no_process_when_killed(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "script.py", tmp_path / "data", sleeper(tmp_path / "pid")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as script:
        try:
            child = pid_in(tmp_path / "pid")
            started = psutil.Process(script.pid).children(recursive=True)
        finally:
            script.kill()
        assert child in [process.pid for process in started]
        wait_for(lambda: all(map(is_gone, started)), 20)
        assert script.stdout.read() == b"True\n"
