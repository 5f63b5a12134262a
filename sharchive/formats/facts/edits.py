"""Metadata that people supply in addition to the files: an uploader's credit fields and a curator's edits."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Annotated, Any, Literal, TypeVar

import orjson
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    create_model,
    field_validator,
)

from sharchive.formats.facts.claims import Fact
from sharchive.formats.facts.credit import EDIT_FIELDS, FIELDS, UPLOAD_FIELDS, DescriptiveField
from sharchive.formats.facts.names import safe_id, uncut_id
from sharchive.harmonics.bodies import target_name
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import ModelInfo, Provenance
from sharchive.validation.report import one_line, printable

# These change how the numbers are read, so they go through the resolver. All other fields only describe the model.
FACTS: tuple[Fact, ...] = ("target", "kind", "coefficient_unit", "normalization", "tide_system", "frame")
DESCRIPTIVE = tuple(FIELDS)
CREDIT = tuple(field.name for field in UPLOAD_FIELDS)
LISTS = tuple(name for name, field in FIELDS.items() if field.is_list)
_DOI = re.compile(r"(?:(?:https?://)?(?:dx\.)?doi\.org/|doi: ?)?(10\.\d{4,9}/[!-~]+)", re.IGNORECASE)


def _lower(value: Any) -> Any:
    return value.strip().lower().replace("-", "_") if isinstance(value, str) else value


def _paragraphs(text: str) -> str:
    return "\n".join(printable(line).rstrip() for line in text.splitlines()).strip()


def _not_blank(text: str) -> str:
    if not text:
        raise ValueError("It cannot be blank")
    return text


def _distinct(items: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, items)))


def _doi(text: str) -> str:
    text = one_line(text)
    found = _DOI.fullmatch(text)
    if text and not found:
        raise ValueError("A DOI looks like 10.1016/j.icarus.2016.02.050")
    return found[1] if found else ""


def _id(text: str) -> str:
    text = one_line(text)
    if text and not uncut_id(text):
        raise ValueError("An id needs a letter or a digit")
    return text and safe_id(text)


AnyCase = BeforeValidator(_lower)
_Word = Annotated[str, Field(max_length=120), AfterValidator(one_line)]
_CLEANERS = {"line": one_line, "paragraphs": _paragraphs, "doi": _doi, "id": _id}
_Shape = TypeVar("_Shape", bound=type[BaseModel])
_Unit = BeforeValidator(lambda value: "nT" if _lower(value) == "nt" else _lower(value))


def with_fields(definitions: Mapping[str, Any]) -> Callable[[_Shape], _Shape]:
    """Return a class decorator that appends fields, each a type and a default, to a pydantic model."""
    return lambda shape: create_model(  # type: ignore[return-value]
        shape.__name__, __base__=shape, __doc__=shape.__doc__, __module__=shape.__module__, **definitions
    )


def _definitions(fields: Iterable[DescriptiveField]) -> dict[str, Any]:
    definitions = {}
    for field in fields:
        value: Any = Annotated[str, Field(max_length=field.longest), AfterValidator(_CLEANERS[field.syntax])]
        if field.is_list:
            value = Annotated[list[value], Field(max_length=field.most_items), AfterValidator(_distinct)]
        definitions[field.name] = (value | None, Field(default=None, description=field.help))
    return definitions


@with_fields(_definitions(UPLOAD_FIELDS))
class Statements(BaseModel):
    """The fields that an upload and an edit share. None says nothing, and an empty value says that there is none."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    target: Annotated[_Word, AfterValidator(target_name), AfterValidator(_not_blank)] | None = None
    kind: Annotated[Literal["gravity", "topography", "magnetic", "other"], AnyCase] | None = None
    coefficient_unit: Annotated[Literal["1", "m", "km", "nT"], _Unit] | None = None
    normalization: Annotated[Literal["4pi", "unnormalized", "schmidt", "orthonormal", "unknown"], AnyCase] | None = None
    tide_system: Annotated[Literal["zero_tide", "tide_free", "mean_tide", "unknown"], AnyCase] | None = None
    frame: _Word | None = None

    def stated(self) -> dict[str, Any]:
        return self.model_dump(exclude_none=True)


@with_fields(_definitions(EDIT_FIELDS))
class Edits(Statements):
    """A curator's corrections, which outweigh the files."""


class EditRequest(Edits):
    """The edits, and what else one request may hold."""

    base_version: Annotated[int, Field(ge=1, strict=True)] | None = Field(
        default=None, description="The version that the edit was made from. 409 if that is no longer the latest."
    )
    owner: Annotated[_Word, AfterValidator(_not_blank)] | None = Field(
        default=None, description="A token's name. Curators only."
    )

    @field_validator("owner")
    @classmethod
    def _names_someone(cls, owner: str | None) -> str:
        if owner is None:
            raise ValueError("A model always has an owner. Give a token's name")
        return owner


_Request = TypeVar("_Request", bound=EditRequest)


def edits_from(fields: Mapping[str, Any], shape: type[_Request]) -> _Request:
    """Validate the raw fields of an edit request. Raises Impossible for the first fault."""
    for name in fields.keys() - shape.model_fields.keys():
        nearest = "".join(f" Is it {near}?" for near in get_close_matches(name[:60].lower(), shape.model_fields, n=1))
        raise Impossible(f"{name[:60]!r} cannot be edited.{nearest} The fields are {', '.join(shape.model_fields)}.")
    try:
        return shape.model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
        reason = fault["msg"].removeprefix("Value error, ")
        given = repr(fault["input"]) if isinstance(fault["input"], str) else json.dumps(fault["input"], default=str)
        raise Impossible(f"{fault['loc'][0]} is {given[:100]}. {reason}.") from error


def items_in(field: str, text: str) -> Any:
    """Read a list from a form or a command line: a JSON array, or items separated by `;` or line ends.

    Text with neither separator is split at commas, except for authors, who are written as `Genova, A.`.
    """
    try:
        if text.lstrip().startswith("["):
            return orjson.loads(text)
    except orjson.JSONDecodeError:
        pass
    has_separator = field == "authors" or re.search(r"[;\n]", text)
    return re.split(r"[;\n]" if has_separator else ",", text)


def described(info: ModelInfo, stated: Mapping[str, Any], source: Provenance) -> ModelInfo:
    """Return `info` updated with the descriptive fields in `stated`, recording `source` as their provenance."""
    given = {name: stated[name] for name in DESCRIPTIVE if name in stated}
    values: dict[str, Any] = {name: None if value == "" else value for name, value in given.items()}
    if not (holding_kind(info).joins_series and info.start_time and info.stop_time):
        values.pop("series", None)
    if not values:
        return info
    return replace(info, **values, provenance=info.provenance | dict.fromkeys(values, source))
