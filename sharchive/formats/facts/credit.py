"""The fields that name, credit and describe a model, each declared once.

Edits, the upload form, inheritance, search, the pages and our downloads' credit lines all follow from `FIELDS`.
A new field is an entry there and an attribute of `ModelInfo`, and of `Credit` if files can state it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from enum import Enum, auto
from typing import Any, Literal

from sharchive.harmonics.model import ModelInfo, Provenance
from sharchive.validation.report import printable

LONGEST_TITLE = 300
LONGEST_DESCRIPTION = 50_000
LONGEST_CITATION = 2000
LONGEST_NAME = 200
_LONGEST_ID = 120
_NOT_GIVEN = ("", "-", "n/a", "na", "none", "null", "tbd", "unk", "unknown")


class Weight(Enum):
    """A field's importance in search, highest first. NAME raises a model's rank; the others order its highlights."""

    NAME = auto()
    HIGH = auto()
    MEDIUM = auto()
    LOW = auto()


@dataclass(frozen=True, slots=True)
class DescriptiveField:
    """An attribute of `ModelInfo` that people may set, and that changes no number."""

    name: str
    label: str
    help: str
    # How a person's text is cleaned and checked.
    syntax: Literal["line", "paragraphs", "doi", "id"] = "line"
    # In characters, of the text or of each item. The same limits apply to edits, upload forms and files.
    longest: int = LONGEST_NAME
    # None for a text, and a number for a list.
    most_items: int | None = None
    # Whether an item that a file repeats is kept twice, as two authors may share a name.
    keeps_repeats: bool = False
    # Downloads carry it in a line `Tag: text`, or as an attribute under `name`.
    tag: str | None = None
    # None if search ignores the field or handles it specially, for example as a facet.
    weight: Weight | None = None
    # Whether the next version keeps the value if its files give none.
    inherited: bool = True
    # The fields of the reference name one paper, so they are kept together or not at all.
    in_reference: bool = False

    @property
    def is_list(self) -> bool:
        return self.most_items is not None

    def texts(self, info: ModelInfo) -> list[str]:
        """Return the model's items, or its one text, or nothing."""
        value = getattr(info, self.name)
        return list(value) if self.is_list else [value] if value else []

    def text(self, info: ModelInfo) -> str:
        return "; ".join(self.texts(info))

    def kept(self, stated: Any) -> str | list[str] | None:
        """Return a file's value within the limits. Overlong text is dropped, since a truncated name would be wrong."""
        if self.is_list:
            return [item for written in self._items(stated) if (item := self._tidied(written))][: self.most_items]
        return self._tidied(stated or "")

    def losses(self, stated: Any, fate: str) -> Iterator[str]:
        """Describe how a file's value exceeds the limits. `fate` says what happens to an overlong text."""
        if self.most_items is None:
            if (length := len(_collapsed(stated or ""))) > self.longest:
                yield f"The {self.name} has {length} characters, and the limit is {self.longest}, so it is {fate}."
            return
        items = list(filter(None, map(_collapsed, self._items(stated))))
        if overlong := sum(len(item) > self.longest for item in items):
            yield f"Of the {self.name}, {overlong} with over {self.longest} characters are {fate}."
        if len(items) > self.most_items:
            yield f"There are {len(items)} {self.name}, and the limit is {self.most_items}, so the last are left out."

    def _items(self, stated: Sequence[str]) -> Sequence[str]:
        return stated if self.keeps_repeats else list(dict.fromkeys(stated))

    def _tidied(self, text: str) -> str | None:
        line = _collapsed(text)
        return None if len(line) > self.longest or line.lower() in _NOT_GIVEN else printable(line)


def _collapsed(text: str) -> str:
    return " ".join(text.split())


# An upload's form may give these, and so may an edit.
UPLOAD_FIELDS = (
    DescriptiveField("title", "Title", "The model's usual name.",
                     longest=LONGEST_TITLE, tag="Title", weight=Weight.NAME),
    DescriptiveField("aliases", "Aliases", "Its other names.",
                     most_items=50, weight=Weight.NAME),
    DescriptiveField("authors", "Authors", "Its authors.",
                     most_items=200, keeps_repeats=True, tag="Authors", weight=Weight.HIGH, in_reference=True),
    DescriptiveField("citation", "Reference to cite", "The reference that they want cited.",
                     longest=LONGEST_CITATION, tag="Citation", weight=Weight.MEDIUM, in_reference=True),
    DescriptiveField("doi", "DOI", "The DOI of that reference.",
                     syntax="doi", tag="DOI", weight=Weight.HIGH, in_reference=True),
    DescriptiveField("license", "Licence", "The terms of use.",
                     longest=500, tag="License", weight=Weight.LOW),
    DescriptiveField("superseded_by", "Superseded by (an id)", "The id of the model to take instead.",
                     syntax="id", longest=_LONGEST_ID, inherited=False),
)  # fmt: skip
# Only an edit may give these.
EDIT_FIELDS = (
    DescriptiveField("description", "Description", "What the model is and how it was made.",
                     syntax="paragraphs", longest=LONGEST_DESCRIPTION, inherited=False),
    DescriptiveField("missions", "Missions", "The missions whose data were used.",
                     most_items=20, keeps_repeats=True),
    DescriptiveField("institution", "Institution", "Where the model was made."),
    DescriptiveField("series", "Series", "The id of the series that it belongs to.",
                     syntax="id", longest=_LONGEST_ID, inherited=False),
)  # fmt: skip
FIELDS = {field.name: field for field in (*UPLOAD_FIELDS, *EDIT_FIELDS)}
TAGGED = {field.tag: field for field in FIELDS.values() if field.tag}


@dataclass(frozen=True, slots=True)
class Credit:
    """A model's name and authorship, from one source. `doi` has no prefix, as in 10.1006/icar.1999.6086."""

    title: str | None = None
    aliases: tuple[str, ...] = ()
    authors: tuple[str, ...] = ()
    citation: str | None = None
    doi: str | None = None
    license: str | None = None

    def filled_from(self, weaker: "Credit") -> "Credit":
        """Take what is missing here from `weaker`, but never join parts of two references."""
        if self.citation or (self.doi and weaker.doi not in (None, self.doi)):
            weaker = weaker.without_reference()
        return replace(weaker, **{name: value for name in CREDIT_FIELDS if (value := getattr(self, name))})

    def without_reference(self) -> "Credit":
        return Credit(**{name: getattr(self, name) for name, field in CREDIT_FIELDS.items() if not field.in_reference})


CREDIT_FIELDS = {field.name: FIELDS[field.name] for field in fields(Credit)}


def fields_with_weight(*weights: Weight) -> list[DescriptiveField]:
    return [field for weight in weights for field in FIELDS.values() if field.weight is weight]


def credited(info: ModelInfo, credit: Credit, source: Provenance) -> ModelInfo:
    """Give the model each field that `credit` has, with `source` as its provenance."""
    given: dict[str, Any] = {
        name: value for name, field in CREDIT_FIELDS.items() if (value := field.kept(getattr(credit, name)))
    }
    return replace(info, provenance=info.provenance | dict.fromkeys(given, source), **given)
