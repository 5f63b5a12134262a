"""Each transform on a model small enough to work out by hand."""

import math
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from sharchive.harmonics.evolution import change_notes, missing_epoch_notes, move_to_epoch, require_not_piecewise
from sharchive.harmonics.flags import with_derived_flags
from sharchive.harmonics.model import implied_c00
from sharchive.harmonics.normalization import factor_from_4pi, log_factor
from sharchive.harmonics.scaling import require_representable
from sharchive.harmonics.tables import Term
from sharchive.harmonics.transform import Transform, change_tide_system, cut, renormalize
from tests.support import grace, oracle
from tests.support.kinds import FOREVER, GM, RADIUS, build, dense_covariance, refusal, sample, topography
from tests.support.products import model_of, rows_of

TEN_YEARS_ON = datetime(2010, 1, 1)
TREND = (Term.TREND, 2000.0, FOREVER, 0.0)


@pytest.fixture(scope="module")
def tides():
    return model_of(grace.oti())


def test_what_an_absent_c00_stands_for():
    info = sample("static").info
    assert implied_c00(info) == implied_c00(replace(info, normalization="schmidt")) == 1
    assert implied_c00(replace(info, normalization="orthonormal")) == math.sqrt(4 * math.pi)
    assert implied_c00(replace(info, full_field=False)) == implied_c00(replace(info, kind="topography")) == 0


def test_degree_zero_is_spelled_out_once_and_only_for_gravity():
    model = build([(1, 0, 5.0, 0.0, 1.0, 0.0)]).with_degree_zero()
    assert rows_of(model) == rows_of(model.with_degree_zero()) == [(0, 0, 1, 0, 0, 0), (1, 0, 5, 0, 1, 0)]
    assert [len(model.coefficients.between(*span)) for span in [(0, 0), (1, 1), (0, -1)]] == [1, 1, 0]
    for other in (sample("topography"), sample("rates only")):
        assert oracle.pairs(other.with_degree_zero())[0] == (2, 0)


@pytest.mark.parametrize(
    ("asked", "first"),
    [
        ({"radius_m": 7e6}, (2, 0)),
        ({"normalization": "schmidt"}, (2, 0)),
        ({"normalization": "orthonormal"}, (0, 0)),
        ({"gm_m3_s2": 4e14}, (0, 0)),
        ({"normalization": "orthonormal", "gm_m3_s2": 4e14, "min_degree": 4}, (4, 0)),
    ],
)
def test_a_degree_zero_row_appears_only_where_it_is_no_longer_one(asked, first):
    assert oracle.pairs(Transform(**asked).apply(sample("static")))[0] == first


def test_absent_coefficients_are_filled_with_zeros():
    model = build([(1, 0, 4.0, 0.0), (2, 1, 5.0, 6.0), (3, 0, 7.0, 0.0)])
    assert oracle.pairs(model.filled()) == [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (3, 0), (3, 1)]
    assert model.filled().load().c.tolist() == [0, 4, 0, 0, 5, 7, 0]
    assert oracle.pairs(model.filled(3, 2)) == [(1, 0), (2, 1), (3, 0), (3, 1), (3, 2)]
    assert model.filled().coefficients.between(3, 9).order.tolist() == [0, 1]


def test_the_permanent_tide_goes_to_an_absent_c20_and_comes_back():
    there = change_tide_system(build([(2, 1, 1e-9, 0.0), (3, 0, 2e-9, 0.0)]), "zero_tide")
    assert [row[:3] for row in rows_of(there)] == [(2, 0, -4.1736e-9), (2, 1, 1e-9), (3, 0, 2e-9)]
    assert change_tide_system(there, "tide_free").load().c.tolist() == [0, 1e-9, 2e-9]
    assert change_tide_system(there, "zero_tide") is there
    low = change_tide_system(build([(1, 0, 1e-9, 0.0)]), "zero_tide")
    assert low.coefficients.between(0, 5).degree.tolist() == [1]


def test_a_refused_tide_system_says_why():
    opening = "Tide systems are converted only for full gravity fields of the Earth; this is a gravity model of "
    assert refusal(change_tide_system, sample("static", target="MARS"), "zero_tide") == (
        f"{opening}MARS. Leave out tide_system."
    )
    assert refusal(change_tide_system, sample("correction"), "zero_tide") == (
        f"{opening}EARTH and no full field. Leave out tide_system."
    )
    assert "topography model" in refusal(change_tide_system, sample("topography", target="EARTH"), "zero_tide")
    assert refusal(change_tide_system, sample("static").with_info(tide_system="unknown"), "mean_tide").endswith(
        "Only known systems convert to each other. Leave out tide_system, or upload the product with that field."
    )


