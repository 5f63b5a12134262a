"""Edit, revert, withdraw and restore a model, and list its history."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Base64Bytes, BaseModel, ConfigDict, Field

from app.api import schemas
from app.api.context import Holder, Site
from app.api.http.responses import json_response
from app.api.http.write_threads import storing
from app.api.parameters import NoQuery
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import ModelAnswer
from app.archive.catalog.history import Event
from app.archive.errors import Conflict, TooLarge
from app.archive.intake import editing, reverting
from sharchive.formats.facts.edits import EditRequest, edits_from
from sharchive.formats.facts.names import safe_path
from sharchive.formats.source import BytesSource
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.parameters import Parameters, Text, Version

router = APIRouter(tags=["Curation"])
# Room for the longest description, with every character escaped.
_LONGEST_BODY = 1 << 20
_USAGE_HINT = 'Send a JSON object such as {"frame": "IAU_MARS"}.'


class LabelFile(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: Text
    base64: Base64Bytes


class Patch(EditRequest):
    label: LabelFile | None = Field(default=None, description="A detached label for the model's table.")


class RevertParameters(Parameters):
    version: Version = Field(description="The version that the next one is to equal.")
    base_version: Version | None = Field(default=None, description="409 if this is no longer the latest.")


@dataclass(frozen=True, slots=True)
class History:
    total: int
    items: list[Event]


def _patch_body() -> dict[str, Any]:
    schema = Patch.model_json_schema()
    # Inline the schema, because a `$ref` would be resolved against the whole OpenAPI document.
    schema["properties"]["label"]["anyOf"][0] = schema.pop("$defs")["LabelFile"]
    return {"required": True, "content": {"application/json": {"schema": schema}}}


async def _json_object(request: Request) -> dict[str, Any]:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LONGEST_BODY:
            raise TooLarge(f"An edit is at most {_LONGEST_BODY} bytes. Files go to POST /api/v1/uploads.")
    try:
        fields = orjson.loads(body.removeprefix(b"\xef\xbb\xbf"))
    except orjson.JSONDecodeError as error:
        raise Impossible(f"The body is no JSON ({error}). {_USAGE_HINT}") from error
    if not isinstance(fields, dict):
        raise Impossible(f"The body is JSON, but no object. {_USAGE_HINT}")
    return fields


async def _new_version(archive: Archive, id: str, make: Callable[[], int]) -> Response:
    try:
        version = await storing(make)
    except Conflict as conflict:
        raise HTTPException(409, str(conflict)) from conflict
    entry = await run_in_threadpool(entries.find, archive, id, version, even_withdrawn=True)
    return json_response(entry.answer())


@router.patch("/models/{id}", responses=schemas.answers(ModelAnswer), openapi_extra={"requestBody": _patch_body()})
async def edit(id: str, request: Request, site: Site, holder: Holder, _: NoQuery) -> Response:
    """Make the next version with these fields. `null` returns to the file's value, and `""` or `[]` leaves none."""
    archive = site.archive
    asked = edits_from(await _json_object(request), Patch)
    label = BytesSource(safe_path(asked.label.name), asked.label.base64) if asked.label else None
    make = partial(
        editing.edit, archive, id, asked, holder, owner=asked.owner, label=label, base_version=asked.base_version
    )
    return await _new_version(archive, id, make)


@router.post("/models/{id}/revert", responses=schemas.answers(ModelAnswer))
async def revert(id: str, site: Site, holder: Holder, query: Annotated[RevertParameters, Query()]) -> Response:
    """Make the next version, equal to an earlier one. The owner stays."""
    make = partial(reverting.revert, site.archive, id, query.version, holder, query.base_version)
    return await _new_version(site.archive, id, make)


@router.get("/models/{id}/history", responses=schemas.answers(History))
def history(id: str, site: Site, _: NoQuery) -> Response:
    """Every upload, edit, revert, withdrawal and restoration, the oldest first. A withdrawn model has a history too."""
    events = entries.history(site.archive, id)
    return json_response(History(len(events), events))


@router.delete("/models/{id}", status_code=204)
def withdraw(id: str, site: Site, holder: Holder, _: NoQuery) -> None:
    """Withdraw every version: they answer 410 from now on. The bytes are kept."""
    entries.withdraw(site.archive, id, holder)


@router.post("/models/{id}/restore", responses=schemas.answers(ModelAnswer))
def restore(id: str, site: Site, holder: Holder, _: NoQuery) -> Response:
    """Undo a withdrawal."""
    entries.restore(site.archive, id, holder)
    return json_response(entries.find(site.archive, id).answer())
