"""Our grids in GMT, GDAL, PROJ and pyshtools, against closed forms and pyshtools' own sums."""

import io
import json
import subprocess

import boule
import numpy as np
import pyshtools
import pytest
import xarray
from numpy.testing import assert_allclose

from sharchive.harmonics.bodies import BODIES
from tests.support import grace, monthly, pds
from tests.support.bodies import restate
from tests.support.commands import Commands
from tests.support.products import saved

GMT = pytest.mark.needs_program("gmt")
GDAL = pytest.mark.needs_program("gdalwarp", "gdallocationinfo", "gdalinfo", "projinfo")
PROJ = pytest.mark.needs_program("cct")
FORMATS = pytest.mark.parametrize("format", ["netcdf", "geotiff"])
GM, RADIUS, S31 = 3.986004415e14, 6378136.3, 2e-6
ONE_TERM = grace.icgem([(0, 0, 1.0, 0, 0, 0), (3, 1, 0.0, S31, 0, 0), (3, 3, 0.0, 0.0, 0, 0)], degree=3)
# By box: longitudes that it holds, spelled as a user may, and the west and east of cuts.
BOXES = {
    None: ([-170, -10, 0, 180, 350], [(-20, 20), (170, 190)]),
    "0,-90,360,90": ([-170, -10, 350], [(-20, 20), (170, 190)]),
    "-40,-30,40,30": ([-10, 350, 20], [(-20, 20)]),
    "150,-30,-150,30": ([-170, 190, 160], [(170, 190)]),
}


def one_term_geoid(longitude, latitude):
    sine, cosine = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    return RADIUS * S31 * np.sqrt(21 / 8) * cosine * (5 * sine**2 - 1) * np.sin(np.radians(longitude))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GMT_USERDIR", str(tmp_path))
    monkeypatch.setenv("PROJ_NETWORK", "OFF")


@pytest.fixture
def fetch(site, tmp_path):
    def saved_grid(path, format, **query):
        query = {"format": format, "step_deg": 2} | query
        answer = site.get(f"{path}/grid", params={name: value for name, value in query.items() if value is not None})
        assert answer.status_code == 200, answer.text
        name = "grid.nc" if format == "netcdf" else "grid.tif"
        (tmp_path / name).write_bytes(answer.content)
        return name

    return saved_grid


