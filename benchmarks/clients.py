"""Many HTTP clients in one thread, so cheap that the server is what is measured."""

import re
import selectors
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack

import httpx

_PATIENCE_SECONDS = 60
_LENGTH = re.compile(rb"\r\ncontent-length: (\d+)", re.IGNORECASE)


def _is_whole(answer: bytes) -> bool:
    head, ended, body = answer.partition(b"\r\n\r\n")
    if not ended:
        return False
    if not head.startswith(b"HTTP/1.1 200"):
        raise RuntimeError(f"A request failed: {answer[:500]!r}")
    length = _LENGTH.search(head)
    return len(body) == int(length[1]) if length else body.endswith(b"\r\n0\r\n\r\n")


def requests_a_second(url: httpx.URL, paths: Iterator[str], clients: int, seconds: float) -> float:
    """Each client keeps its connection, and asks for the next of `paths` as soon as it has an answer."""
    received: dict[socket.socket, bytes] = {}

    def ask(connection: socket.socket) -> None:
        received[connection] = b""
        connection.sendall(f"GET {next(paths)} HTTP/1.1\r\nHost: {url.host}:{url.port}\r\n\r\n".encode())

    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        started = time.perf_counter()
        for _ in range(clients):
            connection = stack.enter_context(socket.create_connection((url.host, url.port)))
            selector.register(connection, selectors.EVENT_READ, connection)
            ask(connection)
        answered = 0
        while received:
            if not (ready := selector.select(_PATIENCE_SECONDS)):
                raise TimeoutError(f"No answer came in {_PATIENCE_SECONDS} s.")
            for key, _ in ready:
                if not (piece := key.data.recv(1 << 17)):
                    raise ConnectionError("The server closed a connection.")
                received[key.data] += piece
                if not _is_whole(received[key.data]):
                    continue
                answered += 1
                if time.perf_counter() - started < seconds:
                    ask(key.data)
                else:
                    selector.unregister(key.data)
                    del received[key.data]
        return answered / (time.perf_counter() - started)
