"""Kill a frozen worker on SQLite, where its locks are released only when it dies.

The worker sends heartbeats to a small child process, which runs this file and imports nothing of ours.
"""

import os
import select
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

# Count missed heartbeats rather than clock time, so that suspending the machine does not kill the worker.
_BEATS = 20


def start_watchdog(seconds: float, busy_since: Callable[[], float | None]) -> None:
    """Have this process killed if it stops, or stays in one write transaction, for `seconds`."""
    interval = seconds / _BEATS
    command = [sys.executable, "-I", "-S", __file__, str(os.getpid()), str(interval)]
    child = subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, start_new_session=True)

    def beat() -> None:
        assert child.stdin
        while child.poll() is None:
            since = busy_since()
            if since is not None and time.monotonic() - since > seconds:
                _kill_worker(os.getpid(), seconds)
            child.stdin.write(b".")
            time.sleep(interval / 2)

    threading.Thread(target=beat, daemon=True).start()


def _kill_worker(worker: int, seconds: float) -> None:
    with suppress(OSError):
        os.write(2, f"Worker {worker} has been frozen for {seconds:g} s, and is ended.\n".encode())
    os.kill(worker, signal.SIGKILL)


def _processor_time(worker: int) -> list[bytes] | None:
    """Return the worker's user and system CPU ticks, or None if there is no Linux-style /proc."""
    with suppress(OSError), open(f"/proc/{worker}/stat", "rb") as status:
        return status.read().rpartition(b")")[2].split()[11:13]
    return None


def _watch(worker: int, interval: float) -> None:
    missed = 0
    while missed < _BEATS:
        used = _processor_time(worker)
        heard = bool(select.select([0], [], [], interval)[0])
        if heard and not os.read(0, 4096):
            return
        # A long call into C sends no heartbeats, but is not a freeze.
        is_computing = _processor_time(worker) != used
        missed = 0 if heard or is_computing else missed + 1
    if os.getppid() == worker:
        _kill_worker(worker, _BEATS * interval)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), float(sys.argv[2]))
