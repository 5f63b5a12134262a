"""Convert files that the client posts, without storing anything."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import WithJsonSchema

from app.api import schemas
from app.api.context import MaybeHolder, Site
from app.api.http.forms import LABEL, Received, UploadForm, openapi_body, receive
from app.api.http.payloads import Payload, Stored
from app.api.http.responses import respond
from app.api.http.scratch_response import ScratchResponse
from app.api.routes.validation import terms
from app.archive.intake.converter import Order, Written, convert_files
from app.archive.intake.subprocess_runner import portable, run_in_child
from sharchive.formats.reading.product import Job
from sharchive.formats.registry import WRITERS
from sharchive.formats.writing.format_choice import find_writer
from sharchive.formats.writing.keywords import checked_keywords
from sharchive.formats.writing.requests import DownloadRequest
from sharchive.formats.writing.writer import plain
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.parameters import Parameters
from sharchive.validation.report import Finding

router = APIRouter(tags=["Upload and validate"])
# Download parameters that may also be given in the form, because no form field has the same name.
_QUERY_OR_FORM = [name for name in DownloadRequest.model_fields if name not in UploadForm.model_fields]
# Proxies refuse long headers, and the notes may take 4,000 bytes already.
_LONGEST_FINDINGS = 2000


class ConvertParameters(Parameters, DownloadRequest):
    format: Annotated[str, WithJsonSchema({"type": "string", "enum": list(WRITERS)})] = ""


def _form_schema() -> dict[str, Any]:
    download = DownloadRequest.model_json_schema()["properties"]
    label = {"type": "array", "items": {"type": "string"}, "description": "KEYWORD=VALUE, for the written label."}
    return openapi_body(**{LABEL: label}, **{name: download[name] for name in _QUERY_OR_FORM})


def _download_request(query: ConvertParameters, form: Received) -> DownloadRequest:
    in_form = ConvertParameters.model_validate(
        {name: form.fields[name] for name in _QUERY_OR_FORM if name in form.fields}
    )
    asked = query.model_dump(exclude_defaults=True)
    for name, value in in_form.model_dump(exclude_defaults=True).items():
        if asked.setdefault(name, value) != value:
            raise Impossible(f"{name} is {asked[name]} in the address and {value} in the form. Give it once.")
    if "format" not in asked:
        raise Impossible(f"format is required. Add ?format= with one of {', '.join(WRITERS)}.")
    request = DownloadRequest.model_validate(asked)
    find_writer(request.format)
    return request


def _label(form: Received) -> dict[str, str]:
    pairs = []
    for text in form.labels:
        name, equals, value = text.partition("=")
        if not equals:
            raise Impossible(f"{LABEL} is {text[:80]!r}, which has no `=`. Write KEYWORD=VALUE.")
        pairs.append((name, value))
    return checked_keywords(pairs)


def _findings_header(doubts: list[Finding]) -> str:
    text = f"{len(doubts)} found."
    for doubt in doubts:
        place = f"{doubt.file}:{doubt.line}" if doubt.line else doubt.file
        text += f" {place}: {doubt.severity} {doubt.rule}: {doubt.message}"
    text = plain(text).strip()
    return text if len(text) <= _LONGEST_FINDINGS else f"{text[:_LONGEST_FINDINGS]}... POST /validate lists them all."


async def send_written(request: Request, written: Written) -> Response:
    headers = {"Cache-Control": "no-store"}
    if written.doubts:
        headers["X-Input-Findings"] = _findings_header(written.doubts)
    file = written.file
    payload = Payload(written.media_type, Stored(file.size, file.chunks), file.name, written.notes)
    return await respond(request, request.app.state.context.local, headers, lambda: payload)


@router.post(
    "/convert",
    response_class=Response,
    responses=schemas.answers(None, *dict.fromkeys(writer.media_type for writer in WRITERS.values())),
    openapi_extra=_form_schema(),
)
async def convert(
    request: Request, site: Site, holder: MaybeHolder, query: Annotated[ConvertParameters, Query()]
) -> Response:
    """One product in another format. Form fields say what the file is, and query parameters change it.

    `X-Conversion-Notes` says what is lost or still a placeholder, and `X-Input-Findings` what is doubtful in the file.
    If the file is refused, the problem also holds its `report`, and `products` as /validate gives them.
    """
    body, limits = terms(site.archive.limits, holder, "convert")

    async def make(folder: Path) -> Response:
        form = await receive(request, folder, body, limits)
        fields = UploadForm.model_validate(
            {name: text for name, text in form.fields.items() if name not in _QUERY_OR_FORM}
        )
        job = portable(Job(folder, fields.hints(), limits))
        asked = _download_request(query, form)
        order = Order(form.files, job, asked, _label(form), limits.max_response_bytes, fields.strict)
        written = await run_in_child(partial(convert_files, order), limits, "convert")
        return await send_written(request, written)

    return ScratchResponse(site, holder, make)
