"""Checks that a model is physically plausible. They only warn: the numbers are what the file says."""

from collections.abc import Iterator

import numpy as np

from sharchive.harmonics.bodies import BODIES, mean_density_kg_m3, recognise
from sharchive.harmonics.covariance import Covariance, Entries
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.normalization import factor_from_4pi
from sharchive.harmonics.tables import Coefficients, Floats, triangle_position
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location
from sharchive.validation.rows import Located

# A reference sphere around an elongated body is mostly empty, hence the low end.
PLAUSIBLE_DENSITY_KG_M3 = (30.0, 20_000.0)
CORRELATION_SLACK = 1 + 1e-6
# C00 is 1 by definition, apart from rounding in the file.
_C00_TOLERANCE = 1e-6
# On the Earth, a 4-pi normalized degree 1 of this size puts the centre of mass 110 m from the origin.
_LARGEST_DEGREE_ONE = 1e-5
# Allows for rounding: files give sigmas and variances to as few as four digits.
_SIGMA_TOLERANCE = 0.01


def plausible_density(radius_m: float, gm_m3_s2: float) -> bool:
    return PLAUSIBLE_DENSITY_KG_M3[0] < mean_density_kg_m3(radius_m, gm_m3_s2) < PLAUSIBLE_DENSITY_KG_M3[1]


def check_constants(info: ModelInfo, location: Location) -> Iterator[Finding]:
    body, radius, gm = BODIES.get(info.target), info.radius_m, info.gm_m3_s2
    found = f"The radius is {radius / 1e3:g} km" + (f" and GM {gm / 1e9:g} km3/s2" if gm else "")
    if body and not (body.fits_radius(radius) and (gm is None or body.fits_gm(gm))):
        other = recognise(radius, gm)
        yield rules.PHYSICS_CONSTANTS.at(
            location,
            f"{found}, but {body.name} has about {body.mean_radius_m / 1e3:g} km and {body.gm_m3_s2 / 1e9:g} km3/s2."
            + (f" They fit {other.name}." if other else ""),
        )
    elif not body and gm and not plausible_density(radius, gm):
        density = mean_density_kg_m3(radius, gm)
        yield rules.PHYSICS_CONSTANTS.at(location, f"{found}: a mean density of {density:.3g} kg/m3.")
    if info.reference_longitude_deg or info.reference_latitude_deg:
        yield rules.HEADER_REFERENCE.at(
            location,
            f"The reference longitude is {info.reference_longitude_deg:g} and the latitude "
            f"{info.reference_latitude_deg:g} degrees; both are normally 0.",
        )


def check_gravity(info: ModelInfo, table: Located[Coefficients]) -> Iterator[Finding]:
    """Check the sorted rows of a gravity field."""
    rows = table.rows
    if info.kind != "gravity" or not len(rows):
        return
    known = "4pi" if info.normalization == "unknown" else info.normalization
    central, first_degree = factor_from_4pi(known, np.array([0, 1]), np.array([0, 0]))
    if info.full_field and rows.degree[0] == 0 and abs(rows.c[0] / central - 1) > _C00_TOLERANCE:
        yield rules.PHYSICS_C00.at(table.location(0), f"C00 is {rows.c[0]:g}; a whole gravity field has {central:g}.")
    low = rows.between(0, 1)
    offsets = (low.degree == 1) & (np.maximum(np.abs(low.c), np.abs(low.s)) > _LARGEST_DEGREE_ONE * first_degree)
    if offsets.any():
        row = int(np.argmax(offsets))
        offset_m = max(abs(float(low.c[row])), abs(float(low.s[row]))) * info.radius_m * 3**0.5 / first_degree
        message = f"Coefficient (1, {low.order[row]}) puts the centre of mass {offset_m:.3g} m from the origin."
        yield rules.PHYSICS_DEGREE_ONE.at(table.location(row), message)
    c, s = rows.c[len(low) :], rows.s[len(low) :]
    if len(c) and max(c.max(), -c.min(), s.max(), -s.min()) > 1:
        large = (np.abs(c) > 1) | (np.abs(s) > 1)
        row = len(low) + int(np.argmax(large))
        message = f"Coefficient ({rows.degree[row]}, {rows.order[row]}) exceeds 1, which no gravity field does."
        yield rules.PHYSICS_SPECTRUM.at(table.location(row), message, occurrences=large.sum())


def check_variances(covariance: Covariance, variances: Floats, location: Location) -> Iterator[Finding]:
    faulty = ~(variances > 0)
    if faulty.any():
        row = int(np.argmax(faulty))
        message = f"The variance of {covariance.parameters.names[row]} is {variances[row]:g}."
        yield rules.COVARIANCE_DIAGONAL.at(location, message, occurrences=faulty.sum())


def excess_correlation(covariance: Covariance, row: int, column: int, count: int, location: Location) -> Finding:
    names = covariance.parameters.names
    message = f"The correlation of {names[row]} and {names[column]} is beyond 1 in magnitude."
    return rules.COVARIANCE_CORRELATION.at(location, message, occurrences=count)


def check_entries(covariance: Covariance, entries: Entries, location: Location) -> Iterator[Finding]:
    """Check a covariance whose entries are in memory."""
    variances = covariance.diagonal()
    yield from check_variances(covariance, variances, location)
    sigma = np.sqrt(np.where(variances > 0, variances, np.inf))
    beyond = np.abs(entries.value) > sigma[entries.row] * sigma[entries.column] * CORRELATION_SLACK
    if beyond.any():
        at = int(np.argmax(beyond))
        yield excess_correlation(covariance, int(entries.row[at]), int(entries.column[at]), beyond.sum(), location)


def check_sigmas(covariance: Covariance, table: Located[Coefficients]) -> Iterator[Finding]:
    """Compare the sigmas of sorted rows with the diagonal of a covariance whose parameters all have a row."""
    rows, names = table.rows, covariance.parameters
    if rows.sigma_c is None or rows.sigma_s is None:
        return
    where = np.searchsorted(rows.position, triangle_position(names.degree, names.order))
    stated = np.where(names.prefix == "C", rows.sigma_c[where], rows.sigma_s[where])
    roots = np.sqrt(np.maximum(covariance.diagonal(), 0))
    faulty = (stated > 0) & (np.abs(stated - roots) > _SIGMA_TOLERANCE * stated)
    if faulty.any():
        at = int(np.argmax(faulty))
        message = f"The sigma of {names.names[at]} is {stated[at]:g}, but the root of its variance is {roots[at]:g}."
        yield rules.COVARIANCE_SIGMAS.at(table.location(int(where[at])), message, occurrences=faulty.sum())
