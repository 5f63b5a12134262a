"""How to cite a version of a model."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api import schemas
from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import cache_headers, respond
from app.api.parameters import Pinned
from app.archive.catalog import entries
from sharchive.formats.citing.reference import reference_to
from sharchive.formats.citing.styles import STYLES
from sharchive.formats.facts.edits import AnyCase

router = APIRouter(tags=["Models"])
_MEDIA_TYPES = [style.media_type.partition(";")[0] for style in STYLES.values()]


class CitationParameters(Pinned):
    format: Annotated[Literal["bibtex", "text", "csl"], AnyCase] = "bibtex"


@router.get("/models/{id}/citation", response_class=Response, responses=schemas.answers(None, *_MEDIA_TYPES))
async def citation(id: str, request: Request, site: Site, query: Annotated[CitationParameters, Query()]) -> Response:
    """The model's own reference, with the id, version and address that it has here."""
    entry = await run_in_threadpool(entries.find, site.archive, id, query.version)
    style = STYLES[query.format]
    text = style.write(reference_to(entry.info, entry.version, str(request.base_url)))
    file_name = style.suffix and f"{entry.info.id}_v{entry.version}{style.suffix}"
    payload = Payload(style.media_type, [text.encode()], file_name)
    headers = cache_headers(entry.digest(text), bool(query.version))
    return await respond(request, site.local, headers, lambda: payload)
