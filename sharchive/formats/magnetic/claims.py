"""Claims from a magnetic file's comments, and the conventional defaults for what the file leaves unstated."""

import re
from decimal import Decimal

from sharchive.formats.facts.claims import Claims, Constant
from sharchive.formats.facts.credit_block import split_credit_block
from sharchive.formats.facts.credit_lines import tagged_credit
from sharchive.formats.magnetic.comments import bodies_in, radii_in
from sharchive.formats.magnetic.head import Head
from sharchive.formats.reading.product import Reading
from sharchive.harmonics.bodies import target_name
from sharchive.harmonics.messages import Note
from sharchive.harmonics.model import Provenance
from sharchive.validation import rules
from sharchive.validation.report import Location, Severity

# The reference radius of IGRF, which geomagnetic models share.
EARTH_RADIUS_KM = Decimal("6371.2")
BODY_FIELD, RADIUS_FIELD = "Body:", "Reference radius:"
_BODY_LINE = re.compile(rf"^{BODY_FIELD} (\S.*)$", re.MULTILINE)
_OTHER_UNIT = re.compile(
    r"\b(?:in|units?:?) (gauss|(?:micro|milli)? ?teslas?|[uµμm]T)\b(?![ -](?:coef|schmidt|normal|form))", re.IGNORECASE
)


def radius_km(number: Decimal, location: Location, source: Provenance = "header") -> Constant:
    return Constant(number, location, specified_km=True, declared_km=True, source=source)


def _claim_radius(claims: Claims, prose: str) -> None:
    fields = [line for line in prose.split("\n") if line.startswith(RADIUS_FIELD)]
    source: Provenance = "header" if fields else "description"
    for radius in radii_in(fields[0] if fields else prose):
        if radius.is_own:
            claims.radii.append(Constant(radius.km, claims.location, True, radius.has_unit or None, source))


def _refuse_doubtful_radius(reading: Reading, claims: Claims) -> None:
    for radius in radii_in(claims.details.description or ""):
        if radius.km != EARTH_RADIUS_KM:
            message = f"A comment says {radius.words!r}, which may or may not be the reference radius."
            remedy = Note.of("Give `radius_m`. The Earth's customary one is {:.0f}.", EARTH_RADIUS_KM * 1000)
            reading.report.stop(rules.HEADER_MISSING.at(claims.location, message, remedy))


def claims_of(reading: Reading, head: Head, radius: Constant | None = None) -> Claims:
    """Return the file's claims. Stop if the uploader or a curator gave a kind other than magnetic."""
    report, location = reading.report, head.at()
    kind = reading.job.edits.kind or reading.job.hints.kind
    if kind not in (None, "magnetic"):
        message = f"The kind is given as {kind}, but the file has the layout of a magnetic model."
        report.stop(rules.FACT_CONFLICT.at(location, message, "Leave kind out.", severity="fatal"))
    claims = Claims(location, constant_names=("reference radius", "GM"))
    claims.state("kind", "magnetic", "header", location, "the file has the layout of a magnetic model")
    claims.state("normalization", "schmidt", "default", location, "magnetic models are Schmidt semi-normalized")
    claims.state("coefficient_unit", "nT", "default", location, "magnetic models are in nT")
    words = [re.sub(r"^\s*[#%!]+ ?", "", line.text) for line in head.lines if line.is_comment or not line.numbers]
    comments = split_credit_block("\n".join(words))
    claims.describe(comments.prose.strip() or None, location)
    claims.credit = tagged_credit(words)
    claims.state("frame", comments.fields.get("Frame"), "header", location, "a comment names the frame")
    if unit := _OTHER_UNIT.search(comments.prose):
        severity: Severity = "warning" if reading.job.hints.coefficient_unit else "fatal"
        remedy = Note.of("Convert the values to nT. If they are in nT, give `coefficient_unit=nT`.")
        message = f"A comment says {unit[0]!r}, but magnetic coefficients are read as nT."
        report.add(rules.FACT_CONFLICT.at(location, message, remedy, severity=severity))
    if body := _BODY_LINE.search(comments.prose):
        claims.state("target", target_name(body[1]), "header", location, f"a comment gives the body as {body[1]}")
    if radius:
        claims.radii.append(radius)
    else:
        _claim_radius(claims, comments.prose)
    return claims


def assume_earth(reading: Reading, claims: Claims) -> None:
    """Default to the Earth and its usual reference radius, unless anything points to another body."""
    hints, location = reading.job.hints, claims.location
    stated = [str(claim.value) for claim in claims.stated if claim.fact == "target"]
    given = reading.job.edits.target or next(iter(stated), None) or hints.target
    described = bodies_in(claims.details.description or "")
    has_earths_radius = any(radius.number == EARTH_RADIUS_KM for radius in claims.radii)
    if has_earths_radius:
        described &= {"EARTH"}
    if not given and len(described) == 1:
        (body,) = described
        claims.state("target", body, "description", location, f"the comments speak of {body}")
    if claims.radii or hints.radius_m:
        return
    bodies = {target_name(given)} if given else described | bodies_in(reading.data.name)
    if others := sorted(bodies - {"EARTH"}):
        message = f"The file gives no reference radius, and the Earth's does not fit a model of {others[0]}."
        remedy = Note.of("Give `radius_m`, or `target=EARTH` if it is a model of the Earth.")
        reading.report.stop(rules.HEADER_MISSING.at(location, message, remedy))
    _refuse_doubtful_radius(reading, claims)
    claims.radii.append(radius_km(EARTH_RADIUS_KM, location, "default"))
    claims.state("target", "EARTH", "default", location, "the format is the Earth's")
    message = f"The file gives no reference radius, so the Earth's customary {EARTH_RADIUS_KM} km is taken."
    reading.report.add(
        rules.HEADER_ASSUMED.at(location, message, Note.of("For another radius or body, give `radius_m` and `target`."))
    )
