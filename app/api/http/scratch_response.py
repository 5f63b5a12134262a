"""A response served from a scratch folder. It keeps the folder and its validation slot until it has been sent."""

import contextlib
from collections.abc import Awaitable, Callable
from pathlib import Path

from fastapi import Response
from starlette.types import Receive, Scope, Send

from app.api.context import Context
from app.archive.catalog.history import Actor


class ScratchResponse(Response):
    """`make` runs only when the response is sent, so a response that is never sent holds no folder or slot."""

    def __init__(self, site: Context, holder: Actor | None, make: Callable[[Path], Awaitable[Response]]) -> None:
        super().__init__()
        self.site = site
        self.holder = holder
        self.make = make

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        slot = contextlib.nullcontext() if self.holder else self.site.validations.one()
        with slot, self.site.archive.scratch.folder() as folder:
            response = await self.make(folder)
            await response(scope, receive, send)
