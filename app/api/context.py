"""What every route can reach."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.api.admission import HeavyWork, Places
from app.api.conditions import require_unconditional
from app.api.metrics import Metrics
from app.api.sharing import Pool, Shared
from app.archive import tokens
from app.archive.archive import Archive
from app.archive.catalog.history import Actor


class Context:
    def __init__(self, archive: Archive, operator_token: str, shared: Shared | None = None) -> None:
        limits = archive.limits
        self.archive = archive
        self.operator_token = operator_token
        self.metrics = Metrics(archive, shared)
        self.heavy = HeavyWork(limits.max_heavy_requests, limits.max_waiting_requests, shared)
        self.tiling = self.heavy.but_one()
        self.validations = Places(limits.max_validations, "validations without a token", shared, Pool.VALIDATIONS)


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
