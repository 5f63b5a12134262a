"""One table from the domain's errors to RFC 9457 problems."""

import json
import logging
from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from sqlalchemy.exc import DBAPIError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from typing_extensions import TypedDict

from app.api.http.responses import json_response
from app.archive import errors
from app.archive.intake.fork_server import ChildFailed
from app.archive.store.blobs import MissingBlob
from sharchive.harmonics.errors import Impossible

log = logging.getLogger(__name__)
MEDIA_TYPE = "application/problem+json"

_STATUSES: dict[type[Exception], int] = {
    ClientDisconnect: 400,
    errors.Unauthorized: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Withdrawn: 410,
    errors.TooLarge: 413,
    Impossible: 422,
    errors.Busy: 503,
}
_STORAGE_FAULTS = (*errors.OUTAGES, DBAPIError)
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 413: {"Connection": "close"}, 503: {"Retry-After": "5"}}
ErrorPage = Callable[[Request, int, str], Response | None]


class Problem(TypedDict):
    type: str
    title: str
    status: int
    detail: str


def describe(fault: Mapping[str, Any]) -> str:
    """Turn one pydantic validation error into a sentence."""
    name = next((str(part) for part in reversed(fault["loc"]) if isinstance(part, str)), "The body")[:100]
    if fault["type"] == "extra_forbidden":
        return f"{name!r} is not a parameter here. Check its spelling against /docs, or leave it out."
    if fault["type"] == "missing":
        return f"{name} is required. Add it."
    given = repr(fault["input"]) if isinstance(fault["input"], str) else json.dumps(fault["input"], default=str)
    return f"{name} is {given[:100]}. {fault['msg'].removeprefix('Value error, ').rstrip('.')}."


def explain(request: Request, error: Exception) -> tuple[int, str]:
    if isinstance(error, RequestValidationError | ValidationError):
        return 422, " ".join(map(describe, error.errors()[:5]))
    if isinstance(error, HTTPException):
        vague = error.detail == HTTPStatus(error.status_code).phrase
        path = request.url.path[:200]
        if vague and error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            return error.status_code, f"{path} does not take this method. The Allow header lists those that it does."
        return error.status_code, f"{request.method} {path} is no route. /docs lists them." if vague else error.detail
    for kind, status in _STATUSES.items():
        if isinstance(error, kind):
            return status, str(error) or "The client hung up."
    request_id = request.scope.get("request_id")
    if isinstance(error, ChildFailed):
        log.error("request=%s child process failed: %s", request_id, error.details or error)
        return 500, f"{error} Report it with the request id {request_id}."
    if not isinstance(error, _STORAGE_FAULTS):
        return 500, f"This is a fault in SHArchive. Report it with the request id {request_id}."
    log.error("request=%s storage failed: %s", request_id, errors.summary(error))
    return _explain_storage(error, f"Trying again will not help: tell the operator the request id {request_id}.")


def _explain_storage(error: Exception, permanent_advice: str) -> tuple[int, str]:
    part = "storage" if isinstance(error, OSError) else "database"
    if errors.is_out_of_space(error):
        return 507, "The archive's disk is full, so nothing was stored. Try again when the operator has made room."
    if isinstance(error, errors.Stalled):
        return 503, str(error)
    if errors.is_transient(error):
        return 503, f"The archive's {part} is not available. Try again shortly."
    if isinstance(error, MissingBlob):
        return 503, f"The archive's storage is damaged. {error} {permanent_advice}"
    return 503 if isinstance(error, OSError) else 500, f"The archive's {part} refused the request. {permanent_advice}"


def install(app: FastAPI, error_page: ErrorPage) -> None:
    async def answer(request: Request, error: Exception) -> Response:
        status, detail = explain(request, error)
        detail = detail.encode("utf-8", "replace").decode()
        problem = Problem(type="about:blank", title=HTTPStatus(status).phrase, status=status, detail=detail)
        members = {**problem, **getattr(error, "members", {})}
        response = error_page(request, status, detail) or json_response(members, status, media_type=MEDIA_TYPE)
        response.headers.update(_HEADERS.get(status, {}) | (getattr(error, "headers", None) or {}))
        if isinstance(error, OSError) and not errors.is_transient(error):
            del response.headers["Retry-After"]
        return response

    others = (ChildFailed, RequestValidationError, ValidationError, HTTPException, Exception)
    for kind in (*_STATUSES, *_STORAGE_FAULTS, *others):
        app.add_exception_handler(kind, answer)
