"""Parse the submitted form. An invalid value is recorded as an error, and the valid ones still give a preview."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from app.api.http.forms import LABEL
from app.api.http.problems import describe
from app.web.pages.prepare.questions import CHANGES, FACTS, TO, Question
from sharchive.formats.reading.product import Hints
from sharchive.formats.writing.format_choice import find_writer
from sharchive.formats.writing.keywords import KEYWORDS
from sharchive.formats.writing.requests import DownloadRequest
from sharchive.formats.writing.writer import Writer
from sharchive.harmonics.errors import Impossible

M = TypeVar("M", bound=BaseModel)
DEFAULT_FORMAT = "shadr"
# A keyword's field is named `label.KEYWORD`.
KEYWORD = f"{LABEL}."
_NAMES = {"format", "action", *(one.name for one in FACTS + CHANGES), *(KEYWORD + name for name in KEYWORDS)}


@dataclass(frozen=True, slots=True)
class Answers:
    """`typed` (the raw text) and `faults` are keyed by field name. `facts` and `changes` hold the valid values."""

    typed: Mapping[str, str]
    writer: Writer
    facts: dict[str, str] = field(default_factory=dict)
    changes: dict[str, str] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)

    @property
    def keywords(self) -> dict[str, str]:
        return {name.removeprefix(KEYWORD): text for name, text in self.typed.items() if name.startswith(KEYWORD)}

    def hints(self) -> Hints:
        return Hints.model_validate(self.facts)

    def request(self) -> DownloadRequest:
        return DownloadRequest.model_validate({"format": self.writer.name} | self.changes)


def changes_for(writer: Writer) -> list[Question]:
    applies = {
        "covariance": writer.covariance in ("on request", "by default"),
        "byte_order": writer.binary_options,
        "triangle": writer.binary_options,
        "header": writer.header_option,
    }
    return [question for question in CHANGES if applies.get(question.name, True)]


def _fault(model: type[M], values: Mapping[str, str]) -> str | None:
    try:
        model.model_validate(values)
    except ValidationError as error:
        return describe(error.errors()[0])
    return None


def answers_in(fields: Mapping[str, str]) -> Answers:
    for name in fields.keys() - _NAMES:
        raise Impossible(f"{name[:60]!r} is no field of this page. A program should use POST /api/v1/convert.")
    typed = {name: text.replace("\r\n", "\n") for name, text in fields.items()}
    answers = Answers(typed, find_writer(typed.get("format", DEFAULT_FORMAT)))
    for name in (question.name for question in FACTS if question.name in typed):
        if fault := _fault(Hints, {name: typed[name]}):
            answers.faults[name] = fault
        else:
            answers.facts[name] = typed[name]
    for name in (question.name for question in changes_for(answers.writer) if question.name in typed):
        parameter = name.removeprefix(TO)
        if fault := _fault(DownloadRequest, {"format": answers.writer.name, parameter: typed[name]}):
            answers.faults[name] = fault
        else:
            answers.changes[parameter] = typed[name]
    return answers
