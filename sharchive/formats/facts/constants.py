"""Resolve the radius and GM: their units, whether they are swapped, and the body that they belong to."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from sharchive.formats.facts.claims import Claim, Claims, Constant, Fact
from sharchive.formats.facts.resolver import Question, Resolver, same
from sharchive.harmonics.bodies import BODIES, Body, recognise, recognise_by_gm
from sharchive.harmonics.messages import Note, Parameter, joined
from sharchive.validation import rules
from sharchive.validation.physics import plausible_density

# No planet is larger.
_LARGEST_RADIUS_M = 150e6
# The powers of ten from km to m, and from km3/s2 to m3/s2.
_KILO: dict[Fact, int] = {"radius_m": 3, "gm_m3_s2": 9}
_NAMES: dict[Fact, str] = {"radius_m": "radius", "gm_m3_s2": "GM"}
_RANGE = (Decimal("1e-30"), Decimal("1e30"))
# The units differ by factors of 1000 and 1e9, so for a named body even these wide margins leave one interpretation.
_NAMED_RADIUS_TOLERANCE = 0.5
_NAMED_GM_FACTOR = 1000
# A radius in the upload form identifies the file's unit even if it has fewer digits than the file's.
_FORM_RADIUS_TOLERANCE = 1e-6
# Bounds on sigma / GM: the least that a double resolves, and the most published for a large and for a small body.
_LEAST_GM_SIGMA = 1e-14
_MOST_GM_SIGMA = 0.005
_MOST_SMALL_GM_SIGMA = 0.5
_SMALL_GM_M3_S2 = 1e11


@dataclass(frozen=True, slots=True)
class _Interpretation:
    """One interpretation of the radius and GM as written."""

    radius_m: float
    gm_m3_s2: float | None
    swapped: bool
    radius_km: bool
    gm_km: bool


def _si(number: Decimal, fact: Fact, kilometres: bool) -> float:
    # Moving the decimal point before rounding gives the double nearest to what was meant.
    return float(number.scaleb(_KILO[fact] if kilometres else 0))


def _claim(fact: Fact, constant: Constant) -> Claim:
    unit = ("km" if constant.stated_km else "m") + ("" if fact == "radius_m" else "3/s2")
    said = f"the {constant.source} gives the {_NAMES[fact]} as {float(constant.number):.15g} {unit}"
    return Claim(fact, _si(constant.number, fact, constant.stated_km), constant.source, constant.location, said)


def _file_constant(resolver: Resolver, fact: Fact, constants: list[Constant]) -> Constant | None:
    """Return the file's constant, or None if it has none. Conflicting values go to the resolver, and give None too."""
    for constant in constants:
        if not (constant.number.is_finite() and _RANGE[0] < constant.number < _RANGE[1]):
            message = f"The {_NAMES[fact]} is {constant.number}; it must be positive and finite."
            resolver.report.stop(rules.HEADER_VALUE.at(constant.location, message))
    claims = [_claim(fact, constant) for constant in constants]
    if claims and all(same(claim.value, claims[0].value) for claim in claims):
        return constants[0]
    resolver.claims += claims
    resolver.settle(Question(fact))
    return None


def _interpretations(resolver: Resolver, radius: Constant | None, gm: Constant | None) -> Iterator[_Interpretation]:
    """Yield every combination of units and order, the stated one first. A constant from the form is in SI."""
    for swapped in (False, True) if radius and gm else (False,):
        first, second = (gm, radius) if swapped else (radius, gm)
        for other_radius_unit, other_gm_unit in ((False, False), (True, True), (False, True), (True, False)):
            radius_km = bool(radius and radius.stated_km != other_radius_unit)
            gm_km = bool(gm and gm.stated_km != other_gm_unit)
            radius_m = _si(first.number, "radius_m", radius_km) if first else resolver.values["radius_m"]
            gm_m3_s2 = _si(second.number, "gm_m3_s2", gm_km) if second else resolver.values.get("gm_m3_s2")
            yield _Interpretation(radius_m, gm_m3_s2, swapped, radius_km, gm_km)


def _for_body(body: Body, readings: list[_Interpretation]) -> _Interpretation | None:
    def gm_distance(reading: _Interpretation) -> float:
        return abs(math.log((reading.gm_m3_s2 or body.gm_m3_s2) / body.gm_m3_s2))

    sized = [reading for reading in readings if body.fits_radius(reading.radius_m, _NAMED_RADIUS_TOLERANCE)]
    best = min(sized, key=gm_distance, default=None)
    return best if best and gm_distance(best) < math.log(_NAMED_GM_FACTOR) else None


