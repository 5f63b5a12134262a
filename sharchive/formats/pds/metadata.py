"""The claims of a PDS label, and of the header that SHADR and SHBDR share."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import get_args

from sharchive.formats.facts.claims import Claim, Claims, Constant, Fact
from sharchive.formats.pds.credit import credit_of
from sharchive.formats.pds.layout import name_key
from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.formats.pds.syntax.units import declared_unit, unit_keyword
from sharchive.harmonics.bodies import target_name
from sharchive.harmonics.epochs import iso, parse_time
from sharchive.harmonics.model import CoefficientUnit, Kind, Normalization, TideSystem
from sharchive.validation.extent import Extent
from sharchive.validation.report import Location

# Facts that the header has no field for. Our own labels state them, so that a download reads back the same.
OWN_KEYWORDS: dict[str, tuple[Fact, tuple[str, ...]]] = {
    "SHARCHIVE:KIND": ("kind", get_args(Kind)),
    "SHARCHIVE:NORMALIZATION": ("normalization", get_args(Normalization)),
    "SHARCHIVE:COEFFICIENT_UNIT": ("coefficient_unit", get_args(CoefficientUnit)),
    "SHARCHIVE:TIDE_SYSTEM": ("tide_system", get_args(TideSystem)),
}
FULL_FIELD_KEYWORD = "SHARCHIVE:FULL_FIELD"
_STRUCTURAL = re.compile(
    r"\^|SHARCHIVE:|PDS_VERSION_ID$|RECORD_|\w+_RECORDS$|FILE_(NAME|SIZE)$|DESCRIPTION$|MD5_CHECKSUM$"
)
_KINDS = {"GRAV": "gravity", "TOPO": "topography", "SHAPE": "topography", "MAGN": "magnetic"}
VALUE_COLUMNS = ("C", "S", "COEFFICIENT VALUE")
_FLAG_MEANINGS = {0: "unnormalized", 1: "normalized"}
_NOT_GRAVITY: tuple[Kind, ...] = ("topography", "magnetic", "other")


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


def own_value(root: LabelObject, keyword: str) -> str | None:
    """Return the value of one of our own keywords, ignoring case; None if it is absent or not an allowed value."""
    word = root.word(keyword).replace("-", "_")
    return next((value for value in OWN_KEYWORDS[keyword][1] if value.upper() == word), None)


def _state(claims: Claims, holder: LabelObject, keyword: str, fact: Fact, value: str | bool | None) -> None:
    claims.state(fact, value, "label", holder.where(keyword), f"{keyword} is {holder.text(keyword)}")


def describe_by_label(claims: Claims, label: Label) -> None:
    """Add the claims and details common to all labels, whether of a table or of a grid."""
    root, details = label.root, claims.details
    prose = root.statements["DESCRIPTION"].value.data if "DESCRIPTION" in root.statements else ""
    if isinstance(prose, str):
        claims.describe("\n".join(line.strip() for line in prose.strip().splitlines()), root.where("DESCRIPTION"))
    claims.credit = credit_of(root, prose if isinstance(prose, str) else "")
    claims.credit_source = "label"
    hosts = root.texts("INSTRUMENT_HOST_NAME") or root.texts("SPACECRAFT_NAME") or root.texts("MISSION_NAME")
    details.product_id = root.text("PRODUCT_ID")
    details.missions = [host.upper() for host in hosts]
    details.institution = root.text("PRODUCER_INSTITUTION_NAME")
    details.start_time = iso(parse_time(root.text("START_TIME") or ""))
    details.stop_time = iso(parse_time(root.text("STOP_TIME") or ""))
    details.keywords = {key: s.value.plain() for key, s in root.statements.items() if not _STRUCTURAL.match(key)}
    _state(claims, root, "TARGET_NAME", "target", target_name(next(iter(root.texts("TARGET_NAME")), "")))
    holder = root.holder_of("COORDINATE_SYSTEM_NAME")
    _state(claims, holder, "COORDINATE_SYSTEM_NAME", "frame", holder.text("COORDINATE_SYSTEM_NAME"))


def columns_named(label: Label | None, *names: str) -> list[LabelObject]:
    keys, holders = set(map(name_key, names)), label.root.walk() if label else ()
    return [column for table in holders for column in table.columns if name_key(column.word("NAME")) in keys]


def _claim_conventions(claims: Claims, label: Label) -> None:
    root = label.root
    if observed := root.word("OBSERVATION_TYPE"):
        kind = next((kind for word, kind in _KINDS.items() if word in observed), "other")
        _state(claims, root, "OBSERVATION_TYPE", "kind", kind)
    for keyword, (fact, _) in OWN_KEYWORDS.items():
        _state(claims, root, keyword, fact, own_value(root, keyword))
    if root.word(FULL_FIELD_KEYWORD) == "FALSE":
        _state(claims, root, FULL_FIELD_KEYWORD, "full_field", False)
    for column in columns_named(label, *VALUE_COLUMNS):
        keyword, unit = unit_keyword(column), declared_unit(column)
        if unit in get_args(CoefficientUnit):
            said = f"the UNIT of column {column.text('NAME')} is {column.text(keyword)}"
            claims.state("coefficient_unit", unit, "label", column.where(keyword), said)


def _declared(label: Label | None, name: str) -> str | None:
    """Return a header column's unit. `unit_checks` refuses any that is not converted here."""
    return next(map(declared_unit, columns_named(label, name)), None)


