"""A model's field and its sigma at a point, term by term from the definitions. No code of `app` computes here."""

import math
from datetime import datetime
from functools import cache

import numpy as np

# 2012 is a leap year, and this is day 91.5 of it.
EPOCH, YEARS = datetime(2012, 4, 1, 12), 2012.25
LATITUDE, LONGITUDE, DISTANCE = 37.0, 205.0, 7.0e6
OFFSET, TREND, COSINE, SINE = range(4)


@cache
def basis(normalization, n, m):
    """Return the cosine and sine harmonics at the point, without the Condon-Shortley phase."""
    x = math.sin(math.radians(LATITUDE))
    legendre = float(np.polynomial.Legendre.basis(n).deriv(m)(x)) * (1 - x * x) ** (m / 2)
    schmidt = math.sqrt((2 - (m == 0)) * math.factorial(n - m) / math.factorial(n + m))
    legendre *= {
        "unnormalized": 1.0,
        "schmidt": schmidt,
        "4pi": schmidt * math.sqrt(2 * n + 1),
        "orthonormal": schmidt * math.sqrt((2 * n + 1) / (4 * math.pi)),
    }[normalization]
    return legendre * math.cos(math.radians(m * LONGITUDE)), legendre * math.sin(math.radians(m * LONGITUDE))


def weights(info, n, m):
    """Return the potential (m2/s2) or the height (m) that a C and an S of 1 make at the point."""
    if info.kind == "topography":
        scale = {"m": 1.0, "km": 1000.0, "1": info.radius_m}[info.coefficient_unit]
    else:
        scale = info.gm_m3_s2 / DISTANCE * (info.radius_m / DISTANCE) ** n
    return [scale * value for value in basis(info.normalization, n, m)]


def records(rows, degree):
    columns = {name: column.tolist() for name, column in rows.between(0, degree).columns().items()} if rows else {}
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def _in_time(term, years):
    if math.isfinite(term["end"]) and not term["epoch"] <= years < term["end"]:
        return 0.0
    dt = years - term["epoch"]
    if term["term"] in (OFFSET, TREND):
        return dt if term["term"] == TREND else 1.0
    return (math.cos if term["term"] == COSINE else math.sin)(2 * math.pi * dt / term["period"])


def summands(model, years, keeps):
    """Yield the name in a covariance, the weight, the value and the sigma of each number that the field holds."""
    info = model.info
    rows = [(row, "", 1.0) for row in records(model.coefficients, info.degree)]
    for term in records(model.variations, info.degree) if years else ():
        rows.append((term, "D" if term["term"] == TREND else "?", _in_time(term, years)))
    for row, mark, factor in rows:
        n, m = row["degree"], row["order"]
        if keeps(n, m):
            for letter, weight in zip("cs", weights(info, n, m), strict=True):
                name = f"{letter.upper()}{mark}{n:03d}{m:03d}"
                yield name, weight * factor, row[letter], row.get(f"sigma_{letter}", 0.0)


def evaluate(model, years=YEARS, keeps=lambda n, m: True):
    """Return the field and its sigma. Without `years`, the terms in time are left out."""
    info, parts = model.info, list(summands(model, years, keeps))
    value = math.fsum(weight * value for _, weight, value, _ in parts)
    if info.kind == "gravity" and info.full_field and keeps(0, 0) and "C000000" not in [part[0] for part in parts]:
        value += info.gm_m3_s2 / DISTANCE
    names = model.covariance.parameters.names if model.covariance else []
    variance = sum((weight * sigma) ** 2 for name, weight, _, sigma in parts if name not in names)
    if names:
        design = np.array([sum(weight for own, weight, _, _ in parts if own == name) for name in names])
        variance += design @ model.covariance.block(np.arange(len(names)), np.arange(len(names))) @ design
    return value, math.sqrt(variance)


def permanent_tide(info):
    """Return the potential that going from tide_free to zero_tide adds at the point."""
    return -4.1736e-9 * info.gm_m3_s2 / DISTANCE * (info.radius_m / DISTANCE) ** 2 * basis("4pi", 2, 0)[0]


def pairs(model):
    return [(row["degree"], row["order"]) for row in records(model.coefficients, model.info.degree)]
