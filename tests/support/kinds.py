"""Small seeded models of every kind, built from arrays and not by a reader."""

import zlib

import numpy as np
import pytest

from sharchive.harmonics.covariance import Entries, Parameters, SparseCovariance
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients, Term, Variations

RADIUS, GM, DEGREE = 6378136.3, 3.986004415e14, 4
FOREVER = np.inf


def table(rows):
    """`rows` are (n, m, C, S), or (n, m, C, S, sigma C, sigma S)."""
    degree, order, *values = np.array(rows, dtype=float).T.copy()
    return Coefficients(degree.astype(np.int32), order.astype(np.int32), *values, *[None] * (4 - len(values)))


def variations(terms):
    """`terms` are a row of `table` followed by term, epoch, end and period."""
    terms = sorted(terms, key=lambda term: term[:2])
    rows = table([term[:-4] for term in terms])
    kind, epoch, end, period = np.array([term[-4:] for term in terms], dtype=float).T.copy()
    columns = rows.degree, rows.order, rows.c, rows.s, rows.sigma_c, rows.sigma_s
    return Variations(*columns, kind.astype(np.int8), epoch, end, period)


def dense_covariance(names, matrix):
    row, column = (indices.astype(np.int32) for indices in np.tril_indices(len(names)))
    return SparseCovariance(Parameters(names), Entries(row, column, np.asarray(matrix, dtype=float)[row, column]))


def build(rows, terms=(), covariance=None, **facts):
    """Return a 4-pi normalized, tide-free gravity model of the Earth, unless `facts` say otherwise."""
    coefficients = table(rows)
    usual = {
        "id": "sample",
        "format": "synthetic",
        "target": "EARTH",
        "kind": "gravity",
        "radius_m": RADIUS,
        "gm_m3_s2": GM,
        "normalization": "4pi",
        "coefficient_unit": "1",
        "tide_system": "tide_free",
        "degree": int(coefficients.degree.max()),
        "order": int(coefficients.order.max()),
        "rows": len(rows),
        "has_sigmas": coefficients.sigma_c is not None,
        "time_variable": bool(terms),
        "periodic": any(term[-4] >= Term.COSINE for term in terms),
        "has_covariance": covariance is not None,
        "covariance_parameters": len(covariance.parameters) if covariance else 0,
    }
    return Model(ModelInfo(**usual | facts), coefficients, variations(terms) if terms else None, covariance)


def topography(rows, unit="m", **facts):
    shape = {"target": "MARS", "kind": "topography", "radius_m": 3396e3, "gm_m3_s2": None, "tide_system": "unknown"}
    return build(rows, coefficient_unit=unit, **shape | facts)


def refusal(call, *arguments, **named):
    with pytest.raises(Impossible) as caught:
        call(*arguments, **named)
    return str(caught.value)


def _row(random, n, m, size):
    c, s = random.normal(size=2) * size
    sigma_c, sigma_s = random.uniform(0.05, 0.1, size=2) * size
    return n, m, c, s * (m > 0), sigma_c, sigma_s * (m > 0)


def _terms(random, kind):
    def some(pairs, size, *when):
        return [(*_row(random, n, m, size), *when) for n, m in pairs]

    trends = some([(2, 0), (2, 2), (3, 1)], 1e-7, Term.TREND, 2005.0, FOREVER, 0.0)
    trends += some([(4, 4)], 1e-7, Term.TREND, 2001.0, FOREVER, 0.0)
    if kind in ("rates", "rates only"):
        return trends
    if kind == "periodic":
        waves = [(term, 2005.0, FOREVER, period) for term in (Term.COSINE, Term.SINE) for period in (0.5, 18.6)]
        return trends + [term for when in waves for term in some([(2, 0), (3, 1)], 1e-6, *when)]
    if kind == "piecewise":
        spans = [(2000.0, 2006.0), (2006.0, 2020.0)]
        pieces = [(term, *span, 0.0) for span in spans for term in (Term.OFFSET, Term.TREND)]
        return [term for when in pieces for term in some([(2, 0), (3, 1)], 1e-6, *when)]
    return []


def _covariance(random, rows, terms):
    """The matrix holds some of the coefficients and some of the rates, so that every pairing of them occurs."""
    sigmas, rates = {}, {}
    for n, m, _, _, *own in rows:
        if (n, m) in [(2, 0), (2, 1), (3, 1), (4, 2)]:
            sigmas |= {f"{letter}{n:03d}{m:03d}": sigma for letter, sigma in zip("CS", own, strict=True) if sigma}
    for n, m, c, s, sigma_c, sigma_s, term, _, end, _ in terms:
        if term == Term.TREND and end == FOREVER:
            for letter, value, sigma in (("C", c, sigma_c), ("S", s, sigma_s)):
                if (letter, n, m) in [("C", 2, 0), ("C", 2, 2), ("S", 2, 2), ("S", 3, 1)]:
                    sigmas[f"{letter}D{n:03d}{m:03d}"] = sigma
                    rates[f"{letter}D{n:03d}{m:03d}"] = value
    names = random.permutation(list(sigmas)).tolist()
    correlation = np.corrcoef(random.normal(size=(len(names), 2 * len(names))))
    scale = np.array([sigmas[name] for name in names])
    return dense_covariance(names, correlation * np.outer(scale, scale)), rates


def sample(kind, degree_zero=False, covariance=False, seed=0, **facts):
    random = np.random.default_rng([zlib.crc32(kind.encode()), seed])
    size = 2.0 if kind == "topography" else 1e-5
    rows = [_row(random, n, m, size / n**2) for n in range(2, DEGREE + 1) for m in range(n + 1)]
    is_full = kind not in ("correction", "rates only")
    if is_full and kind != "topography":
        rows[0] = (2, 0, -4.84e-4, *rows[0][3:])
    if degree_zero:
        rows.insert(0, (0, 0, 3389.5 if kind == "topography" else float(is_full), 0.0, 0.0, 0.0))
    terms = _terms(random, kind)
    if kind == "rates only":
        rows = [(n, m, 0.0, 0.0, 0.0, 0.0) for n, m, *_ in rows[:degree_zero] + terms]
        facts |= {"rates_only": True}
    if kind == "piecewise":
        rows = [(*row[:2], 0.0, 0.0, 0.0, 0.0) if row[:2] in [(2, 0), (3, 1)] else row for row in rows]
        facts |= {"valid_from": "2000-01-01T00:00:00", "valid_to": "2020-01-01T00:00:00"}
    matrix, rates = _covariance(random, rows, terms) if covariance else (None, {})
    if kind == "topography":
        return topography(rows, "km", covariance=matrix, **facts)
    return build(rows, terms, matrix, full_field=is_full, parameters=rates, **facts)


KINDS = ("static", "rates", "rates only", "periodic", "piecewise", "correction", "topography")


def variants(kind):
    """Return the model with and without degree 0 and a covariance."""
    return [sample(kind, degree_zero, covariance) for degree_zero in (False, True) for covariance in (False, True)]
