import math
from datetime import datetime

import numpy as np
import pytest

from app.archive.upkeep.examples import kaula_coefficients, synthetic_model
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.harmonics.epochs import decimal_year, parse_stamp, parse_time
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.normalization import factor_from_4pi
from sharchive.harmonics.scaling import require_representable
from sharchive.harmonics.transform import Transform
from tests.support import grace, pds
from tests.support.products import model_of, rows_of


def c20(model):
    return model.coefficients.between(2, 2).c[0]


def test_normalization_gives_the_values_of_appendix_a2():
    zonal, sectoral = factor_from_4pi("unnormalized", np.array([2, 2]), np.array([0, 2]))
    assert -1.08262668355e-03 / zonal == pytest.approx(-4.8416537173572e-04, rel=1e-11)
    assert 0.24391435239839e-05 * sectoral == pytest.approx(1.5744604e-06, rel=1e-7)
    assert -0.14001668365394e-05 * sectoral == pytest.approx(-9.038038e-07, rel=1e-7)


@pytest.mark.parametrize(
    ("ours", "theirs"), [("unnormalized", "unnorm"), ("schmidt", "schmidt"), ("orthonormal", "ortho")]
)
def test_normalizations_agree_with_pyshtools(ours, theirs):
    pyshtools = pytest.importorskip("pyshtools")
    model = synthetic_model("MOON", kaula_coefficients(60, 1e-4))
    rows, array = model.with_degree_zero().load(), np.zeros((2, 61, 61))
    array[:, rows.degree, rows.order] = rows.c, rows.s
    expected = pyshtools.SHCoeffs.from_array(array).to_array(normalization=theirs)
    found = Transform(normalization=ours).apply(model).load()
    np.testing.assert_allclose([found.c, found.s], expected[:, found.degree, found.order], rtol=1e-12)


def test_underflow_is_refused_with_the_highest_degree_that_works():
    model = synthetic_model("MOON", kaula_coefficients(165, 1e-4))
    with pytest.raises(Impossible, match=r"max_degree=14\d") as refusal:
        Transform(normalization="unnormalized").apply(model)
    highest = int(str(refusal.value).rstrip(".").rpartition("=")[2])
    assert Transform(normalization="unnormalized", max_degree=highest).apply(model).load().c.all()
    with pytest.raises(Impossible):
        Transform(normalization="unnormalized", max_degree=highest + 1).apply(model)


def test_rescaling_leaves_the_acceleration_unchanged():
    model, point = model_of(pds.shadr()), (np.array([20.0]), np.array([40.0]))
    rescaled = Transform(radius_m=3.5e6, gm_m3_s2=4e13).apply(model)
    request = FieldRequest(quantity="acceleration")
    before = prepare_field(model, request).at_points(*point, np.array([4e6 - 3.397e6]))
    np.testing.assert_allclose(
        prepare_field(rescaled, request).at_points(*point, np.array([4e6 - 3.5e6])), before, rtol=1e-12
    )


def test_sigmas_and_covariance_follow_a_rescaling():
    named = pds.names_and_values(pds.kaula_rows(5))
    model = Transform(radius_m=2 * 3.397e6, max_degree=3).apply(model_of(pds.shbdr(named)))
    matrix, at = pds.covariance_matrix(len(named)), [list(named).index(name) for name in ("C002000", "S003001", "GM")]
    block = model.covariance.symmetric_block(model.covariance.parameters.find(["C002000", "S003001", "GM"]))
    np.testing.assert_allclose(
        block, matrix[np.ix_(at, at)] * np.outer([1 / 4, 1 / 8, 1], [1 / 4, 1 / 8, 1]), rtol=1e-14
    )
    assert model.load().sigma_c[0] == pytest.approx(math.sqrt(matrix[0, 0]) / 4, rel=1e-14, abs=0)
    assert "C004000" not in model.covariance.parameters.names


def test_a_covariance_that_would_underflow_is_refused():
    with pytest.raises(Impossible, match="max_degree=3"):
        require_representable(Transform(radius_m=3.397e6 * 1e40).apply(model_of(pds.shbdr())).covariance)


def test_tide_systems_differ_by_the_permanent_tide():
    model = model_of(grace.shm())
    assert c20(Transform(tide_system="zero_tide").apply(model)) == c20(model) - 4.1736e-9
    assert rows_of(Transform(tide_system="zero_tide").apply(model))[4:] == rows_of(model)[4:]


@pytest.mark.parametrize("facts", [{"tide_system": "unknown"}, {"target": "MARS"}, {"full_field": False}])
def test_a_tide_system_is_never_guessed(facts):
    with pytest.raises(Impossible, match="tide_system"):
        Transform(tide_system="zero_tide").apply(model_of(grace.shm()).with_info(**facts))


def test_terms_are_summed_in_calendar_fraction_years():
    moved = Transform(epoch=datetime(2012, 4, 1, 12)).apply(model_of(grace.icgem_version_1()))
    dt = 2 + 91.5 / 366
    expected = -4.8e-4 + 1e-11 * dt + 5e-11 * math.cos(2 * math.pi * dt) + 7e-11 * math.sin(2 * math.pi * dt)
    assert c20(moved) == pytest.approx(expected, rel=0, abs=1e-19)
    assert moved.coefficients.between(2, 2).sigma_c[0] == pytest.approx(math.hypot(3e-12, 2e-12 * dt), rel=1e-12, abs=0)


def test_a_piece_holds_from_its_start_to_just_before_its_end():
    model = model_of(grace.icgem_version_2())
    assert c20(Transform(epoch=datetime(2004, 12, 26, 1)).apply(model)) == -4.9e-4
    before = datetime(2004, 12, 26, 0, 59)
    expected = -4.8e-4 + 1e-11 * (decimal_year(before) - 2000)
    assert c20(Transform(epoch=before).apply(model)) == pytest.approx(expected, rel=0, abs=1e-19)
    with pytest.raises(Impossible, match="holds only from 2000"):
        Transform(epoch=datetime(2010, 1, 1)).apply(model)


def test_rate_parameters_fold_into_the_covariance_at_an_epoch():
    model = model_of(grace.shm_with_corregm())
    last, sigma = len(model.covariance.parameters) - 1, grace.earth_rows()[3][4]
    moved = Transform(epoch=datetime(2010, 1, 1)).apply(model)
    variance = sigma**2 + 2 * 10 * grace.correlation(0, last) * sigma * 3e-10 + (10 * 3e-10) ** 2
    assert moved.covariance.diagonal()[0] == pytest.approx(variance, rel=1e-12, abs=0)
    assert moved.coefficients.between(2, 2).sigma_c[0] == pytest.approx(math.sqrt(variance), rel=1e-12, abs=0)
    assert "CD002000" not in moved.covariance.parameters.names


def test_times_are_read_in_each_form():
    assert parse_time("2008-075T06:00:00Z") == parse_time("2008-03-15T08:00+02:00") == datetime(2008, 3, 15, 6)
    assert parse_stamp(20041226.0060) == datetime(2004, 12, 26, 1)
    assert parse_time("2007-366") is parse_time("2008-02-30") is parse_stamp(20081301.0) is None
