import struct
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyshtools
import pytest

from app.pictures.cache import Cache
from app.pictures.coasts import shorelines
from tests.support import monthly, pds

HOST = "http://testserver"


def tile(site, path, level, x, y, **query):
    """Return the latitudes, longitudes, values and last degree."""
    answer = site.get(f"{HOST}/{path}/tiles/{level}/{x}/{y}", params=query)
    assert answer.status_code == 200, answer.text
    least, unit, degree = struct.unpack_from("<3d", answer.content)
    steps = 64 * 2**level
    rows, columns = min(128, steps), min(512, 2 * steps)
    values = least + unit * np.frombuffer(answer.content, "<u2", offset=24).reshape(rows + 1, columns + 1)
    down, across = y * rows + np.arange(rows + 1), x * columns + np.arange(columns + 1)
    return 90 - down * 180 / steps, across * 180 / steps, values, degree


@pytest.mark.parametrize("place", [(0, 0, 0), (3, 1, 3), (4, 3, 0), (6, 15, 31), (10, 200, 77)])
def test_a_tile_holds_the_field_to_the_degree_that_it_states(site, place):
    rows = pds.kaula_rows(70)
    path = site.add(pds.shadr(rows))
    lat, lon, values, degree = tile(site, path, *place, quantity="geoid")
    assert degree == (63 if place[0] == 0 else 70)
    coefficients, radius = np.zeros((2, 71, 71)), site.json(path)["radius_m"]
    for n, m, c, s, *_ in rows:
        coefficients[:, n, m] = np.multiply([c, s], 2 <= n <= degree) * radius
    for row, column in ((0, 0), (-1, -1), (17, 100), (-1, 3)):
        expected = pyshtools.expand.MakeGridPoint(coefficients, lat[row], lon[column])
        assert values[row, column] == pytest.approx(expected, abs=1e-5 * np.ptp(values))


def test_errors_and_a_narrow_band_are_never_cut(site):
    path = site.add(pds.shadr(pds.kaula_rows(70)))
    assert tile(site, path, 0, 0, 0, min_degree=60)[3] == 70
    lat, lon, values, degree = tile(site, path, 0, 0, 0, sigma=True, quantity="acceleration", part="north")
    (sigmas,) = site.json(f"{path}/points", lat=lat[9], lon=lon[5], sigma=True, quantity="acceleration")["sigmas"]
    assert (degree, values[9, 5]) == (70, pytest.approx(sigmas[1], rel=1e-4))


def test_a_series_tile_is_its_grid(site):
    site.upload(monthly.record(degree=6, months=14)[0])
    lat, lon, values, _ = tile(site, f"series/{monthly.FIRST}", 1, 0, 0)
    found = site.json(f"series/{monthly.FIRST}/water_height", lat=lat[3], lon=lon[40])
    assert values[3, 40] == pytest.approx(found["fit"]["trend_per_year"], abs=1e-5 * np.ptp(values))


def test_tiles_obey_the_limits_and_say_why_they_fail(new_site):
    site = new_site(max_synthesis_work=20_000, max_cache_bytes=100_000)
    path = f"{HOST}/{site.add(pds.shadr())}/tiles"
    assert "units of work" in site.refusal(f"{path}/3/0/0")
    assert "1 by 1 tiles" in site.refusal(f"{path}/0/1/0")
    site.refusal(f"{path}/11/0/0")
    for degree in range(2, 9):
        assert site.get(f"{path}/1/0/0?max_degree={degree}").status_code == 200
    assert 0 < site.archive.cache.bytes <= 100_000


def test_threads_that_ask_at_once_share_one_making_and_its_fault():
    cache, made, together = Cache(0), [], threading.Barrier(4)

    def make():
        made.append(1)
        threading.Event().wait(0.3)
        return b"tile"

    def ask(_):
        together.wait()
        return cache.get("key", make)

    with ThreadPoolExecutor(4) as threads:
        assert (set(threads.map(ask, range(4))), made) == ({b"tile"}, [1])
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: b"again") == b"again"


@pytest.mark.parametrize("detail", ["crude", "low"])
def test_coasts_pass_known_capes_and_have_no_seams(detail):
    points = np.frombuffer(shorelines(detail), "<f4").reshape(-1, 2)
    for cape in ((20.0, -34.8), (77.5, 8.1), (-17.5, 14.7)):
        assert np.nanmin(np.hypot(*(points - cape).T)) < 0.5
    assert np.nanmin(points[:, 1]) > -87
    assert np.nanmax(np.abs(np.diff(points[:, 0]))) < 45


def test_the_trusted_degree_stops_at_the_limit_on_degrees(new_site):
    site = new_site(max_synthesis_degree=7)
    page = site.get(f"http://testserver/{site.add(pds.shadr(pds.kaula_rows(20)))}").text
    assert '"key": "trust"' in page
    assert "There is no map" not in page
