"""The base classes for the processing steps of a series."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from sharchive.analysis.series.record import Record
from sharchive.analysis.series.source import Input
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.tables import Floats, Mask
from sharchive.harmonics.technical_notes import Times


class Stage(Enum):
    """Corrections are applied to full fields, then the mean is removed, and filters are applied to the anomalies."""

    CORRECTION = auto()
    MEAN = auto()
    FILTER = auto()


@dataclass(frozen=True, slots=True)
class Control:
    """A web form control for one parameter. A `rare` control is shown only if its parameter is given."""

    parameter: str
    label: str
    kind: Literal["input", "check", "number", "text", "rare"]
    placeholder: str = ""


@dataclass(frozen=True, slots=True)
class Context:
    """What `Step.prepare` is given: the record, the degree it is cut to, the baseline mask, and the inputs by step."""

    record: Record
    degree: int
    is_baseline: Mask
    inputs: dict[str, Input]


@dataclass(frozen=True, slots=True)
class Action:
    """A step prepared for one record. `detail` describes what it does.

    `apply` takes a stack and its members' slice of the record, and must process each member independently.
    `sigmas` takes one member's sigmas and its index. If the step cannot propagate sigmas, it is a string saying why.
    """

    detail: str
    apply: Callable[[Floats, slice], Floats]
    sigmas: Callable[[Floats, int], Floats] | str
    warnings: list[str] = field(default_factory=list)


def unchanged(values: Floats, _: object) -> Floats:
    return values


class Step(BaseModel):
    """A step as it is asked for. Its fields are its parameters, and so are part of the request and the cache's key."""

    model_config = ConfigDict(frozen=True)

    name: ClassVar[str]
    stage: ClassVar[Stage]
    controls: ClassVar[tuple[Control, ...]]
    # What is wrong with GRACE's solutions without this step, or None if it is not a usual one.
    if_not_taken: ClassVar[str | None]
    # Whether the result at one degree depends on other degrees.
    mixes_degrees: ClassVar[bool]

    @property
    @abstractmethod
    def is_asked(self) -> bool: ...

    def check(self, record: Record, degree: int) -> None:
        """Raise `Impossible` if the step does not apply to the record. All checks run before any input is read."""

    @abstractmethod
    def prepare(self, context: Context) -> Action: ...

    @classmethod
    def standard(cls, record: Record, epochs: Times) -> dict[str, Any]:
        """Return this step's parameters in the standard choice for GRACE, which keeps the members at `epochs`."""
        return {}


@dataclass(frozen=True, slots=True)
class Search:
    """How to look for a step's input in an archive."""

    facets: dict[str, Any]
    words: str = ""


class InputStep(Step):
    """A step that uses a technical note or model of the Earth's gravity, named by `<name>` and `<name>_version`."""

    searches: ClassVar[tuple[Search, ...]]
    # Completes "The archive holds no ...".
    wanted: ClassVar[str]

    @property
    def input_id(self) -> str | None:
        return getattr(self, self.name)

    @property
    def input_version(self) -> int | None:
        return getattr(self, f"{self.name}_version")

    @property
    def is_asked(self) -> bool:
        return bool(self.input_id)

    def check(self, record: Record, degree: int) -> None:
        first = record.first
        if first.target != "EARTH" or first.kind != "gravity" or first.rates_only:
            raise Impossible(
                f"c20, c30, degree1 and gia are for solutions of the Earth's gravity, which {record.id} is not."
            )

    @classmethod
    def is_offered(cls, info: ModelInfo) -> bool:
        """Tell whether a model that the searches found can be the input."""
        return True

    @classmethod
    def suits(cls, record: Record, info: ModelInfo) -> bool:
        """Return whether the standard choice may use this input for this record."""
        return True

    @classmethod
    def covers(cls, record: Record, offered: Input) -> Mask:
        """Return a mask of the members that this input can correct."""
        return np.ones(len(record.members), dtype=bool)


def as_day(moment: datetime) -> str:
    """Write a time, or only its date if it is midnight."""
    return str(iso(moment)).removesuffix("T00:00:00")