def test_a_cut_states_its_extent_and_keeps_parameters_without_a_degree():
    matrix = dense_covariance(["C000000", "GM", "S002002", "C003000"], np.diag([1.0, 2.0, 3.0, 4.0]))
    rows = [(0, 0, 1.0, 0.0), (2, 2, 1e-6, 1e-6), (3, 0, 1e-6, 0.0)]
    model = build(rows, covariance=matrix, parameters={"GM": 5.0, "CD003000": 6.0})
    found = cut(model, 2, 2, 2, 3)
    assert (found.info.degree, found.info.order, found.info.parameters) == (2, 2, {"GM": 5.0})
    assert (found.covariance.parameters.names, found.covariance.diagonal().tolist()) == (["GM", "S002002"], [2, 3])
    assert [cut(model, max_order=order).info.order for order in (0, 1, 3)] == [0, 1, 2]
    assert oracle.pairs(cut(model, max_degree=0)) == [(0, 0)]
    assert cut(model) is model


def test_a_cut_that_holds_nothing_is_refused():
    model = sample("static")
    for name in ("min_degree", "max_degree", "min_order", "max_order"):
        assert refusal(cut, model, **{name: 5}) == f"{name} is 5, but the model ends at degree 4. Ask for that or less."
    assert refusal(cut, model, 3, 2) == "Degrees 3 to 2 with orders 0 to 2 hold nothing. Lower the minimum."
    assert "orders 3 to 2" in refusal(cut, model, None, 2, 3, 4)


def test_a_tide_model_is_cut_and_nothing_else(tides):
    found = cut(tides, max_degree=2)
    assert (found.tides.between(0, 9).degree.tolist(), found.info.has_sigmas) == ([2] * 6, True)
    assert refusal(renormalize, tides, "schmidt") == "A tide model is served as written. Leave out normalization."
    assert refusal(move_to_epoch, tides, TEN_YEARS_ON) == (
        "A tide model's phase convention is not specified, so it has no value at an epoch."
    )


def test_negative_sigmas_are_flagged_only_while_they_are_there():
    rows = [(0, 0, 1.0, 0.0, -1.0, 0.0), (1, 0, 1.0, 0.0, 0.0, 0.5), (2, 1, 1.0, 1.0, 1.0, 1.0)]
    model = build(rows, [(2, 1, 1.0, 1.0, 1.0, -0.5, *TREND)], has_negative_sigmas=True)
    assert [cut(model, n, n).info.has_negative_sigmas for n in range(3)] == [True, False, True]


def test_flags_are_read_from_the_tables(monkeypatch):
    monkeypatch.setattr("sharchive.harmonics.tables.BAND_ROWS", 1)
    stale = {"has_sigmas": True, "time_variable": False, "periodic": False, "valid_from": "2000", "valid_to": "2001"}
    rows = [(0, 0, 1.0, 0.0), (3, 0, 1.0, 0.0)]
    info = with_derived_flags(build(rows, [(0, 0, 1.0, 0.0, Term.COSINE, 2000.0, 2001.0, 1.0)], **stale)).info
    assert (info.has_sigmas, info.time_variable, info.periodic, info.valid_to) == (False, True, True, "2001")
    info = with_derived_flags(build(rows, **stale)).info
    assert (info.time_variable, info.periodic, info.rates_only, info.valid_from) == (False, False, False, None)


def test_rates_and_their_parameters_are_rescaled_with_the_coefficients():
    parameters = {"GM": 7.0, "CD002000": 8.0}
    model = build([(2, 0, 16.0, 0.0)], [(2, 0, 8.0, 0.0, *TREND)], parameters=parameters)
    found = Transform(radius_m=2 * RADIUS, gm_m3_s2=2 * GM).apply(model)
    assert (found.load().c.tolist(), found.variations.between(0, 2).c.tolist()) == ([0.5, 2.0], [1.0])
    assert found.info.parameters == {"GM": 7.0, "CD002000": 1.0}


def test_a_rate_of_degree_zero_is_rescaled_too():
    model = build([(0, 0, 1.0, 0.0)], [(0, 0, 8.0, 0.0, *TREND)], parameters={"CD000000": 8.0})
    found = Transform(gm_m3_s2=2 * GM).apply(model)
    assert (found.variations.between(0, 0).c.tolist(), found.info.parameters) == ([4.0], {"CD000000": 4.0})


