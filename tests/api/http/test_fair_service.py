"""Who waits for whom. A gate stands in for the length of a computation, so nothing here depends on speed."""

import asyncio
import contextlib
import gc
import logging
import socket
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from app.api.http.clients import RequestState
from app.archive import tokens
from sharchive.analysis.fields import answers
from sharchive.harmonics.checkpoints import checkpoint
from tests.support import monthly, pds
from tests.support.servers import wait_for

FINE_GRID = "grid?step_deg=0.25&format=npy"


class Gate:
    """Makes every grid slow work that goes on until it is let through. `altitude_m` numbers the requests."""

    def __init__(self, monkeypatch):
        self.tried, self.begun, self.running = set(), [], set()
        self.passes = threading.Semaphore(0)
        answer_on = answers.answer_on

        def slow(field, nodes, altitude_m):
            self.tried.add(altitude_m)
            checkpoint(seconds_ahead=60)
            self.begun.append(altitude_m)
            self.running.add(altitude_m)
            try:
                while not self.passes.acquire(timeout=0.01):
                    checkpoint()
            finally:
                self.running.remove(altitude_m)
            return answer_on(field, nodes, altitude_m)

        monkeypatch.setattr(answers, "answer_on", slow)


class Server:
    """A site on a real socket. Clients are told apart by the header in which a proxy on loopback names them."""

    def __init__(self, site, port, stack):
        self.site, self.port, self.stack = site, port, stack
        self.model = site.add(pds.shadr(pds.kaula_rows(20)))
        self.client = stack.enter_context(
            httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=30)
        )

    def ask(self, line, *headers, sender="192.0.2.1", body=b""):
        """Send a request, read nothing, and return the connection."""
        connection = self.stack.enter_context(socket.socket())
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
        connection.settimeout(30)
        connection.connect(("127.0.0.1", self.port))
        lines = [f"{line} HTTP/1.1", "Host: test", f"X-Forwarded-For: {sender}", *headers, "", ""]
        connection.sendall("\r\n".join(lines).encode() + body)
        return connection

    def get(self, route, *headers, **options):
        return self.ask(f"GET /api/v1/{self.model}/{route}", *headers, **options)

    def grid(self, gate, number, *headers, **options):
        connection = self.get(f"grid?quantity=potential&step_deg=30&altitude_m={number}", *headers, **options)
        wait_for(lambda: number in gate.tried)
        return connection


def status_of(connection):
    return int(connection.recv(12)[9:])


@pytest.fixture
def serve(new_site, listen):
    with contextlib.ExitStack() as stack:
        yield lambda **limits: Server(site := new_site(**limits), listen(site), stack)


@pytest.fixture
def gate(monkeypatch):
    return Gate(monkeypatch)


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO, "sharchive.request")
    return lambda words, times=1: wait_for(lambda: caplog.text.count(words) >= times)


