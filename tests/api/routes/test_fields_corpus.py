"""Fields of real models against the answers of GeographicLib, pyharm, pyshtools and ICGEM."""

import gzip
import io
import json

import numpy as np
import pytest

from app.settings import Settings
from tests.support.servers import TOKEN
from tests.support.site import Site


@pytest.fixture(scope="module")
def reference(corpus):
    return json.loads((corpus / "science/reference.json").read_text())


@pytest.fixture(scope="module")
def held(tmp_path_factory, real):
    """Return the site, and a function that gives a product's path there."""
    site, paths = Site(Settings(data_dir=tmp_path_factory.mktemp("fields"), api_token=TOKEN)), {}

    def path(pattern, **fields):
        if pattern not in paths:
            paths[pattern] = site.add(real(pattern), **fields)
        return paths[pattern]

    with site:
        yield site, path
    site.archive.close()


def at(site, path, points, **query):
    columns = dict(zip(("lat", "lon", "altitude_m"), np.array(points).T.tolist(), strict=False))
    answer = site.post(f"{path}/points", json=columns | query)
    assert answer.status_code == 200, answer.text
    return answer.json()


EARTH = {
    "geoid": ["level_surface_height"],
    "potential": ["gravitational_potential"],
    "deflection": ["xi", "eta"],
    "gravity_gradient": ["gradients_of_V"],
} | {
    name: [name]
    for name in (
        "height_anomaly",
        "height_anomaly_ell",
        "gravity",
        "gravity_disturbance",
        "gravity_anomaly",
        "gravity_anomaly_cl",
    )
}


@pytest.mark.parametrize("quantity", EARTH)
def test_egm2008_on_wgs84_at_points_and_in_a_box(held, reference, quantity):
    site, path = held
    known, model = reference["b_ellipsoid"]["earth"], path("earth/icgem/EGM2008_120.gfc")
    points = known["inputs"]["points_geodetic_lat_lon_h"]
    expected = np.column_stack([known[name]["values"] for name in EARTH[quantity]]).squeeze()
    tolerance = known[EARTH[quantity][0]]["tolerance"]
    found = at(site, model, points, quantity=quantity, ellipsoid="wgs84")
    assert np.array(found["values"]) == pytest.approx(expected, abs=tolerance)
    assert found["degree_0_m"] == pytest.approx(-0.0048, abs=1e-4)
    for (lat, lon, height), value in zip(points, expected, strict=True):
        south = max(lat - 40, -90)
        box = {"bbox": f"{lon},{south},{lon + 40},{lat}", "step_deg": 10, "altitude_m": height, "format": "npy"}
        grid = site.get(f"{model}/grid", params={"quantity": quantity, "ellipsoid": "wgs84"} | box)
        assert np.load(io.BytesIO(grid.content))[0, 0] == pytest.approx(value, abs=tolerance)


@pytest.mark.parametrize(
    ("name", "product", "query"),
    [
        ("JGM3_gravity_ell", "earth/icgem/JGM3.gfc", {"quantity": "gravity"}),
        ("JGM3_gravitation_ell", "earth/icgem/JGM3.gfc", {"quantity": "gravitation"}),
        ("JGM3_potential_ell", "earth/icgem/JGM3.gfc", {"quantity": "potential", "tide_system": "tide_free"}),
        (
            "GGM1025A_height_anomaly_ell",
            "pds/ggm1025a",
            {"quantity": "height_anomaly_ell", "ellipsoid": "3397000,191.18,4.28283697739e13,7.08822e-5"},
        ),
    ],
)
def test_the_grids_of_icgem(held, corpus, reference, name, product, query):
    site, path = held
    text = gzip.decompress((corpus / f"science/icgem/{name}.gdf.gz").read_bytes()).decode("latin-1")
    lon, lat, expected = np.loadtxt(text[text.index("end_of_head") :].splitlines()[1:], unpack=True)
    box = {"bbox": f"{lon.min()},{lat.min()},{lon.max()},{lat.max()}", "step_deg": round(lon[1] - lon[0])}
    model = path(product, tide_system="zero_tide") if "JGM3" in name else path(product)
    answer = site.get(f"{model}/grid", params={"ellipsoid": "wgs84", "format": "csv"} | box | query)
    found = np.loadtxt(answer.text.splitlines()[1:], delimiter=",")
    assert found[:, :2] == pytest.approx(np.column_stack([lat, lon]), abs=1e-9)
    tolerance = reference["b_ellipsoid"]["icgem_service"]["files"][f"icgem/{name}.gdf.gz"]["tolerance"]
    assert found[:, 2] == pytest.approx(expected, abs=tolerance)


