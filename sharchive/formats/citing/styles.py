"""Write a reference as text, as BibTeX and as CSL-JSON."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from urllib.parse import quote

import orjson

from sharchive.formats.citing.names import person_named
from sharchive.formats.citing.reference import ARCHIVE, Reference, doi_url

# BibTeX counts braces even after a backslash, so they are spelled out.
_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "%#_&$"}
    | {"\\": r"\textbackslash{}", "{": r"\textbraceleft{}", "}": r"\textbraceright{}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}", ">": r"\textgreater{}"}
    | {"@": "{@}"}
)


def _sentences(*parts: str | None) -> str:
    return " ".join(part if part.endswith((".", "?", "!")) else f"{part}." for part in parts if part)


def _note(reference: Reference) -> str:
    described = reference.described_in and f"Reference: {reference.described_in}"
    return f"{_sentences(reference.held_as, reference.product)} {described or ''}".strip()


def as_text(reference: Reference) -> str:
    """Give the model's own reference first, and the archive's copy in a paragraph of its own."""
    authors = "; ".join(reference.authors)
    title = f"{reference.title} [Data set]"
    year = f"({reference.year})" if reference.year else ""
    opening = (f"{authors} {year}".strip(), title) if authors else (f"{title} {year}".strip(),)
    doi = reference.dataset_doi and doi_url(reference.dataset_doi)
    copy = " ".join(filter(None, (_sentences(*opening, reference.product, reference.held_as), reference.url, doi)))
    return "\n".join(f"{line}\n" for line in (reference.described_in, copy) if line)


def _latex(text: str) -> str:
    return text.translate(_LATEX)


def _bibtex_name(name: str) -> str:
    """Braces keep an institution's name whole, with any comma or "and" in it."""
    person = person_named(name)
    if person:
        return ", ".join(filter(None, (person.family, person.suffix, person.given)))
    return f"{{{_latex(name)}}}"


def as_bibtex(reference: Reference) -> str:
    """Styles print `doi` and `url` verbatim, so those are percent-encoded and not escaped."""
    fields = {
        "author": " and ".join(map(_bibtex_name, reference.authors)),
        "title": f"{{{_latex(reference.title)}}}",
        "year": reference.year,
        "howpublished": ARCHIVE,
        "version": reference.version,
        "doi": reference.dataset_doi and quote(reference.dataset_doi, safe="/():;<>+"),
        "url": reference.url,
        "copyright": reference.license and _latex(reference.license),
        "note": _latex(_note(reference)),
    }
    key = re.sub(r"[^a-z0-9_.-]", "-", reference.id)
    body = ",\n".join(f"  {name} = {{{value}}}" for name, value in fields.items() if value)
    return f"@misc{{{key}_v{reference.version},\n{body}\n}}\n"


def _csl_name(name: str) -> dict[str, str]:
    person = person_named(name)
    return {part: text for part, text in asdict(person).items() if text} if person else {"literal": name}


def as_csl(reference: Reference) -> str:
    """CSL-JSON is a list of items; this one has one."""
    item = {
        "id": f"{reference.id}_v{reference.version}",
        "type": "dataset",
        "title": reference.title,
        "author": list(map(_csl_name, reference.authors)),
        "issued": reference.year and {"date-parts": [[reference.year]]},
        "archive": ARCHIVE,
        "archive_location": reference.id,
        "version": str(reference.version),
        "DOI": reference.dataset_doi,
        "URL": reference.url,
        "note": _note(reference),
    }
    known = {name: value for name, value in item.items() if value}
    return orjson.dumps([known], option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE).decode()


@dataclass(frozen=True, slots=True)
class Style:
    title: str
    media_type: str
    write: Callable[[Reference], str]
    # The suffix of the saved file. Without one, the browser displays the response instead.
    suffix: str | None = None


STYLES = {
    "text": Style("Text", "text/plain", as_text),
    "bibtex": Style("BibTeX", "application/x-bibtex; charset=utf-8", as_bibtex, ".bib"),
    "csl": Style("CSL-JSON", "application/vnd.citationstyles.csl+json", as_csl, ".json"),
}
