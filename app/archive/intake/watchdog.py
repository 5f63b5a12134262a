"""End a frozen worker on SQLite, where nothing but its death frees its locks.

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

# Silence is counted in beats and not by the clock, so a machine that was suspended as a whole loses no worker.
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
            if since is None or time.monotonic() - since < interval:
                child.stdin.write(b".")
            time.sleep(interval / 2)

    threading.Thread(target=beat, daemon=True).start()


def _watch(worker: int, interval: float) -> None:
    while any(select.select([0], [], [], interval)[0] for _ in range(_BEATS)):
        if not os.read(0, 4096):
            return
    if os.getppid() == worker:
        os.kill(worker, signal.SIGKILL)
        print(f"Worker {worker} was frozen for {_BEATS * interval:g} s, and has been ended.", file=sys.stderr)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), float(sys.argv[2]))
