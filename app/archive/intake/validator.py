"""Validate a stranger's files, in a process of their own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from app.archive.intake.repairer import is_previewed, offer_for
from app.archive.intake.subprocess_runner import portable, run_in_child
from app.archive.limits import Limits
from sharchive.formats.reading.product import Job, Reading
from sharchive.formats.reading.read import read_all, validation_of
from sharchive.formats.repair.product import may_be_repaired
from sharchive.formats.source import FileSource


async def validate_in_child(
    files: Sequence[FileSource], job: Job, limits: Limits, with_labels: bool
) -> list[dict[str, Any]]:
    """Return each product's validation. `with_labels` adds what a page shows. Cancelling this ends the child."""
    job = replace(portable(job), validating=True)
    return await run_in_child(partial(_validate, files, job, with_labels), limits, "validate")


def _validate(files: Sequence[FileSource], job: Job, with_labels: bool) -> list[dict[str, Any]]:
    if not with_labels:
        return list(map(validation_of, read_all(files, job)))
    return [validation_of(reading, with_label=True) | _repair_of(reading) for reading in read_all(files, job)]


def _repair_of(reading: Reading) -> dict[str, Any]:
    """A large product's repair is offered without showing it first."""
    if is_previewed(reading):
        offer = offer_for(reading)
        return {"repair": offer, "repairable": offer is not None}
    return {"repair": None, "repairable": may_be_repaired(reading.report.to_dict())}
