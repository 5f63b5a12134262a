"""The rules of RFC 9110 that apply to every route: OPTIONS, preconditions without an ETag, and error responses."""

from fastapi import Request, Response
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.http.conditions import Conditions, precondition_failed
from app.api.http.methods import allowed_methods

_CONDITIONAL = (b"if-match", b"if-none-match")


async def answer_error(error: Exception, scope: Scope, receive: Receive, send: Send) -> None:
    """Send the application's response to an error: problem JSON, or an error page."""
    response = await scope["app"].exception_handlers[Exception](Request(scope), error)
    await response(scope, receive, send)


class Protocol:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] == "OPTIONS" and (methods := allowed_methods(scope)):
            await Response(None, 204, {"Allow": ", ".join(methods)})(scope, receive, send)
        elif scope["method"] == "GET" and any(name in _CONDITIONAL for name, _ in scope["headers"]):
            await self._conditionally(scope, receive, send)
        else:
            await self.app(scope, receive, send)

    async def _conditionally(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Apply preconditions to a response without an ETag, which matches only `*`. Other routes check their own."""
        conditions = Conditions.of(Headers(scope=scope))
        fails_without_etag = conditions.required is not None or conditions.holds_any
        withheld = False

        async def send_unless_failed(message: Message) -> None:
            nonlocal withheld
            if message["type"] == "http.response.start" and message["status"] == 200:
                withheld = fails_without_etag and "etag" not in Headers(raw=message["headers"])
            if not withheld:
                await send(message)

        await self.app(scope, receive, send_unless_failed)
        if withheld and conditions.required is not None:
            await answer_error(precondition_failed(None), scope, receive, send)
        elif withheld:
            await Response(None, 304, {"Vary": "Accept-Encoding"})(scope, receive, send)
