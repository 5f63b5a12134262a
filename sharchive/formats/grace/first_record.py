"""Build the FIRST record of an output file, and the comments that hold the producer's other keywords."""

import textwrap
from datetime import datetime

from sharchive.analysis.series import CORRECTED
from sharchive.formats.facts.credit_block import escape_continuation
from sharchive.formats.facts.product_ids import find_product_id
from sharchive.formats.grace.written_id import grace_id, id_notes, needed_for_id, new_id
from sharchive.formats.writing.credit import ascii_line
from sharchive.formats.writing.label_preview import Labelling, credit_keywords
from sharchive.formats.writing.short_names import abbreviation, institution_named
from sharchive.formats.writing.stated_facts import meaningful
from sharchive.formats.writing.writer import Export
from sharchive.harmonics.epochs import parse_time
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo

_INSTITUTE_WIDTH = 12
_DATE_WIDTH = 8
_COMMENT_WIDTH = 100
_IN_COMMENTS = (
    "TARGET_NAME",
    "OBSERVATION_TYPE",
    "MISSION_NAME",
    "INSTRUMENT_HOST_NAME",
    "SPACECRAFT_NAME",
    "INSTRUMENT_NAME",
    "ORIGINAL_PRODUCT_ID",
    "PRODUCT_VERSION_ID",
    "PRODUCT_VERSION_TYPE",
    "PRODUCT_RELEASE_DATE",
    "PRODUCER_FULL_NAME",
    "PRODUCER_INSTITUTION_NAME",
    "PRODUCER_ID",
    "SOFTWARE_NAME",
    "NOTE",
)


def _product_id(export: Export) -> str:
    info = export.model.info
    if export.is_corrected:
        # Put the marker first: as a suffix it would be cut off by the field's width, leaving the original's id.
        return f"{CORRECTED}_{export.origin.id}".upper()
    free = export.name.upper() if find_product_id(export.name) else export.name
    if info.format == "oti" and info.product_id:
        # An OTI file holds only the first 36 characters of its id, so the full id cannot be rebuilt.
        free = ascii_line(info.product_id)
    return grace_id(export) or meaningful(export.options.label).get("PRODUCT_ID") or free


def _institute(info: ModelInfo) -> str:
    name = ascii_line(info.institution or "")
    if len(name) <= _INSTITUTE_WIDTH:
        return name
    known = institution_named(name)
    return known.short_name if known else abbreviation(name, _INSTITUTE_WIDTH)


def generation_time(export: Export) -> datetime | None:
    """GENDATE is the day the solution was made, so the source file's date is preferred to the time of export."""
    given = export.options.label.get("PRODUCT_CREATION_TIME", "")
    own = str(export.model.info.keywords.get("generated") or "")
    return parse_time(given) or parse_time(own) or export.created


def first_record(export: Export, format_id: str, id_width: int) -> str:
    name = _product_id(export)
    if format_id == "CORREGM" and grace_id(export):
        name = "C" + name[1:]
    generated = generation_time(export)
    date = generated.date().isoformat().replace("-", "") if generated else ""
    institute = _institute(export.model.info)
    return f"FIRST {name[:id_width]:<{id_width}} {format_id:<7} {institute:<{_INSTITUTE_WIDTH}} {date:<{_DATE_WIDTH}}"


def keyword_lines(export: Export) -> list[str]:
    given = meaningful(export.options.label)
    texts = [f"{name} = {given[name]}" for name in _IN_COMMENTS if name in given]
    texts += given.get("DESCRIPTION", "").splitlines()
    wrapped = (textwrap.wrap(ascii_line(text), _COMMENT_WIDTH, break_on_hyphens=False) for text in texts)
    return [escape_continuation(line) for lines in wrapped for line in lines]


def _file_stem(export: Export) -> str | None:
    """A YAML header holds no product id, so its readers find the dates and centre in the file's name."""
    stem = new_id(export)
    if not stem and export.options.header == "yaml" and find_product_id(export.name):
        return export.name.upper()
    return stem


def labelling(export: Export) -> Labelling:
    info = export.model.info
    given = meaningful(export.options.label)
    generated = generation_time(export)
    values: dict[str, str | None] = {name: given.get(name) for name in (*_IN_COMMENTS, "DESCRIPTION", "PRODUCT_NAME")}
    values |= credit_keywords(info) | {
        "PRODUCT_ID": grace_id(export),
        "TARGET_NAME": None if info.target == UNKNOWN_TARGET else info.target,
        "INSTRUMENT_HOST_NAME": "; ".join(info.missions) or export.options.label.get("INSTRUMENT_HOST_NAME"),
        "COORDINATE_SYSTEM_NAME": info.frame,
        "PRODUCER_INSTITUTION_NAME": info.institution,
        "PRODUCT_CREATION_TIME": generated.isoformat(timespec="milliseconds") if generated else None,
        "START_TIME": info.start_time,
        "STOP_TIME": info.stop_time,
    }
    needed = ("PRODUCER_INSTITUTION_NAME", "PRODUCT_CREATION_TIME", *needed_for_id(export))
    return Labelling(values, needed, id_notes(export), _file_stem(export))
