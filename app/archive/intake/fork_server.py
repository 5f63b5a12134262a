"""Fork children from a process that has already imported the readers, and enforce their time and memory limits.

    web process ── requests ──► fork server ── fork ──► supervisor ── fork ──► child

A request carries the limits and two sockets. On `data` the child reads its pickled work and writes its pickled answer.
On `status` the supervisor says how the child ended. Closing `status` kills the child, and closing `requests` ends the
server, so nothing outlives the web process.

The fork server of `multiprocessing` is not used, because each of its children runs the program's main script again.
The cap is on resident memory. RLIMIT_AS and RLIMIT_DATA also count what allocators and threads only reserve, macOS
does not enforce them, and native code that meets them aborts with no sign of the cause.
"""

import contextlib
import gc
import importlib
import os
import pickle
import select
import signal
import socket
import struct
import subprocess
import sys
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path

from sharchive.harmonics.errors import Impossible

# Seconds, and bytes of memory.
REQUEST = struct.Struct("dd")
# The status is this, or else the child's exit code in digits, negative for a signal.
OUT_OF_MEMORY = b"memory"
_PRELOADED = (
    "app.archive.intake.previewer",
    "app.archive.intake.validator",
    "h5py",
    "pyarrow.csv",
    "pyarrow.parquet",
    "python_calamine",
    "yaml",
)
_HAS_PROC = Path("/proc/self/statm").exists()
_CHECK_SECONDS = 0.01 if _HAS_PROC else 0.1
# `alarm` takes a C int.
_LONGEST_ALARM_SECONDS = 2**31 - 1


class ChildFailed(Exception):
    """A child raised an unexpected exception, or died. The message is for the client, and `details` for the log."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


def _fork(function: Callable[[], None]) -> int:
    if pid := os.fork():
        return pid
    try:
        function()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


def _answer(data: socket.socket) -> bytes:
    try:
        try:
            return pickle.dumps(pickle.load(data.makefile("rb"))())
        except Impossible as refusal:
            return pickle.dumps(refusal)
    except MemoryError:
        return pickle.dumps(MemoryError())
    except OSError as error:
        return pickle.dumps(OSError(error.errno or 0, "The scratch folder failed."))
    except Exception:
        return pickle.dumps(ChildFailed("This is a fault in SHArchive.", traceback.format_exc()))


def _work(data: socket.socket, status: socket.socket, seconds: float) -> None:
    status.close()
    os.nice(10)
    signal.alarm(int(min(seconds, _LONGEST_ALARM_SECONDS)))
    # If the whole machine runs out of memory, have Linux kill this process first.
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    with contextlib.suppress(ConnectionError):
        data.sendall(_answer(data))


def resident_bytes(pid: int) -> int:
    if _HAS_PROC:
        return int(Path(f"/proc/{pid}/statm").read_bytes().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 1024 * int(subprocess.run(["ps", "-o", "rss=", "-p", str(pid)], capture_output=True).stdout.strip() or 0)


def _supervise(data: socket.socket, status: socket.socket, seconds: float, max_bytes: float) -> None:
    # With this copy of `requests` open, the web process would not notice the server's death.
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Only the child keeps the writing end, so the pipe becomes readable when the child exits.
    exited, running = os.pipe()
    pid = _fork(partial(_work, data, status, seconds))
    os.close(running)
    data.close()
    is_over = False
    try:
        while not is_over and not select.select([status.fileno(), exited], [], [], _CHECK_SECONDS)[0]:
            is_over = resident_bytes(pid) > max_bytes
    finally:
        os.kill(pid, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    with contextlib.suppress(ConnectionError):
        status.sendall(OUT_OF_MEMORY if is_over else b"%d" % code)


def main() -> None:
    for module in _PRELOADED:
        importlib.import_module(module)
    # Otherwise each child's first garbage collection would copy all these pages.
    gc.freeze()
    # Have the kernel reap supervisors that exit.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    requests = socket.socket(fileno=sys.stdin.fileno())
    while True:
        request, descriptors, _, _ = socket.recv_fds(requests, REQUEST.size, 2)
        if not request:
            os._exit(0)
        with socket.socket(fileno=descriptors[0]) as data, socket.socket(fileno=descriptors[1]) as status:
            _fork(partial(_supervise, data, status, *REQUEST.unpack(request)))
