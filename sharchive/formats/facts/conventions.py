"""Resolve a model's kind, normalization, unit, tide system and frame, and whether it is a full field."""

import re
from dataclasses import replace

from sharchive.formats.facts import evidence
from sharchive.formats.facts.claims import Claim, Claims
from sharchive.formats.facts.product_ids import find_product_id
from sharchive.formats.facts.resolver import PEOPLE, Evidence, Question, Resolver, sentence
from sharchive.harmonics.bodies import BODIES
from sharchive.harmonics.messages import Note
from sharchive.harmonics.model import Provenance
from sharchive.harmonics.tables import Harmonics
from sharchive.validation import rules

# The letter of the data type in a PDS file name, such as GTMES_150V05_SHA or SHTJV360.A02.
_NAMED_KIND = re.compile(r"[JGCM]([TM])[A-Z0-9]{1,3}_\w+_SH[AB]\b|SH(T)[JGCS]\w{4}\.[AB]\d\d", re.IGNORECASE)
_KIND_LETTERS = {"T": "topography", "M": "magnetic"}
# Headerless tables like EMM2010SV.COF or the IGRF candidate SV_BGS.cof show only by their names that they hold rates.
_NAMED_RATES = re.compile(r"(?<![a-z])SV(?![a-z])|secvar", re.IGNORECASE)
_OTHER_KINDS = Note.of("`kind=topography` or `kind=magnetic`")

_KIND = Question("kind", remedy=Note.of("If it is something else, give `kind`."))
_NORMALIZATION = Question(
    "normalization",
    rules.HEADER_NORMALIZATION,
    remedy=Note.of("State the right normalization in the product, or give `normalization`."),
)
_UNIT = Question("coefficient_unit", remedy=Note.of("State the right unit in the product, or give `coefficient_unit`."))
_TIDE_SYSTEM = Question(
    "tide_system", severity="info", remedy=Note.of("If it is in another system, give `tide_system`.")
)
_FULL_FIELD = Question("full_field", remedy="Write a row for degree 0: C00 is 1 in a whole field, and 0 in an anomaly.")


def _radius_as_stated(resolver: Resolver, claims: Claims) -> float | None:
    if not claims.radii:
        return resolver.form("radius_m")
    return float(claims.radii[0].number) * (1000 if claims.radii[0].stated_km else 1)


def settle_kind(resolver: Resolver, claims: Claims, rows: Harmonics, file_name: str) -> None:
    """Resolve the kind. It stays unresolved only for a table that has no constants at all."""
    has_gm = bool(claims.gms or resolver.form("gm_m3_s2"))
    numbers = evidence.of_kind(rows, has_gm, _radius_as_stated(resolver, claims))
    stated = resolver.on("kind", "label", "header", *PEOPLE, "inferred")
    if has_gm and not stated and not numbers.impossible:
        # Descriptions of gravity models often mention topography, so a GM takes precedence over the description.
        resolver.adopt("kind", "gravity", "header" if claims.gms else "inferred")
        return
    if stated:
        resolver.claims = [claim for claim in resolver.claims if (claim.fact, claim.source) != ("kind", "description")]
    elif named := _NAMED_KIND.match(file_name):
        kind = _KIND_LETTERS[(named[1] or named[2]).upper()]
        resolver.claims.append(Claim("kind", kind, "inferred", claims.location, f"the file is named as {kind} is"))
    if has_gm:
        resolver.claims.append(Claim("kind", "gravity", "default", claims.location, "a GM is given"))
    elif claims.radii:
        numbers = replace(numbers, unusual={"gravity": "there is no GM"}) if len(stated) > 1 else numbers
    # If the coefficients rule out gravity and nothing offers another kind, refuse the product rather than warn.
    only_gravity = numbers.suggested is None and {claim.value for claim in resolver.on("kind")} == {"gravity"}
    if "gravity" in numbers.impossible and (only_gravity or resolver.form("kind") == "gravity"):
        claim = (resolver.on("kind", *PEOPLE) or resolver.on("kind"))[0]
        message = sentence(f"{claim.said}, but {numbers.impossible['gravity']}")
        remedy: str = Note.of(
            "Give {} if it is such a model. Otherwise correct that row, and check the exponents.", _OTHER_KINDS
        )
        resolver.report.stop(rules.PHYSICS_SPECTRUM.at(claims.location, message, remedy, severity="fatal"))
    if resolver.settle(_KIND, numbers) is None and claims.radii:
        resolver.adopt("kind", "other", "inferred")
        message = "The header gives no GM, so this is no gravity model, but nothing says more."
        resolver.report.add(
            rules.HEADER_ASSUMED.at(claims.location, message, Note.of("Supply a label, or give `kind`."))
        )
    is_bare = not (claims.radii or claims.constant_names)
    if is_bare and resolver.values.get("kind") == "magnetic" and _NAMED_RATES.search(file_name):
        message = "The table is named as secular variation is: rates in nT a year, which are no field."
        remedy = "Upload the model's main field. If this is a field, rename the file."
        resolver.report.stop(rules.DATA_RATES_ONLY.at(claims.location, message, remedy, severity="fatal"))


