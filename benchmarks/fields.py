"""Orbits, grids on an ellipsoid and error maps, and the time that the limit on work allows."""

import io
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import orjson
import pyharm
import pyshtools

from app.archive.limits import Limits
from app.archive.upkeep.examples import kaula_coefficients, synthetic_model
from benchmarks.inputs import lunar_model, product, shbdr
from benchmarks.measuring import Row, curl, faster, peak_megabytes, seconds, upload, within
from sharchive.analysis.fields.answers import answer
from sharchive.analysis.fields.cost import work_of
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.geodesy.standards import WGS84
from sharchive.analysis.series.regions import Region, region_integrals, region_work
from sharchive.analysis.summation.exterior import Exterior
from sharchive.analysis.summation.lattice import Box, lattice
from sharchive.analysis.summation.sites import Sites
from sharchive.formats.reading.product import Hints, Job
from sharchive.formats.reading.read import read_all, sources_at
from sharchive.harmonics.covariance import Parameters
from sharchive.harmonics.model import Model
from tests.support.servers import Deployment

_COVARIANCE_DEGREE = 100
_SAMPLED_RINGS = (30, 90, 150)


def _in_pyharm(model: Model) -> pyharm.shc.Shc:
    series = Exterior.of(model.with_degree_zero(), np.ones(model.info.degree + 1))
    return pyharm.shc.Shc.from_arrays(series.degree, series.c, series.s, model.info.gm_m3_s2, series.radius_m)


def _orbit(count: int) -> Sites:
    """Return points of an eccentric, nearly polar orbit under which the body turns."""
    angle = np.linspace(0, 40 * np.pi, count)
    latitude = np.degrees(np.arcsin(np.sin(np.radians(89.0)) * np.sin(angle)))
    return Sites.points(latitude, np.degrees(angle * 1.003) % 360, 55e3 + 30e3 * np.cos(angle * 0.99))


def _comb(teeth: int) -> Region:
    """Return an outline with many long edges, which take the most nodes."""
    longitude = np.repeat(np.linspace(100, 0, 2 * teeth), 2)
    ring = np.column_stack([longitude, np.tile([0.0, 60.0, 60.0, 0.0], teeth)])
    return Region(None, [], (np.vstack([ring, [[0, -1], [100, -1]], ring[:1]]),))


def _earth(degree: int) -> Model:
    model = synthetic_model("EARTH", kaula_coefficients(degree, 1e-5))
    zonal = np.array([2, 4])
    assert model.info.gm_m3_s2
    model = model.with_zonals_added(zonal, WGS84.zonals(zonal, model.info.radius_m, model.info.gm_m3_s2))
    return replace(model, coefficients=model.load())


def _accelerations(folder: Path) -> Row:
    model, orbit = lunar_model(300), _orbit(10_000)
    lat, lon, height = (column[:, 0].copy() for column in (orbit.latitude_deg, orbit.longitude_deg, orbit.height_m))
    body = orjson.dumps({"lat": lat, "lon": lon, "altitude_m": height}, option=orjson.OPT_SERIALIZE_NUMPY)
    points = pyharm.crd.PointSctr.from_arrays(np.radians(lat), np.radians(lon), model.info.radius_m + height)
    peer = partial(pyharm.shs.point_grad1, points, _in_pyharm(model), 300)
    with Deployment(folder / "orbit") as deployment:
        _, client = deployment.serve()
        upload(client, *product(folder, 300), id="moon")
        ours = partial(client.post, "models/moon/points?quantity=acceleration", content=body)
        north, west, up = peer()
        np.testing.assert_allclose(ours().json()["values"], np.column_stack([up, north, -west]), atol=1e-11)
        taken, by_peer = seconds(ours, peer)
    return within("10,000 accelerations along an orbit, degree 300, over HTTP", taken, by_peer, "pyharm", 1.5)


def _height_anomalies() -> Row:
    model, sites = _earth(2190), lattice(0.25).sites()
    request = FieldRequest(quantity="height_anomaly", ellipsoid="wgs84")
    places = WGS84.places(sites)
    nodes = (np.radians(places.latitude_deg[:, 0]), np.radians(places.longitude_deg[0]), places.radius_m[:, 0].copy())
    ours, peer = seconds(
        lambda: answer(prepare_field(model, request), sites),
        partial(pyharm.shs.point, pyharm.crd.PointGrid.from_arrays(*nodes), _in_pyharm(model), 2190),
        runs=5,
    )
    return within("A 0.25° height-anomaly grid, degree 2190", ours, peer, "pyharm's potential", 1.5)


