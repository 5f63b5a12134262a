"""Estimate the cost of evaluating a field, before computing anything.

One unit of work is one coefficient on one latitude ring in a plain synthesis. benchmarks/fields.py measures the time
per unit for each kind of request, and the factors here are tuned to make those times about equal.
"""

import math
from dataclasses import dataclass

import numpy as np

from sharchive.analysis.fields import relief
from sharchive.analysis.fields.field import Field
from sharchive.analysis.summation import synthesis, varying_radii
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.covariance import packed_size

# Roughly, on one core.
UNITS_A_SECOND = 3e9
# Weighting the coefficients for one more radius costs about as much as this many rings.
_RINGS_PER_RADIUS = 200
# Scattered points cannot share an FFT, so each has a cost per order. Up to degree 200 this cost dominates.
_ORDER_AT_A_POINT = 120
# Points at different radii cannot share a recurrence, so a pass costs about the same for a value as for a gradient.
_PASS_OVER_POINTS = 3
_PARTIAL = 25
_COVARIANCE_ENTRY = 40
_COVARIANCE_PRODUCT = 0.5
_RELIEF_POWERS = 12


@dataclass(frozen=True, slots=True)
class Work:
    """A cost estimate. `partials` is the number of partial derivatives kept in memory while a covariance is read."""

    units: int
    partials: int = 0


def synthesis_work(degree: int, rings: int, radii: int = 1) -> int:
    """Return the work of summing one series on `rings` latitude rings, spread over `radii` distinct radii."""
    return packed_size(degree + 1) * (rings + _RINGS_PER_RADIUS * radii)


def points_work(degree: int, points: int) -> int:
    """Return the work of summing one series at scattered points on one sphere."""
    return points * (packed_size(degree + 1) + _ORDER_AT_A_POINT * (degree + 1))


def plain_work(degree: int, sites: Sites) -> int:
    """Return the work of summing one series at sites on one sphere."""
    rings, nodes = sites.shape
    if not sites.is_grid:
        return synthesis_work(degree, 0) + points_work(degree, rings)
    along_rings = rings * nodes * (degree + 1) if synthesis.fft_ring_size(sites) is None else 0
    return synthesis_work(degree, rings) + along_rings


def work_of(field: Field, sites: Sites) -> Work:
    """Return the cost of `answer(field, sites)`."""
    rings, nodes = sites.shape
    degree = field.max_degree
    needs_values = not field.definition.from_errors and not (field.budget and sites.is_grid)
    units = _values_work(field, sites) if needs_values else 0.0
    if field.budget is None:
        return Work(math.ceil(units))
    columns = rings * field.components
    units += _PARTIAL * packed_size(degree + 1) * columns
    by_degree = field.definition.from_errors
    if by_degree:
        units += rings * nodes * degree * (_PARTIAL + degree * _COVARIANCE_PRODUCT)
        # At points, each degree's orders are weighted by their own cosines.
        units += 0 if sites.is_grid else _PARTIAL * packed_size(degree + 1) * rings
    if field.budget.covariance is None:
        return Work(math.ceil(units))
    size = len(field.budget.covariance.parameters)
    entries = size * (degree + 1) if by_degree else packed_size(size)
    along_rings = _PARTIAL * size * (degree + 1) if sites.is_grid else 0
    units += entries * _COVARIANCE_ENTRY + columns * (entries * _COVARIANCE_PRODUCT + along_rings)
    return Work(math.ceil(units), 0 if by_degree else size * columns)


def _values_work(field: Field, sites: Sites) -> float:
    rings, nodes = sites.shape
    degree = field.max_degree
    radii = len(np.unique(field.places(sites).radius_m))
    uses_pyharm = varying_radii.is_available() and (radii > 1 or (field.method.follows_geoid and not sites.is_grid))
    if field.method.follows_geoid and not sites.is_grid:
        radii = rings
    syntheses = field.method.syntheses or field.components
    if uses_pyharm and not sites.is_grid:
        syntheses = max(syntheses, _PASS_OVER_POINTS * field.method.passes)
    syntheses *= 2 if field.less else 1
    runs = math.ceil(nodes / varying_radii.LONGEST_RUN) if uses_pyharm else 1
    units: float = synthesis_work(degree, rings * syntheses * runs, 1 if uses_pyharm else radii)
    if uses_pyharm or synthesis.fft_ring_size(sites) is None:
        units += syntheses * rings * (nodes - 1) * (degree + 1)
    if field.definition.takes_topography:
        units += _RELIEF_POWERS * synthesis_work(degree, (relief.RESOLVED_POWERS + 1) * degree // 2)
    return units
