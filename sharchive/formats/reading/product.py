"""The inputs and results of a reader."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from sharchive.formats.facts.edits import CREDIT, LISTS, Edits, Statements, items_in
from sharchive.formats.facts.names import safe_id
from sharchive.formats.pds.syntax.label import Label
from sharchive.formats.source import Source
from sharchive.harmonics.model import Model
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Finding, LabelDocument, Location, Report, Severity, printable

Constant = Annotated[float, Field(gt=1e-30, lt=1e30, allow_inf_nan=False)]
_Id = Annotated[str, Field(min_length=1, max_length=120), AfterValidator(printable), AfterValidator(safe_id)]


class Hints(Statements):
    """What the uploader supplies: facts where a file is silent, and credit in place of the file's."""

    id: _Id | None = None
    radius_m: Constant | None = None
    gm_m3_s2: Constant | None = None
    keep_to_degree: Annotated[int, Field(ge=2, le=99_999)] | None = None

    @field_validator(*(name for name in CREDIT if name in LISTS), mode="before")
    @classmethod
    def _listed(cls, value: Any, info: ValidationInfo) -> Any:
        return items_in(str(info.field_name), value) if isinstance(value, str) else value


@dataclass(frozen=True, slots=True)
class Job:
    """How a batch of files is read. `scratch` is a folder that outlives the models read."""

    scratch: Path
    hints: Hints = field(default_factory=Hints)
    limits: ReadLimits = field(default_factory=ReadLimits)
    validating: bool = False
    # Whether the caller can use a table that is not a model, such as altimeter shots.
    accepts_records: bool = False
    edits: Edits = field(default_factory=Edits)


@dataclass(slots=True)
class Product:
    """Files that belong together, with what was found while pairing them. `format` names their reader, if any."""

    format: str | None
    data: Source | None = None
    label: Label | None = None
    label_source: Source | None = None
    companions: list[Source] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def files(self) -> list[Source]:
        return list(dict.fromkeys(file for file in (self.data, self.label_source, *self.companions) if file))

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)

    @property
    def is_lone_label(self) -> bool:
        return bool(self.format and self.label and not self.data)


@dataclass(frozen=True, slots=True)
class PlainTable:
    """A table that is not a harmonic model. `batches` yields at least one pyarrow record batch."""

    name: str
    batches: Callable[[], Iterator[Any]]


@dataclass(slots=True)
class Reading:
    """A product being read. After a fatal finding, `model` and `records` are None."""

    product: Product
    job: Job
    report: Report
    model: Model | None = None
    records: PlainTable | None = None
    document: LabelDocument | None = None

    @property
    def data(self) -> Source:
        assert self.product.data is not None
        return self.product.data

    def lacks(self, location: Location, message: str, remedy: str) -> None:
        """Report a missing file. The supplied files can still be validated, but not ingested."""
        severity: Severity = "warning" if self.job.validating else "fatal"
        self.report.add(rules.FILE_MISSING.at(location, message, remedy, severity=severity))


class Score(IntEnum):
    """How confidently a file's first bytes match a format. The highest score wins."""

    NONE = 0
    # Numbers in the columns that many formats have.
    ROWS = 1
    # Records or keywords that are typical of the format.
    RECORDS = 2
    # A beginning that only this format has. A PDS label is one.
    SIGNATURE = 3
    # The format's complete structure. It wins even if the file's free text quotes another format.
    CERTAIN = 4


@dataclass(frozen=True, slots=True)
class Reader:
    """One input format. `recognises` sees the first bytes of a file, as ASCII if it is text."""

    name: str
    read: Callable[[Reading], None]
    recognises: Callable[[bytes], Score] = lambda _: Score.NONE
    describes: Callable[[Label], bool] = lambda _: False
    # For a file that only supplements another format's product: that format, and the key that pairs the two.
    companion_of: str | None = None
    pairing_key: Callable[[bytes], str] = lambda _: ""
    # The format that its models are listed under, if that is not its name.
    counts_as: str | None = None
    # For a general container format: describes a file's content if it is not a model.
    other_content: Callable[[Source, ReadLimits], str | None] = lambda *_: None
    # The highest score that `recognises` can return. The call is skipped once an earlier reader has scored as much.
    highest: Score = Score.CERTAIN

    @property
    def format(self) -> str:
        return self.counts_as or self.name