def run(command, rows=()):
    text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    done = subprocess.run(command.split(), input=text, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def numbers(command, rows=()):
    return np.loadtxt(io.StringIO(run(command, rows)), ndmin=2)


def tracked(file, longitudes, latitude=20):
    return numbers(f"gmt grdtrack -G{file}", [(longitude, latitude) for longitude in longitudes])[:, 2]


@GMT
@FORMATS
def test_gmt_finds_values_in_the_west_and_cuts_across_0_and_180(site, fetch, format):
    path = site.add(ONE_TERM)
    for box, (longitudes, cuts) in BOXES.items():
        file = fetch(path, format, quantity="geoid", bbox=box)
        assert_allclose(tracked(file, longitudes), one_term_geoid(longitudes, 20), atol=1e-5)
        if format == "geotiff":
            # grdcut hands a GeoTIFF to gdal_translate, which does not wrap longitudes.
            run(f"gmt grdconvert {file} -Gconverted.nc")
            file = "converted.nc"
        for west, east in cuts:
            run(f"gmt grdcut {file} -R{west}/{east}/-10/10 -Gcut.nc")
            longitude, latitude, value = numbers("gmt grd2xyz cut.nc").T
            assert (longitude.min(), longitude.max(), len(value)) == (west, east, 11 * ((east - west) // 2 + 1))
            assert_allclose(value, one_term_geoid(longitude, latitude), atol=1e-5)


@GMT
@FORMATS
def test_gmt_sees_geographic_nodes_from_pole_to_pole_and_their_extremes(site, fetch, format):
    file = fetch(site.add(ONE_TERM), format, quantity="geoid")
    longitude, latitude, value = numbers(f"gmt grd2xyz {file}").T
    assert_allclose(value, one_term_geoid(longitude, latitude), atol=1e-5)
    _, _, south, north, least, most, *_, is_pixel, is_geographic = numbers(f"gmt grdinfo -Cn {file}")[0]
    assert (south, north, is_pixel, is_geographic) == (-90, 90, 0, 1)
    assert_allclose([least, most], [value.min(), value.max()], rtol=1e-6)


@GMT
@FORMATS
def test_gmt_keeps_nodes_at_half_steps_as_nodes(site, fetch, format):
    file = fetch(site.add(ONE_TERM), format, quantity="geoid", bbox="-9.5,0.5,9.5,9.5", step_deg=1)
    west, east, south, north, *_, is_pixel, _ = numbers(f"gmt grdinfo -Cn {file}")[0]
    assert (west, east, south, north, is_pixel) == (-9.5, 9.5, 0.5, 9.5, 0)


@GMT
@FORMATS
def test_gmt_gives_slopes_in_metres_per_metre(site, fetch, format):
    run(f"gmt grdgradient {fetch(site.add(ONE_TERM), format, quantity='geoid')} -A270 -Gslope.nc")
    longitudes = np.array([-170, -40, 0, 30])
    eastward = one_term_geoid(longitudes + 90, 20) / (RADIUS * np.cos(np.radians(20)))
    assert_allclose(tracked("slope.nc", longitudes), eastward, rtol=3e-3)


@GMT
@pytest.mark.parametrize("sigma", [False, True])
def test_gmt_reads_each_part_of_a_vector_and_of_its_errors(site, fetch, sigma):
    path, query = site.add(pds.shbdr()), {"quantity": "deflection", "ellipsoid": "body", "sigma": sigma}
    (expected,) = site.json(f"{path}/points", lat=20, lon=-10, **query)["sigmas" if sigma else "values"]
    cube, bands = (fetch(path, format, step_deg=10, **query) for format in ("netcdf", "geotiff"))
    for band, part in enumerate(("xi", "eta")):
        for layer in (f"{cube}?deflection_{part}{'_sigma' * sigma}", f"{bands}=gd+b{band}"):
            assert_allclose(tracked(layer, [-10]), expected[band], rtol=1e-6)


@GMT
def test_gmt_reads_the_grids_of_a_series(site, fetch):
    monthly.fill(site, degree=8, months=24)
    path, places = f"series/{site.json('series')['items'][0]['id']}", [-60, 300, -10]
    for term, layer in (("trend", ""), ("anomaly", "?water_height[1]")):
        file = fetch(path, "netcdf", term=term, step_deg=10)
        dataset = xarray.load_dataset(file)
        values = (dataset.water_height[1] if layer else dataset[term]).values
        assert_allclose(tracked(file + layer, places), values[7, [30, 30, 35]], rtol=1e-6)
        if not layer:
            assert_allclose(tracked(fetch(path, "geotiff", term=term, step_deg=10), places), tracked(file, places))


@GMT
@pytest.mark.parametrize("file", ["out.nc", "out.tif"])
def test_gmt_reads_the_commands_grids(file, monkeypatch, capsys, tmp_path):
    saved(ONE_TERM, tmp_path)
    Commands(monkeypatch, capsys, tmp_path)("grid", "field.gfc", "--quantity", "geoid", "--step-deg", "10", "-o", file)
    assert_allclose(tracked(file, [-10]), one_term_geoid(-10, 20), atol=1e-5)


@GMT
def test_long_and_foreign_text_does_not_upset_gmt(site, fetch):
    path = site.add(ONE_TERM)
    restate(site, "testfield", title="火星 " * 90, citation="é" * 2000, authors=["Ø" * 200] * 200)
    assert_allclose(tracked(fetch(path, "netcdf", quantity="geoid"), [-10]), one_term_geoid(-10, 20), atol=1e-5)


@GDAL
@FORMATS
def test_gdal_warps_the_west_and_leaves_no_zeros_outside_a_box(site, fetch, format):
    path = site.add(ONE_TERM)
    for box, longitudes in ((None, [-170, -10, 170]), ("150,-30,-150,30", [-170, 170])):
        run(f"gdalwarp -overwrite -te -179 -21 179 21 -tr 2 2 {fetch(path, format, quantity='geoid', bbox=box)} w.tif")
        found = numbers("gdallocationinfo -valonly -geoloc w.tif", [(x, 20) for x in (*longitudes, 90)])[:, 0]
        assert_allclose(found[:-1], one_term_geoid(longitudes, 20), atol=1e-9)
        assert np.isnan(found[-1]) == bool(box)


@GDAL
def test_the_manuals_box_warps_from_pole_to_pole(site, fetch, rasterio):
    file = fetch(site.add(pds.shadr()), "geotiff", step_deg=1, bbox="-179.5,-89.5,179.5,89.5")
    run(f"gdalwarp -overwrite -t_srs IAU_2015:49910 {file} w.tif")
    with rasterio.open("w.tif") as warped:
        assert_allclose(np.degrees(np.array(warped.bounds) / 3396190), [-180, -90, 180, 90], atol=1)


def iau_spheres():
    """Return the code and the radius of each body in PROJ's own database."""
    import rasterio

    spheres = {}
    for line in run("projinfo --list-crs geographic --authority IAU_2015").splitlines():
        code, _, name = line.partition(" ")
        if code.endswith("00"):
            radius = rasterio.crs.CRS.from_string(code).to_dict()["R"]
            spheres[name.strip('"').partition(" (")[0].upper()] = int(code.partition(":")[2]), radius
    return spheres


def check_warp(file, code, radius, in_system_gdal=True):
    """The node at 60 W, 30 N must land where the equirectangular projection puts it."""
    import rasterio.warp

    x, y = np.radians([-60, 30]) * radius
    with rasterio.open(file) as raster:
        assert_allclose(rasterio.warp.transform(raster.crs, f"IAU_2015:{code + 10}", [-60], [30]), [[x], [y]])
        (expected,) = next(raster.sample([(-60, 30)]))
    if not in_system_gdal:
        return
    run(f"gdalwarp -overwrite -t_srs IAU_2015:{code + 10} -te {x - 1} {y - 1} {x + 1} {y + 1} -ts 1 1 {file} w.tif")
    with rasterio.open("w.tif") as warped:
        assert warped.read(1)[0, 0] == expected


@GDAL
def test_the_grid_of_every_body_warps_to_its_iau_projection(site, fetch, rasterio):
    path, spheres = site.add(pds.shadr()), iau_spheres()
    assert spheres.keys() >= BODIES.keys() - {"BENNU", "RYUGU"}
    for name, (code, radius) in spheres.items():
        own = BODIES[name].reference_radius_m if name in BODIES else 1.1 * radius
        restate(site, "ggmgs_test_sha", target=name.removeprefix("52 "), radius_m=own)
        file = fetch(path, "geotiff", step_deg=30)
        if name in BODIES:
            check_warp(file, code, radius)
        else:
            with rasterio.open(file) as raster:
                assert raster.crs.to_dict()["R"] == pytest.approx(radius), name


@GDAL
@FORMATS
@pytest.mark.parametrize("ellipsoid", [None, "body"])
@pytest.mark.parametrize(("name", "code", "radius"), [("CERES", 200000100, 487300), ("VESTA", 200000400, 255000)])
def test_ceres_and_vesta_warp_on_either_figure(site, fetch, name, code, radius, ellipsoid, format, rasterio):
    path, body = site.add(pds.shadr()), BODIES[name]
    restate(site, "ggmgs_test_sha", target=name, radius_m=body.mean_radius_m, gm_m3_s2=body.gm_m3_s2)
    file = fetch(path, format, step_deg=30, bbox="-90,0,0,60", ellipsoid=ellipsoid)
    # PROJ 9.1 lists Vesta under two names, and so cannot know it from the WKT of a netCDF file. rasterio's PROJ can.
    check_warp(file, code, radius, in_system_gdal=(name, format) != ("VESTA", "netcdf"))
    with rasterio.open(file) as raster:
        assert ("geodetic latitudes when it warps" in str(raster.tags())) == bool(ellipsoid)
        inverse_flattening = {"CERES": 482100 / (482100 - 445940), "VESTA": 278556 / (278556 - 229921)}[name]
        assert raster.crs.to_dict().get("rf", 0) == pytest.approx(inverse_flattening if ellipsoid else 0)


@GDAL
def test_a_body_without_a_code_keeps_its_own_sphere(site, fetch):
    path = site.add(pds.shadr())
    restate(site, "ggmgs_test_sha", target="BENNU", radius_m=290.0)
    file = fetch(path, "geotiff", step_deg=30)
    assert '"Bennu sphere",290,0' in json.loads(run(f"gdalinfo -json {file}"))["coordinateSystem"]["wkt"]


def earth_like():
    """WGS84's own field, and one more term."""
    zonals = {2: -4.84166774985e-4, 4: 7.90303733511e-7, 6: -1.68724961151e-9}
    rows = [(0, 0, 1.0, 0, 0, 0), (3, 1, 0.0, S31, 0, 0), (6, 6, 0, 0, 0, 0)]
    return sorted(rows + [(n, 0, c, 0, 0, 0) for n, c in zonals.items()])


def bruns_height(longitude, latitude):
    """The potential on the ellipsoid by pyshtools, less the normal one, over Boule's normal gravity."""
    cilm, wgs84 = np.zeros((2, 7, 7)), boule.WGS84
    _, spherical, radius = wgs84.geodetic_to_spherical((longitude, latitude, 0.0))
    for n, m, c, s, *_ in earth_like():
        cilm[:, n, m] = np.array([c, s]) * GM / radius * (RADIUS / radius) ** n
    potential = pyshtools.expand.MakeGridPoint(cilm, spherical, longitude)
    potential += (wgs84.angular_velocity * radius * np.cos(np.radians(spherical))) ** 2 / 2
    gravity = wgs84.normal_gravity((longitude, latitude, 0.0), si_units=True)
    return (potential - wgs84.reference_normal_gravity_potential) / gravity


@PROJ
@pytest.mark.parametrize("quantity", ["geoid", "height_anomaly"])
def test_proj_converts_a_gnss_height_with_our_geoid(site, fetch, quantity):
    path = site.add(grace.icgem(earth_like()))
    boxes = {None: [-100, 359, 179.5, -179.5], "-180,0,180,30": [-100, 260], "-40,0,40,30": [-31, 329, 9]}
    for box, longitudes in (boxes | {"150,0,-150,30": [-161, 161]}).items():
        file = fetch(path, "geotiff", quantity=quantity, ellipsoid="wgs84", bbox=box, step_deg=1)
        found = numbers(f"cct +proj=vgridshift +grids=./{file}", [(x, 10.5, 100, 0) for x in longitudes])[:, 2]
        assert_allclose(found, [100 - bruns_height(x, 10.5) for x in longitudes], rtol=0, atol=0.01)


@pytest.mark.parametrize(
    "change",
    [{"ellipsoid": None}, {"sigma": True}, {"min_degree": 3}, {"minus": "testfield"}, {"bbox": "0,-90,360,90"}],
    ids=str,
)
def test_a_grid_that_would_give_wrong_heights_is_no_geoid_to_proj(site, fetch, change, rasterio):
    path, query = site.add(grace.icgem()), {"quantity": "geoid", "ellipsoid": "wgs84", "step_deg": 30}
    for asked, is_geoid in ((query, True), (query | change, False)):
        with rasterio.open(fetch(path, "geotiff", **asked)) as raster:
            assert (raster.descriptions == ("geoid_undulation",)) == is_geoid


def test_pyshtools_expands_a_grid_in_its_own_layout_and_refuses_any_other(site, fetch):
    path = site.add(ONE_TERM)
    grid = pyshtools.SHGrid.from_netcdf(fetch(path, "netcdf", quantity="geoid", bbox="0,-90,360,90", step_deg=10))
    expected = np.zeros((2, 9, 9))
    expected[1, 3, 1] = RADIUS * S31
    assert_allclose(grid.expand().coeffs, expected, atol=1e-12)
    assert grid.units == "m"
    # It would take this square for the globe.
    with pytest.raises(ValueError, match="more than one data variable"):
        pyshtools.SHGrid.from_netcdf(fetch(path, "netcdf", bbox="0,0,20,20"))
