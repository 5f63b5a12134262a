"""Middleware that gives every response a request id, common headers, compression, a log line and metrics."""

import logging
import re
import time
import uuid

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.http.clients import visiting
from app.api.http.codings import acceptable
from app.api.http.compression import compressing
from app.api.http.conditions import listed
from app.api.http.disconnect import ConnectionWatch
from app.api.http.methods import METHODS, allowed_methods
from app.api.http.metrics import Metrics
from app.api.http.protocol import Protocol, answer_error
from app.api.http.ranges import Downloads
from app.api.http.shared_state import Shared
from app.api.mounting import PREFIX

log = logging.getLogger("sharchive.request")

_SECURITY = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    "referrer-policy": "no-referrer",
    "cross-origin-opener-policy": "same-origin",
}
_PUBLIC = {
    "access-control-allow-origin": "*",
    "access-control-expose-headers": "ETag, Accept-Ranges, Content-Disposition, Content-Encoding, Content-Range, "
    "X-Conversion-Notes, X-Request-ID",
}
_PREFLIGHT = {
    "access-control-allow-headers": "Content-Type, If-Match, If-None-Match, If-Range, Range",
    "access-control-max-age": "86400",
}
_PRIVATE_LINES = [(name.encode(), value.encode()) for name, value in _SECURITY.items()]
_PUBLIC_LINES = [(name.encode(), value.encode()) for name, value in (_SECURITY | _PUBLIC).items()]
_REQUEST_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
# The status that proxies log when a client disconnects before the response starts.
_CLIENT_LEFT = 499


def _cors_methods(path: str) -> tuple[str, ...]:
    """Return the methods that cross-origin scripts may use (CORS). POSTing points or a region only reads."""
    if not path.startswith(("/api/", "/openapi.json")):
        return ()
    return ("GET", "HEAD", "POST") if path.endswith(("/points", "/region")) else ("GET", "HEAD")


def _amend_error(message: Message, scope: Scope) -> None:
    headers = MutableHeaders(scope=message)
    # Browsers keep a 410 for ever unless told not to, and a withdrawal can be undone.
    headers["cache-control"] = "no-store"
    if message["status"] == 405:
        headers["allow"] = ", ".join(allowed_methods(scope))


class CommonMiddleware:
    def __init__(self, app: ASGIApp, metrics: Metrics, idle_seconds: float, shared: Shared | None = None) -> None:
        self.app = app
        self.protocol = Protocol(app)
        self.metrics = metrics
        self.idle_seconds = idle_seconds
        self.downloads = Downloads(shared)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        headers, method, path, started = Headers(scope=scope), scope["method"], scope["path"], time.perf_counter()
        offered = headers.get("x-request-id", "")
        request_id = offered if _REQUEST_ID.fullmatch(offered) else uuid.uuid4().hex[:16]
        preflight = method == "OPTIONS" and headers.get("access-control-request-method")
        public = (preflight or method) in _cors_methods(path)
        added = [*(_PUBLIC_LINES if public else _PRIVATE_LINES), (b"x-request-id", request_id.encode())]
        scope["request_id"] = request_id
        # Routes see HEAD as GET in this copy. The server still sees HEAD in its own scope, and sends no body.
        scope = {**scope, "head": method == "HEAD", "method": "GET" if method == "HEAD" else method}
        scope["downloads"] = self.downloads
        status = None
        watch = ConnectionWatch(receive, send, self.idle_seconds)

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], *added]
                if status >= 400:
                    _amend_error(message, scope)
            await watch.send(message)

        app: ASGIApp = self.protocol
        if preflight and public:
            app = Response(None, 204, _PREFLIGHT | {"access-control-allow-methods": ", ".join(_cors_methods(path))})
        send_compressed = compressing(send_with_headers, acceptable(listed(headers, "accept-encoding")))
        try:
            with visiting(scope, headers.get("authorization", "")):
                if await watch.serve(app, scope, send_compressed):
                    status = status or _CLIENT_LEFT
        except Exception as error:
            # Starlette would send its 500 from outside this middleware, without the common headers.
            if status is None:
                await answer_error(error, scope, receive, send_with_headers)
            raise
        finally:
            status = status or 500
            seconds, route = time.perf_counter() - started, getattr(scope.get("route"), "path", "other")
            route = PREFIX + route.removeprefix(PREFIX) if path.startswith(PREFIX) and route != "other" else route
            self.metrics.requests.labels(method if method in METHODS else "other", route, status).inc()
            self.metrics.seconds.labels(route).observe(seconds)
            log.info("request=%s %s %r %d %.0f ms", request_id, method, path, status, 1000 * seconds)
