"""Validate a client's files in a child process."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from app.archive.intake.repairer import Offer, is_previewed, offer_for
from app.archive.intake.subprocess_runner import portable, run_in_child
from app.archive.limits import Limits
from sharchive.formats.reading.product import Job, Reading
from sharchive.formats.reading.read import read_all, validation_of
from sharchive.formats.repair.product import may_be_repaired
from sharchive.formats.source import FileSource
from sharchive.validation.report import CheckedProduct, LabelDocument

Checked = TypeVar("Checked", bound=CheckedProduct)


class LabelledProduct(CheckedProduct):
    label: LabelDocument | None


class RepairableProduct(LabelledProduct):
    repair: Offer | None
    repairable: bool


def with_label(reading: Reading) -> LabelledProduct:
    return {**validation_of(reading), "label": reading.document}


def with_repair(reading: Reading) -> RepairableProduct:
    """Return the validation with a preview of the repair. For a large product, only say whether one may be possible."""
    product = with_label(reading)
    if is_previewed(reading):
        offer = offer_for(reading)
        return {**product, "repair": offer, "repairable": offer is not None}
    return {**product, "repair": None, "repairable": may_be_repaired(product["report"])}


async def validate_in_child(
    files: Sequence[FileSource], job: Job, limits: Limits, describe: Callable[[Reading], Checked]
) -> list[Checked]:
    """Return what `describe` makes of each product. Cancelling this ends the child."""
    job = replace(portable(job), validating=True)
    return await run_in_child(partial(_validate, files, job, describe), limits, "validate")


def _validate(files: Sequence[FileSource], job: Job, describe: Callable[[Reading], Checked]) -> list[Checked]:
    return list(map(describe, read_all(files, job)))
