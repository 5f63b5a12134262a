"""Each option of a request reaches the values, the datum and the notes. The models are small, so this is quick."""

from datetime import datetime

import numpy as np
import pytest

from sharchive.analysis.fields import field as fields
from sharchive.analysis.fields.answers import Datum, answer, answer_on
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.quantities import QUANTITIES, chosen_quantity, quantities_of
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.summation.lattice import lattice
from sharchive.analysis.summation.sites import Sites
from sharchive.analysis.summation.smoothing import gaussian_weights
from tests.analysis.bodies import EARTH, normal_of
from tests.analysis.closed_forms import assert_near, harmonics_at, random_pairs, with_rates
from tests.support.kinds import refusal

N, M = np.indices((5, 5))
NORMAL, REST, SIGMAS = normal_of(EARTH, 4), random_pairs(4, 1e-6), np.full((5, 5), 1e-9 + 1e-9j)
MODEL = EARTH.model(NORMAL + REST, sigmas=SIGMAS, tide_system="tide_free")
CORRECTION = EARTH.model(REST, full_field=False)
MAGNETIC = EARTH.model(1e9 * REST, kind="magnetic", coefficient_unit="nT")
SHAPE = EARTH.model(1e5 * REST, sigmas=SIGMAS, kind="topography", coefficient_unit="km")
HERE, BODY = Sites.points([35.0], [80.0]), {"ellipsoid": "body"}
BOUGUER = {"topography": SHAPE, "density_kg_m3": 2900}


def field_of(model, quantity, minus=None, topography=None, **request):
    return prepare_field(model, FieldRequest(quantity=quantity, **request), minus, topography)


def notes_of(model, quantity, sites=HERE, **request):
    return " ".join(answer(field_of(model, quantity, **request), sites).notes)


def summed(pairs):
    return (pairs.conj() * harmonics_at(35.0, 80.0, 4)).real.sum()


@pytest.mark.parametrize("asked", [{}, {"minus": EARTH.model(0 * REST, full_field=False)}])
def test_degrees_orders_and_smoothing_weight_the_sum(asked):
    field = field_of(CORRECTION, "geoid", min_degree=2, max_degree=3, max_order=1, smoothing_km=2000, **asked)
    weights = gaussian_weights(4, 2e6 / EARTH.radius_m)[N] * (N >= 2) * (N <= 3) * (M <= 1)
    assert field.values(HERE) == pytest.approx([EARTH.radius_m * summed(REST * weights)])
    assert field.smoothing_km == 2000
    assert answer(field, HERE).heading() == "geoid in m, degrees 2 to 3."


def test_topography_and_its_sigmas_are_in_metres():
    found = answer(field_of(SHAPE, None, sigma=True), HERE).columns()
    # The squares of one degree's harmonics add up to 2n + 1.
    assert [*found["topography"], *found["topography_sigma"]] == pytest.approx([1e8 * summed(REST), 1000 * 5e-9])
    assert field_of(MODEL, "geoid", sigma=True).sigmas(HERE) == pytest.approx([EARTH.radius_m * 21**0.5 * 1e-9])


@pytest.mark.parametrize("normal", [NORMAL, 0 * NORMAL])
def test_a_filter_on_an_ellipsoid_weights_only_what_exceeds_the_normal_field(normal):
    field = field_of(EARTH.model(normal + REST, full_field=bool(normal.any())), "gravity", min_degree=3, **BODY)
    rows = field.model.load()
    assert_near(rows.c + 1j * rows.s, (normal + REST * (N >= 3))[rows.degree, rows.order], 1e-15)


def test_a_bouguer_disturbance_is_cut_and_says_what_it_assumes():
    field = field_of(MODEL, "bouguer_disturbance", max_degree=3, max_order=1, sigma=True, **BOUGUER)
    rows = field.model.load()
    assert (rows.degree.max(), rows.order.max()) == (3, 1)
    notes = " ".join(answer(field, HERE).notes)
    for words in ("frame", "made to degree 3", "2900 kg/m3", "min_degree=1", "density count as exact"):
        assert words in notes
    assert "min_degree=1" not in notes_of(MODEL, "bouguer_disturbance", min_degree=3, **BOUGUER)


def test_an_epoch_is_kept_and_noted_where_it_is_idle_or_absent():
    varying = with_rates(MODEL, CORRECTION)
    for model, asked, varies in ((MODEL, {}, False), (varying, {}, True), (CORRECTION, {"minus": varying}, True)):
        field = field_of(model, "potential", epoch="2010", **asked)
        assert (field.epoch, field.is_time_variable) == (datetime(2010, 1, 1), varies)
        assert ("epoch is ignored" in " ".join(field.notes)) != varies
    assert (
        notes_of(varying, "potential").count("epoch")
        == notes_of(varying, "bouguer_disturbance", **BOUGUER).count("epoch")
        > 0
    )


