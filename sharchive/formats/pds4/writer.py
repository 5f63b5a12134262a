"""A PDS4 product: SHADR's table, or SHBDR's when a covariance is asked for, under an XML label."""

import hashlib
from collections.abc import Iterator

from sharchive.formats.pds.writing.data_file import DataFile, deliver, pds_writer
from sharchive.formats.pds.writing.file_names import SHADR, SHBDR, naming
from sharchive.formats.pds.writing.label_keywords import keyword_texts
from sharchive.formats.pds4.citation import is_split_by_guess, listed_authors
from sharchive.formats.pds4.identification import identifier
from sharchive.formats.pds4.label import IN_COMMENT, pds4_label
from sharchive.formats.pds4.observation import investigations, target_type
from sharchive.formats.shadr import writer as shadr
from sharchive.formats.shbdr import writer as shbdr
from sharchive.formats.shbdr.layout import MAX_DEGREE
from sharchive.formats.writing.label_preview import Labelling
from sharchive.formats.writing.stated_facts import meaningful
from sharchive.formats.writing.streams import Member
from sharchive.formats.writing.writer import Export
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model

_IN_ELEMENTS = (
    "INSTRUMENT_HOST_NAME", "SPACECRAFT_NAME", "INSTRUMENT_NAME", "TARGET_NAME", "ORIGINAL_PRODUCT_ID", "PRODUCT_NAME",
    "PRODUCT_VERSION_ID", "PRODUCT_RELEASE_DATE", "PUBLICATION_DATE", "START_TIME", "STOP_TIME",
    "PRODUCT_CREATION_TIME", "TITLE", "AUTHOR_LIST", "CITATION_DESC", "DOI", "LICENSE", "DESCRIPTION",
)  # fmt: skip
_NEEDED = ("LOGICAL_IDENTIFIER", "INSTRUMENT_HOST_NAME", "TARGET_NAME", "TARGET_TYPE")


def _with_checksum(data: Iterator[bytes], file: DataFile) -> Iterator[bytes]:
    digest = hashlib.md5(usedforsecurity=False)
    for chunk in data:
        digest.update(chunk)
        yield chunk
    file.md5 = digest.hexdigest()


def _files(export: Export) -> list[Member]:
    if export.model.covariance:
        file = shbdr.shbdr_file(export)
        data = shbdr.write_data(export, file)
    else:
        file = shadr.shadr_file(export)
        # PDS4's ASCII_Real does not allow Fortran's exponent without a letter.
        data = shadr.write_data(export.model, file, "integer")
    return deliver(export, file, _with_checksum(data, file), ".xml", pds4_label)


def _labelling(export: Export) -> Labelling:
    texts = meaningful(keyword_texts(export))
    named = naming(export, SHBDR if export.model.covariance else SHADR)
    values = {name: texts.get(name) for name in (*_IN_ELEMENTS, *IN_COMMENT)} | {
        "LOGICAL_IDENTIFIER": identifier(export),
        "PRODUCT_ID": named.file,
        "MISSION_NAME": "; ".join(investigations(texts)),
        "TARGET_TYPE": (target_type(export.model.info, texts) or "").upper(),
    }
    notes = list(named.notes)
    if guessed := next(filter(is_split_by_guess, listed_authors(export.model.info, texts)), None):
        notes.append(f"In names like {guessed}, the last word is taken as the family's. If not, write Family, Given.")
    return Labelling(values, _NEEDED, notes)


def _check(model: Model) -> list[str]:
    if model.covariance and model.info.degree > MAX_DEGREE:
        raise Impossible.of(
            "With a covariance, pds4 ends at degree {}. Ask for `max_degree={}`.", MAX_DEGREE, MAX_DEGREE
        )
    return shbdr.check(model) if model.covariance else shadr.check(model)


PDS4 = pds_writer(
    name="pds4",
    title="PDS4 product with XML label",
    suffix="_pds4.zip",
    files=_files,
    text="unicode",
    covariance="on request",
    fills_gaps=True,
    check=_check,
    labelling=_labelling,
)
