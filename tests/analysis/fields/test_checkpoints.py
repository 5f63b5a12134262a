"""Long work can be stopped between bands, and is counted at its cost."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from app.archive.limits import Limits
from app.archive.upkeep.examples import kaula_coefficients, synthetic_model
from app.pictures.cache import Cache
from sharchive.analysis.fields.answers import answer
from sharchive.analysis.fields.cost import work_of
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.series.regions import region_integrals, region_work
from sharchive.analysis.summation import synthesis
from sharchive.analysis.summation.lattice import Box, lattice
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.checkpoints import checkpoint, watched_by
from tests.support import outlines


class Stopped(BaseException):
    pass


def stopping_at(last):
    seen = []

    def watch(_):
        seen.append(1)
        if len(seen) == last:
            raise Stopped

    return watched_by(watch)


def field_of(degree=12, **request):
    return prepare_field(synthetic_model("EARTH", kaula_coefficients(degree, 1e-5)), FieldRequest(**request))


def scattered(count, height_m=0.0):
    return Sites.points(np.linspace(-89, 89, count), np.linspace(0, 9000, count), height_m)


def comb(teeth):
    top = [(100 * at / (2 * teeth), height) for at in range(2 * teeth) for height in ((0, 60), (60, 0))[at % 2]]
    return outlines.read(outlines.polygon(outlines.ring(*top, (top[-1][0], -1), (0, -1))))


@pytest.mark.parametrize(
    ("request_", "sites"),
    [
        ({"quantity": "potential"}, lattice(1).sites()),
        ({"quantity": "potential"}, lattice(0.07, Box(0, 0, 7, 7)).sites()),
        ({"quantity": "potential"}, scattered(200)),
        ({"quantity": "acceleration"}, scattered(600, np.arange(600.0))),
        ({"quantity": "potential", "sigma": True}, lattice(10).sites()),
    ],
)
def test_a_field_stops_in_the_middle(request_, sites, monkeypatch):
    monkeypatch.setattr(synthesis, "_BAND_WORK", 2000)
    monkeypatch.setattr(synthesis, "_ARC_ENTRIES", 400)
    field = field_of(**request_)
    with pytest.raises(Stopped), stopping_at(4):
        answer(field, sites)


def test_a_region_stops_in_the_middle():
    with pytest.raises(Stopped), stopping_at(2):
        region_integrals(comb(2000), 4)


@pytest.mark.parametrize("sites", [lattice(5).sites(), lattice(5, Box(-30, -40, 200, 60)).sites(), scattered(51)])
def test_bands_give_the_values_of_one_sum(sites, monkeypatch):
    field = field_of(quantity="acceleration")
    whole = field.values(sites)
    monkeypatch.setattr(synthesis, "_BAND_WORK", 500)
    np.testing.assert_allclose(field.values(sites), whole, rtol=0, atol=1e-13)


def test_a_thread_that_waits_for_a_value_makes_it_when_its_maker_is_stopped():
    cache, making, waiting = Cache(1000), threading.Event(), threading.Event()

    def stopped():
        making.set()
        waiting.wait(30)
        with stopping_at(1):
            checkpoint()

    with ThreadPoolExecutor(1) as threads:
        first = threads.submit(cache.get, "key", stopped)
        making.wait(30)
        with watched_by(lambda _: waiting.set()):
            assert cache.get("key", lambda: b"own") == b"own"
    assert isinstance(first.exception(), Stopped)


def test_requests_that_would_take_half_a_minute_are_over_the_limit_and_usual_ones_are_not():
    limit, anomaly = Limits().max_synthesis_work, field_of(2190, quantity="height_anomaly", ellipsoid="wgs84")
    assert work_of(anomaly, lattice(0.1).sites()).units < limit < work_of(anomaly, scattered(10_000)).units
    assert work_of(field_of(1200, quantity="acceleration"), scattered(10_000, np.arange(1e4))).units < limit
    assert region_work(comb(200), 96) < limit < region_work(comb(22_000), 96)
