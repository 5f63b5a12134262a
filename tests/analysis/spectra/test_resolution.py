import numpy as np
import pytest

from sharchive.analysis.spectra.resolution import Resolution, resolution, spectrum_with_errors
from sharchive.harmonics.tables import Term
from tests.support.kinds import FOREVER, build, dense_covariance


def zonal(signal, error, first=2):
    return [(n, 0, c, 0.0, sigma, 0.0) for n, (c, sigma) in enumerate(zip(signal, error, strict=True), first)]


def reach(rows, **facts):
    return resolution(spectrum_with_errors(build(rows, **facts)))


@pytest.mark.parametrize(("sigma", "degree"), [(1.1e-8, 31), (1e-7 * 1.01, 10), (1e-5, 2)])
def test_kaulas_rule_meets_a_flat_error_at_the_root_of_their_ratio(sigma, degree):
    rows = [(n, m, 1e-5 / n**2, 0.0, sigma, 0.0) for n in range(2, 41) for m in range(n + 1)]
    assert reach(rows) == Resolution("reached", degree, 40)


@pytest.mark.parametrize(
    ("error", "degree"),
    [
        ([1, 1, 1, 1, 1, 1, 1, 1], None),
        ([1, 1, 1, 2, 2, 2, 2, 2], 5),
        ([1, 1, 1, 1, 1, 1, 1, 3], 9),
        ([3, 1, 1, 1, 1, 1, 3, 3], 8),
        ([3, 1, 1, 1, 1, 3, 1, 1], 2),
        ([1, 3, 1, 1, 1, 1, 1, 1], None),
    ],
    ids=["never", "equal", "last", "lone low degree", "weaving", "only a lone degree"],
)
def test_a_lone_degree_does_not_count(error, degree):
    assert reach(zonal([2] * 8, error)) == Resolution("reached" if degree else "not_reached", degree, 9)


def test_degrees_0_and_1_and_those_without_signal_are_passed_over():
    assert reach(zonal([1, 1, 2, 0, 0, 2, 2], [5, 5, 1, 1, 1, 1, 3], first=0)).degree == 6


def test_absent_and_zero_sigmas_are_no_sigmas():
    assert reach([(2, 0, 1.0, 0.0)]) == reach(zonal([1, 1], [0, 0])) == Resolution("no_sigmas")
    assert reach(zonal([2, 2, 2], [1, 0, 0])) == Resolution("not_reached", None, 2)


def test_a_negative_sigma_is_unknown():
    assert reach(zonal([2, 2, 2, 2], [-9, -9, 1, 3]), has_negative_sigmas=True).degree == 5
    assert reach(zonal([2, 2], [-9, -9]), has_negative_sigmas=True).status == "no_sigmas"


def test_the_covariance_gives_the_sigmas_that_the_table_lacks():
    covariance = dense_covariance(["C002000", "C003000", "S003001"], np.diag([1.0, 9.0, 16.0]))
    rows = [(2, 0, 2.0, 0.0), (3, 0, 4.5, 0.0), (3, 1, 0.0, 0.0)]
    found = spectrum_with_errors(build(rows, covariance=covariance))
    assert found.error_rms == pytest.approx([1 / 5**0.5, 5 / 7**0.5])
    assert resolution(found).degree == 3
    stated = spectrum_with_errors(build(zonal([2, 2], [0.5, 0]), covariance=covariance))
    assert stated.error_rms == pytest.approx([0.5 / 5**0.5, 3 / 7**0.5])


def test_rates_are_judged_by_the_sigmas_of_the_rates():
    terms = [(*row, Term.TREND, 2000.0, FOREVER, 0.0) for row in zonal([2, 2, 2], [1, 3, 3])]
    rates = build(zonal([0, 0, 0], [0, 0, 0]), terms, rates_only=True)
    assert resolution(spectrum_with_errors(rates)).degree == 3
    varying = build(zonal([2, 2, 2], [1, 1, 1]), terms)
    assert resolution(spectrum_with_errors(varying)).status == "not_reached"


def test_the_covariance_of_rates_completes_the_sigmas_of_rates():
    covariance = dense_covariance(["C002001", "CD002001", "SD002001"], np.diag([1.0, 0.09, 0.16]))
    for sigma_s, total in ((0.0, 0.5), (0.72, 0.78)):
        terms = [(2, 1, 1.0, 1.0, 0.0, sigma_s, Term.TREND, 2000.0, FOREVER, 0.0)]
        rates = build([(2, 1, 0.0, 0.0, 0.0, 0.0)], terms, covariance=covariance, rates_only=True)
        assert spectrum_with_errors(rates).error_rms == pytest.approx([total / 5**0.5])


def test_a_negative_sigma_of_a_rate_makes_its_degree_unknown():
    terms = [(0, 0, 1.0, 0.0, -1.0, 0.0, Term.TREND, 2000.0, FOREVER, 0.0)]
    model = build(zonal([1, 1], [1, 1], first=0), terms, has_negative_sigmas=True)
    assert np.isnan(spectrum_with_errors(model).error_rms).tolist() == [True, False]


def test_the_next_degree_confirms_a_crossing():
    assert reach(zonal([2] * 4, [3, 3, 1, 1])).degree == 2