def _confirmed(target: str | None, readings: list[_Interpretation]) -> _Interpretation | None:
    """Return the interpretation that fits the named body, or else one that fits any known body."""
    body = BODIES.get(target or "")
    if body and (fitting := _for_body(body, readings)):
        return fitting
    if target and not body:
        return None
    return next((reading for reading in readings if recognise(reading.radius_m, reading.gm_m3_s2)), None)


def _plausible(readings: list[_Interpretation]) -> _Interpretation:
    """Choose by density. It reveals mixed units and swapped values, but not whether both are in km or both in m."""
    sized = [reading for reading in readings if reading.radius_m < _LARGEST_RADIUS_M] or readings
    return next((r for r in sized if r.gm_m3_s2 is None or plausible_density(r.radius_m, r.gm_m3_s2)), sized[0])


def _choose(resolver: Resolver, radius: Constant | None, gm: Constant | None) -> _Interpretation:
    readings = list(_interpretations(resolver, radius, gm))
    target, form = resolver.values.get("target"), resolver.form("radius_m")
    agreeing = [r for r in readings if form and math.isclose(r.radius_m, form, rel_tol=_FORM_RADIUS_TOLERANCE)]
    if agreeing and target not in BODIES:
        readings = agreeing
    if confirmed := _confirmed(target, readings):
        return confirmed
    chosen = _plausible(readings)
    if radius and radius.declared_km != chosen.radius_km and not agreeing and target not in BODIES:
        subject = f"{target} is not in the table of bodies" if target else "No known body fits"
        message = (
            f"{subject}, so nothing confirms that the radius is in {'kilometres' if chosen.radius_km else 'metres'}."
        )
        remedy = f"Confirm it with radius_m={chosen.radius_m:.15g}, or give the radius in metres there if it is not so."
        resolver.report.add(rules.HEADER_ASSUMED.at(radius.location, message, remedy))
    return chosen


def _report_unit_and_order_errors(
    resolver: Resolver, radius: Constant | None, gm: Constant | None, chosen: _Interpretation
) -> None:
    if radius and gm and chosen.swapped:
        message = f"The radius ({gm.number}) and GM ({radius.number}) stand in each other's place."
        resolver.report.add(rules.HEADER_SWAPPED.at(radius.location, message))
    units = ((radius, chosen.radius_km, "the radius is in {}"), (gm, chosen.gm_km, "GM is in {}3/s2"))
    written = [(constant, km, words) for constant, km, words in units if constant]
    if slipped := [constant for constant, km, _ in written if km != constant.specified_km]:
        found = " and ".join(words.format("km" if km else "m") for _, km, words in written)
        unit = "km" if slipped[0].specified_km else "m"
        message = f"The format specifies {unit} and {unit}3/s2, but {found}."
        message += f" The radius is read as {chosen.radius_m:.10g} m."
        resolver.report.add(rules.HEADER_UNITS.at(slipped[0].location, message))
    if mislabelled := [(c, km, words) for c, km, words in written if km == c.specified_km != c.stated_km]:
        constant, km, words = mislabelled[0]
        declared, found = (words.format("km" if is_km else "m") for is_km in (not km, km))
        message = f"The label says that {declared}, but the constants fit a body only if {found}, as it is read."
        resolver.report.add(rules.HEADER_UNITS.at(constant.location, message, "Correct the column's UNIT."))


def _adopt_file_value(resolver: Resolver, fact: Fact, constant: Constant, value: float) -> None:
    """Adopt the file's value. It takes precedence over the form even if its unit or order had to be inferred."""
    claim = _claim(fact, constant)
    resolver.claims.append(Claim(fact, value, claim.source, claim.location, f"the product gives {value:.15g}"))
    resolver.settle(Question(fact))
    if value != claim.value:
        resolver.lose(claim, f"the constants fit a body only with {fact} = {value:.15g}")
        resolver.provenance[fact] = "inferred"


def _settle_target(resolver: Resolver) -> None:
    radius, gm = resolver.values["radius_m"], resolver.values.get("gm_m3_s2")
    body = recognise(radius, gm) or (recognise_by_gm(gm) if gm else None)
    if body is None or "target" in resolver.values:
        return
    resolver.adopt("target", body.name, "inferred")
    if gm is None:
        message = f"Only the radius, {radius / 1000:g} km, suggests that the body is {body.name}."
        resolver.report.add(
            rules.HEADER_ASSUMED.at(resolver.location, message, Note.of("Supply a label, or give `target`."))
        )


