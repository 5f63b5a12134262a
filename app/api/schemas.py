"""The shapes of answers, for the OpenAPI description. Routes write their JSON directly."""

from dataclasses import fields
from typing import Any, Literal, get_type_hints

from pydantic import BaseModel, create_model

from app.api.http.problems import MEDIA_TYPE
from app.archive.catalog.history import Event
from app.archive.search.highlights import Reason
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.uncertainty.budget import SigmaSource
from sharchive.harmonics.model import ModelInfo, TideSystem
from sharchive.validation.report import Finding, Severity

Numbers = list[float | None]


class Problem(BaseModel):
    type: str
    title: str
    status: int
    detail: str


class File(BaseModel):
    name: str
    bytes: int
    sha256: str


_INFO: dict[str, Any] = {field.name: (get_type_hints(ModelInfo)[field.name], ...) for field in fields(ModelInfo)}
Model: Any = create_model(
    "Model", version=(int, ...), **_INFO, created_at=(str, ...), owner=(str, ...), files=(list[File], ...)
)


class FacetCount(BaseModel):
    value: str | bool
    count: int


class Page(BaseModel):
    total: int
    items: list[Model]
    facets: dict[str, list[FacetCount]]
    next: str | None
    series_sizes: dict[str, int]
    suggestion: str | None
    reasons: dict[str, list[Reason]]


class Report(BaseModel):
    valid: bool
    format: str | None
    counts: dict[Severity, int]
    findings: list[Finding]
    omitted: int


class CheckedProduct(BaseModel):
    files: list[str]
    report: Report


class Validation(BaseModel):
    valid: bool
    products: list[CheckedProduct]


class UploadedProduct(CheckedProduct):
    outcome: Literal["ingested", "duplicate", "rejected"]
    model_id: str | None
    version: int | None
    withdrawn: bool = False


class Upload(BaseModel):
    id: str
    status: Literal["queued", "running", "done", "failed"]
    uploaded_by: str
    created_at: str
    finished_at: str | None
    error: str | None
    products: list[UploadedProduct]


class Label(BaseModel):
    file: str | None
    text: str
    keywords: dict[str, Any]


class Slice(BaseModel):
    """A tide wave that is given as amplitude and phase has amplitude_cm and phase_deg in place of c and s."""

    model: dict[str, Any]
    notes: list[str]
    degree: list[int]
    order: list[int]
    c: Numbers = []
    s: Numbers = []
    sigma_c: Numbers = []
    sigma_s: Numbers = []
    c_rate: Numbers = []
    s_rate: Numbers = []


class CovarianceBlock(BaseModel):
    parameters: list[str]
    matrix: list[Numbers]
    correlation: bool
    units: dict[str, str]
    notes: list[str]


class Spectrum(BaseModel):
    degree: list[int]
    signal_rms: Numbers
    error_rms: Numbers
    unit: str
    normalization: str


class Points(BaseModel):
    quantity: str
    unit: str
    values: list[float | Numbers | None]
    sigmas: list[float | Numbers | None] | None = None
    sigma_source: SigmaSource | None = None
    parts: list[str]
    min_degree: int
    max_degree: int
    ellipsoid: Ellipsoid | None
    w0_m2_s2: float | None
    tide_system: TideSystem | None
    degree_0: Literal["included", "omitted"]
    degree_0_m: float | None
    notes: list[str]


class Admittance(BaseModel):
    gravity: str
    topography: str
    degree: list[int]
    admittance: Numbers
    correlation: Numbers
    unit: str
    notes: list[str]


class Comparison(BaseModel):
    a: str
    b: str
    degree: list[int]
    a_rms: Numbers
    b_rms: Numbers
    difference_rms: Numbers
    correlation: Numbers
    unit: str
    notes: list[str]


class Listed(BaseModel):
    total: int
    items: list[dict[str, Any]]


class History(BaseModel):
    total: int
    items: list[Event]


def answers(model: Any = None, *media_types: str) -> dict[int | str, dict[str, Any]]:
    """Describe a route's 200."""
    content: dict[str, Any] = {media_type: {} for media_type in media_types}
    return {200: {"description": "The answer.", "content": content} | ({"model": model} if model else {})}


PROBLEMS: dict[int | str, dict[str, Any]] = {
    statuses: {"description": description, "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}}
    for statuses, description in (
        ("4XX", "The request is refused; `detail` says why, and what would work."),
        (503, "The archive is busy, or its database or store is not answering."),
        (507, "The archive's disk is full."),
    )
}
