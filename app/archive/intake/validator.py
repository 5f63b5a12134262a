"""Validate a stranger's files, in a process of their own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from app.archive.intake.apart import portable, run_apart
from app.formats.reading.product import Job
from app.formats.reading.read import read_all, validation_of
from app.formats.source import FileSource


async def validate_apart(
    files: Sequence[FileSource], job: Job, seconds: int, with_labels: bool
) -> list[dict[str, Any]]:
    """Return each product's validation. Cancelling this ends the child."""
    job = replace(portable(job), validating=True)
    return await run_apart(partial(_validate, files, job, with_labels), seconds, "validate")


def _validate(files: Sequence[FileSource], job: Job, with_labels: bool) -> list[dict[str, Any]]:
    return [validation_of(reading, with_labels) for reading in read_all(files, job)]
