"""Processes that `serve` keeps running, and that end with it.

A child's standard input is a socket to its parent. The child says on it when it is ready, and sees its end when the
parent ends, however that happens.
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
# A child that cannot start must not be started without pause.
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
        self._line, theirs = socket.socketpair()
        with theirs:
            # In a session of its own, a child leaves Ctrl-C to its parent.
            self._process = subprocess.Popen(
                self._command,
                stdin=theirs.fileno(),
                pass_fds=self._descriptors,
                env=self._environment,
                start_new_session=True,
            )
        log.info("%s is process %d.", self.name, self._process.pid)

    def becomes_ready(self) -> bool:
        """Wait until the child calls `say_ready`, or ends."""
        return bool(self._line.recv(1))

    def keep_running(self) -> None:
        threading.Thread(target=self._replace_when_ended, daemon=True).start()

    def _replace_when_ended(self) -> None:
        while True:
            status = self._process.wait()
            self._line.close()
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
        # A parent that ends without reading `say_ready` resets the socket.
        with contextlib.suppress(OSError):
            os.read(0, 1)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def say_ready() -> None:
    os.write(0, b"\n")