def _check_form_units(resolver: Resolver) -> None:
    """Warn if the form's constants seem to be in km. The density is the same in km, so only a known body shows it."""
    radius, gm = resolver.values["radius_m"], resolver.values.get("gm_m3_s2")
    named = BODIES.get(resolver.values.get("target", ""))
    from_form = [fact for fact in _KILO if resolver.provenance.get(fact) == "uploader"]
    for facts in (from_form[:0], from_form, from_form[:1], from_form[1:]):
        meant = {fact: resolver.values[fact] * 10 ** _KILO[fact] for fact in facts}
        meant_radius, meant_gm = meant.get("radius_m", radius), meant.get("gm_m3_s2", gm)
        fits_named = named and named.fits_radius(meant_radius) and (not meant_gm or named.fits_gm(meant_gm))
        if body := named if fits_named else recognise(meant_radius, meant_gm):
            if meant:
                given = " and ".join(f"{fact} as {resolver.values[fact]:.15g}" for fact in meant)
                message = f"The form gives {given}, which is used, but fits {body.name} if it is in km and not in m."
                right = joined(" and ", (Parameter(fact, f"{value:.15g}") for fact, value in meant.items()))
                remedy = Note.of("Give {}.", right)
                resolver.report.add(rules.FORM_UNITS.at(resolver.location, message, remedy))
            return


def _require_constants(resolver: Resolver, claims: Claims, needs_gm: bool) -> None:
    kind = resolver.values.get("kind")
    lacks_radius = not (claims.radii or resolver.form("radius_m"))
    lacks_gm = (needs_gm or kind is None) and not (claims.gms or resolver.form("gm_m3_s2"))
    absent = [at for at, lacking in enumerate((lacks_radius, lacks_gm)) if lacking]
    if not absent:
        return
    fields = joined(" and ", (Parameter(list(_KILO)[at]) for at in absent))
    if claims.constant_names:
        names = " and no ".join(claims.constant_names[at] for at in absent)
        message, remedy = f"The header gives no {names}.", Note.of("Add it to the header, or give {}.", fields)
    else:
        names = " and ".join(list(_NAMES.values())[at] for at in absent)
        message = f"The coefficients come without a header, and nothing gives their {names}."
        remedy = Note.of("Restore the header, or give {}.", fields)
    if kind is None:
        instead = Note.of("`radius_m` and `kind`" if lacks_radius else "`kind`")
        remedy = Note.of("{} If they are not of gravity, give {} (topography, magnetic or other).", remedy, instead)
    resolver.report.stop(rules.HEADER_MISSING.at(claims.location, message, remedy))


def _gm_sigma(resolver: Resolver, sigma: float, gm: float) -> float | None:
    if _LEAST_GM_SIGMA < sigma / gm < (_MOST_GM_SIGMA if gm > _SMALL_GM_M3_S2 else _MOST_SMALL_GM_SIGMA):
        return sigma
    message = f"The uncertainty of GM is {sigma / gm:.2g} times GM, so it is probably in another unit. It is left out."
    resolver.report.add(rules.HEADER_GM_SIGMA.at(resolver.location, message))
    return None


def settle_constants(resolver: Resolver, claims: Claims) -> float | None:
    """Resolve the target, radius and GM; the kind must be resolved first. Returns the sigma of GM, in m3/s2."""
    needs_gm = resolver.values.get("kind") in ("gravity", "tide")
    _require_constants(resolver, claims, needs_gm)
    resolver.settle(Question("target", rule=None))
    radius = _file_constant(resolver, "radius_m", claims.radii)
    gm = _file_constant(resolver, "gm_m3_s2", claims.gms) if needs_gm else None
    for claim in () if needs_gm else resolver.on("gm_m3_s2", "uploader"):
        reason = f"a model of kind {resolver.values['kind']} has no GM"
        resolver.lose(claim, reason)
        resolver.report.add(rules.FORM_CONFLICT.at(claims.location, f"The form gives gm_m3_s2, but {reason}."))
    chosen = _choose(resolver, radius, gm)
    _report_unit_and_order_errors(resolver, radius, gm, chosen)
    if radius:
        _adopt_file_value(resolver, "radius_m", radius, chosen.radius_m)
    if gm and chosen.gm_m3_s2:
        _adopt_file_value(resolver, "gm_m3_s2", gm, chosen.gm_m3_s2)
    _settle_target(resolver)
    _check_form_units(resolver)
    if gm and chosen.gm_m3_s2 and claims.gm_sigma:
        sigma_km = chosen.gm_km if claims.gm_sigma_km is None else claims.gm_sigma_km
        return _gm_sigma(resolver, _si(claims.gm_sigma, "gm_m3_s2", sigma_km), chosen.gm_m3_s2)
    return None
