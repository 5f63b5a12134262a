"""Read and check products. The worker, the validator and `convert` all use this module."""

import contextlib
import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from sharchive.formats.facts.edits import described
from sharchive.formats.facts.names import safe_path
from sharchive.formats.reading.pair import find_products
from sharchive.formats.reading.product import Job, Product, Reading
from sharchive.formats.registry import READERS
from sharchive.formats.source import FileSource, Source
from sharchive.validation import rules
from sharchive.validation.report import CheckedProduct, Location, Report, Unreadable

log = logging.getLogger(__name__)


def sources_at(paths: Sequence[Path]) -> list[Source]:
    """Return the files at these paths, folders walked in a fixed order."""
    sources: list[Source] = []
    for path in paths:
        for file in sorted(found for found in path.rglob("*") if found.is_file()) if path.is_dir() else [path]:
            sources.append(FileSource(file, safe_path(str(file))))
            sources[-1].swept = path.is_dir()
    if not sources:
        raise FileNotFoundError(f"There is no file in {', '.join(map(str, paths))}.")
    return sources


def read_product(product: Product, job: Job) -> Reading:
    """Return the report, and the model if nothing fatal was found. Only OSError and MemoryError are raised."""
    reader = READERS[product.format] if product.format else None
    reading = Reading(product, job, Report(job.limits.max_findings, reader.format if reader else None))
    reading.report.extend(product.findings)
    reading.document = product.label.document() if product.label else None
    if reader and not reading.report.counts["fatal"]:
        try:
            with contextlib.suppress(Unreadable):
                reader.read(reading)
        except (OSError, MemoryError):
            raise
        except Exception as error:
            # A bug in one reader must not stop the other products from being read.
            log.exception("The %s reader failed on %s", product.format, product.files[0].name)
            message = f"The {product.format} reader failed with {type(error).__name__}."
            reading.report.add(rules.FILE_UNREADABLE.at(Location(product.files[0].name), message))
    if reading.report.counts["fatal"]:
        reading.model = reading.records = None
    if reading.model:
        info = described(reading.model.info, job.hints.stated(), "uploader")
        reading.model = replace(reading.model, info=described(info, job.edits.stated(), "curator"))
    return reading


def read_all(sources: Sequence[Source], job: Job) -> Iterator[Reading]:
    return (read_product(product, job) for product in find_products(sources, job))


def validation_of(reading: Reading) -> CheckedProduct:
    return {"files": [file.name for file in reading.product.files], "report": reading.report.to_dict()}