@pytest.mark.parametrize(
    ("model", "quantity", "asked", "is_removed", "words"),
    [
        (MODEL, "potential", {}, True, ""),
        (MODEL, "potential", BODY, True, ""),
        (MAGNETIC, "magnetic_field", {}, False, "magnetic_field holds no flattening"),
        (MODEL, "trusted_degree", {}, False, "trusted_degree holds no flattening"),
        (CORRECTION, "potential", {}, False, "correction holds no flattening"),
    ],
)
def test_the_field_says_whether_its_flattening_is_removed(model, quantity, asked, is_removed, words):
    field = field_of(model, quantity, remove_flattening=True, **asked)
    assert field.remove_flattening is is_removed and words in " ".join(field.notes)
    assert field.model.load().c[3] == pytest.approx(REST[2, 0].real if is_removed else model.load().c[3])


def test_the_datum_holds_only_what_the_surface_and_kind_define():
    def datum(model, quantity, **request):
        return answer(field_of(model, quantity, **request), HERE).datum

    assert datum(MAGNETIC, None, **BODY) == Datum(EARTH.ellipsoid, None, None, "omitted", None)
    assert datum(MODEL, "acceleration") == Datum(None, None, "tide_free", "included", None)
    assert datum(MODEL, "geoid").flat()["ellipsoid"] == "sphere"
    assert datum(MODEL, "geoid", minus=MODEL, **BODY).degree_0_m == 0
    assert datum(MODEL, "geoid", **BODY).flat()["ellipsoid_a_m"] == 6378137


@pytest.mark.parametrize(
    ("model", "quantity", "asked", "words", "absent"),
    [
        (MODEL, "geoid", {}, ["6378136.3 m", "For the geoid of", "tide system is tide_free"], ["amplified"]),
        (MODEL, "potential", {"sites": HERE.at_height(9.0)}, ["spherical"], ["geodesy", "altitude_m", "permanent"]),
        (CORRECTION, "geoid", {}, ["spherical"], ["geodesy"]),
        (MAGNETIC, "magnetic_field", BODY, ["WGS84: a 6378137 m, 1/f 298.257223563."], ["tide", "GM"]),
        (MODEL, "gravity", BODY | {"min_degree": 1}, ["Degree 0 is omitted. The tide", "stays whole"], ["beyond"]),
        (MODEL, "gravity", BODY | {"smoothing_km": 9}, ["included, and is", "stays whole"], ["no part"]),
        (MODEL, "gravity", BODY | {"w0_m2_s2": 6.26e7}, ["no part in this gravity."], ["stays whole"]),
        (MODEL, "geoid", BODY | {"w0_m2_s2": 6.26e7}, ["W0 is 62600000 ", "beyond degree 4"], ["no part"]),
        (MODEL, "geoid", BODY | {"sites": HERE.at_height(9.0)}, ["geoid does not depend on altitude_m"], []),
        (MODEL, "geoid", BODY | {"minus": MODEL}, ["W0"], ["beyond", "altitude_m"]),
        (MODEL, "gravity", BODY | {"sigma": True}, ["gravity is not linear"], ["density"]),
        (MODEL, "potential", {"ellipsoid": "6378000,0,3.986e14,0"}, ["custom: a 6378000 m, a sphere, GM"], []),
        (MAGNETIC, "declination", {"minus": MAGNETIC}, ["element less the second's"], ["no dipole"]),
    ],
)
def test_notes_give_the_figures_that_apply(model, quantity, asked, words, absent):
    notes = notes_of(model, quantity, **asked)
    assert [word for word in [*words, *absent, "None"] if word in notes] == words


@pytest.mark.parametrize(
    ("model", "quantity", "asked", "words"),
    [
        (MODEL, "potential", {"min_degree": 5}, "min_degree is 5, but the sum ends at degree 4"),
        (MODEL, "trusted_degree", {"sigma": True}, "trusted_degree has no sigma"),
        (MAGNETIC, "declination", {"sigma": True}, "to declination,"),
        (MODEL, "bouguer_disturbance", {}, "bouguer_disturbance needs topography, a model's id,"),
        (MODEL, "geoid", BODY | {"w0_m2_s2": 7e7}, "70000000, far from the ellipsoid's 62636851.71"),
        (CORRECTION, "geoid", BODY | {"minus": MODEL}, "has no geoid"),
        (MODEL, "deflection", {}, "deflection is defined on a level ellipsoid"),
        (MODEL, "water_height", BODY, "water_height is defined on the sphere"),
        (MODEL.with_info(kind="other"), "geoid", {}, "geoid makes no sense for a model of kind other"),
        (MODEL.with_info(kind="other"), None, {}, "A field makes no sense"),
        (MODEL, "topography", {}, "Ask for gravity_anomaly, gravity_disturbance, geoid, potential,"),
        (MODEL, "topography", BODY, "geoid, height_anomaly,"),
        (SHAPE, "geoid", BODY, "Ask for topography."),
    ],
)
def test_a_refusal_names_what_was_asked(model, quantity, asked, words):
    assert words in refusal(field_of, model, quantity, **asked)


