"""Spectra of one model, and of two side by side."""

import numpy as np
import pytest

from sharchive.analysis.spectra.comparison import align, compare, difference, frame_notes
from sharchive.analysis.spectra.power import in_metres, spectrum, static_field, wavelength_m
from sharchive.harmonics.tables import Term
from tests.support import grace
from tests.support.kinds import FOREVER, build, refusal, sample, topography
from tests.support.products import model_of, rows_of

ROWS = [(0, 0, 1.0, 0.0, 0.0, 0.0), (2, 0, 2.0, 0.0, 0.2, 0.0), (2, 1, 4.0, 5.0, 0.4, 0.5), (3, 3, 0.0, 7.0, 0.0, 0.7)]
RMS = [1, 3, 7**0.5]
UNSURE = "The tide systems are unknown or not convertible, so C20 may differ by the permanent tide."


@pytest.fixture(autouse=True)
def small_bands(monkeypatch):
    monkeypatch.setattr("sharchive.harmonics.tables.BAND_ROWS", 2)


def test_a_spectrum_is_the_rms_of_each_degree_that_has_rows():
    found = spectrum(topography(ROWS, "km", normalization="schmidt"))
    assert (found.degree.tolist(), found.unit, found.normalization) == ([0, 2, 3], "km", "schmidt")
    np.testing.assert_allclose([found.signal_rms, found.error_rms], [RMS, [0, 0.3, 0.07**0.5]])
    assert spectrum(build([row[:4] for row in ROWS])).error_rms is None


def test_an_unnormalized_model_is_normalized_for_its_spectrum():
    found = spectrum(build([(2, 0, 10.0, 0.0)], normalization="unnormalized"))
    assert (found.signal_rms.tolist(), found.normalization) == ([pytest.approx(2)], "4pi")


def test_the_spectrum_of_rates_is_per_year():
    zeros = [(n, m, 0.0, 0.0, 0.0, 0.0) for n, m, *_ in ROWS]
    model = build(zeros, [(*row, Term.TREND, 2000.0, FOREVER, 0.0) for row in ROWS], rates_only=True, full_field=False)
    for found in (spectrum(model), spectrum(static_field(model))):
        assert (found.signal_rms.tolist(), found.unit) == (pytest.approx(RMS), "1/yr")
    assert compare(*align(model, model)[:2]).unit == "1/yr"


def test_a_static_field_has_nothing_that_varies():
    found = static_field(sample("periodic", covariance=True))
    assert (found.variations, found.covariance) == (None, None)
    assert (found.info.time_variable, found.info.has_covariance, found.info.rates_only) == (False, False, False)
    assert "Give an epoch" in refusal(spectrum, sample("piecewise"))
    assert (
        refusal(spectrum, model_of(grace.oti())) == "A tide model is no single field. Slice it with coefficients?wave=."
    )


def test_heights_are_brought_to_metres():
    for unit, metres in [("m", 2.0), ("km", 2000.0), ("1", 6792e3)]:
        found = in_metres(topography([(0, 0, 2.0, 0.0)], unit))
        assert (found.load().c.tolist(), found.info.coefficient_unit) == ([metres], "m")
    assert refusal(in_metres, topography(ROWS, "unknown")) == (
        "The unit of the coefficients is unknown. Upload the product with the coefficient_unit field."
    )


def test_models_with_different_rows_are_compared_pair_by_pair():
    a, b, _ = align(build(ROWS), build([(1, 1, 3.0, 0.0), (2, 1, 3.0, -4.0), (2, 2, 0.0, 10.0), (3, 3, 0.0, 14.0)]))
    found = compare(a, b)
    assert (found.degree.tolist(), found.unit) == ([0, 1, 2, 3], "1")
    powers = np.array([[1, 0, 45, 49], [1, 9, 125, 196], [0, 9, 4 + 1 + 81 + 100, 49]])
    np.testing.assert_allclose([found.a_rms, found.b_rms, found.difference_rms], np.sqrt(powers / [1, 3, 5, 7]))
    np.testing.assert_allclose(found.correlation, [1, np.nan, (12 - 20) / 75, 1])
    assert [row[2:4] for row in rows_of(difference(a, b))] == [(0, 0), (-3, 0), (2, 0), (1, 9), (0, -10), (0, -7)]