def test_light_requests_pass_computations_that_fill_every_slot_and_the_whole_queue(serve, gate):
    server = serve(max_waiting_requests=2)
    monthly.fill(server.site, degree=4, months=3)
    for number in range(4):
        server.grid(gate, number)
    assert status_of(server.grid(gate, 4)) == 503
    api = f"/api/v1/{server.model}"
    for path in (
        *(f"{api}/{route}" for route in ("files/GGMGS_TEST_SHA.TAB", "coefficients", "download?format=icgem")),
        *(f"/{server.model}{route}" for route in ("", "/download", "/thumbnail.png", "/tiles/0/0/0")),
        "/bodies/mars",
        f"/series/{monthly.FIRST}",
        "/feed.atom",
    ):
        assert server.client.get(path, headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 200, path
    assert gate.begun == [0, 1]


def test_a_second_client_starts_at_once_and_then_clients_take_turns(serve, gate):
    server = serve()
    connections = [server.grid(gate, number) for number in range(5)]
    connections.append(server.grid(gate, 10, sender="192.0.2.2"))
    wait_for(lambda: gate.running == {0, 1, 10})
    connections.append(server.grid(gate, 20, sender="192.0.2.3"))
    time.sleep(0.2)
    connections[0].close()
    wait_for(lambda: len(gate.begun) == 4)
    assert gate.begun == [0, 1, 10, 20]
    gate.passes.release(6)
    assert [status_of(connection) for connection in connections[1:]] == [200] * 6


def test_a_client_that_fills_the_queue_gets_nobody_else_refused(serve, gate):
    server = serve(max_heavy_requests=1, max_waiting_requests=2)
    crowd = [server.grid(gate, number) for number in range(4)]
    assert status_of(crowd[-1]) == 503
    other = server.grid(gate, 10, sender="192.0.2.2")
    time.sleep(0.2)
    gate.passes.release(4)
    assert ([status_of(one) for one in (other, *crowd[:3])], gate.begun) == ([200] * 4, [0, 10, 1, 2])


def test_only_a_valid_token_makes_another_client_of_the_same_address(serve, gate):
    server = serve()
    token = tokens.create(server.site.archive.database, "Lab", "producer")
    for number, header in enumerate(
        ("X: x", "X: x", "Authorization: Bearer invented", f"Authorization: Bearer {token}")
    ):
        server.grid(gate, number, header)
    wait_for(lambda: len(gate.begun) == 3)
    assert gate.begun == [0, 1, 3]


def test_addresses_of_one_ipv6_network_are_one_client():
    first, neighbour, other, mapped, plain = (
        RequestState(host).client
        for host in ("2001:db8::1", "2001:db8::2", "2001:db8:0:1::1", "::ffff:192.0.2.1", "192.0.2.1")
    )
    assert first == neighbour != other != mapped == plain


def test_work_ends_with_its_client_and_waiting_work_is_never_begun(serve, gate, logged):
    server = serve(max_heavy_requests=1)
    running, waiting, last = (server.grid(gate, number) for number in range(3))
    waiting.close()
    logged("/grid' 499")
    running.close()
    logged("/grid' 499", 2)
    gate.passes.release()
    assert (status_of(last), gate.begun) == (200, [0, 2])


def test_work_that_never_says_its_cost_is_slow_by_the_time_that_it_takes(serve, monkeypatch):
    server, tries, done = serve(max_heavy_requests=1), [], threading.Event()
    answer_on = answers.answer_on

    def spin(*arguments):
        tries.append("begun")
        try:
            while not done.is_set():
                checkpoint()
        finally:
            tries.append("ended")
        return answer_on(*arguments)

    monkeypatch.setattr(answers, "answer_on", spin)
    monkeypatch.setattr("app.api.http.lanes.QUICK_SECONDS", 0.05)
    connections = [server.get("grid?step_deg=30") for _ in range(2)]
    wait_for(lambda: "ended" in tries)
    done.set()
    assert ([status_of(connection) for connection in connections], tries.count("begun")) == ([200, 200], 3)


@pytest.mark.parametrize("asked", [FINE_GRID, FINE_GRID.replace("npy", "csv"), FINE_GRID.replace("npy", "netcdf")])
@pytest.mark.parametrize("header", ["X: x", "Range: bytes=1000-"])
def test_answers_that_nobody_reads_count_against_a_limit(serve, asked, header):
    # Each grid has 7.9 MiB.
    server = serve(max_held_bytes=16 << 20)
    stalled = []
    for _ in range(3):
        stalled.append(server.get(asked, header))
        stalled[-1].recv(1, socket.MSG_PEEK)
    assert [status_of(connection) // 100 for connection in stalled] == [2, 2, 5]
    assert status_of(server.get(asked, sender="192.0.2.2")) == 200
    assert status_of(server.get("coefficients")) == 200


def test_a_client_that_stops_reading_is_dropped_and_its_answer_freed_at_once(serve, logged, monkeypatch):
    server, grids = serve(max_idle_seconds=1), []
    answer_on = answers.answer_on

    def noted(*arguments):
        found = answer_on(*arguments)
        grids.append(weakref.ref(found.values))
        return found

    monkeypatch.setattr(answers, "answer_on", noted)
    gc.disable()
    try:
        stalled = server.get(FINE_GRID.replace("npy", "csv"))
        logged("/grid' 200")
        wait_for(lambda: grids[-1]() is None, 5)
    finally:
        gc.enable()
    assert not server.site.app.state.context.memory.slots.taken
    received = b"".join(iter(lambda: stalled.recv(1 << 20), b""))
    assert not received.endswith(b"\r\n0\r\n\r\n")


def test_a_slow_reader_gets_every_byte(serve):
    server = serve(max_idle_seconds=1)
    path, received = f"/api/v1/{server.model}/{FINE_GRID}", bytearray()
    with server.client.stream("GET", path) as answer:
        for piece in answer.iter_raw(1 << 20):
            received += piece
            time.sleep(0.2)
    assert received == server.client.get(path).content


@pytest.mark.parametrize("route", ["/api/v1/{model}/points", "/api/v1/series/any/region", "/series/any"])
def test_a_client_that_stops_sending_is_told_so_and_its_body_counts_meanwhile(serve, route):
    server = serve(max_idle_seconds=1)
    slots = server.site.app.state.context.memory.slots
    line = "POST " + route.format(model=server.model)
    stalled = server.ask(line, "Content-Length: 3000000", "Content-Type: text/csv", body=b"1,2\n" * 600_000)
    wait_for(lambda: slots.taken == 2)
    answer = b""
    while b"Nothing came for 1 s" not in answer:
        answer += stalled.recv(1 << 16) or pytest.fail(answer.decode())
    assert answer.startswith(b"HTTP/1.1 422")
    wait_for(lambda: not slots.taken)


def test_many_clients_get_the_same_bytes_however_often_their_work_is_begun_again(serve, monkeypatch):
    server = serve(max_heavy_requests=1, max_cache_bytes=0)
    monthly.fill(server.site, degree=4, months=8)
    paths = [
        f"/api/v1/{server.model}/grid?step_deg=2",
        f"/api/v1/{server.model}/download?format=shadr",
        f"/api/v1/series/{monthly.FIRST}/download?format=icgem&smoothing_km=300",
        f"/api/v1/series/{monthly.FIRST}/water_height?lat=1&lon=2",
        f"/{server.model}/map.png",
        f"/{server.model}",
    ]
    alone = [server.client.get(path).raise_for_status().content for path in paths]
    monkeypatch.setattr("app.api.http.lanes.QUICK_SECONDS", 0.002)
    with ThreadPoolExecutor(12) as threads:
        assert list(threads.map(lambda path: server.client.get(path).content, paths * 2)) == alone * 2


def test_tiles_take_one_thread_while_other_quick_work_makes_room(site):
    async def overlap(lane, jobs, patience):
        """Tell whether all the jobs ran at once."""
        together = threading.Barrier(jobs, timeout=patience)

        def meet():
            with contextlib.suppress(threading.BrokenBarrierError):
                together.wait()

        await asyncio.gather(*(lane.run(meet) for _ in range(jobs)))
        return not together.broken

    context = site.app.state.context
    assert asyncio.run(overlap(context.heavy, 3, patience=30))
    assert not asyncio.run(overlap(context.tiling, 2, patience=0.3))
