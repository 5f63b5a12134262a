"""Edit, withdraw and restore a model, and tell who did."""

import asyncio
from functools import partial
from typing import Any

import orjson
from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api import schemas
from app.api.context import Holder, Site
from app.api.parameters import NoQuery
from app.api.responses import json_response
from app.api.storing import storing
from app.archive.catalog import entries
from app.archive.errors import TooLarge
from app.archive.intake import editing
from app.formats.facts.edits import Edits, edits_from
from app.harmonics.errors import Impossible

router = APIRouter(tags=["Curation"])
# Room for the longest description, with every character escaped.
_LONGEST_BODY = 1 << 20
_HOW = 'Send a JSON object such as {"frame": "IAU_MARS"}.'
_BODY = {"required": True, "content": {"application/json": {"schema": Edits.model_json_schema()}}}


async def _json_object(request: Request, idle_seconds: float) -> dict[str, Any]:
    body = bytearray()
    try:
        async with asyncio.timeout(idle_seconds):
            async for chunk in request.stream():
                body += chunk
                if len(body) > _LONGEST_BODY:
                    raise TooLarge(f"An edit is at most {_LONGEST_BODY} bytes. Files go to POST /api/v1/uploads.")
        fields = orjson.loads(body.removeprefix(b"\xef\xbb\xbf"))
    except TimeoutError as error:
        raise Impossible(f"The body did not end within {idle_seconds} s. Send it again.") from error
    except orjson.JSONDecodeError as error:
        raise Impossible(f"The body is no JSON ({error}). {_HOW}") from error
    if not isinstance(fields, dict):
        raise Impossible(f"The body is JSON, but no object. {_HOW}")
    return fields


@router.patch("/models/{id}", responses=schemas.answers(schemas.Model), openapi_extra={"requestBody": _BODY})
async def edit(id: str, request: Request, site: Site, holder: Holder, _: NoQuery) -> Response:
    """Make the next version with these fields. `null` returns to the file's value, and `""` or `[]` leaves none."""
    archive = site.archive
    asked = edits_from(await _json_object(request, archive.limits.max_idle_seconds))
    version = await storing(partial(editing.edit, archive, id, asked, holder))
    entry = await run_in_threadpool(entries.find, archive, id, version)
    return json_response(entry.plain())


@router.get("/models/{id}/history", responses=schemas.answers(schemas.History))
def history(id: str, site: Site, _: NoQuery) -> Response:
    """Every upload, edit, withdrawal and restoration, the oldest first. A withdrawn model has a history too."""
    events = entries.history(site.archive, id)
    return json_response({"total": len(events), "items": events})


@router.delete("/models/{id}", status_code=204)
def withdraw(id: str, site: Site, holder: Holder, _: NoQuery) -> None:
    """Withdraw every version: they answer 410 from now on. The bytes are kept."""
    entries.withdraw(site.archive, id, holder)


@router.post("/models/{id}/restore", responses=schemas.answers(schemas.Model))
def restore(id: str, site: Site, holder: Holder, _: NoQuery) -> Response:
    """Undo a withdrawal."""
    entries.restore(site.archive, id, holder)
    return json_response(entries.find(site.archive, id).plain())
