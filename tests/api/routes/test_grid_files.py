"""Grids as GDAL and xarray see them, against the answers at points."""

import numpy as np
import pytest
import xarray

from tests.support import grace, pds
from tests.support.bodies import restate

FIGURES = {
    "wgs84": (grace.icgem, {"ellipsoid": "wgs84"}, (6378137, 298.257223563)),
    "grs80": (grace.icgem, {"ellipsoid": "grs80"}, (6378137, 298.257222101)),
    "mars": (pds.shadr, {"ellipsoid": "body"}, (3395428, 3395428 / (3395428 - 3377678))),
    "round": (pds.shadr, {"ellipsoid": "3390000,0,4.2828e13,0"}, (3390000, 0)),
    "sphere": (grace.icgem, {}, (6378136.3, 0)),
}
# The latitudes and longitudes of the nodes, at a step of 30 degrees.
BOXES = {
    None: (range(90, -91, -30), range(-180, 181, 30)),
    "0,-90,360,90": (range(90, -91, -30), range(0, 361, 30)),
    "-75,-20,-15,10": ([10, -20], [-75, -45, -15]),
    "150,0,-120,30": ([30, 0], [150, 180, 210, 240]),
    "5,45,65,45": ([45], [5, 35, 65]),
    "5,15,5,75": ([75, 45, 15], [5]),
    "5,45,5,45": ([45], [5]),
}


@pytest.fixture
def fetch(site, tmp_path):
    def saved(path, format, **query):
        answer = site.get(f"{path}/grid", params={"format": format, "step_deg": 30} | query)
        assert answer.status_code == 200, answer.text
        file = tmp_path / f"{len(list(tmp_path.iterdir()))}.{'nc' if format == 'netcdf' else 'tif'}"
        file.write_bytes(answer.content)
        return file

    return saved


def figure_of(crs):
    _, *numbers = crs.to_wkt().partition("SPHEROID[")[2].partition("]")[0].split(",")
    return pytest.approx(tuple(map(float, numbers[:2])), rel=1e-11)


@pytest.mark.parametrize("quantity", ["geoid", "acceleration", "gravity_gradient"])
def test_gdal_finds_each_node_at_its_coordinates(site, fetch, quantity, rasterio):
    path, query = site.add(pds.shadr()), {"quantity": quantity, "ellipsoid": "body"}
    for box, (latitudes, longitudes) in BOXES.items():
        lon, lat = (axis.ravel().tolist() for axis in np.meshgrid(longitudes, latitudes))
        expected = np.reshape(site.json(f"{path}/points", lat=lat, lon=lon, **query)["values"], (len(lat), -1))
        with rasterio.open(fetch(path, "geotiff", bbox=box, **query)) as raster:
            assert raster.shape == (len(latitudes), len(longitudes))
            assert raster.xy(0, 0) == (longitudes[0], latitudes[0])
            found = np.array(list(raster.sample(zip(lon, lat, strict=True))))
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-7, err_msg=str(box))


@pytest.mark.parametrize("format", ["geotiff", "netcdf"])
@pytest.mark.parametrize("figure", FIGURES)
def test_gdal_finds_the_figure_of_the_body(site, fetch, figure, format, rasterio):
    files, query, expected = FIGURES[figure]
    path = site.add(files())
    value = site.json(f"{path}/points", lat=30, lon=60, **query)["values"]
    with rasterio.open(fetch(path, format, **query)) as raster:
        assert raster.crs.is_geographic
        assert expected == figure_of(raster.crs)
        assert next(raster.sample([(60, 30)])) == pytest.approx(value, rel=1e-9)
        if format == "geotiff":
            assert (raster.crs.to_epsg(confidence_threshold=100) == 4326) == (figure == "wgs84")


def test_bands_of_sigmas_are_named(site, fetch, rasterio):
    path, query = site.add(pds.shbdr()), {"quantity": "deflection", "ellipsoid": "body", "sigma": True}
    (expected,) = site.json(f"{path}/points", lat=30, lon=-60, **query)["sigmas"]
    with rasterio.open(fetch(path, "GTiff", **query)) as raster:
        assert raster.descriptions == ("deflection_xi_sigma", "deflection_eta_sigma")
        assert (raster.units, raster.tags()["sigma_source"]) == (("arcsec", "arcsec"), "covariance")
        assert next(raster.sample([(-60, 30)])) == pytest.approx(expected, rel=1e-9)


def test_text_stays_text_and_bytes_stay_the_same(site, fetch, rasterio):
    path, title = site.add(pds.shadr()), 'Müller &amp; Søn & </Item> <b x="1"> ]]> 火星'
    restate(site, "ggmgs_test_sha", title=title, citation="a\0b\x1b\nc", frame="<&>", target='A|B = "é"\0')
    for format in ("geotiff", "netcdf"):
        assert fetch(path, format).read_bytes() == fetch(path, format).read_bytes()
    with rasterio.open(fetch(path, "geotiff")) as raster:
        tags = raster.tags()
        assert (tags["model_title"], tags["frame"], raster.descriptions) == (title, "<&>", ("gravity_anomaly",))
        assert tags["references"].isprintable()
        assert tags["references"].endswith("c")
        assert figure_of(raster.crs) == (3397000, 0)
    assert xarray.load_dataset(fetch(path, "netcdf")).attrs["model_title"] == title


def test_files_state_their_datum(site, fetch, rasterio):
    path = site.add(grace.icgem())
    query = {"quantity": "geoid", "ellipsoid": "grs80", "w0_m2_s2": 62636853.4, "tide_system": "mean_tide"}
    stated = {"ellipsoid": "GRS80", "w0_m2_s2": 62636853.4, "tide_system": "mean_tide", "degree_0": "included"}
    attributes = xarray.load_dataset(fetch(path, "netcdf", **query)).attrs
    assert {name: attributes[name] for name in stated} == stated
    assert attributes["degree_0_m"] == pytest.approx((3.986004415e14 - 3.986005e14) / 6378137 / 9.7803267715)
    with rasterio.open(fetch(path, "geotiff", **query)) as raster:
        assert {name: str(value) for name, value in stated.items()}.items() <= raster.tags().items()


def test_netcdf_keeps_its_released_layout(site, fetch):
    found = xarray.load_dataset(fetch(site.add(pds.shadr()), "netcdf", altitude_m=1000, smoothing_km=50))
    assert (found.lat.values.tolist(), found.lon.values.tolist()) == ([*range(90, -91, -30)], [*range(0, 360, 30)])
    released = {"Conventions": "CF-1.8", "min_degree": 2, "max_degree": 8, "altitude_m": 1000, "smoothing_km": 50}
    released |= {"title": "gravity_anomaly of MARS from ggmgs_test_sha", "remove_flattening": 0}
    assert {name: found.attrs[name] for name in released} == released
    assert (found.crs.attrs["earth_radius"], found.attrs["ellipsoid"]) == (3397000, "sphere")
