"""Original files, byte for byte, with ranges for resuming."""

import re

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from app.api import schemas
from app.api.context import Site
from app.api.parameters import PinnedQuery
from app.api.responses import Payload, cache_headers, respond
from app.archive.catalog import entries

router = APIRouter(tags=["Data"])
_MEDIA_TYPE = "application/octet-stream"


def _range(request: Request, size: int, etag: str) -> tuple[int, int] | None:
    """Return the start and stop of a single range. Any other Range header is ignored, as HTTP allows."""
    match = re.fullmatch(r"bytes=(\d{0,19})-(\d{0,19})", request.headers.get("Range", "").strip(), re.ASCII)
    if not match or not (match[1] or match[2]) or request.headers.get("If-Range", etag) != etag:
        return None
    if not match[1]:
        start, stop = max(0, size - int(match[2])), size
    else:
        start, stop = int(match[1]), min(size, int(match[2] or size) + 1)
    if start >= stop:
        detail = f"The range is {match[0]}, but the file has {size} bytes. Ask for bytes 0 to {size - 1}."
        raise HTTPException(416, detail, {"Content-Range": f"bytes */{size}"})
    return start, stop


@router.get(
    "/models/{id}/files/{name}",
    response_class=Response,
    responses=schemas.answers(None, _MEDIA_TYPE) | {206: {"description": "The range asked for."}},
)
async def original_file(id: str, name: str, request: Request, site: Site, query: PinnedQuery) -> Response:
    """The ETag is the file's SHA-256."""
    blob = entries.original(site.archive, await run_in_threadpool(entries.find, site.archive, id, query.version), name)
    headers = cache_headers(blob.key, bool(query.version)) | {"Accept-Ranges": "bytes"}
    span = _range(request, blob.size, headers["ETag"])
    start, stop = span or (0, blob.size)
    body = Payload(_MEDIA_TYPE, blob.chunks(start, stop), blob.name)
    response = await respond(request, site.heavy, headers, lambda: body, 206 if span else 200)
    if response.status_code != 304:
        response.headers["Content-Length"] = str(stop - start)
        response.headers.update({"Content-Range": f"bytes {start}-{stop - 1}/{blob.size}"} if span else {})
    return response
