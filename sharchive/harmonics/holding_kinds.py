"""The kinds of item ("holding") in an archive, and what each supports. Callers test an ability, never the kind.

To add a kind, put a `HoldingKind` in `HOLDING_KINDS`. No attribute has a default, so none can be forgotten.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.technical_notes import NOTE_FORMATS


@dataclass(frozen=True, slots=True)
class Ability:
    """Truthy if an operation is supported. Otherwise `refusal` says why not; a `{}` in it becomes the model's id."""

    refusal: str

    def __bool__(self) -> bool:
        return not self.refusal

    def require(self, info: ModelInfo) -> None:
        if not self:
            raise Impossible.of(self.refusal, info.id)


_SUPPORTED = Ability("")


@dataclass(frozen=True, slots=True, kw_only=True)
class HoldingKind:
    """The labels and abilities of a kind of holding. Distinct from `ModelInfo.kind`, the physical quantity."""

    matches: Callable[[ModelInfo], bool]
    # Completes "this is ...".
    phrase: str
    # One sentence, which may use `{kind}`, `{body}`, `{degree}` and `{order}`.
    outline: str
    # Pages show this instead of the badge derived from the flags, such as "Time-variable". None keeps that badge.
    badge: str | None
    # Whether it can be cut or converted at all. If not, it is served only whole.
    transform: Ability
    renormalize: Ability
    move_to_epoch: Ability
    # Whether it is one field, of which maps, values at points and comparisons can be made.
    evaluate: Ability
    spectrum: Ability
    # Whether its rows are one table by degree, a table for each wave, or estimates for spans of time.
    rows_by: Literal["degree", "wave", "span"]
    # The only formats that can hold it. None allows every writer that takes its `ModelInfo.kind`.
    formats: tuple[str, ...] | None
    joins_series: bool
    # Whether it is republished with new rows. If so, its format and keywords identify it, rather than its span or name.
    is_reissued: bool


_MODEL_OUTLINE = "A spherical-harmonic {kind}model of {body}, to degree {degree} and order {order}."
_NOTE_IS_NO_FIELD = Ability(
    "{} is a technical note, a few coefficients against time, and no field. Take its rows as they "
    "are, as csv or json, or give its id to a series as c20, c30 or degree1."
)

_TECHNICAL_NOTE = HoldingKind(
    matches=lambda info: info.format in NOTE_FORMATS,
    phrase="a technical note, a few coefficients against time",
    outline="A technical note of GRACE: gravity coefficients of low degree against time.",
    badge="Technical note",
    transform=_NOTE_IS_NO_FIELD,
    renormalize=_NOTE_IS_NO_FIELD,
    move_to_epoch=_NOTE_IS_NO_FIELD,
    evaluate=_NOTE_IS_NO_FIELD,
    spectrum=Ability("A technical note has no spectrum."),
    rows_by="span",
    formats=("csv", "json"),
    joins_series=False,
    is_reissued=True,
)
_TIDE_MODEL = HoldingKind(
    matches=lambda info: info.kind == "tide",
    phrase="a tide model",
    outline=_MODEL_OUTLINE,
    badge=None,
    transform=_SUPPORTED,
    renormalize=Ability("A tide model is served as written. Leave out `normalization`."),
    move_to_epoch=Ability("A tide model's phase convention is not specified, so it has no value at an epoch."),
    evaluate=Ability("A tide model is no single field. Slice it with coefficients?wave=."),
    spectrum=Ability("A tide model has no single spectrum."),
    rows_by="wave",
    formats=None,
    joins_series=True,
    is_reissued=False,
)
_FIELD = HoldingKind(
    matches=lambda info: info.kind in ("gravity", "topography", "magnetic", "other"),
    phrase="a field",
    outline=_MODEL_OUTLINE,
    badge=None,
    transform=_SUPPORTED,
    renormalize=_SUPPORTED,
    move_to_epoch=_SUPPORTED,
    evaluate=_SUPPORTED,
    spectrum=_SUPPORTED,
    rows_by="degree",
    formats=None,
    joins_series=True,
    is_reissued=False,
)
# The first that matches wins: a technical note is stored with the kind "gravity".
HOLDING_KINDS = (_TECHNICAL_NOTE, _TIDE_MODEL, _FIELD)


def holding_kind(info: ModelInfo) -> HoldingKind:
    """Return the first entry of `HOLDING_KINDS` that matches a model."""
    for kind in HOLDING_KINDS:
        if kind.matches(info):
            return kind
    raise LookupError(f"No entry of HOLDING_KINDS matches the kind {info.kind!r} in the format {info.format!r}.")
