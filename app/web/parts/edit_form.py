"""The fields of the form that edits a model."""

from dataclasses import dataclass

from sharchive.formats.facts.edits import FACTS, LISTS
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo


@dataclass(frozen=True, slots=True)
class Control:
    """`rows` makes it a text area, and `choices` a menu. `is_given` if a person set the value, who may take it back."""

    name: str
    label: str
    value: str
    is_given: bool
    is_list: bool
    is_fact: bool
    rows: int
    choices: tuple[str, ...]


_LABELS = {
    "title": "Title",
    "authors": "Authors, one a line",
    "aliases": "Aliases, one a line",
    "missions": "Missions, one a line",
    "citation": "Reference to cite",
    "doi": "DOI",
    "license": "Licence",
    "institution": "Institution",
    "superseded_by": "Superseded by (an id)",
    "series": "Series",
    "description": "Description",
    "target": "Body",
    "kind": "Kind",
    "normalization": "Stored normalization",
    "coefficient_unit": "Coefficient unit",
    "tide_system": "Stored tide system",
    "frame": "Frame",
}
_ROWS = {"authors": 3, "aliases": 3, "missions": 3, "citation": 2, "description": 5}
_CHOICES = {
    "kind": ("gravity", "topography", "magnetic", "other"),
    "normalization": ("4pi", "unnormalized", "schmidt", "orthonormal", "unknown"),
    "coefficient_unit": ("1", "m", "km", "nT"),
    "tide_system": ("zero_tide", "tide_free", "mean_tide", "unknown"),
}


def _control(info: ModelInfo, name: str) -> Control:
    value = getattr(info, name)
    text = "\n".join(value) if name in LISTS else "" if value in (None, UNKNOWN_TARGET) else value
    choices = _CHOICES.get(name, ())
    return Control(
        name=name,
        label=_LABELS[name],
        value=text,
        is_given=info.provenance.get(name) in ("curator", "uploader"),
        is_list=name in LISTS,
        is_fact=name in FACTS,
        rows=_ROWS.get(name, 0),
        # The menu must be able to show what the model has, even if nobody can choose that.
        choices=tuple(dict.fromkeys((*choices, text))) if choices else (),
    )


def edit_controls(info: ModelInfo) -> list[Control]:
    return [_control(info, name) for name in _LABELS]


def takes_label(info: ModelInfo) -> bool:
    """Whether it is a PDS table that came without its label, from which all its keywords would be."""
    return info.format in ("shadr", "shbdr") and not info.keywords
