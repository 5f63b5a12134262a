"""Build the form's fields and their status. A field never moves to another group because of its own value."""

from dataclasses import dataclass, replace

from app.archive.intake.previewer import Preview
from app.web.pages.prepare.answers import KEYWORD, Answers, changes_for
from app.web.pages.prepare.questions import FACTS, Question
from sharchive.formats.writing.keywords import KEYWORDS, KeywordState
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.rules import HEADER_MISSING

_CONSTANTS = ("radius_m", "gm_m3_s2")
_SCALES = ("normalization", "coefficient_unit")
_RARELY_NEEDED = ("id", "keep_to_degree")
_GRAVITY_ONLY = ("gm_m3_s2", "tide_system")
_STATED_PROVENANCES = ("label", "header", "known")
# The maximum length of the default value that an empty field shows.
_LONGEST_SHOWN = 200


@dataclass(frozen=True, slots=True)
class Field:
    """`otherwise` is the value used if the field is empty. `standing` is its status badge, and `tone` the colour."""

    name: str
    title: str
    meaning: str
    example: str
    value: str
    choices: tuple[str, ...] = ()
    is_long: bool = False
    otherwise: str = ""
    standing: str = ""
    tone: str = ""
    fault: str = ""


@dataclass(frozen=True, slots=True)
class Groups:
    """`open` fields are always visible, and the `other` ones are in a collapsed section."""

    open: list[Field]
    other: list[Field]


def _with_status(field: Field, fault: str | None, is_needed: bool = False, was_needed: bool = False) -> Field:
    if fault:
        return replace(field, standing="Not used", tone="bad", fault=fault)
    if is_needed:
        return replace(field, standing="Needed", tone="warn")
    return replace(field, standing="Done", tone="good") if was_needed else field


def _field(question: Question, answers: Answers, is_needed: bool = False) -> Field:
    value = answers.typed.get(question.name, "")
    field = Field(question.name, question.title, question.meaning, question.example, value, question.choices)
    return _with_status(field, answers.faults.get(question.name), is_needed)


def lacks_constants(preview: Preview) -> bool:
    findings = (finding for product in preview.inputs for finding in product["report"]["findings"])
    return any(finding.rule == HEADER_MISSING.id for finding in findings)


def _is_open(name: str, info: ModelInfo | None, answers: Answers) -> bool:
    if name in _RARELY_NEEDED:
        return False
    if info and info.provenance.get(name) in _STATED_PROVENANCES:
        return False
    is_gravity = (info.kind if info else answers.facts.get("kind", "gravity")) == "gravity"
    if name in _GRAVITY_ONLY:
        return is_gravity
    return not is_gravity if name == "coefficient_unit" else True


def _flag_if_uncertain(field: Field, info: ModelInfo | None, is_open: bool) -> Field:
    """Flag the normalization or unit for the user to supply if it is unknown, or to confirm if it was inferred."""
    if not (info and is_open) or field.name not in _SCALES or field.value:
        return field
    if getattr(info, field.name) == "unknown":
        return _with_status(field, None, is_needed=True)
    is_inferred = info.provenance.get(field.name) == "inferred"
    return replace(field, standing="Confirm", tone="warn") if is_inferred else field


def fact_fields(answers: Answers, preview: Preview) -> Groups:
    groups = Groups([], [])
    for question in FACTS:
        is_open = _is_open(question.name, preview.info, answers)
        is_lacking = question.name in _CONSTANTS and question.name not in answers.facts and lacks_constants(preview)
        group = groups.open if is_open else groups.other
        group.append(_flag_if_uncertain(_field(question, answers, is_open and is_lacking), preview.info, is_open))
    return groups


def change_fields(answers: Answers) -> list[Field]:
    return [_field(question, answers) for question in changes_for(answers.writer)]


def keyword_fields(answers: Answers, preview: Preview) -> Groups:
    """Return the label keyword fields. Until a model has been read, all keywords are offered."""
    defaults = preview.bare_keywords
    if defaults is None:
        defaults = [KeywordState(keyword, "", placeholder=False) for keyword in KEYWORDS.values()]
    now = {state.keyword.name: state for state in preview.keywords}
    groups = Groups([], [])
    for before in defaults:
        keyword = before.keyword
        name = KEYWORD + keyword.name
        state = now.get(keyword.name, before)
        field = Field(name, keyword.name, keyword.meaning, keyword.example, answers.typed.get(name, ""))
        field = replace(field, choices=keyword.choices, is_long=keyword.form == "prose")
        if not state.placeholder:
            field = replace(field, otherwise=state.value[:_LONGEST_SHOWN])
        group = groups.open if before.placeholder else groups.other
        group.append(_with_status(field, preview.faults.get(keyword.name), state.placeholder, before.placeholder))
    return groups