def test_a_normalization_or_a_gm_is_never_guessed():
    assert refusal(renormalize, sample("static"), "unknown") == (
        "normalization is 'unknown'. Ask for 4pi, unnormalized, schmidt or orthonormal."
    )
    assert refusal(renormalize, sample("static", normalization="unknown"), "4pi") == (
        "The model's normalization is unknown, so it cannot be converted or evaluated. "
        "Take the coefficients as they are (csv, json), or upload the product with the normalization field."
    )
    assert "Only a gravity model" in refusal(Transform(gm_m3_s2=1e13).apply, topography([(0, 0, 1.0, 0.0)]))


def test_unnormalized_factors_agree_with_exact_integers_beyond_the_table():
    degree, order = np.array([0, 1, 1, 2, 150, 151, 151, 400]), np.array([0, 0, 1, 2, 3, 0, 1, 20])
    exact = [
        math.sqrt((2 - (m == 0)) * (2 * n + 1) / math.perm(n + m, 2 * m))
        for n, m in zip(degree.tolist(), order.tolist(), strict=True)
    ]
    np.testing.assert_allclose(factor_from_4pi("unnormalized", degree, order), exact, rtol=1e-11)
    np.testing.assert_allclose(np.exp(log_factor(degree[:4], order[:4])), exact[:4], rtol=1e-14)


@pytest.mark.parametrize("ratio", [1e-120, 1e120])
def test_values_that_leave_float64_are_refused_before_a_row_is_read(ratio):
    assert refusal(Transform(radius_m=RADIUS * ratio).apply, sample("static")) == (
        "Rescaled values leave the range of float64 at degree 3. The highest degree that works is 2: "
        "ask for max_degree=2."
    )
    tiny = build([(2, 0, 1e-320, 0.0), (90, 90, 1e-200, 0.0)])
    assert refusal(renormalize, tiny, "unnormalized").startswith(
        "Unnormalized values leave the range of float64 at degree 90."
    )


def test_a_covariance_is_checked_through_every_step_that_scaled_it():
    model = sample("static", covariance=True)
    for asked in ({}, {"normalization": "schmidt"}, {"min_degree": 3, "normalization": "schmidt"}):
        lost = Transform(radius_m=RADIUS * 1e40, **asked).apply(model)
        assert refusal(require_representable, lost.covariance).startswith(
            "The scaled covariances leave the range of float64 at degree 4."
        )
        require_representable(cut(lost, max_degree=3).covariance)
    # A variance of 1e-300 fits, but leaves no room for the covariances beside it, unless the source had it so.
    small = build(
        [(1, 0, 1.0, 0.0), (2, 0, 1.0, 0.0)], covariance=dense_covariance(["C001000", "C002000"], np.eye(2) * 1e-300)
    )
    require_representable(cut(small, max_degree=1).covariance)
    assert "degree 1." in refusal(require_representable, renormalize(small, "schmidt").covariance)


def test_rates_only_become_the_change_since_their_epoch():
    model = build([(2, 0, 0.0, 0.0)], [(2, 0, 3.0, 0.0, *TREND)], rates_only=True, full_field=False)
    found = move_to_epoch(model, TEN_YEARS_ON)
    assert (found.load().c.tolist(), found.info.epoch) == ([30.0], "2010-01-01T00:00:00")
    assert (found.info.rates_only, found.info.time_variable, found.info.full_field) == (False, False, False)
    infos = [model.info, sample("rates").info]
    assert change_notes(infos, TEN_YEARS_ON) == ["sample holds only rates, and gives the change since its epoch."]
    assert change_notes(infos, None) == []


def test_a_missing_epoch_is_noted_once():
    infos = [sample(kind).info for kind in ("static", "rates", "periodic", "rates only")]
    assert missing_epoch_notes(infos) == ["No epoch was given: reference values.", "These are the yearly rates."]
    assert missing_epoch_notes(infos[:1]) == []