def test_a_correlation_does_not_round_past_one():
    rows = [(n, 0, value, value / 3) for n, value in enumerate(np.random.default_rng(0).normal(size=30))]
    opposite = build([(n, m, -c, -s) for n, m, c, s in rows])
    for other in (build(rows), opposite):
        assert np.abs(compare(build(rows), other).correlation).max() == 1


def test_a_difference_has_no_sigmas_and_the_orders_of_both():
    a = build([(2, 0, 1.0, 0.0, -1.0, 0.0)], has_negative_sigmas=True)
    info = difference(*align(a, build([(2, 2, 1.0, 0.0)]))[:2]).info
    assert (info.order, info.has_sigmas, info.has_negative_sigmas, info.full_field) == (2, False, False, False)


@pytest.mark.parametrize(
    ("first", "second", "notes"),
    [
        ({}, {}, []),
        ({"frame": "ME"}, {"frame": "PA"}, ["The frames differ (ME; PA) and neither model is rotated."]),
        ({}, {"degree": 3}, ["Both models are taken to degree 3, the highest that they share."]),
        ({}, {"radius_m": 7e6}, ["other is rescaled to the radius and GM of sample."]),
        ({}, {"tide_system": "mean_tide"}, ["other is converted to tide_free."]),
        ({}, {"tide_system": "unknown"}, [UNSURE]),
        ({"tide_system": "unknown"}, {"tide_system": "unknown"}, [UNSURE]),
        ({"full_field": False}, {"tide_system": "zero_tide"}, [UNSURE]),
        ({}, {"tide_system": "zero_tide", "full_field": False}, [UNSURE]),
    ],
)
def test_aligning_says_what_it_did_and_what_it_could_not(first, second, notes):
    model = sample("static", frame="ITRF")
    assert align(model.with_info(**first), model.with_info(id="other", **second))[2] == notes


def test_both_models_are_cut_before_a_step_that_high_degrees_would_fail():
    far = sample("static", radius_m=1e120)
    assert "max_degree=2" in refusal(align, sample("static"), far)
    assert [model.info.degree for model in align(sample("static"), far, 2)[:2]] == [2, 2]
    assert "ends at degree 3" in refusal(align, sample("static"), build(ROWS), 4)


def test_only_like_is_compared_with_like():
    model = sample("static")
    assert refusal(align, model, sample("static", id="other", target="MARS")) == (
        "target is EARTH for sample and MARS for other. Compare two models of one body and kind."
    )
    assert "kind is gravity" in refusal(align, model, sample("topography", target="EARTH"))
    assert refusal(align, model, sample("rates only", id="other")) == (
        "rates_only is False for sample and True for other. Give an epoch, at which rates become a change."
    )
    magnetic = model.with_info(kind="magnetic", coefficient_unit="nT", gm_m3_s2=None, frame="ITRF")
    assert align(magnetic, magnetic)[2] == []
    for change in ({"radius_m": 7e6}, {"coefficient_unit": "1"}):
        assert "equal radius and unit" in refusal(align, magnetic, magnetic.with_info(**change))


def test_a_wavelength_is_the_circumference_over_the_root_of_the_laplacians_eigenvalue():
    assert wavelength_m(2, 6371e3) == pytest.approx(40030.17e3 / 6**0.5, rel=1e-6)


@pytest.mark.parametrize(
    ("frames", "words"),
    [((None, "Body-fixed"), "The frames of a and b are unknown"), (("N/A", "PA"), "The frame of a is unknown")],
)
def test_a_frame_that_names_no_meridian_is_unknown(frames, words):
    infos = (build([(2, 0, 1.0, 0.0)], id=id, frame=frame).info for id, frame in zip("ab", frames, strict=True))
    assert frame_notes(*infos)[0].startswith(words)