def test_the_areoid(held, reference):
    """Above a sphere, the geoid's height is along the radius."""
    site, path = held
    known = reference["b_ellipsoid"]["mars_areoid"]
    given = known["inputs"]
    sphere = f"{given['radius_m']},0,{given['gm']},{given['omega']}"
    points = given["points_planetocentric_lat_lon"]
    found = at(site, path("pds/jgmro_120d"), points, quantity="geoid", ellipsoid=sphere, w0_m2_s2=given["W0"])
    assert given["radius_m"] + np.array(found["values"]) == pytest.approx(known["radius"], abs=known["tolerance"])


@pytest.mark.parametrize("case", range(4))
def test_the_errors_of_ceres(held, reference, case):
    site, path = held
    known = reference["c_ceres_errors"]
    expected, points = known["cases"][case], known["inputs"]["points_lat_lon"]
    query = {name: expected[name] for name in ("quantity", "max_degree")} | {"sigma": True}
    points = [[*point, expected["altitude_m"]] for point in points]
    full = path("pds/ceres18d/JGDWN_CER18D_SHB.*")
    found = at(site, full, points, **query)
    assert found["sigma_source"] == "covariance"
    assert found["values"] == pytest.approx(expected["value"], rel=1e-6)
    assert found["sigmas"] == pytest.approx(expected["sigma_full"], rel=1e-6)
    for (lat, lon, height), sigma in zip(points, expected["sigma_full"], strict=True):
        box = {"bbox": f"{lon},{lat},{lon + 2},{lat}", "altitude_m": height, "format": "npy"}
        assert np.load(io.BytesIO(site.get(f"{full}/grid", params=query | box).content))[0, 0] == pytest.approx(sigma)
    table = site.get(f"{full}/download", params={"format": "icgem"}).content
    (product,) = site.upload({"diagonal.gfc": table}, id="diagonal")
    found = at(site, f"models/{product['model_id']}", points, **query)
    assert found["sigma_source"] == "sigmas"
    assert found["sigmas"] == pytest.approx(expected["sigma_diagonal"], rel=1e-6)


def test_mars_gravity_with_topography(held, reference):
    site, path = held
    known = reference["d_mars_gravity_topography"]
    gravity, shape = (path(name).removeprefix("models/") for name in ("pds/jgmro_120d", "pds/gtm090aa"))
    found = site.json("admittance", gravity=gravity, topography=shape)
    rows = [found["degree"].index(degree) for degree in known["global"]["degrees"]]
    assert np.take(found["admittance"], rows) == pytest.approx(known["global"]["admittance_mgal_per_km"], rel=1e-6)
    assert np.take(found["correlation"], rows) == pytest.approx(known["global"]["correlation"], rel=1e-6)
    query = {"quantity": "bouguer_disturbance", "topography": shape, "density_kg_m3": 2900}
    found = at(site, f"models/{gravity}", known["bouguer"]["points_lat_lon"], **query)
    assert found["values"] == pytest.approx(known["bouguer"]["exact_integral"], abs=1e-3)


@pytest.mark.parametrize("product", ["others/igrf-table/igrf14coeffs.txt", "others/shc/IGRF14.shc"])
def test_igrf(held, reference, product):
    site, path = held
    known = reference["e_magnetic"]["igrf"]
    for epoch, expected in known["values"].items():
        found = at(site, path(product), known["points_geodetic_lat_lon_h"], epoch=epoch, ellipsoid="wgs84")
        assert np.array(found["values"]) == pytest.approx(np.array(expected), abs=known["tolerance"])


def test_the_crust_of_mars(held, reference):
    site, path = held
    known = reference["e_magnetic"]["mars"]
    facts = {"kind": "magnetic", "target": "MARS", "radius_m": known["radius_m"], "coefficient_unit": "nT"}
    found = at(
        site, path("others/planet-mag/langlais2019.dat", **facts), known["points_planetocentric_lat_lon_altitude"]
    )
    assert np.array(found["values"]) == pytest.approx(np.array(known["values"]), abs=known["tolerance"])
