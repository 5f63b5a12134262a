"""A model as a schema.org Dataset, for search engines."""

import re
from typing import Any

from app.archive.catalog.entries import Entry
from app.web import wording
from app.web.rendering import api, link
from sharchive.formats.citing.names import is_institution, person_named
from sharchive.formats.citing.reference import ARCHIVE, Reference, doi_url
from sharchive.formats.registry import WRITERS
from sharchive.formats.writing.format_choice import obstacle
from sharchive.formats.writing.writer import Writer
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo
from sharchive.validation.report import one_line

# Google Dataset Search takes a description of 50 to 5,000 characters. The outline alone has over 50.
_LONGEST_DESCRIPTION = 5000
_URL = re.compile(r"https?://\S+")

Node = dict[str, Any]


def outline(info: ModelInfo) -> str:
    """Say in one sentence what a model is."""
    kind = "" if info.kind == "other" else f"{info.kind} "
    body = "an unknown body" if info.target == UNKNOWN_TARGET else wording.name(info.target)
    warning = " Its coefficients are synthetic." if info.synthetic else ""
    return holding_kind(info).outline.format(kind=kind, body=body, degree=info.degree, order=info.order) + warning


def _creator(name: str) -> Node:
    if person := person_named(name):
        return {"@type": "Person", "name": name, "familyName": person.family, "givenName": person.given}
    return {"@type": "Organization" if is_institution(name) else "Person", "name": name}


def _license(text: str | None) -> str | Node | None:
    return text if not text or _URL.fullmatch(text) else {"@type": "CreativeWork", "name": text}


def _needs_no_parameter(writer: Writer, info: ModelInfo) -> bool:
    needs_epoch = info.valid_from and writer.time != "all" and holding_kind(info).move_to_epoch
    return not (obstacle(writer, info) or needs_epoch or info.degree > writer.max_degree)


def _distributions(entry: Entry, site: str) -> list[Node]:
    def node(name: str, media_type: str, path: str, **query: str) -> Node:
        url = site + api(f"/models/{entry.info.id}/{path}", query, version=entry.version)
        return {"@type": "DataDownload", "name": name, "encodingFormat": media_type, "contentUrl": url}

    originals = [
        node(file["name"], "application/octet-stream", f"files/{file['name']}")
        | {"contentSize": f"{file['bytes']} B", "sha256": file["sha256"]}
        for file in entry.files
    ]
    writers = (writer for writer in WRITERS.values() if _needs_no_parameter(writer, entry.info))
    return originals + [node(writer.title, writer.media_type, "download", format=writer.name) for writer in writers]


def dataset(entry: Entry, reference: Reference, site: str) -> Node:
    """`site` is the archive's address, without a final slash."""
    info = entry.info
    doi = reference.dataset_doi and doi_url(reference.dataset_doi)
    body = None if info.target == UNKNOWN_TARGET else wording.name(info.target)
    found = {
        "@context": "https://schema.org",
        "@type": "Dataset",
        "@id": reference.url,
        "name": reference.title,
        "alternateName": info.aliases,
        "description": one_line(f"{outline(info)} {info.description or ''}")[:_LONGEST_DESCRIPTION],
        "url": site + link(f"/models/{info.id}"),
        "identifier": [doi, info.id] if doi else info.id,
        "sameAs": doi,
        "version": entry.version,
        "dateModified": entry.created_at,
        "creator": list(map(_creator, reference.authors)),
        "producer": info.institution and {"@type": "Organization", "name": info.institution},
        "citation": reference.described_in,
        "license": _license(reference.license),
        "keywords": list(filter(None, ["spherical harmonics", body, info.kind, *info.missions])),
        "temporalCoverage": info.start_time and info.stop_time and f"{info.start_time}Z/{info.stop_time}Z",
        "isAccessibleForFree": True,
        "includedInDataCatalog": {"@type": "DataCatalog", "name": ARCHIVE, "url": f"{site}/"},
        "distribution": _distributions(entry, site),
    }
    return {name: value for name, value in found.items() if value}
