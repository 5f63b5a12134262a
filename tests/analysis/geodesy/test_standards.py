import pytest

from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.geodesy.standards import ellipsoid_for, own_ellipsoid, parse_ellipsoid
from sharchive.harmonics.errors import Impossible
from tests.analysis.bodies import EARTH, MOON


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" WGS-84", "wgs84"),
        ("GRS 80", "grs80"),
        ("1e5, 30,5e8,-1e-4", Ellipsoid(1e5, 30, 5e8, -1e-4)),
        ("1e5,inf,5e8,0", Ellipsoid(1e5, 0, 5e8, 0)),
    ],
)
def test_an_ellipsoid_is_a_name_or_four_numbers(text, expected):
    assert parse_ellipsoid(text) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("clarke", "give wgs84"),
        ("1e5,30,5e8", "give wgs84"),
        ("nan,30,5e8,0", "positive"),
        ("1e5,30,-5e8,0", "positive"),
        ("1e5,0.0033,5e8,0", "1/f"),
        ("1e5,nan,5e8,0", "1/f"),
        ("1e5,30,5e8,-7.1e-4", "fly off"),
        ("1e5,30,5e8,nan", "fly off"),
    ],
)
def test_senseless_numbers_are_refused(text, words):
    with pytest.raises(ValueError, match=words):
        parse_ellipsoid(text)


@pytest.mark.parametrize(
    ("model", "choice", "words"),
    [
        (MOON.model(target="EROS"), "body", "EROS has no built-in"),
        (MOON.model(), "grs80", "GRS80 is the Earth's"),
        (MOON.model(target="UNKNOWN"), "wgs84", "a is 6378137 m"),
        (EARTH.model(), Ellipsoid(6378.137, 298, 3.986e14, 0), "a is 6378.137 m"),
        (EARTH.model(), Ellipsoid(6378137, 298, 398600.4, 0), "GM is 398600.4"),
    ],
)
def test_another_bodys_ellipsoid_is_refused(model, choice, words):
    with pytest.raises(Impossible, match=words):
        ellipsoid_for(model.info, choice)


def test_the_bounds_of_an_ellipsoids_numbers():
    assert parse_ellipsoid("0.5,2,0.5,0") == Ellipsoid(0.5, 2, 0.5, 0)
    for text in ("0,0,1,0", "inf,0,1,0", "1,0,0,0", "1,0,inf,0"):
        with pytest.raises(ValueError, match="positive"):
            parse_ellipsoid(text)


def test_each_name_gives_its_own_ellipsoid():
    assert [ellipsoid_for(EARTH.model().info, name).name for name in ("wgs84", "grs80")] == ["WGS84", "GRS80"]
    assert own_ellipsoid(EARTH.model(radius_m=1e6).info) is None


@pytest.mark.parametrize(
    ("target", "choice", "words"),
    [("EROS", "body", "EARTH, MOON, "), ("MOON", "wgs84", "a model of MOON"), ("EARTH", "body", "radius is 1738000 m")],
)
def test_a_refusal_says_how_to_give_an_ellipsoid(target, choice, words):
    with pytest.raises(Impossible, match=f"{words}.*Give ellipsoid=a_m,inverse_flattening,gm_m3_s2,omega_rad_s"):
        ellipsoid_for(MOON.model(target=target).info, choice)
