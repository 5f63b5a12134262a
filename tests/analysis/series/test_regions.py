import gzip
import json

import numpy as np
import pytest
from pyshtools.legendre import PlmBar

from sharchive.analysis.fields.cost import points_work
from sharchive.analysis.series.regions import Region, region_integrals, region_work
from sharchive.formats.geojson import read_region
from tests.support.outlines import box, over_box, polygon, read, ring

TRIANGLE = np.array(ring((-40, -20), (70, -20), (10, 65)), dtype=float)


def integrals(points, degree):
    return region_integrals(Region(None, [], (np.array(points, dtype=float),)), degree)


@pytest.mark.parametrize("degree", [0, 1, 12, 96])
@pytest.mark.parametrize("bounds", [(10, 47, -33, 61), (-180, 180, -90, 90), (100, 100.01, 89, 90)])
def test_box_is_the_product_of_two_integrals(bounds, degree):
    np.testing.assert_allclose(integrals(box(*bounds), degree), over_box(*bounds, degree), rtol=0, atol=1e-12)


def test_triangle_matches_a_fine_mask():
    latitudes, longitudes = np.arange(-19.95, 65, 0.1), np.arange(-39.975, 70, 0.05)
    height = (latitudes[:, None] + 20) / 85
    mask = (longitudes > -40 + 50 * height) & (longitudes < 70 - 60 * height)
    waves = mask @ np.exp(1j * np.radians(longitudes)[:, None] * np.arange(9))
    legendre = np.array([PlmBar(8, np.sin(latitude)) * np.cos(latitude) for latitude in np.radians(latitudes)])
    sums = (legendre * waves[:, np.tril_indices(9)[1]]).sum(axis=0) * np.radians(0.1) * np.radians(0.05)
    np.testing.assert_allclose(integrals(TRIANGLE, 8), [sums.real, sums.imag], rtol=0, atol=5e-5)


def test_vertices_along_the_edges_change_nothing():
    steps = np.linspace(0, 3, 9001)
    dense = np.stack([np.interp(steps, range(4), column) for column in TRIANGLE.T], axis=1)
    np.testing.assert_allclose(integrals(dense, 60), integrals(TRIANGLE, 60), rtol=0, atol=1e-12)


@pytest.mark.parametrize("shift", [33.3, 170, 250])
def test_turning_in_longitude_turns_each_order(shift):
    c, s = integrals(TRIANGLE, 30)
    expected = (c + 1j * s) * np.exp(1j * np.radians(shift) * np.tril_indices(31)[1])
    turned = read(polygon([[(x + shift + 180) % 360 - 180, y] for x, y in TRIANGLE]))
    np.testing.assert_allclose(region_integrals(turned, 30), [expected.real, expected.imag], rtol=0, atol=1e-12)


def test_work_counts_the_nodes_that_are_summed(monkeypatch):
    import ducc0

    real, counts = ducc0.sht.adjoint_synthesis, []

    def counting(**arguments):
        if "mmax" not in arguments:
            counts.append(len(arguments["theta"]))
        return real(**arguments)

    monkeypatch.setattr(ducc0.sht, "adjoint_synthesis", counting)
    region = Region(None, [], (TRIANGLE,))
    region_integrals(region, 60)
    assert region_work(region, 60) == points_work(60, sum(counts))


@pytest.mark.parametrize("name", ["amazon", "antarctica", "greenland", "bering", "bering_split"])
def test_real_regions_meet_the_reference(corpus, name):
    reference = json.loads((corpus / "science/reference.json").read_bytes())["a_grace"]["regions"]["values"]
    region = read((corpus / f"science/regions/{name}.geojson").read_bytes())
    found = region_integrals(region, 60) / (4 * np.pi)
    for n, m, *expected in reference[name.removesuffix("_split")]["harmonics"]:
        assert found[:, n * (n + 1) // 2 + m] == pytest.approx(expected, abs=1e-10)


def test_bering_is_the_same_in_two_parts(corpus):
    whole, split = (read((corpus / f"science/regions/bering{end}.geojson").read_bytes()) for end in ("", "_split"))
    np.testing.assert_allclose(region_integrals(whole, 96), region_integrals(split, 96), rtol=0, atol=1e-13)


def test_every_real_basin_has_the_area_of_its_equal_area_map(corpus):
    import shapely

    data = gzip.decompress((corpus / "science/regions/basins_rivbas.json.gz").read_bytes())
    basins = json.loads(data)["features"]
    assert len(basins) == 100
    for index, basin in enumerate(basins):
        region = read_region(data, str(index), 100_000)
        shape = shapely.geometry.shape(basin["geometry"]).segmentize(0.02)
        flat = shapely.transform(np.array(shape), lambda p: np.c_[np.radians(p[:, 0]), np.sin(np.radians(p[:, 1]))])
        assert region.name == basin["properties"]["name"]
        assert region_integrals(region, 2)[0, 0] == pytest.approx(shapely.area(flat), rel=1e-5)
