"""The application state that routes receive as a dependency, and the dependencies that check tokens."""

import hmac
from contextlib import suppress
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.api.http.admission import Slots
from app.api.http.clients import Client, client_named, current_request
from app.api.http.conditions import require_unconditional
from app.api.http.held_memory import HeldMemory
from app.api.http.lanes import Lane
from app.api.http.metrics import Metrics
from app.api.http.shared_state import Pool, Shared
from app.archive import tokens
from app.archive.archive import Archive
from app.archive.catalog.history import OPERATOR, Actor
from app.archive.errors import Unauthorized


class Context:
    """The archive, metrics and thread pools (lanes). Lanes never wait for each other, and search uses none."""

    def __init__(self, archive: Archive, operator_token: str, shared: Shared | None = None) -> None:
        limits = archive.limits
        self.archive = archive
        self.operator_token = operator_token
        self.metrics = Metrics(archive, shared)
        threads, waiting = limits.max_heavy_requests, limits.max_waiting_requests
        # For responses that read no blob, so they are still served while the blob store hangs.
        self.local = Lane(threads, waiting, self._identify)
        self.stored = Lane(threads, waiting, self._identify)
        self.heavy = Lane(threads, waiting, self._identify, shared, (Pool.COMPUTING, Pool.WAITING_TO_COMPUTE))
        self.pages = Lane(threads, waiting, self._identify, shared, (Pool.SLOW_PAGES, Pool.WAITING_PAGES))
        # One thread fewer: dragging a map requests tiles nonstop, which would otherwise keep every core busy.
        # For that reason a tile also keeps its thread until it is done or slow, instead of letting the next one start.
        tile_pools = (Pool.SLOW_TILES, Pool.WAITING_TILES)
        self.tiling = Lane(max(1, threads - 1), waiting, self._identify, shared, tile_pools, make_room_seconds=2)
        self.memory = HeldMemory(limits, shared)
        full = f"{limits.max_validations} validations without a token are in hand, which is the limit."
        self.validations = Slots(limits.max_validations, full, shared, Pool.VALIDATIONS)

    async def _identify(self) -> Client:
        """Identify the client by its token if that is valid, and otherwise by its IP address."""
        visit = current_request()
        if token := visit.token:
            visit.token = ""
            with suppress(Unauthorized):
                holder = OPERATOR
                if not hmac.compare_digest(token.encode(), self.operator_token.encode(errors="replace")):
                    holder = await run_in_threadpool(tokens.holder_of, self.archive, token, self.operator_token)
                visit.client = client_named(f"token {holder.name}")
        return visit.client


async def _context(request: Request) -> Context:
    return request.app.state.context


Site = Annotated[Context, Depends(_context)]
_Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def _holder(site: Site, request: Request, credentials: _Credentials) -> Actor:
    holder = tokens.holder_of(site.archive, credentials.credentials if credentials else None, site.operator_token)
    require_unconditional(request.method, request.headers)
    return holder


def _holder_if_any(site: Site, request: Request) -> Actor | None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    presented = scheme.lower() == "bearer" and token.strip()
    return tokens.holder_of(site.archive, presented, site.operator_token) if presented else None


Holder = Annotated[Actor, Depends(_holder)]
MaybeHolder = Annotated[Actor | None, Depends(_holder_if_any)]
