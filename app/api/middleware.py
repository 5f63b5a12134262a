"""What surrounds every response: a request id, security and CORS headers, a log line and metrics."""

import logging
import re
import time
import uuid

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.metrics import Metrics
from app.api.routes import PREFIX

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
    "access-control-expose-headers": "ETag, Content-Disposition, Content-Range, X-Conversion-Notes, X-Request-ID",
}
_PREFLIGHT = {
    "access-control-allow-headers": "Content-Type, If-None-Match, If-Range, Range",
    "access-control-max-age": "86400",
}
_METHODS = ("GET", "HEAD", "POST", "DELETE", "OPTIONS")


class Envelope:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self.metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        headers, method, path, started = Headers(scope=scope), scope["method"], scope["path"], time.perf_counter()
        offered = headers.get("x-request-id", "")
        request_id = offered if re.fullmatch(r"[\w.-]{1,64}", offered, re.ASCII) else uuid.uuid4().hex[:16]
        preflight = method == "OPTIONS" and headers.get("access-control-request-method")
        # POSTing points is a read too.
        reads = ("GET", "HEAD", "POST") if path.endswith("/points") else ("GET", "HEAD")
        public = (preflight or method) in reads and path.startswith(("/api/", "/openapi.json"))
        added = _SECURITY | {"x-request-id": request_id} | (_PUBLIC if public else {})
        scope["request_id"] = request_id
        # The server keeps its own scope, sees HEAD there, and so sends no body.
        scope = {**scope, "head": method == "HEAD", "method": "GET" if method == "HEAD" else method}
        status = 500

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], *((k.encode(), v.encode()) for k, v in added.items())]
            await send(message)

        try:
            allowed = _PREFLIGHT | {"access-control-allow-methods": ", ".join(reads)}
            await (Response(None, 204, allowed) if preflight and public else self.app)(
                scope, receive, send_with_headers
            )
        finally:
            seconds, route = time.perf_counter() - started, getattr(scope.get("route"), "path", "other")
            route = PREFIX + route.removeprefix(PREFIX) if path.startswith(PREFIX) and route != "other" else route
            self.metrics.requests.labels(method if method in _METHODS else "other", route, status).inc()
            self.metrics.seconds.labels(route).observe(seconds)
            log.info("request=%s %s %r %d %.0f ms", request_id, method, path, status, 1000 * seconds)