def test_the_quantities_of_each_surface():
    on_sphere, on_ellipsoid, on_either = (set(quantities_of(MODEL.info, on)) for on in ("sphere", "ellipsoid", None))
    assert on_sphere - on_ellipsoid == {"water_height"} and on_either == on_sphere | on_ellipsoid
    assert "makes no sense" in refusal(chosen_quantity, MODEL.info, "x", "sphere")
    needs = [
        QUANTITIES[name].needs_whole_field(on) for name in ("geoid", "gravity", "potential") for on in (None, "body")
    ]
    assert needs == [False, True, False, True, False, False]
    has = [QUANTITIES[name].has_sigmas(None) for name in ("geoid", "gravity", "declination", "trusted_degree")]
    assert has == [True, False, False, False]


def test_there_is_no_plumb_line_above_the_geostationary_orbit():
    field, above = field_of(MODEL, "deflection", **BODY), Sites.points([0, 0, 0], 0, [35.7e6, 37e6, 36e6])
    found = refusal(field.values, above)
    assert "altitude_m 3.6e+07 rotation" in found and "no deflection" in found
    assert field.values(above.take([0])).shape == (1, 2)
    assert field_of(MODEL, "gravity", **BODY).values(above).shape == (3,)


def test_values_that_overflow_are_refused():
    with np.errstate(all="ignore"):
        assert "float64" in refusal(field_of(EARTH.model(1e308 * (N >= 0)), "potential").values, HERE)


def test_a_grid_is_evaluated_at_its_altitude():
    field = field_of(EARTH.model(1.0 * (N == 0)), "potential", min_degree=0)
    assert answer_on(field, lattice(90), 1e6).values == pytest.approx(EARTH.gm_m3_s2 / (EARTH.radius_m + 1e6))
    assert field.on_grid(np.zeros(1), 0, 3, 1e6) == pytest.approx(EARTH.gm_m3_s2 / (EARTH.radius_m + 1e6))


@pytest.mark.parametrize(
    ("model", "quantity", "asked", "arrays"),
    [
        (MODEL, "acceleration", {}, None),
        (MODEL, "trusted_degree", {}, None),
        (MODEL, "gravity_gradient", {}, 6),
        (MODEL, "potential", BODY, 1),
        (MODEL, "geoid", BODY, 4),
        (MAGNETIC, "declination", {}, 1),
    ],
)
def test_a_band_holds_a_bounded_number_of_values_unless_the_sum_is_plain(model, quantity, asked, arrays):
    rings = field_of(model, quantity, **asked).band_rings(lattice(1).sites())
    assert rings == (fields._BAND_VALUES // (arrays * 360) if arrays else 182)


def test_a_geoid_follows_its_w0_and_a_correction_takes_none():
    lower = EARTH.ellipsoid.u0_m2_s2 - 98
    own, raised = (field_of(MODEL, "geoid", **BODY, **asked).values(HERE) for asked in ({}, {"w0_m2_s2": lower}))
    assert raised - own == pytest.approx([10], abs=0.01)
    assert field_of(CORRECTION, "geoid", w0_m2_s2=lower, **BODY).w0_m2_s2 is None


@pytest.mark.parametrize(("quantity", "is_noted"), [("gravity", True), ("geoid", False)])
def test_only_a_magnitude_keeps_the_flattening(quantity, is_noted):
    assert ("keeps the flattening" in notes_of(MODEL, quantity, remove_flattening=True, **BODY)) == is_noted
    assert "keeps the flattening" not in notes_of(MODEL, quantity, **BODY)


def test_the_difference_of_a_nonlinear_quantity_is_that_of_its_values():
    other = EARTH.model(random_pairs(4, 1e3, seed=1), kind="magnetic", coefficient_unit="nT")
    first, second = (field_of(model, "total_intensity").values(HERE) for model in (MAGNETIC, other))
    found = answer(field_of(MAGNETIC, "total_intensity", minus=other), HERE)
    assert found.values == pytest.approx(first - second) and found.sites is HERE


def test_a_correction_adds_its_own_gravitation_to_the_normal_fields():
    whole, normal, added = (
        field_of(model, "gravitation", **BODY).values(HERE) for model in (MODEL, EARTH.model(NORMAL), CORRECTION)
    )
    assert added == pytest.approx(whole - normal, rel=1e-6)


def test_a_filter_that_changes_every_degree_is_applied_on_an_ellipsoid():
    rows = field_of(CORRECTION, "gravity", min_degree=1, smoothing_km=2000, **BODY).model.load()
    expected = REST * gaussian_weights(4, 2e6 / EARTH.radius_m)[N] * (N >= 1)
    assert_near(rows.c + 1j * rows.s, expected[rows.degree, rows.order], 1e-15)
