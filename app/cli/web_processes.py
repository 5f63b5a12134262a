"""Answer requests on a listening socket, in this process or in several children."""

import os
import signal
import socket
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from app.cli.children import Child, end_with_parent, say_ready

if TYPE_CHECKING:
    from fastapi import FastAPI

    from app.api.http.shared_state import Shared

# How long requests may take to finish once the server is told to stop, and how long a process may then take to end.
_FINISH_SECONDS = 10
_END_SECONDS = 5
_BACKLOG = 1024
_UNSENT_BYTES = 1 << 17
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except OSError as error:
        raise OSError(f"Cannot listen on {host}:{port} ({error.strerror}). Choose another --port.") from error
    # Connections inherit this. asyncio does not set it on such a socket, and a body would then wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _detect_stalled_readers(listener: socket.socket, idle_seconds: int) -> None:
    """Set options that connections inherit, where the system has them."""
    options = {
        # A small kernel send queue lets the server see a slow reader's progress and not mistake it for a stall.
        "TCP_NOTSENT_LOWAT": _UNSENT_BYTES,
        # Closing waits for the last bytes to be read. This frees the connection of a client that never reads them.
        "TCP_USER_TIMEOUT": min(2000 * idle_seconds, 2**31 - 1),
    }
    for name, value in options.items():
        if hasattr(socket, name):
            listener.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def answer(app: "FastAPI", listener: socket.socket, shared: "Shared | None" = None) -> None:
    import uvicorn

    from app.cli.balancing import BalancedServer

    _detect_stalled_readers(listener, app.state.context.archive.limits.max_idle_seconds)
    config = uvicorn.Config(
        app, log_config=None, access_log=False, server_header=False, timeout_graceful_shutdown=_FINISH_SECONDS
    )
    server = BalancedServer(config, listener, shared) if shared else uvicorn.Server(config)
    server.run([listener])


def serve_in_children(processes: int, listener: socket.socket, token: str, announce: Callable[[], None]) -> None:
    """Keep web processes running until a signal comes, and then let them finish their requests."""
    from app.api.http.shared_state import new_shared_file
    from app.archive.errors import Misconfigured

    children = []
    for stop in _STOP_SIGNALS:
        signal.signal(stop, signal.default_int_handler)
    with new_shared_file(processes) as shared:
        descriptors = (listener.fileno(), shared.fileno())
        try:
            for number in range(processes):
                child_spec = ",".join(map(str, (*descriptors, number)))
                arguments = ["serve", "--processes", str(processes), "--as-child", child_spec]
                children.append(Child(f"Web process {number}", arguments, descriptors, {"SHARCHIVE_API_TOKEN": token}))
            for child in children:
                if not child.becomes_ready():
                    raise Misconfigured(f"{child.name} ended as it started. See above, or try fewer --processes.")
                child.keep_running()
            announce()
            threading.Event().wait()
        except KeyboardInterrupt:
            pass
        finally:
            _stop_children(children, listener)


def _stop_children(children: list[Child], listener: socket.socket) -> None:
    # A second signal ends this process at once, and with it the children.
    for stop in _STOP_SIGNALS:
        signal.signal(stop, signal.SIG_DFL)
    for child in children:
        child.ask_to_end()
    listener.close()
    deadline = time.monotonic() + _FINISH_SECONDS + _END_SECONDS
    for child in children:
        child.end_within(deadline - time.monotonic())


def answer_as_child(processes: int, child_spec: str) -> None:
    """`child_spec` holds the descriptors of the socket and the shared file, and this process's number."""
    end_with_parent()
    from app.api.http.shared_state import Shared
    from app.server import create_app
    from app.settings import Settings

    listening, file, number = map(int, child_spec.split(","))
    # Child processes, such as validators, must not inherit the socket and keep the port open.
    for descriptor in (listening, file):
        os.set_inheritable(descriptor, False)
    settings = Settings()
    settings.max_cache_bytes //= processes
    shared = Shared(file, number)
    app = create_app(settings, shared=shared)
    say_ready()
    answer(app, socket.socket(fileno=listening), shared)
