"""Infer from the coefficients a model's kind, unit and normalization, and whether it is a full field."""

import math

import numpy as np

from sharchive.formats.facts.claims import Value
from sharchive.formats.facts.resolver import Evidence
from sharchive.formats.facts.trends import Trend, trend_of
from sharchive.harmonics.bodies import Body
from sharchive.harmonics.tables import Harmonics

# C(n,m) of degrees 1 and 2 reaches 1 only if the mass lies well outside the reference sphere.
_LARGEST_LOW_GRAVITY = 1.0
# A shape's C00 is its mean radius. Bodies larger than Vesta are nearly round; Eros's is 0.46 of its reference radius.
_ROUND_FROM_M = 400e3
_ROUND_RADIUS_RATIO = (0.9, 1.1)
_IRREGULAR_RADIUS_RATIO = (0.4, 1.25)
# Heights above a sphere have a small C00, which may be near 1 by chance. So a dimensionless shape's must be very close.
_DIMENSIONLESS_RATIO = (0.98, 1.02)
# The RMS relief of Eros, the least round body with a model, is under half its mean radius.
_MOST_RELIEF_OF_A_SHAPE = 0.6
# The low degrees hold most of the relief, and reading only those keeps the cost independent of the model's size.
_RELIEF_DEGREE = 20
# Published models of one body agree in C20 far better than this, and normalizations differ by far more.
_SAME_C20 = 0.005
# An anomaly's C00 is the change of the body's mass, which is far smaller than this.
_LARGEST_ANOMALY_C00 = 1e-3
# After its ellipsoid or its mean is subtracted, a field keeps less than this fraction of the body's C20.
_LARGEST_ANOMALY_C20 = 1e-4
# The range of C20 over the body's known value. Other normalizations multiply C20 by 1 to 3.5.
_FLATTENING_RATIO = (0.5, 4.0)
_C20_FACTORS = {
    "4pi": 1.0,
    "unnormalized": math.sqrt(5),
    "schmidt": math.sqrt(5),
    "orthonormal": math.sqrt(4 * math.pi),
}
# An orthonormal full field has this C00, within rounding. In every other normalization it is 1.
_ORTHONORMAL_C00, _SAME_C00 = math.sqrt(4 * math.pi), 1e-6
_NORMALIZED = ("4pi", "schmidt", "orthonormal")


def zonal(rows: Harmonics, degree: int) -> float | None:
    """Return C(n,0), or None if the table has no such row."""
    found = rows.between(degree, degree)
    return float(found.c[0]) if len(found) and found.order[0] == 0 else None


def _largest(rows: Harmonics) -> float:
    return float(max(np.abs(rows.c).max(initial=0), np.abs(rows.s).max(initial=0)))


def _relief(rows: Harmonics) -> float:
    """Return the RMS of a 4-pi normalized surface about its mean, in the coefficients' unit."""
    low = rows.between(1, _RELIEF_DEGREE)
    return math.hypot(*low.c, *low.s)


def against_gravity(rows: Harmonics) -> str | None:
    """Return the reason why these coefficients cannot be a gravity field, or None if they can."""
    low = rows.between(1, 2)
    if not _largest(low) > _LARGEST_LOW_GRAVITY:
        return None
    letter, values = ("C", low.c) if np.abs(low.c).max() >= np.abs(low.s).max() else ("S", low.s)
    at = np.abs(values).argmax()
    name = f"{letter} in row ({low.degree[at]}, {low.order[at]})"
    return f"{name} is {values[at]:g}, which is too large for any gravity field"


def _unit_of_shape(rows: Harmonics, radius_m: float) -> str | None:
    """Return the unit in which C00 is the body's mean radius."""
    mean = zonal(rows, 0)
    if not mean or _relief(rows) > _MOST_RELIEF_OF_A_SHAPE * mean:
        return None
    lengths = _ROUND_RADIUS_RATIO if radius_m > _ROUND_FROM_M else _IRREGULAR_RADIUS_RATIO
    choices = (("m", radius_m, lengths), ("km", radius_m / 1000, lengths), ("1", 1.0, _DIMENSIONLESS_RATIO))
    return next((unit for unit, radius, (low, high) in choices if low < mean / radius < high), None)


def of_kind(rows: Harmonics, has_gm: bool, radius_m: float | None) -> Evidence:
    reason = against_gravity(rows)
    impossible: dict[Value, str] = {"gravity": reason} if reason else {}
    unit = _unit_of_shape(rows, radius_m) if radius_m else None
    # A gravity field's C00 of 1 is also a dimensionless shape's.
    if unit in ("m", "km") or (unit and not has_gm):
        return Evidence(impossible, suggested="topography", because="C00 is the body's radius")
    return Evidence(impossible)


