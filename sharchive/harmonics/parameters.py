"""The base of every request, and the types of value that requests share."""

import calendar
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from sharchive.harmonics.epochs import parse_decimal_year, parse_time
from sharchive.harmonics.spelling import respelled


def _split_commas(value: Any) -> Any:
    values = value if isinstance(value, list) else [value]
    return [
        part
        for item in values
        for part in (map(str.strip, item.split(",")) if isinstance(item, str) else [item])
        if part != ""
    ]


def validated_by(read: Callable[[str], object]) -> AfterValidator:
    """Reject a string for which `read` raises ValueError. The value stays a string, so that links can repeat it."""

    def check(text: str) -> str:
        read(text)
        return text

    return AfterValidator(check)


def _time(value: Any) -> Any:
    # URL decoding turns the + of a time zone into a space.
    text = re.sub(r"(?<=:\d\d) (?=\d\d:?\d\d$)", "+", str(value).strip())
    moment = parse_time(text + {4: "-01-01", 7: "-01"}.get(len(text), ""))
    if moment is None or moment.year > 9000:
        raise ValueError("Write a date such as 2008-03-15, or a time such as 2008-03-15T12:00:00")
    return moment


def _epoch(value: Any) -> Any:
    moment = parse_decimal_year(str(value))
    try:
        return _time(moment.isoformat() if moment else value)
    except ValueError as error:
        raise ValueError(f"{error}, or a decimal year such as 2008.2") from None


Epoch = Annotated[
    datetime, BeforeValidator(_epoch), WithJsonSchema({"type": "string", "examples": ["2008-03-15", "2008.2"]})
]
Time = Annotated[datetime, BeforeValidator(_time), WithJsonSchema({"type": "string", "examples": ["2008-03-15"]})]
Degree = Annotated[int, Field(ge=0, le=1_000_000)]
Text = Annotated[str, Field(max_length=500)]
CommaSeparated = BeforeValidator(_split_commas)


class Parameters(BaseModel):
    """A blank value counts as absent, a choice may be in any letter case, and a number's + need not be escaped."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _read_leniently(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        if "" in values.values():
            known = {field.alias or name for name, field in cls.model_fields.items()}
            values = {name: value for name, value in values.items() if value != "" or name not in known}
        return respelled(cls, values)


class EpochRequest(BaseModel):
    epoch: Epoch | None = Field(
        default=None, description="Evaluate time-variable terms at a time or decimal year. A bare date is midnight UTC."
    )


def _days_named(text: str, first: datetime) -> int:
    """Return the number of days in the year, month, week or day that `text` names, or 0 if it includes a time."""
    if re.fullmatch(r"\d{4}", text):
        return 365 + calendar.isleap(first.year)
    if re.fullmatch(r"\d{4}-\d\d", text):
        return calendar.monthrange(first.year, first.month)[1]
    if re.fullmatch(r"\d{4}-?W\d\d", text):
        return 7
    is_day = re.fullmatch(r"\d{4}(-\d\d-\d\d|-\d{3}|\d{4}|-?W\d\d-?\d)", text)
    return 1 if is_day else 0


def _last_second(value: Any, read_time: ValidatorFunctionWrapHandler) -> datetime:
    """Return the last second of the period named. The catalog's times are whole seconds, so this covers all of it."""
    first = read_time(value)
    days = _days_named(str(value).strip().upper().removesuffix("Z"), first)
    return first + timedelta(days=days, seconds=-1) if days else first


EndTime = Annotated[Time, WrapValidator(_last_second)]
Version = Annotated[int, Field(ge=1, le=1_000_000_000)]
