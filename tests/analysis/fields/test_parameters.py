"""How the requests for points and grids read their parameters."""

import pytest

from sharchive.analysis.fields.requests import FieldRequest, GridRequest, PointsRequest, box_of
from sharchive.analysis.geodesy.standards import OF_BODIES, parse_ellipsoid
from sharchive.analysis.summation.lattice import Box
from tests.support.kinds import refusal


def test_an_ellipsoid_may_be_a_name_a_list_or_an_object():
    assert FieldRequest(ellipsoid="WGS84").ellipsoid == "wgs84"
    assert FieldRequest(ellipsoid=[6e6, 300, 4e14, 7e-5]).ellipsoid == "6000000.0,300,400000000000000.0,7e-05"
    mars = OF_BODIES["MARS"]
    assert parse_ellipsoid(FieldRequest(ellipsoid=mars).ellipsoid).u0_m2_s2 == mars.u0_m2_s2
    with pytest.raises(ValueError, match="ellipsoid"):
        FieldRequest(ellipsoid="egg")


@pytest.mark.parametrize("text", ["1,2,3", "1,2,3,x"])
def test_a_box_is_four_numbers(text):
    assert box_of("5,45,1.1e 1,48") == Box(5, 45, 11, 48)
    with pytest.raises(ValueError, match=r"^give four numbers"):
        box_of(text)


def test_a_grid_has_its_step_box_and_format():
    formats = [GridRequest(format=name).format for name in ("tif", " TIFF", "gtiff", "CSV")]
    assert formats == ["geotiff", "geotiff", "geotiff", "csv"]
    assert GridRequest(step_deg=3, bbox="5,45,11,48").nodes().sites().shape == (2, 3)


@pytest.mark.parametrize(
    ("altitude", "heights"), [({}, [0, 0]), ({"altitude_m": "5"}, [5, 5]), ({"altitude_m": "5,6"}, [5, 6])]
)
def test_points_have_one_altitude_or_one_each(altitude, heights):
    sites = PointsRequest(lat="1,2", lon="3,724", **altitude).sites()
    found = [part[:, 0].tolist() for part in (sites.latitude_deg, sites.longitude_deg, sites.height_m)]
    assert found == [[1, 2], [3, 4], heights]


def test_lists_of_unequal_length_are_refused():
    assert "2 lat, 3 lon and 1 altitude_m" in refusal(PointsRequest(lat="1,2", lon="1,2,3").sites)
    assert "2 lat, 2 lon and 3 altitude_m" in refusal(PointsRequest(lat="1,2", lon="1,2", altitude_m="1,2,3").sites)
