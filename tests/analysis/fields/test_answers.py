import numpy as np
import pytest

from sharchive.analysis.fields.answers import answer, answer_on
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.summation.lattice import Box, lattice
from tests.analysis.bodies import EARTH, VESTA, normal_of
from tests.analysis.closed_forms import ALOFT, SURFACE, random_pairs

PAIRS = normal_of(EARTH, 12)
MODEL = EARTH.model(PAIRS, sigmas=np.full(PAIRS.shape, 1e-9 + 1e-9j), tide_system="tide_free")
CORRECTION = EARTH.model(random_pairs(12, 1e-9), full_field=False)
MAGNETIC = EARTH.model(random_pairs(3, 100), kind="magnetic", coefficient_unit="nT")
BODY = {"ellipsoid": "body"}


def answered(model, quantity, sites=SURFACE, minus=None, **request):
    return answer(prepare_field(model, FieldRequest(quantity=quantity, **request), minus), sites)


def test_the_datum_states_the_degree_0_term_of_egm2008():
    pairs = PAIRS.copy()
    pairs[0, 0] = 1
    model = EARTH.model(pairs, tide_system="tide_free")
    found = answered(model, "geoid", **BODY)
    datum = found.datum.flat()
    assert (datum["ellipsoid"], datum["tide_system"], datum["degree_0"]) == ("WGS84", "tide_free", "included")
    assert datum["w0_m2_s2"] == pytest.approx(62636851.7146, abs=1e-4)
    assert datum["degree_0_m"] == pytest.approx(-4.8e-3, abs=2e-5)
    np.testing.assert_allclose(found.values, -4.8e-3, atol=2e-5)
    assert answered(model, "geoid", minus=MODEL, **BODY).datum.degree_0_m == pytest.approx(-4.8e-3, abs=2e-5)
    without = answered(model, "geoid", min_degree=2, w0_m2_s2=62636853.4, tide_system="zero_tide", **BODY).datum
    assert (without.degree_0, without.degree_0_m) == ("omitted", None)
    assert (without.w0_m2_s2, without.tide_system) == (62636853.4, "zero_tide")


@pytest.mark.parametrize(
    ("model", "quantity", "asked", "words"),
    [
        (MODEL, "geoid", {}, "The values are spherical"),
        (MODEL, "geoid", {}, "add ellipsoid=body"),
        (MODEL.with_info(target="EROS"), "geoid", {}, "add ellipsoid=a_m,"),
        (MODEL, "geoid", BODY, "no term for the masses above"),
        (MODEL, "geoid", BODY | {"sites": ALOFT}, "does not depend on altitude_m"),
        (MODEL, "gravity", BODY | {"sites": ALOFT, "tide_system": "mean_tide"}, "permanent tide is held in C20"),
        (MODEL, "geoid", BODY | {"tide_system": "mean_tide"}, "3 mm of geoid off"),
        (MODEL, "gravity", BODY | {"w0_m2_s2": 6.26e7}, "w0_m2_s2 plays no part"),
        (MODEL, "gravity", BODY | {"remove_flattening": True}, "keeps the flattening"),
        (MODEL, "gravity", BODY | {"min_degree": 2}, "which stays whole"),
        (MODEL, "deflection", BODY | {"max_degree": 2}, "goes on beyond degree 2, by 5 m"),
        (MODEL, "deflection", BODY | {"sigma": True}, "of first order"),
        (CORRECTION, "gravity", BODY, "what it adds to the normal field"),
        (CORRECTION, "potential", {"remove_flattening": True}, "holds no flattening"),
        (MAGNETIC, "magnetic_field", {"remove_flattening": True}, "holds no flattening"),
        (MAGNETIC, "magnetic_field", BODY, "Latitude is geodetic"),
        (VESTA.model(), "potential", BODY, f"degree 24 is amplified {(265 / 229.921) ** 24:.3g} times"),
    ],
)
def test_a_note_is_given_where_it_applies_and_not_elsewhere(model, quantity, asked, words):
    assert words in " ".join(answered(model, quantity, **asked).notes)
    plain = answered(MODEL, "height_anomaly", **BODY).notes
    assert len(plain) == 1 and "W0 is 62636851.7146" in plain[0]


def test_points_hold_values_and_sigmas_and_a_grid_the_sigmas():
    field = prepare_field(MODEL, FieldRequest(quantity="deflection", sigma=True, **BODY))
    columns = answer(field, SURFACE).columns()
    assert list(columns) == ["deflection_xi", "deflection_eta", "deflection_xi_sigma", "deflection_eta_sigma"]
    grid = answer_on(field, lattice(2, Box(0, -3, 2, 0)), 0.0)
    assert grid.heading() == "The sigma of deflection in arcsec, degrees 0 to 12."
    assert grid.shown[0, 0, 1] == pytest.approx(columns["deflection_eta_sigma"][6])
    assert "does not divide the box" in grid.notes[-1]
