"""Serve static files with the same compression, preconditions and ranges as any other response."""

from pathlib import Path

from fastapi import Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

from app.api.http.payloads import Payload
from app.api.http.responses import cache_headers, respond


class Static(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        # Without the request's headers, the base class only finds the file.
        file = await super().get_response(path, {**scope, "headers": []})
        assert isinstance(file, FileResponse)
        headers = cache_headers(file.headers["ETag"].strip('"'), pinned=False)
        media_type = file.headers["Content-Type"]
        lane = scope["app"].state.context.local
        return await respond(Request(scope), lane, headers, lambda: Payload(media_type, [Path(file.path).read_bytes()]))
