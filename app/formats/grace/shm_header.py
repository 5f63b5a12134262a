"""What an SHM file says of itself, in classic records or in YAML."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from app.formats.facts.conventions import tide_system_in
from app.formats.grace.records import KeyedRecords, Size, normalization_in
from app.formats.grace.yaml_header import text_at
from app.formats.text.decoding import exact_number, whole_number
from app.harmonics.epochs import iso, parse_time
from app.validation import rules
from app.validation.report import Location, Report

# The specification gives 44; the field widths before it add up to 49, as in every file.
FORMAT_OFFSET = 49


@dataclass(frozen=True, slots=True)
class ShmHeader:
    """`facts` are fields of ModelInfo that need no provenance."""

    gm: Decimal | None
    radius: Decimal | None
    size: Size
    constants_at: Location
    size_at: Location
    facts: dict[str, Any]
    keywords: dict[str, Any]


def classic_header(records: KeyedRecords) -> ShmHeader:
    first = records.first(FORMAT_OFFSET)
    gm, radius = records.numbers("EARTH", 2) or (None, None)
    size, comments = records.size("SHM"), records.comments()
    keywords = {"product_id": first.product_id, "institute": first.institute, "generated": first.date} if first else {}
    facts = {"product_id": keywords.get("product_id") or None, "institution": keywords.get("institute")}
    facts |= {"description": comments, "sigma_kind": _sigma_kind(comments)}
    keywords = {key: value for key, value in keywords.items() if value}
    return ShmHeader(gm, radius, size, records.at("EARTH"), records.at("SHM"), facts, keywords)


def yaml_header(tree: dict[str, Any], text: str, file: str, report: Report) -> ShmHeader:
    def line_of(key: str) -> Location:
        found = re.search(rf"^[ \t]*{key}[ \t]*:", text, re.MULTILINE)
        return Location(file, text.count("\n", 0, found.start()) + 1 if found else 1, 1)

    def constant(key: str) -> Decimal | None:
        written = text_at(tree, key, "value") or text_at(tree, key)
        if written and exact_number(written) is None:
            report.stop(rules.HEADER_VALUE.at(line_of(key), f"{key} is {written[:60]!r}, which is no number."))
        return exact_number(written or "")

    flag = (text_at(tree, "permanent_tide_flag") or "").lower()
    size = Size(
        whole_number(text_at(tree, "dimensions", "degree") or ""),
        whole_number(text_at(tree, "dimensions", "order") or ""),
        normalization_in(text_at(tree, "normalization") or ""),
        {"inclusive": "zero_tide", "exclusive": "tide_free"}.get(flag) or tide_system_in(flag),
    )
    names = ("title", "project", "institution", "id", "product_version", "license", "creator_name", "date_issued")
    keywords = {name: value for name in names if (value := text_at(tree, "global_attributes", name))}
    product = text_at(tree, "product_id") or ""
    mission = re.search("GRACE-FO|GRACE", " ".join(re.findall(r"\((.*?)\)", keywords.get("project", ""))))
    facts = {
        "institution": keywords.get("institution"),
        "description": "\n\n".join(filter(None, (keywords.get("title"), text_at(tree, "summary")))) or None,
        "missions": [mission[0]] if mission else None,
        "start_time": iso(parse_time(text_at(tree, "time_coverage_start") or "")),
        "stop_time": iso(parse_time(text_at(tree, "time_coverage_end") or "")),
        "sigma_kind": _sigma_kind(text_at(tree, "comments")),
        "full_field": False if re.match("GA[A-D]", product) else None,
    }
    gm, radius = constant("earth_gravity_param"), constant("mean_equator_radius")
    keywords |= {"product_type": product} if product else {}
    return ShmHeader(gm, radius, size, line_of("earth_gravity_param"), line_of("degree"), facts, keywords)


def _sigma_kind(comments: str | None) -> str | None:
    text = (comments or "").lower()
    if re.search(r"not calibrated|uncalibrated|(deviations|sigmas) are formal", text):
        return "formal"
    return "calibrated" if re.search(r"(uncertainties|deviations|sigmas)(:| are) calibrated", text) else None
