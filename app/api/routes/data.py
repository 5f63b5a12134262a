"""Coefficient slices, covariance blocks and downloads."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from itertools import chain
from typing import Annotated, Any, Literal, NotRequired

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field
from typing_extensions import TypedDict

from app.api import schemas
from app.api.context import Context, Site
from app.api.http.lanes import Lane
from app.api.http.payloads import Payload
from app.api.http.ranges import PARTIAL
from app.api.http.responses import cache_headers, json_response, respond, to_json
from app.api.parameters import AtEpoch, DownloadParameters, NoQuery, Pinned, SliceParameters
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving import computing, slices
from sharchive.formats.exports import tabular
from sharchive.formats.exports.arrays import npy_header
from sharchive.formats.registry import READ_BACK, WRITERS
from sharchive.formats.tools.table import TOOLS, Tool
from sharchive.formats.writing.columns import column_bands, described
from sharchive.harmonics.model import Kind, Normalization
from sharchive.harmonics.parameters import CommaSeparated, Degree
from sharchive.harmonics.tables import Floats

router = APIRouter(tags=["Data"])
ARROW, NPY = "application/vnd.apache.arrow.stream", "application/octet-stream"


class CovarianceParameters(AtEpoch):
    parameters: Annotated[list[str], CommaSeparated] = Field(default=[], description="Names, such as C002000,GM.")
    min_degree: Degree | None = None
    max_degree: Degree | None = None
    correlation: bool = False
    format: Literal["json", "csv", "npy"] = "json"


class SliceHead(TypedDict):
    model: dict[str, Any]
    notes: list[str]
    wave: NotRequired[dict[str, Any]]


# Slice and CovarianceBlock only describe the JSON for OpenAPI. The routes stream the arrays after the head.
class Slice(SliceHead):
    """A tide wave that is given as amplitude and phase has amplitude_cm and phase_deg in place of c and s."""

    degree: list[int]
    order: list[int]
    c: NotRequired[schemas.Numbers]
    s: NotRequired[schemas.Numbers]
    sigma_c: NotRequired[schemas.Numbers]
    sigma_s: NotRequired[schemas.Numbers]
    c_rate: NotRequired[schemas.Numbers]
    s_rate: NotRequired[schemas.Numbers]


class CovarianceHead(TypedDict):
    parameters: list[str]
    correlation: bool
    units: dict[str, str]
    notes: list[str]


class CovarianceBlock(CovarianceHead):
    matrix: list[schemas.Numbers]


@dataclass(frozen=True, slots=True)
class Format:
    """A download format, and what it can hold. `readable` says that it can be uploaded again."""

    name: str
    title: str
    suffix: str
    media_type: str
    kinds: tuple[Kind, ...]
    normalizations: tuple[Normalization, ...]
    max_degree: int
    digits: int
    sigmas: bool
    time: str
    covariance: str
    readable: bool


async def answer(
    request: Request, site: Context, id: str, query: Pinned, make: Callable[[Entry], Payload], lane: Lane | None = None
) -> Response:
    """Respond with a payload derived from one model. The ETag comes from the catalog, before any blob is read."""
    entry = await run_in_threadpool(entries.find, site.archive, id, query.version)
    digest = entry.digest(request.url.path.rpartition("/")[2], query.model_dump(exclude={"version"}))
    return await respond(request, lane or site.heavy, cache_headers(digest, bool(query.version)), lambda: make(entry))


@router.get("/models/{id}/coefficients", responses=schemas.answers(Slice, "text/csv", ARROW))
async def coefficients(id: str, request: Request, site: Site, query: Annotated[SliceParameters, Query()]) -> Response:
    """The rows that the product holds, by degree and then order. Without `epoch`, rates come as c_rate and s_rate."""

    def make(entry: Entry) -> Payload:
        found = slices.take_slice(site.archive, entry, query.transform(), query.wave_choice())
        head = SliceHead(model=described(found.model, entry.version), notes=found.notes)
        if found.wave:
            head["wave"] = found.wave
        if query.format == "json":
            chunks = tabular.json_stream(dict(head), lambda: column_bands(found.model, found.wave))
            return Payload("application/json", chunks, notes=found.notes)
        batches, name = map(tabular.to_batch, column_bands(found.model, found.wave)), f"{entry.info.id}_coefficients"
        if query.format == "csv":
            return Payload("text/csv", tabular.csv_stream(batches), f"{name}.csv", found.notes)
        return Payload(ARROW, tabular.arrow_stream(batches, dict(head)), f"{name}.arrow", found.notes)

    return await answer(request, site, id, query, make)


def spreadsheet_text(text: str) -> str:
    """Escape text from an uploaded file, so that a spreadsheet does not run it as a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@")) else text