@pytest.mark.parametrize(
    ("names", "matrix", "expected"),
    [
        (["C002000", "CD002000"], [[9, 0], [0.5, 0.16]], 9 + 2 * 10 * 0.5 + 16),
        (["C002000"], [[9]], 9 + 16),
        (["CD002000"], [[0.16]], 9 + 16),
    ],
)
def test_a_sigma_at_an_epoch_counts_what_lies_outside_the_matrix(names, matrix, expected):
    model = build([(2, 0, 1.0, 0.0, 3.0, 0.0)], [(2, 0, 1.0, 0.0, 0.4, 0.0, *TREND)], dense_covariance(names, matrix))
    found = move_to_epoch(model, TEN_YEARS_ON)
    assert found.covariance.parameters.names == ["C002000"]
    assert [found.covariance.diagonal()[0], found.load().sigma_c[0] ** 2] == pytest.approx([expected] * 2)


def test_a_covariance_without_sigmas_moves_with_gm_and_degree_zero():
    matrix = dense_covariance(["CD000000", "GM", "C000000"], [[0.01, 0, 0], [0.02, 4, 0], [0, 0.3, 1]])
    parameters = {"GM": 7.0, "CD000000": 2.0}
    model = build([(0, 0, 1.0, 0.0)], [(0, 0, 2.0, 0.0, *TREND)], matrix, parameters=parameters)
    found = move_to_epoch(model, TEN_YEARS_ON)
    assert (found.load().c.tolist(), found.load().sigma_c, found.info.parameters) == ([21.0], None, {"GM": 7.0})
    rows = found.covariance.parameters.find(["C000000", "GM"])
    np.testing.assert_allclose(found.covariance.symmetric_block(rows), [[2, 0.5], [0.5, 4]])
    assert found.covariance.triangle == matrix.triangle


def test_a_periodic_term_follows_its_own_period():
    terms = [(2, 0, 3.0, 0.0, Term.COSINE, 2000.0, FOREVER, 20.0), (2, 0, 5.0, 0.0, Term.SINE, 2000.0, FOREVER, 40.0)]
    assert move_to_epoch(build([(2, 0, 1.0, 0.0)], terms), TEN_YEARS_ON).load().c[0] == pytest.approx(1 - 3 + 5)


def test_pieces_need_an_epoch_that_they_cover():
    model = sample("piecewise")
    assert refusal(require_not_piecewise, model).endswith("from 2000-01-01T00:00:00 to before 2020-01-01T00:00:00.")
    assert move_to_epoch(model, datetime(2000, 1, 1)).info.valid_from is None
    assert "holds only from" in refusal(move_to_epoch, model, datetime(2020, 1, 1))
    spans = [(2000.0, 2010.0), (2011.0, 2020.0)]
    rows = [(2, 0, 0.0, 0.0), (2, 1, 0.0, 0.0), (3, 0, 0.0, 0.0)]
    broken = build(rows, [(2, 1, 1.0, 0.0, Term.OFFSET, *span, 0.0) for span in spans])
    assert refusal(move_to_epoch, broken, TEN_YEARS_ON) == (
        "No interval of coefficient (2, 1) covers 2010-01-01T00:00:00. Choose another epoch."
    )


def test_rates_without_an_epoch_are_not_evaluated():
    model = build([(2, 0, 1.0, 0.0)], [(2, 0, 1.0, 0.0, Term.TREND, np.nan, FOREVER, 0.0)])
    assert refusal(move_to_epoch, model, TEN_YEARS_ON) == (
        "The product gives rates without a reference epoch, so it has no value at an epoch. "
        "Leave out epoch to get the rates."
    )


def test_a_slice_beyond_the_terms_in_time_is_static():
    info = cut(sample("piecewise"), min_degree=4).info
    assert (info.time_variable, info.valid_from, info.valid_to) == (False, None, None)


@pytest.mark.parametrize("minimum", ["min_degree", "min_order"])
def test_rows_below_a_minimum_cannot_refuse_the_slice(minimum):
    terms = [(0, 0, 1.0, 0.0, Term.TREND, np.nan, FOREVER, 0.0), (1, 1, 2.0, 0.0, *TREND)]
    model = build([(0, 0, 1.0, 0.0), (1, 1, 1.0, 0.0)], terms)
    assert Transform(epoch=TEN_YEARS_ON, **{minimum: 1}).apply(model).load().c.tolist() == [21]


def test_degree_zero_keeps_its_own_sigma_beside_a_rate_in_the_matrix():
    matrix = dense_covariance(["CD000000"], [[0.16]])
    model = build([(0, 0, 1.0, 0.0, 3.0, 0.0)], [(0, 0, 1.0, 0.0, 0.4, 0.0, *TREND)], matrix)
    assert move_to_epoch(model, TEN_YEARS_ON).load().sigma_c.tolist() == [pytest.approx(5)]
