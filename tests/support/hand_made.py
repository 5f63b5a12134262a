"""Products as people make or edit them."""

import math

from tests.support import grace, pds

EARTH = {"radius_m": 6378136.3, "gm_m3_s2": 3.986004415e14}
MERCURY, VESTA, MOON = (2440.0, 22031.8, 0.0), (265.0, 17.288, 0.0), (1738.0, 4902.8, 0.0)


def unlabelled(name, constants, rows=None, **header):
    return {name: pds.shadr_data(pds.kaula_rows() if rows is None else rows, constants, **header)}


def bare_table(rows=None, head=("n,m,C,S",), name="table.csv"):
    rows = grace.earth_rows()[3:] if rows is None else rows
    return {name: grace.text([*head, *(f"{n},{m},{c!r},{s!r}" for n, m, c, s, *_ in rows)])}


def unnormalized_factor(n, m):
    return math.sqrt((2 - (m == 0)) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m))


def unnormalized(rows):
    return [(n, m, *(value * unnormalized_factor(n, m) for value in values)) for n, m, *values in rows]


def load_rows(degree=20, lat=-80.0, lon=40.0, size=1e-11):
    """A point mass on the surface: C + iS = size P(n,m)(sin lat) exp(i m lon) / (2n + 1), 4-pi normalized."""
    rows, x = [], math.sin(math.radians(lat))
    for m in range(degree + 1):
        before, legendre = 0.0, math.prod(range(1, 2 * m, 2)) * (1 - x * x) ** (m / 2)
        for n in range(m, degree + 1):
            value, angle = size * legendre * unnormalized_factor(n, m) / (2 * n + 1), math.radians(m * lon)
            rows.append((n, m, value * math.cos(angle), value * math.sin(angle), 0.0, 0.0))
            before, legendre = legendre, ((2 * n + 1) * x * legendre - (n + m) * before) / (n - m + 1)
    return sorted(rows)


def polar_load(degree=20, lat=-80.0):
    return grace.icgem(load_rows(degree, lat), head=["norm fully_normalized"], degree=degree)


def shape_rows(c00, size=2000.0):
    return [(0, 0, c00, 0.0, 0.0, 0.0), *pds.kaula_rows(12, first=1, size=size)]


def mars_shape(c00=3389500.0, flag=0, **label):
    """Flagged 0 and 4-pi normalized, as published topography is."""
    label = {"OBSERVATION_TYPE": "TOPOGRAPHY"} | label
    return pds.shadr(shape_rows(c00), "GTMGS_TEST_SHA", label, constants=(3396.0, 1.0, 0.0), flag=flag)
