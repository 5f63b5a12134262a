"""Original files, byte for byte, with ranges for resuming."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api import schemas
from app.api.context import Site
from app.api.http.payloads import Payload, Stored
from app.api.http.ranges import PARTIAL
from app.api.http.responses import cache_headers, respond
from app.api.parameters import PinnedQuery
from app.archive.catalog import entries

router = APIRouter(tags=["Data"])
_MEDIA_TYPE = "application/octet-stream"


@router.get(
    "/models/{id}/files/{name}",
    response_class=Response,
    responses=schemas.answers(None, _MEDIA_TYPE) | PARTIAL,
)
async def original_file(id: str, name: str, request: Request, site: Site, query: PinnedQuery) -> Response:
    """The ETag is the file's SHA-256."""
    blob = entries.original(site.archive, await run_in_threadpool(entries.find, site.archive, id, query.version), name)
    payload = Payload(_MEDIA_TYPE, Stored(blob.size, blob.chunks), blob.name)
    headers = cache_headers(blob.key, bool(query.version))
    return await respond(request, site.stored, headers, lambda: payload, verbatim=True)
