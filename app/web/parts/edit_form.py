"""The fields of the form that edits a model."""

from dataclasses import dataclass

from sharchive.formats.facts.credit import FIELDS, LONGEST_CITATION, DescriptiveField
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo


@dataclass(frozen=True, slots=True)
class Control:
    """`rows` makes it a text area, and `choices` a menu. `is_given` marks a user-set value, which can be reset."""

    name: str
    label: str
    value: str
    is_given: bool
    is_fact: bool = False
    is_list: bool = False
    rows: int = 0
    choices: tuple[str, ...] = ()


_FACTS: dict[str, tuple[str, tuple[str, ...]]] = {
    "target": ("Body", ()),
    "kind": ("Kind", ("gravity", "topography", "magnetic", "other")),
    "normalization": ("Stored normalization", ("4pi", "unnormalized", "schmidt", "orthonormal", "unknown")),
    "coefficient_unit": ("Coefficient unit", ("1", "m", "km", "nT")),
    "tide_system": ("Stored tide system", ("zero_tide", "tide_free", "mean_tide", "unknown")),
    "frame": ("Frame", ()),
}


def _is_given(info: ModelInfo, name: str) -> bool:
    return info.provenance.get(name) in ("curator", "uploader")


def _fact_control(info: ModelInfo, name: str) -> Control:
    label, choices = _FACTS[name]
    text = "" if (value := getattr(info, name)) in (None, UNKNOWN_TARGET) else value
    # The menu must include the model's current value, even if that is not normally a choice.
    choices = tuple(dict.fromkeys((*choices, text))) if choices else ()
    return Control(name, label, text, _is_given(info, name), is_fact=True, choices=choices)


def _field_control(info: ModelInfo, field: DescriptiveField) -> Control:
    label = f"{field.label}, one a line" if field.is_list else field.label
    rows = 3 if field.is_list else 5 if field.syntax == "paragraphs" else 2 if field.longest >= LONGEST_CITATION else 0
    text = "\n".join(field.texts(info))
    return Control(field.name, label, text, _is_given(info, field.name), is_list=field.is_list, rows=rows)


def edit_controls(info: ModelInfo) -> list[Control]:
    """The title leads, the lists share a row, and the description comes last."""
    title, *others = FIELDS.values()
    others.sort(key=lambda field: (not field.is_list, field.syntax == "paragraphs"))
    return [_field_control(info, field) for field in (title, *others)] + [_fact_control(info, name) for name in _FACTS]


def takes_label(info: ModelInfo) -> bool:
    """Whether it is a PDS table that came without its label. Only a label gives such a table keywords."""
    return info.format in ("shadr", "shbdr") and not info.keywords
