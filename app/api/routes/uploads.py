"""Upload products, and follow their ingestion."""

import logging
import time
from functools import partial
from typing import Annotated

import anyio
from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from app.api import schemas
from app.api.context import Holder, Site
from app.api.http.forms import BodyLimit, openapi_body, receive_form
from app.api.http.responses import json_response
from app.api.http.write_threads import storing
from app.archive.archive import Archive
from app.archive.errors import OUTAGES
from app.archive.intake import uploads
from app.archive.intake.ingest import Delivery
from app.archive.intake.uploads import Upload
from sharchive.harmonics.parameters import Parameters

log = logging.getLogger(__name__)
router = APIRouter(tags=["Upload and validate"])
_IF_TOO_LARGE = (
    "Compress it, or send fewer products at a time. The operator can raise the limit, or use `sharchive ingest`."
)


class Waiting(Parameters):
    wait: Annotated[float, Field(ge=0, le=3600)] = Field(default=0, description="Seconds to wait for the work to end.")


class UploadParameters(Waiting):
    strict: bool = Field(default=False, description="Reject a product that has any error. Also a form field.")


async def _after_waiting(archive: Archive, upload_id: str, seconds: float) -> Upload:
    started = time.monotonic()
    while (waited := time.monotonic() - started) < seconds:
        if await run_in_threadpool(uploads.status_of, archive, upload_id) not in uploads.PENDING:
            break
        await anyio.sleep(min(0.5, 0.01 + waited / 50))
    upload, _ = await run_in_threadpool(uploads.describe, archive, upload_id)
    return upload


@router.post(
    "/uploads",
    status_code=202,
    responses=schemas.answers(Upload) | {202: {"model": Upload, "description": "Stored and queued."}},
    openapi_extra=openapi_body(),
)
async def upload(request: Request, site: Site, holder: Holder, query: Annotated[UploadParameters, Query()]) -> Response:
    """Send labels, data files, or gz, zip and tar files of them. An upload that is answered is never lost."""
    archive = site.archive
    await run_in_threadpool(uploads.require_room, archive)
    with archive.scratch.folder() as folder:
        body = BodyLimit(archive.limits.max_upload_bytes, "SHARCHIVE_MAX_UPLOAD_BYTES", _IF_TOO_LARGE)
        files, fields = await receive_form(request, folder, body, archive.limits)
        delivery = Delivery(holder, fields.hints(), query.strict or fields.strict)
        state = await storing(partial(uploads.accept, archive, files, delivery))
    log.info("request=%s upload=%s by=%r files=%d", request.scope.get("request_id"), state.id, holder.name, len(files))
    try:
        state = await _after_waiting(archive, state.id, query.wait) if query.wait else state
    except OUTAGES:
        # The upload is stored, so the client must still get its status URL.
        log.warning("upload=%s could not be followed", state.id)
    response = json_response(state, 202 if state.status in uploads.PENDING else 200)
    response.headers["Location"] = str(request.url_for("upload_status", id=state.id))
    if request.query_params.get("strict") and "strict" in fields.model_fields_set and query.strict != fields.strict:
        both = f"{query.strict} in the query and {fields.strict} in the form".lower()
        response.headers["X-Conversion-Notes"] = f"strict is {both}. It is taken as true."
    return response


@router.get("/uploads/{id}", responses=schemas.answers(Upload))
async def upload_status(id: str, site: Site, query: Annotated[Waiting, Query()]) -> Response:
    """`failed` is for the archive's own faults; a bad file is `done` with a `rejected` product."""
    return json_response(await _after_waiting(site.archive, id, query.wait))
