"""The Observation_Area of a PDS4 label: when, by which mission, with what, and of which body."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from sharchive.formats.pds4.elements import add, group, short
from sharchive.formats.writing.short_names import words_of
from sharchive.formats.writing.values import names_of
from sharchive.formats.writing.vocabulary import KEYWORDS
from sharchive.harmonics.bodies import BODIES
from sharchive.harmonics.model import ModelInfo

_LONGEST_SLUG = 100
# The twin spacecraft of one mission, as GRAIL's are named.
_TWIN = re.compile(r"[ -][AB]$")


def target_type(info: ModelInfo, texts: Mapping[str, str]) -> str | None:
    """Use the stated type if it is a valid one (a source label may hold anything), or else the known body's type."""
    stated = texts.get("TARGET_TYPE", "").upper()
    if stated in KEYWORDS["TARGET_TYPE"].choices:
        return stated.title()
    return BODIES[info.target].type if info.target in BODIES else None


def _names(texts: Mapping[str, str], keyword: str) -> list[str]:
    return [short(name) for name in names_of(texts.get(keyword, "")) if words_of(name)]


def investigations(texts: Mapping[str, str]) -> list[str]:
    """Without a MISSION_NAME, the mission is named after its spacecraft."""
    of_hosts = (_TWIN.sub("", host) for host in _names(texts, "INSTRUMENT_HOST_NAME"))
    return _names(texts, "MISSION_NAME") or list(dict.fromkeys(of_hosts))


def _investigation(area: Element, name: str, type: str) -> None:
    slug = "_".join(words_of(name))[:_LONGEST_SLUG]
    group(
        group(area, "Investigation_Area", name=name, type=type),
        "Internal_Reference",
        lid_reference=f"urn:nasa:pds:context:investigation:{type.split()[0]}.{slug}".lower(),
        reference_type="data_to_investigation",
    )


def add_observation(root: Element, info: ModelInfo, texts: Mapping[str, str]) -> None:
    area = add(root, "Observation_Area")
    times = add(area, "Time_Coordinates")
    for tag, keyword in (("start_date_time", "START_TIME"), ("stop_date_time", "STOP_TIME")):
        if keyword in texts:
            add(times, tag, f"{texts[keyword]}Z")
        else:
            add(times, tag, None, **{"xsi:nil": "true", "nilReason": "unknown"})
    missions = investigations(texts)
    for mission in missions:
        _investigation(area, mission, "Mission")
    if not missions:
        _investigation(area, "None", "Individual Investigation")
    system = add(area, "Observing_System")
    for host in _names(texts, "INSTRUMENT_HOST_NAME") or ["Unknown"]:
        group(system, "Observing_System_Component", name=host, type="Host")
    for instrument in _names(texts, "INSTRUMENT_NAME"):
        group(system, "Observing_System_Component", name=instrument, type="Instrument")
    type = target_type(info, texts)
    remark = None if type else "The type of this body is not known. PDS4 requires one, so check it."
    group(area, "Target_Identification", name=short(info.target).title(), type=type or "Asteroid", description=remark)
