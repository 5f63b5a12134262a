"""Apply the facts that a producer's keywords state to a model, and refuse those that contradict it."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from sharchive.formats.facts.product_ids import find_product_id
from sharchive.formats.facts.references import citing
from sharchive.formats.writing.keywords import require_order
from sharchive.formats.writing.values import NOT_APPLICABLE, UNKNOWN, names_of
from sharchive.formats.writing.vocabulary import CREDIT_KEYWORDS, KEYWORDS, OBSERVATION_TYPES
from sharchive.harmonics.bodies import BODIES, target_name
from sharchive.harmonics.epochs import iso, parse_time
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo

HOST_KEYWORDS = ("INSTRUMENT_HOST_NAME", "SPACECRAFT_NAME")
# The field of the model that each keyword states.
_FIELDS = {
    "COORDINATE_SYSTEM_NAME": "frame",
    "PRODUCER_INSTITUTION_NAME": "institution",
    "DESCRIPTION": "description",
    **CREDIT_KEYWORDS,
}


def meaningful(label: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in label.items() if value not in (UNKNOWN, NOT_APPLICABLE)}


def observed_kind(observed: str) -> str | None:
    """Return the kind of model that an OBSERVATION_TYPE names."""
    word = observed.upper().replace("_", " ")
    return next((kind for kind, name in OBSERVATION_TYPES.items() if name == word), None)


def constants_fit_body(info: ModelInfo, target: str) -> bool:
    """Return whether the model's radius or GM fits the body. A body that is not in our table is always accepted."""
    body = BODIES.get(target)
    return not body or body.fits_radius(info.radius_m) or bool(info.gm_m3_s2 and body.fits_gm(info.gm_m3_s2))


def _target(info: ModelInfo, written: str) -> str:
    target = target_name(written)
    if info.target == UNKNOWN_TARGET and not constants_fit_body(info, target):
        raise Impossible(
            f"TARGET_NAME is {written!r}, but the model's constants are not that body's. "
            "Check that the radius is in m and GM in m3/s2. If they are right, give the target with the file."
        )
    if info.target not in (UNKNOWN_TARGET, target):
        is_typo = get_close_matches(target, [info.target])
        remedy = f"Is it {info.target}?" if is_typo else f"Write {info.target}, or give the target with the file."
        raise Impossible(f"TARGET_NAME is {written!r}, but this is a model of {info.target}. {remedy}")
    return target


def _require_kind(info: ModelInfo, observed: str) -> None:
    if observed_kind(observed) == (info.kind if info.kind in OBSERVATION_TYPES else None):
        return
    right = OBSERVATION_TYPES.get(info.kind, "what it describes")
    raise Impossible(
        f"OBSERVATION_TYPE is {observed!r}, but the model's kind is {info.kind}. "
        f"Write {right}, or give the kind with the file."
    )


def _span(info: ModelInfo, given: Mapping[str, str]) -> dict[str, str | None]:
    """Return the start and stop times, from the keywords, else the model, else a GRACE product id."""
    named = find_product_id(given.get("PRODUCT_ID", ""))
    start = iso(parse_time(given.get("START_TIME", ""))) or info.start_time or iso(named.start if named else None)
    stop = iso(parse_time(given.get("STOP_TIME", ""))) or info.stop_time or iso(named.stop if named else None)
    if given.keys() & {"START_TIME", "STOP_TIME"}:
        require_order({"START_TIME": start or "", "STOP_TIME": stop or ""})
    return {"start_time": start, "stop_time": stop}


def _described(info: ModelInfo, given: Mapping[str, str], notes: list[str]) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    if (
        "CITATION_DESC" in given
        and info.provenance.get("doi") != "uploader"
        and given["CITATION_DESC"] != info.citation
    ):
        # The old DOI belongs to the old reference, so it must not be kept with this one.
        facts["doi"] = citing(given["CITATION_DESC"]).doi
    if "CITATION_DESC" in given and not info.authors:
        facts["authors"] = list(citing(given["CITATION_DESC"]).authors)
    for name, field in _FIELDS.items():
        if name not in given:
            continue
        facts[field] = names_of(given[name]) if KEYWORDS[name].form == "names" else given[name]
        earlier = getattr(info, field)
        is_contested = field == "frame" or info.provenance.get(field) == "uploader"
        if is_contested and earlier and earlier != facts[field]:
            notes.append(f"{name} replaces the model's {field}, {earlier!r}. No number changes.")
    if "PRODUCT_NAME" in given and "TITLE" not in given and info.provenance.get("title") != "uploader":
        facts["title"] = given["PRODUCT_NAME"]
    hosts = next((given[name] for name in HOST_KEYWORDS if name in given), None)
    if hosts or ("MISSION_NAME" in given and not info.missions):
        facts["missions"] = names_of(hosts or given["MISSION_NAME"])
    return facts


def stated(info: ModelInfo, label: Mapping[str, str], notes: list[str]) -> ModelInfo:
    """Return `info` updated with the facts that the keywords state."""
    given = meaningful(label)
    facts = _described(info, given, notes)
    if "TARGET_NAME" in given:
        facts["target"] = _target(info, given["TARGET_NAME"])
    if "OBSERVATION_TYPE" in given:
        _require_kind(info, given["OBSERVATION_TYPE"])
    changed = [field for field, value in facts.items() if value != getattr(info, field)]
    provenance = info.provenance | dict.fromkeys(changed, "uploader")
    return replace(info, **facts, **_span(info, given), provenance=provenance)  # type: ignore[arg-type]
