"""Bodies are recognised by the constants of published models, and by nothing less."""

import pytest

from sharchive.harmonics.bodies import BODIES, mean_density_kg_m3, recognise, recognise_by_gm, target_name


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("mars", "MARS"),
        ("4 Vesta", "VESTA"),
        ("(1) Ceres", "CERES"),
        ("433_EROS", "EROS"),
        ("  the   Moon ", "MOON"),
        ("Luna", "MOON"),
        ("2014 MU69", "2014 MU69"),
        ("Saturn rings", "SATURN RINGS"),
    ],
)
def test_target_is_spelt_one_way(text, name):
    assert target_name(text) == name


@pytest.mark.parametrize(
    ("radius_m", "gm_m3_s2", "name"),
    [
        (6378136.3, 3.986004415e14, "EARTH"),
        (1738000.0, 4.9028001e12, "MOON"),
        (2440000.0, 2.2031863566e13, "MERCURY"),
        (265000.0, 1.72882449693e10, "VESTA"),
        (14000.0, 7.07e5 * 1.05, "PHOBOS"),
        (6378136.3, 3.986004415e14 * 1.02, None),
        (6378136.3 * 1.07, 3.986004415e14, None),
        (6378136.3 * 0.93, 3.986004415e14, None),
        (14000.0, 7.09e5 * 1.1, None),
        (3396000.0, None, "MARS"),
        (1737151.0, None, "MOON"),
        (1760000.0, None, None),
        (256000.0, None, None),
    ],
)
def test_constants_name_one_body_or_none(radius_m, gm_m3_s2, name):
    assert recognise(radius_m, gm_m3_s2) is BODIES.get(name)


@pytest.mark.parametrize(("gm_m3_s2", "name"), [(4.282837e13, "MARS"), (4.30e13, None), (1.7288e10, None)])
def test_mass_alone_names_only_a_large_body_that_it_fits_closely(gm_m3_s2, name):
    assert recognise_by_gm(gm_m3_s2) is BODIES.get(name)


def test_mean_density_of_the_earth():
    assert mean_density_kg_m3(6371000.0, 3.986004418e14) == pytest.approx(5513.4, rel=1e-4)
