"""The descriptive keywords of an output label. By priority: the producer's, the source label's, the model's facts."""

import re
from typing import Any

from sharchive import __version__
from sharchive.formats.pds.checks.label_checks import INTEGER_KEYWORDS
from sharchive.formats.pds.checks.required import is_placeholder
from sharchive.formats.writing.label_file import is_computed
from sharchive.formats.writing.label_preview import credit_keywords
from sharchive.formats.writing.values import NOT_APPLICABLE, UNKNOWN, checked_value, names_of
from sharchive.formats.writing.vocabulary import KEYWORDS, OBSERVATION_TYPES
from sharchive.formats.writing.writer import Export
from sharchive.harmonics.epochs import parse_time
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo

_KEYWORD = re.compile(r"(?:[A-Z]\w{0,20}:)?[A-Z](?:\w{0,40}[A-Z0-9])?", re.ASCII)
# Keywords that describe the source file itself, and so are not copied.
_OF_THE_SOURCE = (
    "PRODUCT_ID",
    "LOGICAL_IDENTIFIER",
    "PRODUCT_CREATION_TIME",
    "SOFTWARE_NAME",
    "SOFTWARE_VERSION_ID",
    "POSITIVE_LONGITUDE_DIRECTION",
)
# For each fact, the source label's keywords that become outdated when a curator or uploader sets it.
_STATED_BY = {
    "target": ("TARGET_NAME",),
    "kind": ("OBSERVATION_TYPE",),
    "frame": ("COORDINATE_SYSTEM_NAME",),
    "institution": ("PRODUCER_INSTITUTION_NAME",),
    "missions": ("INSTRUMENT_HOST_NAME", "INSTRUMENT_HOST_ID", "SPACECRAFT_NAME", "MISSION_NAME"),
    "title": ("TITLE", "PRODUCT_NAME"),
    "authors": ("AUTHOR_LIST", "AUTHOR_FULL_NAME"),
    "citation": ("CITATION_DESC", "REFERENCE_DESC"),
    "doi": ("DOI",),
    "license": ("LICENSE",),
}


def _outdated(info: ModelInfo) -> set[str]:
    corrected = (fact for fact in _STATED_BY if info.provenance.get(fact) in ("curator", "uploader"))
    return {keyword for fact in corrected for keyword in _STATED_BY[fact]}


def _text_of(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_text_of, value))
    return _text_of(value["value"]) if isinstance(value, dict) else " ".join(str(value).split())


def _is_carried(name: str, value: Any) -> bool:
    if not (_KEYWORD.fullmatch(name) and name.isupper()) or is_computed(name) or name in _OF_THE_SOURCE:
        return False
    if name in INTEGER_KEYWORDS:
        return isinstance(value, int) and value >= 0
    return not is_placeholder(_text_of(value))


def _carried(info: ModelInfo) -> dict[str, Any]:
    """Return the source's keywords to copy. Times are reformatted as specified, and invalid ones are dropped."""
    outdated = _outdated(info)
    if info.kind in OBSERVATION_TYPES:
        # GTM090AA says TOPOGRAPHY MODEL, which is not the standard value.
        outdated.add("OBSERVATION_TYPE")
    found = {name: value for name, value in info.keywords.items() if _is_carried(name, value) and name not in outdated}
    for name in [name for name in found if name in KEYWORDS and KEYWORDS[name].form in ("date", "time")]:
        try:
            found[name] = checked_value(KEYWORDS[name], _text_of(found[name]))
        except Impossible:
            del found[name]
    return found


def _one_or_set(names: list[str]) -> str | list[str]:
    return names[0] if len(names) == 1 else names


def _derived(export: Export) -> dict[str, Any]:
    info = export.model.info
    created = export.created
    known = {
        "INSTRUMENT_HOST_NAME": _one_or_set(info.missions),
        "TARGET_NAME": None if info.target == UNKNOWN_TARGET else info.target,
        "OBSERVATION_TYPE": OBSERVATION_TYPES.get(info.kind),
        "COORDINATE_SYSTEM_NAME": info.frame,
        "START_TIME": info.start_time,
        "STOP_TIME": info.stop_time,
        "PRODUCER_INSTITUTION_NAME": info.institution,
        "PRODUCT_CREATION_TIME": created and created.isoformat(timespec="milliseconds"),
        "SOFTWARE_NAME": f"SHARCHIVE;{__version__}",
    }
    return {name: value for name, value in known.items() if value}


def _given(name: str, text: str, info: ModelInfo) -> Any:
    form = KEYWORDS[name].form
    if form == "names":
        return _one_or_set(names_of(text))
    if form == "count" and text.isdecimal():
        return int(text)
    if name == "TARGET_NAME":
        # The PDS names a minor planet with its number.
        return text.upper() if text[0].isdecimal() or text == NOT_APPLICABLE else info.target
    return text.upper().replace("_", " ") if name == "OBSERVATION_TYPE" else text


def label_keywords(export: Export) -> dict[str, Any]:
    """Return the keywords' values, typed as the parser would return them. Unknown values are left out."""
    info = export.model.info
    given = {name: _given(name, text, info) for name, text in export.options.label.items() if text != UNKNOWN}
    found = _derived(export) | _carried(info) | given
    start, stop = (parse_time(found.get(name, "")) for name in ("START_TIME", "STOP_TIME"))
    if start and stop and stop < start:
        del found["STOP_TIME"]
    return found


def faults_of_source(export: Export) -> list[str]:
    """Describe the source's values that would be refused as user input. They are still written unchanged."""
    faults = []
    for name, value in _carried(export.model.info).items():
        if name in ("DATA_SET_ID", "PRODUCT_VERSION_TYPE") and name not in export.options.label:
            try:
                checked_value(KEYWORDS[name], _text_of(value).partition(";")[0])
            except Impossible as refusal:
                faults.append(f"In the source's label, {refusal}")
    return faults


def keyword_texts(export: Export) -> dict[str, str]:
    """Return `label_keywords` as the strings a producer would type, plus the credit and the description."""
    info = export.model.info
    in_prose = credit_keywords(info)
    texts = {name: _text_of(value) for name, value in label_keywords(export).items()}
    return {name: text for name, text in in_prose.items() if text} | texts | {"DESCRIPTION": info.description or ""}
