"""Validate the metadata and credit stored alongside the columns, and convert them to claims."""

from dataclasses import fields
from decimal import Decimal
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from sharchive.formats.columnar.document import Document
from sharchive.formats.facts.claims import Claims, Constant, Details, Fact
from sharchive.formats.facts.credit import CREDIT_FIELDS, LONGEST_DESCRIPTION, Credit
from sharchive.formats.facts.edits import with_fields
from sharchive.harmonics.bodies import target_name
from sharchive.harmonics.epochs import iso, parse_time
from sharchive.harmonics.model import UNKNOWN_TARGET, CoefficientUnit, Kind, Normalization, TideSystem
from sharchive.validation import rules
from sharchive.validation.report import Location, Report, printable

_WORDS: tuple[Fact, ...] = ("kind", "normalization", "coefficient_unit", "tide_system", "full_field")
_DETAILS = {
    "missions", "institution", "start_time", "stop_time", "epoch", "sigma_kind", "reference_longitude_deg",
    "reference_latitude_deg", "derived", "parameters", "load_love_numbers", "water_density_kg_m3",
}  # fmt: skip
_LONGEST_WORD = 200


def _time(text: str) -> str | None:
    if (moment := parse_time(text)) is None:
        raise ValueError("it is no time")
    return iso(moment)


_Time = Annotated[str, AfterValidator(_time)]
_Word = Annotated[str, Field(max_length=_LONGEST_WORD), AfterValidator(printable)]


@with_fields({field.name: (field.type, field.default) for field in fields(Credit)})
class Facts(BaseModel):
    """The fields are those of ModelInfo. What follows from the tables is derived again, and so is not among them."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)

    target: str | None = None
    kind: Kind | None = None
    degree: int | None = None
    radius_m: float | None = None
    gm_m3_s2: float | None = None
    gm_sigma_m3_s2: float | None = None
    normalization: Normalization | None = None
    coefficient_unit: CoefficientUnit | None = None
    tide_system: TideSystem | None = None
    frame: str | None = None
    full_field: bool | None = None
    reference_longitude_deg: float = 0.0
    reference_latitude_deg: float = 0.0
    sigma_kind: _Word | None = None
    epoch: _Time | None = None
    start_time: _Time | None = None
    stop_time: _Time | None = None
    derived: bool = False
    missions: list[str] = []
    institution: str | None = None
    description: str | None = None
    parameters: dict[_Word, float] = {}
    load_love_numbers: list[float] = []
    water_density_kg_m3: float | None = None


def checked_facts(document: Document, report: Report) -> list[Facts]:
    try:
        return [Facts.model_validate(stated) for stated in document.facts]
    except ValidationError as error:
        fault = error.errors()[0]
        message = f"The file gives {'.'.join(map(str, fault['loc']))} as {str(fault['input'])[:60]!r}. {fault['msg']}."
        report.stop(rules.HEADER_VALUE.at(Location(document.file, 1, 1), message, "Correct or remove the value."))


def _add_claims(claims: Claims, facts: Facts) -> None:
    location = claims.location
    gm = facts.parameters.get("GM") if facts.kind == "tide" else facts.gm_m3_s2
    for constants, value in ((claims.radii, facts.radius_m), (claims.gms, gm)):
        if value is not None:
            constants.append(Constant(Decimal(repr(value)), location, declared_km=False))
    values: dict[Fact, Any] = {fact: getattr(facts, fact) for fact in _WORDS}
    if facts.target and facts.target != UNKNOWN_TARGET:
        values["target"] = target_name(facts.target)
    values["frame"] = facts.frame
    for fact, value in values.items():
        claims.state(fact, value, "header", location, f"the file gives {fact} as {value}")


def claims_of(document: Document, stated: list[Facts]) -> Claims:
    claims = Claims(Location(document.file, 1, 1), unread=document.unread, prose=list(document.unread))
    for facts in stated:
        _add_claims(claims, facts)
    if "wave" in document.columns:
        claims.state("kind", "tide", "header", claims.location, "the table has tide waves")
    if not stated:
        return claims
    facts = stated[0]
    claims.details = Details(**facts.model_dump(include=_DETAILS))
    claims.details.description = (facts.description or "")[:LONGEST_DESCRIPTION] or None
    claims.credit = Credit(**facts.model_dump(include=set(CREDIT_FIELDS)))
    if facts.gm_sigma_m3_s2:
        claims.gm_sigma = Decimal(repr(facts.gm_sigma_m3_s2))
        claims.gm_sigma_km = False
    return claims
