"""Limits and metrics that several processes share."""

import asyncio
import contextlib
import os
import socket
import subprocess
import sys

import anyio
import pytest
import uvicorn
from prometheus_client import generate_latest

from app.api.http.admission import Slots
from app.api.http.clients import client_named
from app.api.http.lanes import Lane
from app.api.http.metrics import Metrics
from app.api.http.shared_state import Pool, Shared, new_shared_file
from app.archive.errors import Busy
from app.cli import web_processes
from app.cli.balancing import BalancedServer
from sharchive.harmonics.checkpoints import checkpoint

HOLDER = """
import sys
from app.api.http.shared_state import Pool, Shared
shared = Shared(int(sys.argv[1]), 1)
print(all(shared.try_lock(Pool[name], 0) for name in sys.argv[2:]), flush=True)
sys.stdin.read()
"""
CROWDING = """
import sys
from app.api.http.admission import Slots
from app.api.http.shared_state import Shared
slots = Slots(2, shared=Shared(int(sys.argv[1]), 1))
print(slots.take(7), slots.take(7), flush=True)
sys.stdin.read()
"""


@pytest.fixture
def descriptor():
    with new_shared_file(2) as file:
        yield file.fileno()


def holding(descriptor, *pools):
    """Start another process that takes the first slot of each pool."""
    command = [sys.executable, "-c", HOLDER, str(descriptor), *(pool.name for pool in pools)]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, pass_fds=[descriptor])
    assert process.stdout.readline() == b"True\n"
    return process


async def one_client():
    return client_named("one")


def slowly(result):
    checkpoint(seconds_ahead=60)
    return result


def test_slow_work_waits_for_another_process_and_goes_on_when_that_is_killed(descriptor):
    done = []

    async def scenario(other):
        lane = Lane(1, 2, one_client, Shared(descriptor, 0))
        with anyio.fail_after(30):
            async with anyio.create_task_group() as tasks:
                tasks.start_soon(lane.run, lambda: done.append(slowly("first")))
                await anyio.sleep(0.2)
                with pytest.raises(Busy, match="2 costly requests"):
                    await lane.run(lambda: slowly("second"))
                assert (done, await lane.run(lambda: "quick")) == ([], "quick")
                other.kill()

    with holding(descriptor, Pool.WAITING_TO_COMPUTE, Pool.COMPUTING) as other:
        anyio.run(scenario, other)
    assert done == ["first"]
    with holding(descriptor, Pool.WAITING_TO_COMPUTE, Pool.COMPUTING):
        assert not Shared(descriptor, 0).try_lock(Pool.COMPUTING, 0)


def test_a_client_with_every_slot_in_another_process_gets_no_spare_one_here(descriptor):
    command = [sys.executable, "-c", CROWDING, str(descriptor)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, pass_fds=[descriptor]) as other:
        assert other.stdout.readline() == b"0 1\n"
        slots = Slots(2, shared=Shared(descriptor, 0))
        assert [slots.take(client) for client in (7, 8, 9)] == [None, 2, None]


def test_shared_metrics_are_those_of_one_process_that_answered_everything(site, descriptor):
    def requests(metrics):
        lines = generate_latest(metrics.registry).decode().splitlines()
        return sorted(line for line in lines if "sharchive_request" in line and "_created" not in line)

    alone = Metrics(site.archive)
    # The third process replaces the first.
    for number, route, seconds in [(0, "/a", 0.25), (1, "/a", 64.0), (0, "/a", 0.5), (0, "/b", 0.0)]:
        one_of_several = Metrics(site.archive, Shared(descriptor, number))
        for metrics in (alone, one_of_several):
            metrics.requests.labels("GET", route, 200).inc()
            metrics.seconds.labels(route).observe(seconds)
        assert requests(one_of_several) == requests(alone)
    assert one_of_several.registry.get_sample_value("process_cpu_seconds_total") > 0


def test_each_process_has_its_share_of_the_cache(descriptor, tmp_path, monkeypatch):
    apps = []
    monkeypatch.setenv("SHARCHIVE_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("SHARCHIVE_MAX_CACHE_BYTES", "1000")
    monkeypatch.setattr(web_processes, "end_with_parent", lambda: None)
    monkeypatch.setattr(web_processes, "say_ready", lambda: None)
    monkeypatch.setattr(web_processes, "answer", lambda app, listener, _: (apps.append(app), listener.close()))
    with web_processes.listen("127.0.0.1", 0) as listener:
        web_processes.answer_as_child(2, f"{os.dup(listener.fileno())},{descriptor},0")
    archive = apps[0].state.context.archive
    archive.close()
    assert archive.cache.max_bytes == 500


def test_a_burst_of_connections_is_split_between_the_processes(descriptor, monkeypatch):
    monkeypatch.setattr("app.cli.balancing._DEFER_STEPS", 30_000)

    async def scenario(listener):
        config = uvicorn.Config(print, log_config=None, lifespan="off", interface="asgi3")
        servers = [BalancedServer(config, listener.dup(), Shared(descriptor, number)) for number in (0, 1)]
        tasks = [asyncio.create_task(server.serve()) for server in servers]
        # The first has a head start of three connections.
        servers[0].server_state.connections.update(idle := {object() for _ in range(3)})
        while sum(counts := [len(server.server_state.connections) for server in servers]) < 12:
            await asyncio.sleep(0.01)
        servers[0].server_state.connections -= idle
        for server, task in reversed(list(zip(servers, tasks, strict=True))):
            server.should_exit = True
            await task
        return counts

    monkeypatch.setattr(BalancedServer, "capture_signals", lambda _: contextlib.nullcontext())
    with web_processes.listen("127.0.0.1", 0) as listener, contextlib.ExitStack() as stack:
        for _ in range(9):
            stack.enter_context(socket.create_connection(listener.getsockname()))
        assert asyncio.run(asyncio.wait_for(scenario(listener), 30)) == [6, 6]
