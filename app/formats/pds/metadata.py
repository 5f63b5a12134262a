"""Take a model's facts from its label and from the header that SHADR and SHBDR share."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import get_args

from app.formats.facts.constants import Constants, constants_from_uploader, settle_constants
from app.formats.facts.conventions import settle_from_description, settle_normalization, settle_unit
from app.formats.facts.facts import Facts
from app.formats.pds.label import Label
from app.harmonics.bodies import target_name
from app.harmonics.epochs import iso, parse_time
from app.harmonics.model import CoefficientUnit, Kind, Normalization, TideSystem
from app.harmonics.tables import Coefficients
from app.validation.report import Location
from app.validation.rows import Extent

# What the header has no room for. Our own labels state it, so that a download reads back the same.
OWN_KEYWORDS = {
    "SHARCHIVE:KIND": ("kind", get_args(Kind)),
    "SHARCHIVE:NORMALIZATION": ("normalization", get_args(Normalization)),
    "SHARCHIVE:COEFFICIENT_UNIT": ("coefficient_unit", get_args(CoefficientUnit)),
    "SHARCHIVE:TIDE_SYSTEM": ("tide_system", get_args(TideSystem)),
}
_STRUCTURAL = re.compile(r"\^|SHARCHIVE:|PDS_VERSION_ID$|RECORD_|\w+_RECORDS$|FILE_NAME$|DESCRIPTION$|MD5_CHECKSUM$")
_KINDS = {"GRAV": "gravity", "TOPO": "topography", "SHAPE": "topography", "MAGN": "magnetic"}
_UNITS = {"M": "m", "METER": "m", "METRE": "m", "KM": "km", "KILOMETER": "km", "NT": "nT", "NANOTESLA": "nT"}
_NAMED_KIND = re.compile(r"[JGCM]([GTM])[A-Z0-9]{1,3}_\w+_SH[AB]\b|SH([GT])[JGCS]\w{4}\.[AB]\d\d", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Header:
    """A header's values as written."""

    radius: Decimal
    constant: Decimal
    constant_sigma: Decimal
    degree: int
    order: int
    normalization_state: int
    longitude: float
    latitude: float

    def extent(self, location: Location, counted: bool) -> Extent:
        return Extent(location, self.degree, self.order, counted)


def unit_of(text: str) -> str | None:
    return _UNITS.get(text.upper().removesuffix("S"))


def note_label(facts: Facts, label: Label) -> None:
    root = label.root
    prose = root.statements["DESCRIPTION"].value.data if "DESCRIPTION" in root.statements else ""
    hosts = root.texts("INSTRUMENT_HOST_NAME") or root.texts("SPACECRAFT_NAME") or root.texts("MISSION_NAME")
    facts.note(
        product_id=root.text("PRODUCT_ID"),
        missions=[host.upper() for host in hosts],
        institution=root.text("PRODUCER_INSTITUTION_NAME"),
        description="\n".join(line.strip() for line in str(prose).strip().splitlines())
        if isinstance(prose, str)
        else None,
        start_time=iso(parse_time(root.text("START_TIME") or "")),
        stop_time=iso(parse_time(root.text("STOP_TIME") or "")),
        full_field=False if root.word("SHARCHIVE:FULL_FIELD") == "FALSE" else None,
        keywords={key: s.value.plain() for key, s in root.statements.items() if not _STRUCTURAL.match(key)},
    )
    for keyword, (name, allowed) in OWN_KEYWORDS.items():
        facts.state("label", **{name: root.text(keyword) if root.text(keyword) in allowed else None})
    observed = root.word("OBSERVATION_TYPE")
    facts.state(
        "label",
        target=target_name(next(iter(root.texts("TARGET_NAME")), "")),
        frame=root.holder_of("COORDINATE_SYSTEM_NAME").text("COORDINATE_SYSTEM_NAME"),
        kind=next((kind for word, kind in _KINDS.items() if word in observed), "other" if observed else None),
    )


def _column_unit(label: Label | None, *names: str) -> str | None:
    columns = [column for table in (label.root.children if label else []) for column in table.columns]
    return next((unit_of(column.word("UNIT")) for column in columns if column.word("NAME") in names), None)


def _infer_kind(facts: Facts, header: Header, rows: Coefficients) -> None:
    if header.constant not in (0, 1):
        large = len(rows) > 1 and abs(rows.c[1:]).max() > 1
        if not large:
            facts.state("header", kind="gravity")
            return
    prose, named = (facts["description"] or "").lower(), _NAMED_KIND.match(facts.reading.data.name)
    letter = (named[1] or named[2]).upper() if named else ""
    if letter == "M" or (not letter and "magnetic" in prose):
        facts.state("inferred", kind="magnetic")
    elif letter == "T" or re.search("topograph|shape", prose) or (len(rows) and rows.degree[0] == 0 and rows.c[0] > 0):
        facts.state("inferred", kind="topography")
    elif header.constant not in (0, 1):
        facts.state("header", kind="gravity")
    else:
        facts.state("inferred", kind="other")
        facts.assume(
            f"The constant is {header.constant:.0f}, so this is no gravity model, but nothing says more.", "kind"
        )


def settle(facts: Facts, label: Label | None, header: Header | None, rows: Coefficients) -> None:
    """Work out everything but the tables. `rows` are sorted."""
    if label:
        note_label(facts, label)
    if header is None:
        constants_from_uploader(facts)
        declared, flag = None, "No header gives the normalization"
    else:
        facts.hear_uploader("kind")
        if not facts["kind"]:
            _infer_kind(facts, header, rows)
        metres = _column_unit(label, "REFERENCE_RADIUS") == "m"
        gm = None if header.constant in (0, 1) else header.constant
        settle_constants(facts, Constants(header.radius, gm, True, header.constant_sigma, metres))
        facts.note(reference_longitude_deg=header.longitude, reference_latitude_deg=header.latitude)
        state = header.normalization_state
        # The flag is defined for gravity only, so a 0 elsewhere needs the coefficients' support.
        declared = "4pi" if state == 1 else "unnormalized" if state == 0 and facts["kind"] == "gravity" else None
        meaning = {0: "unnormalized", 1: "normalized"}.get(state, "other")
        flag = f"The normalization flag is {state} ({meaning})"
    settle_normalization(facts, declared, rows, flag)
    settle_unit(facts, rows, _column_unit(label, "C", "COEFFICIENT_VALUE"))
    settle_from_description(facts)
