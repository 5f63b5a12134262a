"""An answer that is sent from scratch, and so keeps its folder and its slot until its last byte."""

import contextlib
from collections.abc import Awaitable, Callable
from pathlib import Path

from fastapi import Response
from starlette.types import Receive, Scope, Send

from app.api.context import Context
from app.archive.catalog.history import Actor


class FromScratch(Response):
    """`make` runs only once this is being sent, so nothing is held for an answer that never is."""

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
