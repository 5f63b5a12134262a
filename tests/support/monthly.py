"""A monthly series whose water is known: a cap that melts, and one that breathes with the seasons.

The coefficients come from the closed form of a disc load and SciPy's Legendre functions.
"""

import json
import math
from datetime import datetime
from itertools import pairwise

import numpy as np
from scipy.special import eval_legendre, lpmv

from app.archive.upkeep.example_notes import tn13_text, tn14_text
from sharchive.analysis.loading import LOAD_LOVE_NUMBERS
from tests.support import grace

RADIUS_M, C20, C30 = 6378136.46, -4.8416e-4, 9.57e-7
FIRST, SECOND = "gsm-2_utcsr_ba01_0600", "gsm-2_utcsr_ba01_0602"
CAP_DEG, ICE, BASIN = 20, (90, 0), (-5, 300)
MELT_M_A_YEAR, WAVE_M, PEAK = -0.1, 0.3, 0.25
REBOUND_A_YEAR = 2e-11


def cap(latitude, longitude, degree):
    """Return the Stokes coefficients of a metre of water, as {(n, m): [C, S]}."""
    edge, sine, found = math.cos(math.radians(CAP_DEG)), math.sin(math.radians(latitude)), {}
    for n in range(1, degree + 1):
        zonal = (eval_legendre(n - 1, edge) - eval_legendre(n + 1, edge)) / 2 / (2 * n + 1)
        love = 0.021 if n == 1 else np.interp(n, list(LOAD_LOVE_NUMBERS), list(LOAD_LOVE_NUMBERS.values()))
        stokes = zonal * 3000 / 5517 * (1 + love) / (2 * n + 1) / RADIUS_M
        for m in range(n + 1):
            norm = math.sqrt((2 - (m == 0)) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m))
            angle = m * math.radians(longitude)
            found[n, m] = stokes * norm * (-1) ** m * lpmv(m, n, sine) * np.array([math.cos(angle), math.sin(angle)])
    return found


def year_of(start, stop):
    middle = start + (stop - start) / 2
    new_year = datetime(middle.year, 1, 1)
    return middle.year + (middle - new_year) / (new_year.replace(year=middle.year + 1) - new_year)


def spans(months=36):
    return list(pairwise(datetime(2015 + month // 12, month % 12 + 1, 1) for month in range(months + 1)))


def solution(start, stop, pairs, release="0600", centre="UTCSR"):
    last = datetime.fromordinal(stop.toordinal() - 1)
    rows = [(0, 0, 1.0, 0.0, 0.0, 0.0), *((n, m, c, s, 1e-12, 1e-12 * (m > 0)) for (n, m), (c, s) in pairs.items())]
    name = f"GSM-2_{start:%Y%j}-{last:%Y%j}_GRAC_{centre}_BA01_{release}"
    return grace.shm(rows, product_id=name, span=f"{start:%Y%m%d}.0000 {stop:%Y%m%d}.0000")


def record(degree=30, months=36, second_from=24):
    """Return the solutions, with false C20 and C30, no degree 1 and a rebound, and the files that mend them."""
    ice, basin = cap(*ICE, degree), cap(*BASIN, degree)
    solutions, zonals, geocentre = {}, [], []
    for month, (start, stop) in enumerate(spans(months)):
        years = year_of(start, stop) - 2015
        wave = WAVE_M * math.cos(2 * math.pi * (years - PEAK))
        pairs = {pair: MELT_M_A_YEAR * years * ice[pair] + wave * basin[pair] for pair in ice}
        pairs[2, 0][0] += C20
        pairs[3, 0][0] += C30
        pairs[4, 0][0] += REBOUND_A_YEAR * years
        zonals.append((start, stop, pairs[2, 0][0], pairs[3, 0][0]))
        geocentre.append((start, stop, pairs[1, 0][0], *pairs[1, 1]))
        pairs[1, 0] = pairs[1, 1] = np.zeros(2)
        pairs[2, 0][0] += 3e-10 * (-1) ** month
        pairs[3, 0][0] += 2e-10 * (start >= datetime(2016, 9, 1))
        solutions |= solution(start, stop, pairs, "0600" if month < second_from else "0602")
    return solutions, zonals, geocentre


def rebound():
    rates = [(n, m, REBOUND_A_YEAR * ((n, m) == (4, 0)), 0.0, 0.0, 0.0) for n in range(5) for m in range(n + 1)]
    head = grace.shm(rates, product_id="REBOUND_GIA")["REBOUND_GIA"].decode().splitlines()[:4]
    return {"rebound_gia": grace.text([*head, *(grace.record("GRDOTA", rate, "20000101") for rate in rates)])}


def tn14(rows):
    return {"TN-14.txt": tn14_text(rows).encode()}


def tn13(rows, centre="CSR"):
    return {f"TN-13_{centre}.txt": tn13_text(centre, rows).encode()}


def fill(site, **sizes):
    """Upload the record, and return the parameters of every correction."""
    solutions, zonals, geocentre = record(**sizes)
    site.upload(solutions)
    zonal, centre, gia = (site.add(files).split("/")[1] for files in (tn14(zonals), tn13(geocentre), rebound()))
    return {"join": SECOND, "c20": zonal, "c30": zonal, "degree1": centre, "gia": gia}


def box(west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return json.dumps({"type": "Polygon", "coordinates": [ring]}).encode()
