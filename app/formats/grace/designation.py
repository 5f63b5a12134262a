"""The FIRST record of a written file, and the comments that hold a producer's other keywords."""

import re
import textwrap
from datetime import datetime, timedelta

from app.formats.facts.credit_block import disarmed
from app.formats.facts.product_ids import ProductId, find_product_id
from app.formats.writing.credit import ascii_line
from app.formats.writing.labelling import Labelling, credit_keywords
from app.formats.writing.makers import abbreviation, institution_named, words_of
from app.formats.writing.stating import meaningful
from app.formats.writing.writer import Export
from app.harmonics.epochs import parse_time
from app.harmonics.errors import Impossible
from app.harmonics.model import UNKNOWN_TARGET, ModelInfo

_INSTITUTE_WIDTH = 12
_CENTRE_WIDTH = 5
_DATE_WIDTH = 8
_COMMENT_WIDTH = 100
# The day count and the release have four digits each.
_MOST = 9999
_DAY = timedelta(days=1)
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


def span_of(info: ModelInfo) -> tuple[datetime, datetime] | None:
    start, stop = (parse_time(time or "") for time in (info.start_time, info.stop_time))
    return (start, stop) if start and stop and start <= stop else None


def _names_span(named: ProductId, info: ModelInfo) -> bool:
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


def _composed_id(export: Export) -> str | None:
    """Build the id of section 6.1 for a whole field of the Earth."""
    info = export.model.info
    span = span_of(info)
    is_whole_field = info.target == "EARTH" and info.kind == "gravity" and info.full_field
    if not (is_whole_field and span and words_of(info.institution or "") and info.missions):
        return None
    first = span[0].date()
    last = max(first, (span[1] - timedelta(seconds=1)).date())
    days = (last - first).days + 1
    version = re.match(r"V?(\d+)", export.options.label.get("PRODUCT_VERSION_ID", ""))
    release = int(version[1]) if version else 1
    if max(days, release) > _MOST:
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
    info = export.model.info
    if not _names_span(named, info):
        raise Impossible(
            f"PRODUCT_ID is {given!r}, whose dates are not the model's, {info.start_time} to {info.stop_time}. "
            "Write the first and last day as yyyyddd-yyyyddd, or correct START_TIME and STOP_TIME."
        )
    return named.text


def _own_id(export: Export) -> str | None:
    """Words around an id, such as a filter's name, tell of another product than the id's."""
    named = find_product_id(export.origin.id)
    if not named or named.before or (export.is_new_product and named.after):
        return None
    is_redated = export.options.label.keys() & {"START_TIME", "STOP_TIME"} and not _names_span(named, export.model.info)
    return None if is_redated else _with_degree(named, export.model.info.degree)


def _grace_id(export: Export) -> str | None:
    return _given_id(export) or _own_id(export) or (_composed_id(export) if export.is_new_product else None)


def _product_id(export: Export) -> str:
    free = export.name.upper() if find_product_id(export.name) else export.name
    return _grace_id(export) or meaningful(export.options.label).get("PRODUCT_ID") or free


def _institute(info: ModelInfo) -> str:
    name = ascii_line(info.institution or "")
    if len(name) <= _INSTITUTE_WIDTH:
        return name
    known = institution_named(name)
    return known.short_name if known else abbreviation(name, _INSTITUTE_WIDTH)


def _generated(export: Export) -> datetime | None:
    """GENDATE is the day of the solution, so the source's own stays."""
    given = export.options.label.get("PRODUCT_CREATION_TIME", "")
    own = str(export.model.info.keywords.get("generated") or "")
    return parse_time(given) or parse_time(own) or export.created


def first_record(export: Export, format_id: str, id_width: int) -> str:
    name = _product_id(export)
    if format_id == "CORREGM" and _grace_id(export):
        name = "C" + name[1:]
    generated = _generated(export)
    date = generated.date().isoformat().replace("-", "") if generated else ""
    institute = _institute(export.model.info)
    return f"FIRST {name[:id_width]:<{id_width}} {format_id:<7} {institute:<{_INSTITUTE_WIDTH}} {date:<{_DATE_WIDTH}}"


def keyword_comments(export: Export) -> list[str]:
    given = meaningful(export.options.label)
    texts = [f"{name} = {given[name]}" for name in _IN_COMMENTS if name in given]
    texts += given.get("DESCRIPTION", "").splitlines()
    wrapped = (textwrap.wrap(ascii_line(text), _COMMENT_WIDTH, break_on_hyphens=False) for text in texts)
    return [f"CMMNT {disarmed(line)}" for lines in wrapped for line in lines]


def _id_notes(export: Export) -> list[str]:
    if not export.is_new_product or _given_id(export) or _own_id(export):
        return []
    if composed := _composed_id(export):
        assumed = "It says that the model is from satellite data alone, and from every day of its span"
        return [f"The product id is {composed}. {assumed}; if not, give another."]
    return [
        f"The product id {_product_id(export)} is no GRACE product id. "
        "One is made for a whole field of the Earth with a time span, a spacecraft and an institution."
    ]


def labelling(export: Export) -> Labelling:
    info = export.model.info
    given = meaningful(export.options.label)
    generated = _generated(export)
    values: dict[str, str | None] = {name: given.get(name) for name in (*_IN_COMMENTS, "DESCRIPTION", "PRODUCT_NAME")}
    values |= credit_keywords(info) | {
        "PRODUCT_ID": _product_id(export),
        "TARGET_NAME": None if info.target == UNKNOWN_TARGET else info.target,
        "INSTRUMENT_HOST_NAME": "; ".join(info.missions),
        "COORDINATE_SYSTEM_NAME": info.frame,
        "PRODUCER_INSTITUTION_NAME": info.institution,
        "PRODUCT_CREATION_TIME": generated and generated.isoformat(timespec="milliseconds"),
        "START_TIME": info.start_time,
        "STOP_TIME": info.stop_time,
    }
    needed = ("PRODUCER_INSTITUTION_NAME", "PRODUCT_CREATION_TIME")
    is_renamed = export.is_new_product and _grace_id(export) != _own_id(export)
    return Labelling(values, needed, _id_notes(export), _grace_id(export) if is_renamed else None)
