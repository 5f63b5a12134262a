"""Synthesis, in process."""

from collections.abc import Iterator
from pathlib import Path

import ducc0
import numpy as np
import pyshtools

from benchmarks.inputs import lunar_model
from benchmarks.measuring import Row, faster, seconds, within
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest


def measure(_: Path) -> Iterator[Row]:
    model, chance, latitude = lunar_model(719), np.random.default_rng(0), np.linspace(90, -90, 721)
    alm = chance.normal(size=(1, 720 * 721 // 2)) + 0j
    ours, bare = seconds(
        lambda: prepare_field(model, FieldRequest()).on_grid(latitude, 0, 1440),
        lambda: ducc0.sht.synthesis_2d(alm=alm, spin=0, lmax=719, geometry="CC", ntheta=721, nphi=1440),
        runs=15,
    )
    yield within("A degree-719 grid, from coefficients", ours, bare, "bare ducc0", 3)

    model, lat, lon = lunar_model(1200), chance.uniform(-90, 90, 200), chance.uniform(0, 360, 200)
    rows, array = model.load(), np.zeros((2, 1201, 1201))
    array[:, rows.degree, rows.order] = rows.c, rows.s
    peer_model = pyshtools.SHCoeffs.from_array(array)
    ours, peer = seconds(
        lambda: prepare_field(model, FieldRequest(quantity="geoid")).at_points(lat, lon, np.zeros(200)),
        lambda: peer_model.expand(lat=lat, lon=lon),
        runs=3,
    )
    yield faster("200 points at degree 1200", ours, peer, "pyshtools `expand`", 10)