def _node_by_node(model: Model) -> tuple[float, np.ndarray]:
    """Return the seconds that a' C a takes for a ring of the geoid, with C in memory, and those rings' sigmas."""
    assert model.covariance
    names: Parameters = model.covariance.parameters
    matrix = model.covariance.lines(0, len(names))
    matrix += np.tril(matrix, -1).T
    taken, sigmas = [], []
    for ring in _SAMPLED_RINGS:
        legendre = pyshtools.legendre.legendre(_COVARIANCE_DEGREE, np.cos(np.radians(ring)))[names.degree, names.order]
        angle = np.outer(np.radians(np.arange(360)), names.order)
        partials = model.info.radius_m * legendre * np.where(names.prefix == "S", np.sin(angle), np.cos(angle))
        started = time.perf_counter()
        sigmas.append(np.sqrt(np.einsum("ij,ij->i", partials @ matrix, partials)))
        taken.append(time.perf_counter() - started)
    return min(taken), np.array(sigmas)


def _error_map(folder: Path, model: Model) -> Iterator[Row]:
    ring_seconds, expected = _node_by_node(model)
    with Deployment(folder / "errors") as deployment:
        (web, client), _ = deployment.serve("--no-worker"), deployment.worker()
        upload(client, shbdr(folder, _COVARIANCE_DEGREE), id="moon")
        ours = partial(curl, client, "models/moon/grid?quantity=geoid&sigma=true&format=npy")
        np.testing.assert_allclose(np.load(io.BytesIO(ours()))[list(_SAMPLED_RINGS)], expected, rtol=1e-9)
        work = "A 1° error map from a degree-100 covariance (416 MB), over HTTP"
        (taken,) = seconds(ours, runs=3)
        yield faster(work, taken, 181 * ring_seconds, "BLAS at each node", 20)
        peak = peak_megabytes(web.pid)
        yield Row("Peak memory of the server meanwhile", f"{peak:.0f} MB", "", "under 400 MB", peak < 400)


def _limit(with_covariance: Model) -> Row:
    """Time requests of each sort, and scale each to the units of work that a request may take."""
    earth, moon, globe = _earth(720), lunar_model(360), lattice(0.25).sites()
    shape = moon.with_info(kind="topography", coefficient_unit="1", gm_m3_s2=None)
    box = lattice(0.01, Box(5, 45, 11, 48)).sites()
    cases = [
        (earth, FieldRequest(quantity="acceleration"), globe),
        (earth, FieldRequest(quantity="acceleration"), _orbit(3000)),
        (earth, FieldRequest(quantity="height_anomaly", ellipsoid="wgs84"), _orbit(3000)),
        (earth, FieldRequest(quantity="gravity_gradient"), _orbit(1000)),
        (earth, FieldRequest(quantity="geoid", ellipsoid="wgs84"), globe),
        (earth, FieldRequest(quantity="gravity_anomaly_cl", ellipsoid="wgs84"), box),
        (earth, FieldRequest(quantity="gravity_gradient", ellipsoid="wgs84"), globe),
        (earth, FieldRequest(quantity="gravity_anomaly", ellipsoid="wgs84", sigma=True), lattice(1).sites()),
        (moon, FieldRequest(quantity="trusted_degree"), lattice(1).sites()),
        (moon, FieldRequest(quantity="bouguer_disturbance", density_kg_m3=2550), globe),
        (with_covariance, FieldRequest(sigma=True), lattice(1).sites()),
        (with_covariance, FieldRequest(sigma=True), _orbit(500)),
        (with_covariance, FieldRequest(quantity="trusted_degree"), lattice(1).sites()),
    ]
    allowed = []
    for model, request, sites in cases:
        field = prepare_field(model, request, topography=shape if request.density_kg_m3 else None)
        (taken,) = seconds(partial(answer, field, sites), runs=1)
        allowed.append(taken * Limits().max_synthesis_work / work_of(field, sites).units)
    comb = _comb(2000)
    for degree in (20, 60, 180):
        (taken,) = seconds(partial(region_integrals, comb, degree), runs=1)
        allowed.append(taken * Limits().max_synthesis_work / region_work(comb, degree))
    figures = f"{min(allowed):.0f} to {max(allowed):.0f} s in {len(allowed)} sorts of request"
    return Row("The time that the limit on work allows", figures, "", "", None)


def measure(folder: Path) -> Iterator[Row]:
    yield _accelerations(folder)
    yield _height_anomalies()
    (reading,) = read_all(sources_at([shbdr(folder, _COVARIANCE_DEGREE)]), Job(folder, Hints(), Limits()))
    assert reading.model
    yield from _error_map(folder, reading.model)
    yield _limit(reading.model)