def settle_normalization(resolver: Resolver, rows: Harmonics) -> None:
    values = resolver.values
    numbers = evidence.of_normalization(rows, values["kind"], BODIES.get(values.get("target", "")), values["radius_m"])
    if resolver.settle(_NORMALIZATION, numbers) is None:
        vague = [claim.said for claim in resolver.on("normalization")] or ["nothing states the normalization"]
        clues = [*vague[:1], *dict.fromkeys({**numbers.unusual, **numbers.impossible}.values())]
        message = f"{sentence(', and '.join(clues))} It is left unknown."
        resolver.report.add(rules.HEADER_NORMALIZATION.at(resolver.location, message, _NORMALIZATION.remedy))


def settle_unit(resolver: Resolver, rows: Harmonics) -> None:
    kind = resolver.values["kind"]
    numbers = evidence.of_unit(rows, resolver.values["radius_m"]) if kind == "topography" else Evidence()
    foreign = {"gravity": ("m", "km", "nT"), "topography": ("nT",), "magnetic": ("m", "km", "1")}.get(kind, ())
    numbers = replace(numbers, impossible={**numbers.impossible, **dict.fromkeys(foreign, f"the kind is {kind}")})
    for claim in resolver.on("coefficient_unit", "curator"):
        if claim.value in foreign:
            message = sentence(f"{claim.said}, but a model of kind {kind} has no such unit")
            remedy = "Change the kind and the unit together."
            resolver.report.stop(rules.FACT_CONFLICT.at(claim.location, message, remedy, severity="fatal"))
    if kind == "gravity":
        said = "gravity coefficients have no unit"
        resolver.claims.append(Claim("coefficient_unit", "1", "header", resolver.location, said))
    if resolver.settle(_UNIT, numbers) is None:
        message = "Nothing tells the unit of the coefficients, so it is left unknown."
        resolver.report.add(rules.HEADER_ASSUMED.at(resolver.location, message, _UNIT.remedy))


def settle_tide_system_and_frame(resolver: Resolver) -> None:
    if resolver.values["kind"] != "gravity":
        resolver.claims = [c for c in resolver.claims if (c.fact, c.source) != ("tide_system", "description")]
    resolver.settle(_TIDE_SYSTEM)
    # Frames have no standard names, so a different spelling in the description is not a conflict.
    if resolver.on("frame", "label", "header", *PEOPLE):
        resolver.claims = [claim for claim in resolver.claims if (claim.fact, claim.source) != ("frame", "description")]
    resolver.settle(Question("frame", rule=None))


def settle_full_field(resolver: Resolver, claims: Claims, rows: Harmonics, file_name: str) -> None:
    values = resolver.values
    if values["kind"] != "gravity":
        resolver.settle(_FULL_FIELD)
        return
    names: tuple[tuple[str, Provenance], ...] = ((claims.details.product_id or "", "header"), (file_name, "inferred"))
    found, source = next(((found, source) for name, source in names if (found := find_product_id(name))), (None, None))
    if found and source and not found.full_field:
        said = f"{found.text} names a correction"
        resolver.claims.append(Claim("full_field", False, source, claims.location, said))
    resolver.claims.append(Claim("full_field", True, "default", claims.location, "a gravity model is a whole field"))
    numbers = evidence.of_full_field(rows, BODIES.get(values.get("target", "")), values["radius_m"])
    # A row for degree 0 practically states the answer, so the finding is only informational.
    question = _FULL_FIELD
    if evidence.zonal(rows, 0) is not None:
        question = replace(question, severity="info", remedy="If it is a whole field, write C00 = 1.")
    resolver.settle(question, numbers)
