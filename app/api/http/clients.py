"""Identify the current request's client, and track the resources it holds until the response is sent."""

import hashlib
import ipaddress
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache

from starlette.types import Scope

# A client's number is never 0, which marks a free slot.
Client = int
# An IPv6 subscriber has at least a /64 network, so all addresses in one count as one client.
_IPV6_PREFIX = 64


@lru_cache(maxsize=1024)
def client_named(name: str) -> Client:
    """Hash a name to a client number that is the same in every process."""
    return int.from_bytes(hashlib.blake2b(name.encode(errors="replace"), digest_size=8).digest()) or 1


def _network_of(host: str) -> str:
    if ":" in host:
        with suppress(ValueError):
            address = ipaddress.IPv6Address(host)
            return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), _IPV6_PREFIX), strict=False))
    return host


class RequestState:
    """Per-request state. `client` comes from the IP address, and from `token` once that has been validated."""

    def __init__(self, host: str = "", authorization: str = "") -> None:
        self.client = client_named(_network_of(host))
        scheme, _, token = authorization.partition(" ")
        self.token = token.strip() if scheme.lower() == "bearer" else ""
        self.held = ExitStack()


_visit: ContextVar[RequestState] = ContextVar("visit")


def current_request() -> RequestState:
    return _visit.get(None) or RequestState()


@contextmanager
def visiting(scope: Scope, authorization: str = "") -> Iterator[RequestState]:
    visit = RequestState(scope["client"][0] if scope.get("client") else "", authorization)
    token = _visit.set(visit)
    try:
        with visit.held:
            yield visit
    finally:
        _visit.reset(token)
