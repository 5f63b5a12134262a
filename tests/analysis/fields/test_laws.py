"""What holds for the field of every kind of model, against a sum of the definitions."""

from itertools import product

import numpy as np
import pytest

from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.harmonics.transform import Transform
from tests.support import oracle
from tests.support.kinds import KINDS, RADIUS, sample, variants

AT_EPOCH = Transform(epoch=oracle.EPOCH)
OTHER_TERMS = {"id": "other", "radius_m": 6.4e6, "gm_m3_s2": 4.0e14, "normalization": "orthonormal"}
# The published normalized zonals of WGS84, and its radius and GM.
NORMAL = {2: -0.484166774985e-3, 4: 0.790303733511e-6}
NORMAL_POTENTIAL = sum(
    3.986004418e14 / oracle.DISTANCE * (6378137.0 / oracle.DISTANCE) ** n * value * oracle.basis("4pi", n, 0)[0]
    for n, value in NORMAL.items()
)


def ours(model, minus=None, **request):
    is_gravity = model.info.kind == "gravity"
    asked = FieldRequest(quantity="potential" if is_gravity else "topography", min_degree=0, **request)
    field = prepare_field(model, asked, minus)
    point = oracle.LATITUDE, oracle.LONGITUDE, oracle.DISTANCE - model.info.radius_m if is_gravity else 0.0
    return field.at_points(*(np.array([value]) for value in point))[0], field


@pytest.mark.parametrize("kind", KINDS)
def test_the_field_does_not_change_with_radius_gm_or_normalization(kind):
    constants = [{}] if kind == "topography" else [{}, {"radius_m": 6.5e6}, {"radius_m": 6e6, "gm_m3_s2": 4.1e14}]
    for source in variants(kind):
        expected = pytest.approx(oracle.evaluate(source)[0], rel=1e-12)
        for asked, normalization in product(constants, ["4pi", "unnormalized", "schmidt", "orthonormal"]):
            value, field = ours(Transform(epoch=oracle.EPOCH, normalization=normalization, **asked).apply(source))
            assert (value, field.notes) == (expected, [])
            assert field.unit == ("m" if kind == "topography" else "m2/s2")


@pytest.mark.parametrize("kind", KINDS[:-1])
def test_a_minus_b_is_the_difference_of_their_fields(kind):
    for other, degree_zero in product(KINDS[:-1], (False, True)):
        a, b = sample(kind, degree_zero), sample(other, seed=1, **OTHER_TERMS)
        expected = oracle.evaluate(a)[0] - oracle.evaluate(b)[0]
        flattenings = a.info.full_field - b.info.full_field
        value, field = ours(AT_EPOCH.apply(a), AT_EPOCH.apply(b))
        assert value == pytest.approx(expected, rel=1e-10), other
        assert (field.model.info.full_field, field.remove_flattening) == (flattenings == 1, False)
        value, field = ours(AT_EPOCH.apply(a), AT_EPOCH.apply(b), remove_flattening=True)
        assert value == pytest.approx(expected - flattenings * NORMAL_POTENTIAL, rel=1e-10), other
        assert field.remove_flattening == bool(flattenings)


def test_heights_are_subtracted_in_metres_whatever_their_units():
    for units in product(["m", "km", "1"], repeat=2):
        a, b = (sample("topography", seed, seed=seed).with_info(coefficient_unit=units[seed]) for seed in (0, 1))
        assert ours(a, b)[0] == pytest.approx(oracle.evaluate(a)[0] - oracle.evaluate(b)[0], rel=1e-12)


def test_another_tide_system_is_converted_before_subtracting():
    a, b = sample("static"), sample("static", seed=1, id="other", tide_system="zero_tide")
    expected = oracle.evaluate(a)[0] - oracle.evaluate(b)[0] + oracle.permanent_tide(b.info)
    value, field = ours(a, b)
    assert (value, field.notes[0]) == (pytest.approx(expected, rel=1e-9), "other is converted to tide_free.")


def test_rates_only_give_a_field_per_year():
    def yearly(model):
        return oracle.evaluate(model, 2011.0)[0] - oracle.evaluate(model, 2010.0)[0]

    a, b = sample("rates only"), sample("rates only", seed=1, **OTHER_TERMS)
    for minus, expected in [(None, yearly(a)), (b, yearly(a) - yearly(b))]:
        value, field = ours(a, minus, max_degree=4)
        assert (value, field.unit) == (pytest.approx(expected, rel=1e-11), "m2/s2/yr")
        assert field.notes[-1] == "These are the yearly rates."


def test_without_an_epoch_either_model_gives_reference_values_and_says_so():
    static, varying = sample("static"), sample("periodic")
    for a, b in [(varying, None), (varying, static), (static, varying), (varying, sample("rates"))]:
        value, field = ours(a, b)
        expected = oracle.evaluate(a, None)[0] - (oracle.evaluate(b, None)[0] if b else 0)
        assert (value, field.notes[-1]) == (pytest.approx(expected, rel=1e-9), "No epoch was given: reference values.")


def test_an_orthonormal_model_without_degree_zero_pulls_with_its_whole_mass():
    model = sample("static", normalization="orthonormal")
    field = prepare_field(model, FieldRequest(quantity="acceleration"))
    up = field.at_points(np.zeros(1), np.zeros(1), np.zeros(1))[0, 0]
    assert up == pytest.approx(-model.info.gm_m3_s2 / RADIUS**2, rel=2e-3)