def of_unit(rows: Harmonics, radius_m: float) -> Evidence:
    """Judge the unit of a topography model, which holds either radii or heights above a sphere."""
    mean = zonal(rows, 0) or 0.0
    # The mean may be a radius somewhat over the reference one, but no relief exceeds the radius.
    size = max(abs(mean) / 2, _relief(rows))
    impossible: dict[Value, str] = {
        unit: f"the surface would then lie {size * metres / radius_m:.2g} radii or more from the reference sphere"
        for unit, metres in (("m", 1.0), ("km", 1000.0), ("1", radius_m))
        if size * metres > radius_m
    }
    unit = _unit_of_shape(rows, radius_m)
    if unit is None:
        return Evidence(impossible)
    because = f"C00 is {mean:g}, which is the body's radius in {'units of itself' if unit == '1' else unit}"
    return Evidence(impossible, {other: because for other in ("m", "km", "1") if other != unit}, unit, because)


def _c20_ratio(rows: Harmonics, body: Body | None, radius_m: float) -> float | None:
    """Return C20 divided by the body's known C20, which is 4-pi normalized and rescaled to this radius."""
    c20 = zonal(rows, 2)
    if c20 is None or body is None or body.c20 is None:
        return None
    return c20 / body.c20 * (radius_m / body.reference_radius_m) ** 2


def _of_trend(trend: Trend) -> Evidence:
    if trend.falls_with_order and not trend.rises_if_normalized:
        because = "the coefficients fall with order as unnormalized ones do"
        doubts: dict[Value, str] = dict.fromkeys(_NORMALIZED, because)
        return Evidence(doubts, {}, "unnormalized", because) if trend.follows_the_factors else Evidence({}, doubts)
    if trend.level_with_order:
        because = "the coefficients stay level with order as normalized ones do"
        doubts = {"unnormalized": because}
        return Evidence(doubts if trend.rises_if_normalized else {}, doubts, "4pi", because)
    if trend.soars_if_normalized:
        because = "the spectrum would rise steeply if the coefficients were unnormalized"
        return Evidence({"unnormalized": because}, {}, "4pi", because)
    return Evidence()


def of_normalization(rows: Harmonics, kind: str, body: Body | None, radius_m: float) -> Evidence:
    """The trend with order separates unnormalized from normalized values. A known body's C20 shows which kind."""
    if kind == "gravity" and math.isclose(zonal(rows, 0) or 0, _ORTHONORMAL_C00, rel_tol=_SAME_C00):
        because = "C00 is the root of 4 pi, as in an orthonormal field"
        return Evidence(dict.fromkeys(("4pi", "schmidt", "unnormalized"), because), {}, "orthonormal", because)
    found = _of_trend(trend_of(rows))
    suggested, because = found.suggested, found.because
    unusual = dict(found.unusual)
    ratio = _c20_ratio(rows, body, radius_m) if kind == "gravity" else None
    fitting = [name for name, factor in _C20_FACTORS.items() if ratio and abs(ratio / factor - 1) < _SAME_C20]
    if body and fitting:
        reason = f"C20 fits {body.name} only as {' or '.join(fitting)}"
        unusual = {name: reason for name in _C20_FACTORS if name not in fitting} | unusual
        if suggested is None and fitting == ["4pi"]:
            suggested, because = "4pi", reason
    # A level trend only shows that values are normalized. 4 pi is customary for gravity and shape, but not magnetism.
    customary = suggested != "4pi" or kind in ("gravity", "topography")
    if suggested in unusual or not customary:
        suggested = None
    return Evidence(found.impossible, unusual, suggested, because)


def of_full_field(rows: Harmonics, body: Body | None, radius_m: float) -> Evidence:
    """A full gravity field includes C00 or the body's flattening. An anomaly or correction includes neither."""
    central, ratio = zonal(rows, 0), _c20_ratio(rows, body, radius_m)
    if central is not None and abs(central) > _LARGEST_ANOMALY_C00:
        return Evidence({False: f"C00 is {central:g}"})
    if body and ratio and _FLATTENING_RATIO[0] < ratio < _FLATTENING_RATIO[1]:
        return Evidence({False: f"C20 holds the flattening of {body.name}"})
    if central is not None:
        because = f"C00 is {central:g}"
        return Evidence({True: because}, suggested=False, because=because)
    if body and body.c20 and ratio is not None:
        # A C20 of exactly 0 may just have been omitted from a simple field, so judge by the other coefficients.
        share = abs(ratio) or _largest(rows.between(2, _RELIEF_DEGREE)) / abs(body.c20)
        if 0 < share < _LARGEST_ANOMALY_C20:
            because = f"there is no C00, and C20 lacks the flattening of {body.name}"
            return Evidence({True: because}, suggested=False, because=because)
    return Evidence()
