"""The data for citing one version of a model. Whatever the model does not state is left out."""

import re
from dataclasses import dataclass
from urllib.parse import quote

from sharchive.formats.citing.names import in_ordinary_case
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.report import one_line

ARCHIVE = "SHArchive"
# Crossref prefixes of the journals in which models are described. A DOI under one names a paper, not the data.
_JOURNAL_PREFIXES = {
    "10.1002", "10.1006", "10.1007", "10.1016", "10.1017", "10.1023", "10.1029", "10.1038", "10.1046", "10.1051",
    "10.1073", "10.1080", "10.1086", "10.1088", "10.1093", "10.1098", "10.1103", "10.1109", "10.1111", "10.1126",
    "10.1134", "10.1146", "10.1186", "10.1515", "10.2478", "10.2514", "10.3389", "10.3390", "10.3847", "10.5194",
    "10.48550",
}  # fmt: skip
_YEAR_OF_REFERENCE = re.compile(r"\(((?:19|20)\d\d)[a-z]?\)")
# Without brackets, a year must be between punctuation marks, which excludes page ranges and model names.
_BARE_YEAR = re.compile(r"[,;.] ((?:19|20)\d\d)(?:[,;:.](?!\d)|$)")
_YEAR_OF_DATE = re.compile(r"(?:19|20)\d\d")
_PLACEHOLDERS = ("", "UNK", "N/A", "NULL")


@dataclass(frozen=True, slots=True, kw_only=True)
class Reference:
    """Texts are single lines. `own` is the model's own reference, and `product` what its producer calls it."""

    id: str
    version: int
    url: str
    title: str
    authors: list[str]
    year: int | None
    own: str | None
    dataset_doi: str | None
    paper_doi: str | None
    product: str | None
    license: str | None

    @property
    def held_as(self) -> str:
        return f"{ARCHIVE} model {self.id}, version {self.version}"

    @property
    def described_in(self) -> str | None:
        """Return the model's own reference, with the paper's DOI if that is not in it already."""
        own = self.own or ""
        if self.paper_doi and self.paper_doi.lower() not in own.lower():
            return f"{own} {doi_url(self.paper_doi)}".strip()
        return self.own


def doi_url(doi: str) -> str:
    return "https://doi.org/" + quote(doi, safe="/():;")


def _keyword(info: ModelInfo, *names: str) -> str | None:
    values = (info.keywords.get(name) for name in names)
    return next((one_line(value) for value in values if isinstance(value, str) and value not in _PLACEHOLDERS), None)


def _year(info: ModelInfo) -> int | None:
    """Return the year of the model's own reference, or else of its release. The year of upload is never used."""
    if cited := _YEAR_OF_REFERENCE.search(info.citation or ""):
        return int(cited[1])
    if len(years := set(_BARE_YEAR.findall(info.citation or ""))) == 1:
        return int(years.pop())
    released = _YEAR_OF_DATE.match(_keyword(info, "PRODUCT_RELEASE_DATE", "date_issued") or "")
    return int(released[0]) if released else None


def _product(info: ModelInfo) -> str | None:
    parts = {
        "product": info.product_id if (info.product_id or "").lower() != info.id else None,
        "data set": _keyword(info, "DATA_SET_ID", "LOGICAL_IDENTIFIER"),
        "produced by": info.institution,
    }
    text = ", ".join(f"{name} {one_line(value)}" for name, value in parts.items() if value)
    return text[:1].upper() + text[1:] or None


def reference_to(info: ModelInfo, version: int, base_url: str) -> Reference:
    doi = one_line(info.doi or "") or None
    is_of_a_paper = doi is not None and doi.partition("/")[0] in _JOURNAL_PREFIXES
    return Reference(
        id=info.id,
        version=version,
        url=quote(f"{base_url.rstrip('/')}/models/{info.id}", safe=":/[]%") + f"?version={version}",
        title=one_line(info.title or "") or info.id,
        authors=[in_ordinary_case(name) for name in map(one_line, info.authors) if name],
        year=_year(info),
        own=one_line(info.citation or "") or None,
        dataset_doi=None if is_of_a_paper else doi,
        paper_doi=doi if is_of_a_paper else None,
        product=_product(info),
        license=one_line(info.license or "") or None,
    )
