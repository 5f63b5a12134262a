"""What a model is called and who is to be cited for it, as one source gives it."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

from sharchive.harmonics.model import ModelInfo, Provenance
from sharchive.validation.report import printable

# These hold alike for an edit, an upload's form and a file.
LONGEST_TITLE = 300
LONGEST_LICENSE = 500
LONGEST_DESCRIPTION = 50_000
LONGEST_CITATION = 2000
LONGEST_NAME = 200
MOST_AUTHORS = 200
MOST_ALIASES = 50
MOST_MISSIONS = 20
_NOT_GIVEN = ("", "-", "n/a", "na", "none", "null", "tbd", "unk", "unknown")


@dataclass(frozen=True, slots=True)
class Credit:
    """The fields are those of ModelInfo. `doi` is bare, as in 10.1006/icar.1999.6086."""

    title: str | None = None
    aliases: tuple[str, ...] = ()
    authors: tuple[str, ...] = ()
    citation: str | None = None
    doi: str | None = None
    license: str | None = None

    def filled_from(self, weaker: "Credit") -> "Credit":
        """Take what is missing here from `weaker`, but never join parts of two references."""
        if self.citation:
            weaker = weaker.without_reference()
        if self.doi and weaker.doi not in (None, self.doi):
            weaker = weaker.without_reference()
        return Credit(*(getattr(self, field.name) or getattr(weaker, field.name) for field in fields(self)))

    def without_reference(self) -> "Credit":
        return replace(self, authors=(), citation=None, doi=None)


def _tidy(text: str | None, longest: int) -> str | None:
    """Return one printable line. An overlong text is dropped, since a part of a name or reference is a wrong one."""
    line = " ".join((text or "").split())
    return None if len(line) > longest or line.lower() in _NOT_GIVEN else printable(line)


def _tidy_names(names: Iterable[str], most: int) -> list[str]:
    return [name for written in names if (name := _tidy(written, LONGEST_NAME))][:most]


def credited(info: ModelInfo, credit: Credit, source: Provenance) -> ModelInfo:
    """Give the model each field that `credit` has, with `source` as its provenance."""
    tidied = replace(
        info,
        title=_tidy(credit.title, LONGEST_TITLE),
        aliases=_tidy_names(dict.fromkeys(credit.aliases), MOST_ALIASES),
        authors=_tidy_names(credit.authors, MOST_AUTHORS),
        citation=_tidy(credit.citation, LONGEST_CITATION),
        doi=_tidy(credit.doi, LONGEST_NAME),
        license=_tidy(credit.license, LONGEST_LICENSE),
    )
    given = {field.name: value for field in fields(credit) if (value := getattr(tidied, field.name))}
    return replace(info, provenance=info.provenance | dict.fromkeys(given, source), **given)
