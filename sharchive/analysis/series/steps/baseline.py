"""Choose the members whose mean is removed."""

import re
from datetime import datetime
from typing import Annotated, Any

import numpy as np
from pydantic import Field, TypeAdapter, WithJsonSchema

from sharchive.analysis.series.record import Record
from sharchive.analysis.series.steps.step import Action, Context, Control, Stage, Step, as_day, unchanged
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.parameters import Epoch, Text, validated_by
from sharchive.harmonics.tables import Mask
from sharchive.harmonics.technical_notes import Times

# The baseline of JPL's and CSR's mascons. It is the standard choice if the record has at least 60 of its months.
_STANDARD, _STANDARD_MONTHS = "2004-01-01/2010-01-01", 60
_EPOCH = TypeAdapter(Epoch)


def span_of(text: str) -> tuple[datetime, datetime]:
    """Read `start/end`, or raise ValueError."""
    try:
        start, end = (_EPOCH.validate_python(part) for part in re.split(r"\s*/\s*", text.strip()))
    except ValueError:
        raise ValueError(f"give a start and an end, which is left out, such as {_STANDARD}") from None
    if end <= start:
        raise ValueError("the end is left out, and must be after the start. The year 2010 is 2010/2011")
    return start, end


def _inside(epochs: Times, start: datetime, end: datetime) -> Mask:
    return (epochs >= np.datetime64(start)) & (epochs < np.datetime64(end))


SpanText = Annotated[Text, validated_by(span_of), WithJsonSchema({"type": "string", "examples": [_STANDARD]})]


class Baseline(Step):
    """The mean is the one thing that needs all members at once, so `Stacks` works it out and subtracts it."""

    baseline: SpanText | None = Field(
        default=None, description="Whose mean is removed: start <= epoch < end. All members if absent."
    )

    name = "baseline"
    stage = Stage.MEAN
    controls = (Control("baseline", "Baseline, as start/end", "text", placeholder="all members"),)
    if_not_taken = None
    mixes_degrees = False

    @property
    def is_asked(self) -> bool:
        return bool(self.baseline)

    def members_of(self, record: Record) -> Mask:
        """Return a mask of the members in the baseline."""
        if not self.baseline:
            return np.ones(len(record.members), dtype=bool)
        start, end = span_of(self.baseline)
        inside = _inside(record.epochs, start, end)
        if not inside.any():
            first, last = np.datetime_as_string(np.sort(record.epochs)[[0, -1]], "D")
            raise Impossible(
                f"No member's epoch lies in the baseline, {as_day(start)} to {as_day(end)}; they run from {first} to "
                f"{last}. Move the baseline, or widen the series with join, from and to."
            )
        return inside

    def prepare(self, context: Context) -> Action:
        span, warnings = "", []
        if self.baseline:
            start, end = span_of(self.baseline)
            span = f" with epochs from {as_day(start)} to before {as_day(end)}"
            if context.record.scope.cuts(start, end):
                warnings.append("from or to cuts into the baseline, so the mean is that of fewer members.")
        detail = f"The mean of the {context.is_baseline.sum()} members{span} is removed."
        return Action(detail, unchanged, unchanged, warnings)

    @classmethod
    def standard(cls, record: Record, epochs: Times) -> dict[str, Any]:
        return {"baseline": _STANDARD} if _inside(epochs, *span_of(_STANDARD)).sum() >= _STANDARD_MONTHS else {}
