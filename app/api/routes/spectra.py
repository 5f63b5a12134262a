"""Spectra, and two models side by side: their comparison, or the admittance of gravity to topography."""

from dataclasses import asdict, dataclass, replace
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from app.api import schemas
from app.api.context import Site
from app.api.http.payloads import Payload
from app.api.http.responses import cache_headers, json_body, respond
from app.api.parameters import AtEpoch
from app.api.routes.data import answer
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving import computing
from sharchive.analysis.fields import relief
from sharchive.analysis.spectra import comparison, power
from sharchive.harmonics.parameters import Degree, Epoch, Parameters, Text, Version
from sharchive.harmonics.tables import Floats
from sharchive.harmonics.transform import cut

router = APIRouter(tags=["Science"])


class SpectrumParameters(AtEpoch):
    max_degree: Degree | None = None


class CompareParameters(Parameters):
    a: Text
    b: Text
    a_version: Version | None = None
    b_version: Version | None = None
    max_degree: Degree | None = None
    epoch: Epoch | None = None


class AdmittanceParameters(Parameters):
    gravity: Text = Field(description="The id of a gravity model.")
    topography: Text = Field(description="The id of a topography or shape model of the same body.")
    gravity_version: Version | None = None
    topography_version: Version | None = None
    max_degree: Annotated[Degree, Field(ge=2)] | None = None
    epoch: Epoch | None = None


@dataclass(frozen=True, slots=True)
class Spectrum(power.Spectrum):
    """RMS by degree. `error_rms` holds nulls if the model has no sigmas."""

    error_rms: Floats


# The fields of a dataclass's last base come first in its JSON.
@dataclass(frozen=True)
class _ComparedIds:
    a: str
    b: str


@dataclass(frozen=True, slots=True)
class Comparison(comparison.Comparison, _ComparedIds):
    """RMS per 4-pi normalized coefficient by degree, in `unit`. A degree without power has a null correlation."""

    notes: list[str]


@dataclass(frozen=True)
class _PairedIds:
    gravity: str
    topography: str


@dataclass(frozen=True, slots=True)
class Admittance(relief.Admittance, _PairedIds):
    """By degree from 2. A degree without power has nulls."""

    unit: str
    notes: list[str]


@router.get("/models/{id}/spectrum", responses=schemas.answers(Spectrum))
async def spectrum(id: str, request: Request, site: Site, query: Annotated[SpectrumParameters, Query()]) -> Response:
    """The RMS of the coefficients, and of their sigmas, by degree. An unnormalized model is 4pi normalized first."""

    def make(entry: Entry) -> Payload:
        model = cut(computing.at_epoch(site.archive, entry, query.epoch), max_degree=query.max_degree)
        found = power.spectrum(model)
        errors = np.full(len(found.degree), np.nan) if found.error_rms is None else found.error_rms
        return json_body(Spectrum(**asdict(replace(found, error_rms=errors))))

    return await answer(request, site, id, query, make)


def compared(archive: Archive, query: CompareParameters) -> tuple[Entry, Entry]:
    return entries.find(archive, query.a, query.a_version), entries.find(archive, query.b, query.b_version)


@router.get("/compare", responses=schemas.answers(Comparison))
async def compare(request: Request, site: Site, query: Annotated[CompareParameters, Query()]) -> Response:
    """Spectra, difference and correlation by degree. `b` takes the radius, GM and known tide system of `a`."""
    a, b = await run_in_threadpool(compared, site.archive, query)
    headers = cache_headers(
        a.digest(b.digest(), query.max_degree, query.epoch), bool(query.a_version and query.b_version)
    )

    def make() -> Payload:
        found, notes = computing.compare(site.archive, a, b, query.epoch, query.max_degree)
        return json_body(Comparison(a.info.id, b.info.id, **asdict(found), notes=notes))

    return await respond(request, site.heavy, headers, make)


def paired(archive: Archive, query: AdmittanceParameters) -> tuple[Entry, Entry]:
    gravity = entries.find(archive, query.gravity, query.gravity_version)
    return gravity, entries.find(archive, query.topography, query.topography_version)


@router.get("/admittance", responses=schemas.answers(Admittance))
async def admittance(request: Request, site: Site, query: Annotated[AdmittanceParameters, Query()]) -> Response:
    """The radial attraction that goes with a kilometre of topography, and the two's correlation, by degree from 2."""
    gravity, topography = await run_in_threadpool(paired, site.archive, query)
    digest = gravity.digest("admittance", topography.digest(), query.max_degree, query.epoch)

    def make() -> Payload:
        found, notes = computing.admittance(site.archive, gravity, topography, query.epoch, query.max_degree)
        return json_body(Admittance(gravity.info.id, topography.info.id, **asdict(found), unit="mGal/km", notes=notes))

    is_pinned = bool(query.gravity_version and query.topography_version)
    return await respond(request, site.heavy, cache_headers(digest, is_pinned), make)
