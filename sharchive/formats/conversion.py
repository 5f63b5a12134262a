"""Convert a user's own files to a download, without the catalog. Both the command and the API route use this."""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from sharchive.formats.exports.tabular import csv_stream, parquet_stream
from sharchive.formats.reading.pair import find_products
from sharchive.formats.reading.product import Job, PlainTable, Product, Reading
from sharchive.formats.reading.read import read_product
from sharchive.formats.source import Source
from sharchive.formats.writing.download import Download
from sharchive.formats.writing.fitting import prepare_download
from sharchive.formats.writing.format_choice import find_writer
from sharchive.formats.writing.keywords import KeywordState
from sharchive.formats.writing.requests import DownloadRequest
from sharchive.formats.writing.stated_facts import constants_fit_body, meaningful, observed_kind
from sharchive.formats.writing.writer import Origin
from sharchive.harmonics.bodies import target_name
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import UNKNOWN_TARGET
from sharchive.validation.rules import HEADER_MISSING


@dataclass(frozen=True, slots=True)
class TableDownload:
    """A table of altimeter shots as csv or parquet. It has the same interface as `Download`."""

    table: PlainTable
    format: str
    notes: Sequence[str] = ()
    keywords: Sequence[KeywordState] = ()

    @property
    def file_name(self) -> str:
        return f"{self.table.name}.{self.format}"

    @property
    def media_type(self) -> str:
        return find_writer(self.format).media_type

    def chunks(self) -> Iterator[bytes]:
        batches = self.table.batches()
        return csv_stream(batches) if self.format == "csv" else parquet_stream(batches, {})


@dataclass(frozen=True, slots=True)
class Conversion:
    """`download` is None if a reading has a fatal finding. It reads from the sources and the job's scratch folder."""

    readings: list[Reading]
    download: Download | TableDownload | None


def creation_time() -> datetime:
    """Return the present in UTC, or the time that SOURCE_DATE_EPOCH fixes for repeatable builds."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        moment = datetime.fromtimestamp(int(fixed), UTC) if fixed else datetime.now(UTC)
    except (ValueError, OverflowError, OSError):
        raise Impossible(f"SOURCE_DATE_EPOCH is {fixed!r}. Set it to the whole seconds since 1970.") from None
    return moment.replace(tzinfo=None)


def _read(products: list[Product], job: Job, supplied: Mapping[str, Any]) -> list[Reading]:
    """Read the products. `supplied` provides values for the hints that the user did not give."""
    absent = {name: value for name, value in supplied.items() if value and getattr(job.hints, name) is None}
    job = replace(job, hints=job.hints.model_copy(update=absent), accepts_records=True)
    return [read_product(product, job) for product in products]


def _unknown_facts(readings: Sequence[Reading], label: Mapping[str, str]) -> dict[str, Any]:
    """Return the target and kind that the label keywords state, where the product itself did not state them."""
    info = next((reading.model.info for reading in readings if reading.model), None)
    target = target_name(meaningful(label).get("TARGET_NAME", ""))
    facts: dict[str, Any] = {}
    confirms_a_guess = info and info.provenance.get("target") == "inferred" and info.target == target
    if confirms_a_guess or (info and info.target == UNKNOWN_TARGET and constants_fit_body(info, target)):
        facts["target"] = target
    if info and info.kind == "other" and info.provenance.get("kind") not in ("label", "header"):
        facts["kind"] = observed_kind(label.get("OBSERVATION_TYPE", ""))
    return facts


def read_one(sources: Sequence[Source], job: Job, request: DownloadRequest, label: Mapping[str, str]) -> list[Reading]:
    """Read the one product among the sources. The request's radius and GM serve as a header if it has none."""
    products = find_products(sources, replace(job, accepts_records=True))
    readable = [product for product in products if product.format]
    if len(readable) > 1:
        first = readable[0].files[0].name
        raise Impossible(f"These are {len(readable)} products ({first}, ...). Convert one at a time.")
    supplied: dict[str, Any] = {}
    readings = _read(products, job, supplied)
    if any(found.rule == HEADER_MISSING.id for reading in readings for found in reading.report.fatal):
        supplied = {"radius_m": request.radius_m, "gm_m3_s2": request.gm_m3_s2}
        if not (request.gm_m3_s2 or job.hints.gm_m3_s2):
            supplied["kind"] = observed_kind(label.get("OBSERVATION_TYPE", ""))
        if any(supplied.values()):
            readings = _read(products, job, supplied)
    facts = _unknown_facts(readings, label)
    return _read(products, job, supplied | facts) if any(facts.values()) else readings


def is_refused(readings: Sequence[Reading]) -> bool:
    return any(reading.report.counts["fatal"] for reading in readings)


def download_of(
    readings: Sequence[Reading], request: DownloadRequest, label: Mapping[str, str], max_bytes: int | None = None
) -> Download | TableDownload:
    """Prepare the download for readings that have no fatal finding. `label` comes from `checked_keywords`."""
    reading = next((one for one in readings if one.model or one.records), None)
    if reading is None:
        raise Impossible("These files hold no coefficients. Add the data file.")
    if reading.model is None:
        assert reading.records
        is_changed = label or request.model_dump(exclude={"format"}, exclude_none=True)
        if request.format not in ("csv", "parquet") or is_changed:
            raise Impossible(
                "A table of shots is no harmonic model. It converts only to csv or parquet, and unchanged."
            )
        return TableDownload(reading.records, request.format)
    digest = hashlib.sha256()
    for chunk in reading.data.chunks():
        digest.update(chunk)
    origin = Origin(reading.model.info.id, 1, reading.data.name, digest.hexdigest())
    options = replace(request.options(), label=label, created=creation_time())
    return prepare_download(reading.model, origin, request.format, request.transform(), options, max_bytes)


def convert(
    sources: Sequence[Source],
    job: Job,
    request: DownloadRequest,
    label: Mapping[str, str],
    max_bytes: int | None = None,
) -> Conversion:
    """Read the files and prepare the download. Raises Impossible if the request or a keyword does not fit the model."""
    readings = read_one(sources, job, request, label)
    return Conversion(readings, None if is_refused(readings) else download_of(readings, request, label, max_bytes))