def csv_line(cells: list) -> bytes:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(
        spreadsheet_text(c) if isinstance(c, str) else c if c == c else None for c in cells
    )
    return line.getvalue().encode()


def _matrix_json(head: CovarianceHead, matrix: Floats) -> Iterator[bytes]:
    yield to_json(head)[:-1] + b',"matrix":['
    for first in range(0, len(matrix), 100):
        yield b"," * bool(first) + to_json(matrix[first : first + 100])[1:-1]
    yield b"]}"


@router.get("/models/{id}/covariance", responses=schemas.answers(CovarianceBlock, "text/csv", NPY))
async def covariance(
    id: str, request: Request, site: Site, query: Annotated[CovarianceParameters, Query()]
) -> Response:
    """A block of the covariance, in the order asked. `units` gives the unit of GM if it is among the parameters."""

    def make(entry: Entry) -> Payload:
        model, degrees = computing.at_epoch(site.archive, entry, query.epoch), (query.min_degree, query.max_degree)
        chosen, matrix = computing.covariance_block(
            site.archive, model, query.parameters or None, degrees, query.correlation
        )
        names, unit, name = chosen.names, entry.info.gm_parameter_unit, f"{entry.info.id}_covariance.{query.format}"
        units = {"GM": unit} if unit and "GM" in names else {}
        notes = [*filter(None, [entry.info.covariance_note]), *(f"GM is in {unit}." for unit in units.values())]
        if query.format == "npy":
            return Payload(NPY, [npy_header(matrix.dtype, matrix.shape), matrix.tobytes()], name, notes)
        if query.format == "csv":
            rows = (csv_line([own, *row.tolist()]) for own, row in zip(names, matrix, strict=True))
            return Payload("text/csv", chain([csv_line(["parameter", *names])], rows), name, notes, matrix.nbytes)
        head = CovarianceHead(parameters=names, correlation=query.correlation, units=units, notes=notes)
        return Payload("application/json", _matrix_json(head, matrix), notes=notes, array_bytes=matrix.nbytes)

    return await answer(request, site, id, query, make)


@router.get(
    "/models/{id}/download",
    response_class=Response,
    responses=schemas.answers(None, *dict.fromkeys(writer.media_type for writer in WRITERS.values())) | PARTIAL,
)
async def download(id: str, request: Request, site: Site, query: Annotated[DownloadParameters, Query()]) -> Response:
    """The model in another format. The header `X-Conversion-Notes` says what is lost."""

    def make(entry: Entry) -> Payload:
        found = slices.download(site.archive, entry, query.format, query.transform(), query.options())
        return Payload(found.media_type, found.chunks(), found.file_name, found.notes)

    return await answer(request, site, id, query, make)


@router.get("/tools", responses=schemas.answers(list[Tool]))
async def tools(_: NoQuery) -> Response:
    """The programs that downloads are for. Of a tool's `recipes`, the first that fits a model is the one to take."""
    return json_response(list(TOOLS.values()))


@router.get("/formats", responses=schemas.answers(list[Format]))
async def formats(_: NoQuery) -> Response:
    """The download formats, and what each can hold."""
    of_writer = [field.name for field in fields(Format) if field.name != "readable"]
    return json_response(
        [
            Format(**{name: getattr(writer, name) for name in of_writer}, readable=writer.name in READ_BACK)
            for writer in WRITERS.values()
        ]
    )
