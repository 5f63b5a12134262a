"""Generate command-line flags from the fields of a pydantic model, so that commands need not repeat them."""

import inspect
from collections.abc import Callable, Collection, Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from sharchive.formats.reading.product import Hints
from sharchive.harmonics.errors import Impossible

# Help for the facts that a file may lack. The other `Hints` fields, except id, are credit and have their own help.
FACTS = {
    "target": "The body, such as Moon.",
    "kind": "What the model describes.",
    "radius_m": "The reference radius, in metres.",
    "gm_m3_s2": "GM, in m3/s2.",
    "coefficient_unit": "The unit of the coefficients.",
    "normalization": "The normalization of the coefficients.",
    "tide_system": "The tide system of the coefficients.",
    "frame": "The name of the body-fixed frame.",
    "keep_to_degree": "Take the degrees up to this one, if whole, of a table that ends early.",
}
_SUPPLIED = {"id": "The model's id."} | FACTS
# These are also transform flags. In a command that has both, the input file's value is --source-NAME.
_ALSO_TRANSFORMS = ("radius_m", "gm_m3_s2", "normalization", "tide_system")
_Command = Callable[..., None]


def flag_name(field: str) -> str:
    return "--" + field.replace("_", "-")


def source_name(field: str) -> str:
    """Return the parameter name for a fact of the input file, in a command that also has transform flags."""
    return f"source_{field}" if field in _ALSO_TRANSFORMS else field


def _alternatives(annotation: Any) -> Iterator[Any]:
    """Yield the types and literal choices that an annotation allows. A list is one string that the model splits."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from arguments
    elif origin in (None, list):
        yield annotation
    else:
        for inner in arguments[:1] if origin is Annotated else arguments:
            yield from _alternatives(inner)


def _flag(name: str, field: FieldInfo, panel: str | None, description: str | None = None) -> inspect.Parameter:
    """Build one flag. Typer parses only numbers and booleans; the model validates the rest, as for API queries."""
    allowed = list(_alternatives(field.annotation))
    kind: Any = next((one for one in (bool, int, float) if one in allowed), str)
    choices = ", ".join(one for one in allowed if isinstance(one, str))
    text = " ".join(filter(None, (description or field.description, choices and f"One of {choices}.")))
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if kind is str or field.is_required() else field.default,
        annotation=Annotated[kind | None, typer.Option(help=text, rich_help_panel=panel)],
    )


def flags_of(model: type[BaseModel], panel: str | None = None) -> list[inspect.Parameter]:
    """Return a flag for each field of a request."""
    return [_flag(name, field, panel) for name, field in model.model_fields.items()]


def hint_flags(names: Collection[str], beside_transforms: bool = False) -> list[inspect.Parameter]:
    """Return the flags for these fields of an upload."""
    return [
        _flag(
            source_name(name) if beside_transforms else name,
            Hints.model_fields[name],
            "What a file may lack" if name in _SUPPLIED else "Credit",
            _SUPPLIED.get(name),
        )
        for name in names
    ]


def with_flags(*flags: inspect.Parameter) -> Callable[[_Command], _Command]:
    """Replace a command's `**` parameter with these flags in its signature. If two share a name, the first wins."""

    def decorate(command: _Command) -> _Command:
        own = [one for one in inspect.signature(command).parameters.values() if one.kind != one.VAR_KEYWORD]
        by_name: dict[str, inspect.Parameter] = {}
        for one in (*own, *flags):
            by_name.setdefault(one.name, one)
        command.__signature__ = inspect.Signature(list(by_name.values()))  # type: ignore[attr-defined]
        return command

    return decorate


def given_for(model: type[BaseModel], flags: dict[str, Any]) -> dict[str, Any]:
    """Return the flags that have a value and are fields of `model`."""
    return {name: value for name, value in flags.items() if name in model.model_fields and value is not None}


def hints_from(flags: dict[str, Any]) -> Hints:
    """Build `Hints` from the values of the flags that `hint_flags` made."""
    flag_of = {name: f"source_{name}" if f"source_{name}" in flags else name for name in Hints.model_fields}
    try:
        return Hints(**{name: flags.get(flag) for name, flag in flag_of.items()})
    except ValidationError as error:
        faults = (f"{flag_name(flag_of[str(fault['loc'][0])])}: {fault['msg']}" for fault in error.errors())
        raise Impossible("; ".join(faults)) from None