def _declared_km(label: Label | None, name: str) -> bool | None:
    """Return whether a column's UNIT, such as KILOMETER or M^3/S^2, is based on km; None if no known unit is given."""
    unit = _declared(label, name)
    return unit.startswith("km") if unit else None


def _degrees(label: Label | None, name: str, angle: float) -> float:
    return math.degrees(angle) if _declared(label, name) == "rad" else angle


def _flag_claims(state: int, location: Location) -> list[Claim]:
    said = f"the normalization flag is {state} ({_FLAG_MEANINGS.get(state, 'other')})"

    def claim(value: str | None, kinds: tuple[Kind, ...], *excludes: str) -> Claim:
        return Claim("normalization", value, "header", location, said, excludes, kinds)

    if state == 1:
        # Magnetic models usually mean Schmidt's by "normalized".
        return [claim("4pi", ("gravity", "topography", "other")), claim(None, ("magnetic",), "unnormalized")]
    # The flag is defined for gravity only. Published topography says 0 or 2, and is 4-pi normalized all the same.
    of_gravity = claim("unnormalized", ("gravity",)) if state == 0 else claim(None, ("gravity",), "4pi")
    return [of_gravity, claim(None, _NOT_GRAVITY)]


def claims_of(label: Label | None, header: Header | None, location: Location) -> Claims:
    """`location` is the header's."""
    claims = Claims(location)
    if label:
        describe_by_label(claims, label)
        _claim_conventions(claims, label)
    if header is None:
        return claims
    radius_km, gm_km = _declared_km(label, "REFERENCE RADIUS"), _declared_km(label, "CONSTANT")
    claims.constant_names = ("REFERENCE RADIUS", f"GM: its CONSTANT is {header.constant:.0f}")
    claims.radii.append(Constant(header.radius, location, specified_km=True, declared_km=radius_km))
    # The constant is 1 for a model that is not of gravity, and some producers write 0.
    if header.constant not in (0, 1):
        claims.gms.append(Constant(header.constant, location, True, radius_km if gm_km is None else gm_km))
        claims.gm_sigma = header.constant_sigma
        sigma_km = _declared_km(label, "UNCERTAINTY IN CONSTANT")
        claims.gm_sigma_km = None if sigma_km == claims.gms[-1].stated_km else sigma_km
    claims.stated += _flag_claims(header.normalization_state, location)
    claims.details.reference_longitude_deg = _degrees(label, "REFERENCE LONGITUDE", header.longitude)
    claims.details.reference_latitude_deg = _degrees(label, "REFERENCE LATITUDE", header.latitude)
    return claims
