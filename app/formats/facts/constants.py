"""Settle a header's radius and GM: their units, their order, and the body that they belong to."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from app.formats.facts.facts import Facts
from app.harmonics.bodies import BODIES, recognise
from app.validation import rules
from app.validation.physics import plausible_density

# No planet's radius in kilometres is larger.
_LARGEST_KM = 150_000


@dataclass(frozen=True, slots=True)
class Constants:
    """The numbers as written. `kilometres` is the format's specified unit; a label may declare metres instead."""

    radius: Decimal
    gm: Decimal | None
    kilometres: bool
    gm_sigma: Decimal | None = None
    declared_metres: bool = False


@dataclass(frozen=True, slots=True)
class _Reading:
    radius_m: float
    gm_m3_s2: float | None
    swapped: bool
    radius_km: bool
    gm_km: bool


def _readings(constants: Constants) -> Iterator[_Reading]:
    """Yield every way to read the numbers, the specified way first."""
    usual = constants.kilometres and not constants.declared_metres
    for swapped in (False, True) if constants.gm else (False,):
        radius, gm = (constants.gm, constants.radius) if swapped else (constants.radius, constants.gm)
        assert radius is not None
        for radius_km, gm_km in ((usual, usual), (not usual, not usual), (usual, not usual), (not usual, usual)):
            # Moving the decimal point before rounding gives the double nearest to what was meant.
            gm_si = float(gm.scaleb(9 * gm_km)) if gm else None
            yield _Reading(float(radius.scaleb(3 * radius_km)), gm_si, swapped, radius_km, gm_km)


def _choose(facts: Facts, readings: list[_Reading]) -> _Reading:
    hints, body = facts.reading.job.hints, BODIES.get(facts["target"])
    if hints.radius_m:
        agreeing = [reading for reading in readings if math.isclose(reading.radius_m, hints.radius_m, rel_tol=1e-6)]
        readings = readings if body or not agreeing else agreeing
    if body:
        sized = [reading for reading in readings if body.fits_radius(reading.radius_m, 0.5)]
        best = min(sized, key=lambda r: abs(math.log((r.gm_m3_s2 or body.gm_m3_s2) / body.gm_m3_s2)), default=None)
        if best and (best.gm_m3_s2 is None or 0.001 < best.gm_m3_s2 / body.gm_m3_s2 < 1000):
            return best
    if body or not facts["target"]:
        for reading in readings:
            if known := recognise(reading.radius_m, reading.gm_m3_s2):
                facts.state("inferred", target=known.name)
                return reading
    sized = [reading for reading in readings if reading.radius_m < 1000 * _LARGEST_KM] or readings
    chosen = next((r for r in sized if r.gm_m3_s2 is None or plausible_density(r.radius_m, r.gm_m3_s2)), sized[0])
    if not hints.radius_m and not body:
        unit = "kilometres" if chosen.radius_km else "metres"
        subject = f"{facts['target']} is not in the table of bodies" if facts["target"] else "No known body fits"
        facts.assume(f"{subject}, so nothing confirms that the radius is in {unit}.", "target or radius_m")
    return chosen


def settle_constants(facts: Facts, constants: Constants) -> None:
    """State the radius, GM and, where it can be told, the target. The kind must be settled."""
    report, gravity = facts.report, facts["kind"] in ("gravity", "tide")
    facts.hear_uploader("target")
    if not gravity:
        constants = Constants(constants.radius, None, constants.kilometres, None, constants.declared_metres)
    elif constants.gm is None and not facts.reading.job.hints.gm_m3_s2:
        report.stop(rules.HEADER_MISSING.at(facts.location, "The header gives no GM.", "Give gm_m3_s2."))
    for name, value in (("radius", constants.radius), ("GM", constants.gm)):
        if value is not None and not (value.is_finite() and Decimal("1e-30") < value < Decimal("1e30")):
            report.stop(
                rules.HEADER_VALUE.at(facts.location, f"The {name} is {value}; it must be positive and finite.")
            )
    chosen = _choose(facts, list(_readings(constants)))
    if chosen.swapped:
        message = f"The radius ({constants.gm}) and GM ({constants.radius}) stand in each other's place."
        report.add(rules.HEADER_SWAPPED.at(facts.location, message))
    radius_as_specified = chosen.radius_km == constants.kilometres
    gm_as_specified = chosen.gm_m3_s2 is None or chosen.gm_km == constants.kilometres
    if not (radius_as_specified and gm_as_specified):
        found = f"The radius is in {'km' if chosen.radius_km else 'm'}"
        found += f" and GM in {'km' if chosen.gm_km else 'm'}3/s2" if chosen.gm_m3_s2 else ""
        unit = "km" if constants.kilometres else "m"
        message = (
            f"{found}; the format specifies {unit} and {unit}3/s2. The radius is read as {chosen.radius_m:.10g} m."
        )
        report.add(rules.HEADER_UNITS.at(facts.location, message))
    facts.state("header" if radius_as_specified and not chosen.swapped else "inferred", radius_m=chosen.radius_m)
    facts.state("header" if gm_as_specified and not chosen.swapped else "inferred", gm_m3_s2=chosen.gm_m3_s2)
    facts.hear_uploader("radius_m", *(["gm_m3_s2"] if gravity else []))
    if chosen.gm_m3_s2 and constants.gm_sigma:
        _settle_gm_sigma(facts, float(constants.gm_sigma.scaleb(9 * chosen.gm_km)), chosen.gm_m3_s2)


def _settle_gm_sigma(facts: Facts, sigma: float, gm: float) -> None:
    ratio = sigma / gm
    if 1e-14 < ratio < (0.005 if gm > 1e11 else 0.5):
        facts.note(gm_sigma_m3_s2=sigma)
    else:
        message = f"The uncertainty of GM is {ratio:.2g} times GM, so it is probably in another unit. It is left out."
        facts.report.add(rules.HEADER_GM_SIGMA.at(facts.location, message))


def constants_from_uploader(facts: Facts) -> None:
    """Take the constants of a table without a header from the form, or stop."""
    hints = facts.reading.job.hints
    facts.hear_uploader("kind", "target", "radius_m")
    if hints.gm_m3_s2:
        facts.state("inferred", kind="gravity")
    needed = [] if hints.radius_m else ["radius_m"]
    if facts["kind"] in (None, "gravity") and not hints.gm_m3_s2:
        needed.append("gm_m3_s2" if facts["kind"] else "gm_m3_s2 (or a kind other than gravity)")
    if needed:
        message = "The coefficients come without a header, so the radius and GM are unknown."
        remedy = f"Restore the header, or give {' and '.join(needed)} with the upload."
        facts.report.stop(rules.HEADER_MISSING.at(facts.location, message, remedy))
    if facts["kind"] == "gravity":
        facts.hear_uploader("gm_m3_s2")
    if body := recognise(facts["radius_m"], facts["gm_m3_s2"]):
        facts.state("inferred", target=body.name)
