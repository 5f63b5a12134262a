"""What became of each product of an upload."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from sharchive.validation.report import CheckedProduct, LabelDocument, stored_report


class Outcome(TypedDict):
    outcome: Literal["ingested", "duplicate", "rejected"]
    model_id: str | None
    version: int | None
    # Present if the product duplicates a model that is withdrawn.
    withdrawn: NotRequired[bool]


class UploadedProduct(CheckedProduct, Outcome):
    pass


class Result(UploadedProduct):
    """What the catalog stores. A rejected product has no model to hold its label, so it is kept here."""

    label: NotRequired[LabelDocument | None]


def stored_result(stored: Any) -> Result:
    """Return a result that was stored as JSON."""
    return stored | {"report": stored_report(stored["report"])}
