"""Work on a client's files in a child process, so that a huge or hostile one cannot stall or kill the server."""

import asyncio
import atexit
import contextlib
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar, cast

import anyio

from app.archive.intake import fork_server
from app.archive.intake.fork_server import ChildFailed
from app.archive.limits import Limits
from sharchive.formats.reading.product import Job
from sharchive.harmonics.errors import TooMuch
from sharchive.validation.limits import ReadLimits

R = TypeVar("R")
# The child enforces its own time limit. This is extra time for starting the fork server and for killing a child.
_GRACE_SECONDS = 30
# A result grows tenfold when the web process loads and renders it, so it is capped at the memory limit divided by this.
_ANSWER_SHARE = 64


class _ForkServer:
    """This process's fork server. It is started when it is first needed, and again if it has died."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: tuple[subprocess.Popen[bytes], socket.socket] | None = None
        atexit.register(self.stop)

    def start_child(self, limits: Limits, data: socket.socket, status: socket.socket) -> None:
        request = fork_server.REQUEST.pack(limits.max_validate_seconds, limits.max_memory_bytes)
        with self._lock:
            if not self._running or self._running[0].poll() is not None:
                self.stop()
                self._running = self._start()
            socket.send_fds(self._running[1], [request], [data.fileno(), status.fileno()])

    def _start(self) -> tuple[subprocess.Popen[bytes], socket.socket]:
        ours, theirs = socket.socketpair()
        with theirs:
            process = subprocess.Popen(
                # -P keeps a folder named `app` in the working directory from shadowing this package.
                [sys.executable, "-P", "-c", f"from {fork_server.__name__} import main; main()"],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                # Threads do not survive a fork.
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                # Ctrl-C then reaches only the web process, which lets its requests finish.
                process_group=0,
            )
        return process, ours

    def stop(self) -> None:
        if self._running:
            process, requests = self._running
            self._running = None
            requests.close()
            process.kill()
            process.wait()


_server = _ForkServer()


def portable(job: Job) -> Job:
    """Return the job with only its read limits. A server's limits object is its settings, which include secrets."""
    return replace(job, limits=ReadLimits(**job.limits.model_dump(include=set(ReadLimits.model_fields))))


async def run_in_child(work: Callable[[], R], limits: Limits, command: str) -> R:
    """Run `work` in a child and return its result, or raise its error. Both are pickled. Cancelling kills the child.

    `command` is the CLI command that does the same work without a server, for error messages.
    """
    failed = f"The files could not be {command.removesuffix('e')}ed"
    remedy = f"Send fewer products at a time, or use `sharchive {command}`."
    max_answer_bytes = limits.max_memory_bytes // _ANSWER_SHARE
    output, status = await _exchange(pickle.dumps(work), limits, max_answer_bytes)
    if len(output) > max_answer_bytes:
        raise TooMuch(
            f"{failed}: the reports would have over {max_answer_bytes} bytes "
            f"(1/{_ANSWER_SHARE} of SHARCHIVE_MAX_MEMORY_BYTES). {remedy}"
        )
    answer = pickle.loads(output) if status == b"0" else None
    if status == fork_server.OUT_OF_MEMORY or isinstance(answer, MemoryError):
        raise TooMuch(f"{failed} in {limits.max_memory_bytes} bytes of memory (SHARCHIVE_MAX_MEMORY_BYTES). {remedy}")
    if status == b"%d" % -signal.SIGALRM:
        raise TooMuch(f"{failed} in {limits.max_validate_seconds} s (SHARCHIVE_MAX_VALIDATE_SECONDS). {remedy}")
    if status != b"0":
        raise ChildFailed(f"{failed}: the process that read them {_ending(status)}.")
    if isinstance(answer, Exception):
        raise answer
    return cast(R, answer)


def _ending(status: bytes) -> str:
    if not status:
        return "could not be started, or stopped answering"
    code = int(status)
    return f"was ended by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}"


async def _exchange(work: bytes, limits: Limits, max_answer_bytes: int) -> tuple[bytearray, bytes]:
    """Return the child's output and the supervisor's status. The child is gone when this returns or raises."""
    loop, output = asyncio.get_running_loop(), bytearray()
    (data, their_data), (status, their_status) = socket.socketpair(), socket.socketpair()
    with data, status:
        data.setblocking(False)
        status.setblocking(False)
        try:
            with their_data, their_status:
                await anyio.to_thread.run_sync(_server.start_child, limits, their_data, their_status)
            with anyio.move_on_after(limits.max_validate_seconds + _GRACE_SECONDS):
                # A child that dies early resets the connection, and its status says why.
                with contextlib.suppress(ConnectionError):
                    await loop.sock_sendall(data, work)
                    while chunk := await loop.sock_recv(data, 1 << 18):
                        output += chunk
                        if len(output) > max_answer_bytes:
                            return output, b""
                return output, await loop.sock_recv(status, 64)
            return output, b""
        finally:
            # Wait for the child to die even if the request was cancelled, because its folder is deleted next.
            with anyio.move_on_after(_GRACE_SECONDS, shield=True), contextlib.suppress(OSError):
                status.shutdown(socket.SHUT_WR)
                await loop.sock_recv(status, 64)
