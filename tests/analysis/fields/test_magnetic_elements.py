"""Declination, inclination and the intensities, against the closed forms of a dipole."""

import numpy as np
import pytest

from sharchive.analysis.fields.answers import answer
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.summation.lattice import lattice
from sharchive.analysis.summation.sites import Sites
from tests.analysis.closed_forms import model_from, refusal, values

FACTS = {"kind": "magnetic", "normalization": "schmidt", "coefficient_unit": "nT", "target": "EARTH", "radius_m": 6e6}


def dipole(g10=-30_000.0, g11=0.0, h11=0.0, **facts):
    return model_from(np.array([[0, 0], [g10, g11 + 1j * h11]]), **FACTS | facts)


def notes_at(model, sites, **request):
    return " ".join(answer(prepare_field(model, FieldRequest(quantity="declination", **request)), sites).cautions)


def test_an_axial_dipole_on_a_grid():
    sites = lattice(15).sites()
    latitude = np.radians(sites.latitude_deg) + np.zeros(sites.shape)
    expected = {
        "inclination": np.degrees(np.arctan(2 * np.tan(latitude))),
        "horizontal_intensity": 30_000 * np.cos(latitude),
        "total_intensity": 30_000 * np.sqrt(1 + 3 * np.sin(latitude) ** 2),
    }
    for quantity, closed_form in expected.items():
        np.testing.assert_allclose(values(dipole(), quantity, sites), closed_form, atol=1e-7)


def test_the_note_says_where_a_compass_fails():
    # 30,000 cos(latitude) is 2,000 nT at 86.18 degrees.
    assert notes_at(dipole(), Sites.points([86.1], [0])) == ""
    assert "under 2,000 nT here" in notes_at(dipole(), Sites.points([86.3], [0]))
    assert "at all these places" in notes_at(dipole(), Sites.points([87, -88], [0, 0]))
    assert "at 1 of the 2 places, at latitude 87." in notes_at(dipole(), Sites.points([87, 0], [0, 0]))
    assert "2,880 of the 65,160 places, at latitude -90 to -87 and 87 to 90" in notes_at(dipole(), lattice(1).sites())


def test_a_difference_is_that_of_the_elements_and_goes_the_short_way_round():
    # At latitude and longitude 0, X is -g10 and Y is -h11.
    here = Sites.points([0], [0])
    first, second = (dipole(30_000, h11=side * 30_000 * np.tan(np.radians(10))) for side in (-1, 1))
    assert [values(model, "declination", here)[0] for model in (first, second)] == pytest.approx([170, -170])
    assert values(first, "declination", here, second) == pytest.approx([-20])
    assert values(first, "total_intensity", here, second) == pytest.approx([0], abs=1e-9)


def test_what_would_mislead_is_refused_or_noted():
    assert "holds only rates" in refusal(dipole(rates_only=True), "declination")
    assert "not known to be in nT" in refusal(dipole(coefficient_unit="1"), "inclination")
    assert "Leave out sigma" in refusal(dipole(), "total_intensity", sigma=True)
    pairs = np.tril(np.full((4, 4), 9.0)) + 0j
    whole, crust = model_from(pairs, **FACTS), model_from(pairs * [[0], [0], [1], [1]], **FACTS)
    for said in (notes_at(whole, Sites.points([10], [0]), min_degree=2), notes_at(crust, Sites.points([10], [0]))):
        assert "holds no dipole" in said and "A compass fails" not in said
    assert "holds no dipole" in " ".join(prepare_field(whole, FieldRequest(quantity="declination"), crust).notes)
