"""Repair posted files, or a stored product's original files. Nothing is stored."""

from functools import partial
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api import schemas
from app.api.context import Context, MaybeHolder, Site
from app.api.http.forms import openapi_body, receive_form
from app.api.http.scratch_response import ScratchResponse
from app.api.parameters import NoQuery, PinnedQuery
from app.api.routes.converting import send_written
from app.api.routes.validation import terms
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.catalog.versions import versions_of
from app.archive.intake.repairer import repair_files
from app.archive.intake.stored_files import originals_of
from app.archive.intake.subprocess_runner import portable, run_in_child
from app.archive.store.scratch import Spool
from sharchive.formats.facts.edits import Edits
from sharchive.formats.reading.product import Hints, Job
from sharchive.formats.source import FileSource
from sharchive.harmonics.errors import TooMuch

router = APIRouter(tags=["Upload and validate"])
_ZIP = schemas.answers(None, "application/zip")


def copy_originals(archive: Archive, entry: Entry, folder: Path) -> tuple[list[FileSource], Job]:
    """Copy a version's original files to `folder` for a child process, with a job that has its hints and edits."""
    limit = archive.limits.max_validate_bytes
    if sum(file["bytes"] for file in entry.files) > limit:
        raise TooMuch(f"The files are over {limit} bytes (SHARCHIVE_MAX_VALIDATE_BYTES). Use `sharchive repair`.")
    with archive.database.read() as connection:
        content = next(one.content for one in versions_of(connection, entry.info.id) if one.pk == entry.pk)
    copies = []
    for original in originals_of(archive, content):
        spool = Spool(folder, original.path)
        for chunk in original.chunks():
            spool.write(chunk)
        copies.append(spool.finish())
    return copies, portable(Job(folder, Hints(**content.hints), archive.limits, edits=Edits(**content.edits)))


async def _send_repair(request: Request, site: Context, files: list[FileSource], job: Job) -> Response:
    written = await run_in_child(partial(repair_files, files, job), site.archive.limits, "repair")
    return await send_written(request, written)


@router.post("/repair", response_class=Response, responses=_ZIP, openapi_extra=openapi_body())
async def repair(request: Request, site: Site, holder: MaybeHolder, _: NoQuery) -> Response:
    """A zip of the products whose counts, pointers, line ends or padding could be mended. No value changes.

    `X-Conversion-Notes` lists the changes, and `X-Input-Findings` the errors and warnings that remain.
    """
    body, limits = terms(site.archive.limits, holder, "repair")

    async def make(folder: Path) -> Response:
        files, fields = await receive_form(request, folder, body, limits)
        return await _send_repair(request, site, files, portable(Job(folder, fields.hints(), limits)))

    return ScratchResponse(site, holder, make)


@router.get("/models/{id}/repair", response_class=Response, responses=_ZIP)
async def repair_stored(id: str, request: Request, site: Site, holder: MaybeHolder, query: PinnedQuery) -> Response:
    """What POST /repair makes of the model's original files. Those stay as they are."""
    entry = await run_in_threadpool(entries.find, site.archive, id, query.version)

    async def make(folder: Path) -> Response:
        files, job = await site.stored.resume(partial(copy_originals, site.archive, entry, folder))
        return await _send_repair(request, site, files, job)

    return ScratchResponse(site, holder, make)
