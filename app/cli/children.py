"""Child processes that `serve` restarts when they exit, and that exit when it does.

A child's standard input is a socket to its parent. The child writes to it to signal that it is ready, and reads EOF
from it when the parent exits, for whatever reason.
"""

import contextlib
import logging
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence

log = logging.getLogger("sharchive")
# The delay before a restart, so that a child that fails at startup is not restarted in a tight loop.
_RESTART_SECONDS = 1


class Child:
    """Runs one of our commands, and runs it again whenever it ends."""

    def __init__(
        self, name: str, arguments: Sequence[str], descriptors: Sequence[int] = (), settings: Mapping[str, str] = {}
    ) -> None:
        self.name = name
        self._command = [sys.executable, "-P", "-m", "app.cli", *arguments]
        self._descriptors = descriptors
        self._environment = {**os.environ, **settings}
        self._stopping = threading.Event()
        self._lock = threading.Lock()
        self._start()

    def _start(self) -> None:
        self._socket, child_socket = socket.socketpair()
        with child_socket:
            # In its own session the child does not receive Ctrl-C, so only the parent handles it.
            self._process = subprocess.Popen(
                self._command,
                stdin=child_socket.fileno(),
                pass_fds=self._descriptors,
                env=self._environment,
                start_new_session=True,
            )
        log.info("%s is process %d.", self.name, self._process.pid)

    def becomes_ready(self) -> bool:
        """Wait until the child calls `say_ready`, or ends."""
        return bool(self._socket.recv(1))

    def keep_running(self) -> None:
        threading.Thread(target=self._replace_when_ended, daemon=True).start()

    def _replace_when_ended(self) -> None:
        while True:
            status = self._process.wait()
            self._socket.close()
            if self._stopping.is_set():
                return
            log.warning("%s ended with status %d, and is started again.", self.name, status)
            self._stopping.wait(_RESTART_SECONDS)
            with self._lock:
                if self._stopping.is_set():
                    return
                try:
                    self._start()
                except OSError as error:
                    log.error("%s could not be started: %s", self.name, error)

    def ask_to_end(self) -> None:
        with self._lock:
            self._stopping.set()
            self._process.terminate()

    def end_within(self, seconds: float) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(max(seconds, 0))
        self._process.kill()


def end_with_parent() -> None:
    def watch() -> None:
        # The read fails with a reset if the parent exits without having read the byte from `say_ready`.
        with contextlib.suppress(OSError):
            os.read(0, 1)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def say_ready() -> None:
    os.write(0, b"\n")
