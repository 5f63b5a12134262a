"""Choose an output file's product id (GRACE Level-2, section 6.1): the user's, the source's, or a newly built one."""

import re
from datetime import datetime, timedelta

from sharchive.formats.facts.product_ids import ProductId, find_product_id
from sharchive.formats.grace.id_checks import EXAMPLE, check_written_id
from sharchive.formats.writing.short_names import abbreviation, institution_named, words_of
from sharchive.formats.writing.stated_facts import meaningful
from sharchive.formats.writing.values import NOT_APPLICABLE
from sharchive.formats.writing.writer import Export
from sharchive.harmonics.epochs import parse_time
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.report import Location

_CENTRE_WIDTH = 5
# The day count and the release have four digits each.
_FOUR_DIGIT_MAX = 9999
_DAY = timedelta(days=1)


def span_of(info: ModelInfo) -> tuple[datetime, datetime] | None:
    start, stop = (parse_time(time or "") for time in (info.start_time, info.stop_time))
    return (start, stop) if start and stop and start <= stop else None


def _dates_match(named: ProductId, info: ModelInfo) -> bool:
    span = span_of(info)
    if not (named.start and named.stop and named.start < named.stop):
        return False
    return not span or max(abs(span[0] - named.start), abs(span[1] - named.stop)) <= _DAY


def _with_degree(named: ProductId, degree: int) -> str:
    """CSR puts the degree where the specification has mission flags."""
    solution = named.fields["solution"]
    if not re.fullmatch(r"0\d[1-9]\d", solution):
        return named.text
    release = named.fields["release"]
    return f"{named.text.removesuffix(f'{solution}_{release}')}{degree:04d}_{release}"


def _can_compose(info: ModelInfo) -> bool:
    """Only full gravity fields qualify: the letters for a correction or a tide are known only to its producer."""
    span = span_of(info)
    return info.kind == "gravity" and info.full_field and not (span and span[1] - span[0] >= _FOUR_DIGIT_MAX * _DAY)


def _composed_id(export: Export) -> str | None:
    """Build the id of section 6.1."""
    info = export.model.info
    span = span_of(info)
    knows_hosts = info.missions or export.options.label.get("INSTRUMENT_HOST_NAME") == NOT_APPLICABLE
    if not (_can_compose(info) and span and words_of(info.institution or "") and knows_hosts):
        return None
    first = span[0].date()
    last = max(first, (span[1] - timedelta(seconds=1)).date())
    days = (last - first).days + 1
    version = re.match(r"V?(\d+)", export.options.label.get("PRODUCT_VERSION_ID", ""))
    release = int(version[1]) if version else 1
    if max(days, release) > _FOUR_DIGIT_MAX:
        return None
    known = institution_named(info.institution)
    centre = (known and known.centre) or abbreviation(info.institution or "", _CENTRE_WIDTH)
    used = {_mission_flag(mission) for mission in info.missions}
    flags = "".join(flag if flag in used else "-" for flag in "GCO-")
    dates = "-".join(f"{day.year:04d}{day:%j}" for day in (first, last))
    return f"GSM-2_{days:04d}_{dates}_{centre:-<{_CENTRE_WIDTH}}_{flags}_{release:04d}"


def _mission_flag(mission: str) -> str:
    name = " ".join(words_of(mission))
    if name.startswith(("GRACE", "GRAVITY RECOVERY AND CLIMATE")):
        return "G"
    return "C" if name.startswith(("CHAMP", "CHALLENGING MINISATELLITE")) else "O"


def _given_id(export: Export) -> str | None:
    given = meaningful(export.options.label).get("PRODUCT_ID", "")
    named = find_product_id(given)
    if not named:
        return None
    if fault := next(check_written_id(named.text, Location("PRODUCT_ID")), None):
        raise Impossible(f"PRODUCT_ID is refused. {fault.message} Write it like {EXAMPLE}.")
    info = export.model.info
    if not _dates_match(named, info):
        raise Impossible(
            f"PRODUCT_ID is {given!r}, whose dates are not the model's, {info.start_time} to {info.stop_time}. "
            "Write the first and last day as yyyyddd-yyyyddd, or correct START_TIME and STOP_TIME."
        )
    return named.text


def _source_id(export: Export) -> str | None:
    """Reuse the source's id, unless extra words around it, such as a filter's name, mark a different product."""
    named = find_product_id(export.origin.id)
    if not named or named.before or export.is_corrected or (export.is_new_product and named.after):
        return None
    is_redated = export.options.label.keys() & {"START_TIME", "STOP_TIME"} and not _dates_match(
        named, export.model.info
    )
    return None if is_redated else _with_degree(named, export.model.info.degree)


def grace_id(export: Export) -> str | None:
    return _given_id(export) or _source_id(export) or (_composed_id(export) if export.is_new_product else None)


def id_notes(export: Export) -> list[str]:
    if needed_for_id(export) == ("PRODUCT_ID",):
        return [f"No GRACE product id can be made for this model. One looks like {EXAMPLE}."]
    composed = _composed_id(export)
    if not (export.is_new_product and composed) or _given_id(export) or _source_id(export):
        return []
    given = meaningful(export.options.label).get("PRODUCT_ID")
    assumed = "It says that the model is from satellite data alone, and from every day of its span"
    ignored = [f"{given} is no GRACE product id, and is not used."] if given else []
    return [*ignored, f"The product id is {composed}. {assumed}; if not, give another."]


def needed_for_id(export: Export) -> tuple[str, ...]:
    if grace_id(export):
        return ()
    if _can_compose(export.model.info):
        return "START_TIME", "STOP_TIME", "INSTRUMENT_HOST_NAME"
    return ("PRODUCT_ID",)


def new_id(export: Export) -> str | None:
    """Return a new product's id, unless it is the same as its source's."""
    found = grace_id(export)
    return found if export.is_new_product and found != _source_id(export) else None
