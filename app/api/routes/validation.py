"""Validate without storing, and list the rules."""

import contextlib
from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import Field

from app.api import schemas
from app.api.context import Context, MaybeHolder, Site
from app.api.http.forms import BodyLimit, openapi_body, receive_form
from app.api.http.responses import json_response
from app.api.parameters import NoQuery
from app.archive.catalog.history import Actor
from app.archive.intake.validator import Checked, validate_in_child
from app.archive.limits import Limits
from sharchive.formats.facts.edits import AnyCase
from sharchive.formats.reading.product import Job, Reading
from sharchive.formats.reading.read import validation_of
from sharchive.harmonics.parameters import Parameters
from sharchive.validation.junit import junit_xml
from sharchive.validation.report import ReportDict, Rule, Validation, report_lines, verdict_on
from sharchive.validation.rules import CATALOGUE

router = APIRouter(tags=["Upload and validate"])
# Coefficient tables compress by about this factor. It caps the scratch space that an anonymous upload unpacks to.
_ANONYMOUS_EXPANSION = 4


class ReportFormat(Parameters):
    format: Annotated[Literal["json", "text"], AnyCase] = "json"


class ValidateParameters(Parameters):
    format: Annotated[Literal["json", "text", "junit"], AnyCase] = "json"
    strict: bool = Field(default=False, description="Let warnings fail too. Also a form field.")


def text_of(reports: list[ReportDict]) -> Response:
    return PlainTextResponse("".join(f"{line}\n" for report in reports for line in report_lines(report)))


def terms(limits: Limits, holder: Actor | None, command: str = "validate") -> tuple[BodyLimit, Limits]:
    """Return this client's body limit and reading limits. The error suggests running `command` locally instead."""
    alternatives = f"send fewer products at a time, or run `sharchive {command}`, which needs no server."
    if holder:
        return BodyLimit(limits.max_upload_bytes, "SHARCHIVE_MAX_UPLOAD_BYTES", f"Compress it, {alternatives}"), limits
    max_bytes = min(limits.max_validate_bytes, limits.max_upload_bytes)
    setting = "SHARCHIVE_MAX_VALIDATE_BYTES" if max_bytes < limits.max_upload_bytes else "SHARCHIVE_MAX_UPLOAD_BYTES"
    unpacked = min(_ANONYMOUS_EXPANSION * max_bytes, limits.max_unpacked_bytes)
    remedy = f"Compress it if it is under {unpacked} bytes, {alternatives}"
    body = BodyLimit(max_bytes, setting, remedy, with_token=limits.max_upload_bytes)
    return body, limits.model_copy(update={"max_unpacked_bytes": unpacked})


async def validate_request(
    request: Request, site: Context, holder: Actor | None, describe: Callable[[Reading], Checked]
) -> list[Checked]:
    body, limits = terms(site.archive.limits, holder)
    with contextlib.nullcontext() if holder else site.validations.one(), site.archive.scratch.folder() as folder:
        files, fields = await receive_form(request, folder, body, limits)
        request.state.strict = fields.strict
        return await validate_in_child(files, Job(folder, fields.hints(), limits), limits, describe)


@router.post(
    "/validate",
    responses=schemas.answers(Validation, "text/plain", "application/xml"),
    openapi_extra=openapi_body(),
)
async def validate(
    request: Request, site: Site, holder: MaybeHolder, query: Annotated[ValidateParameters, Query()]
) -> Response:
    """Report every fault, and store nothing. A token lifts the limits on anonymous use."""
    products = await validate_request(request, site, holder, validation_of)
    strict = query.strict or request.state.strict
    if query.format == "text":
        return text_of([product["report"] for product in products])
    if query.format == "junit":
        return Response(junit_xml(products, strict), media_type="application/xml")
    return json_response(verdict_on(products, strict))


@router.get("/rules", responses=schemas.answers(list[Rule]))
async def rules(_: NoQuery) -> Response:
    """Every rule, with its usual severity, the section that it rests on, and its remedy."""
    return json_response(list(CATALOGUE.values()))
