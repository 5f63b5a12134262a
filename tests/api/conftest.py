import contextlib
import socket
import threading

import pytest
import uvicorn


@pytest.fixture
def listen():
    """Serve a site's application on a real socket, in this process, and return its port."""

    def start(site):
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        server = uvicorn.Server(uvicorn.Config(site.app, log_config=None, lifespan="off", timeout_graceful_shutdown=1))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        stack.callback(thread.join)
        stack.callback(setattr, server, "should_exit", True)
        return listener.getsockname()[1]

    with contextlib.ExitStack() as stack:
        yield start
