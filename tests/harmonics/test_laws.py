"""What holds for every kind of model under every transform and pair of transforms."""

from itertools import combinations, permutations

import numpy as np
import pytest

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.transform import Transform
from tests.support import oracle
from tests.support.kinds import DEGREE, KINDS, sample, variants

STEPS = [
    {"min_degree": 3},
    {"max_degree": 3},
    {"min_order": 1},
    {"max_order": 1},
    {"epoch": oracle.EPOCH},
    {"tide_system": "zero_tide"},
    {"radius_m": 6.5e6},
    {"gm_m3_s2": 4.1e14},
    {"normalization": "unnormalized"},
    {"normalization": "schmidt"},
    {"normalization": "orthonormal"},
]
PAIRS = [one | other for one, other in combinations(STEPS, 2) if one.keys() != other.keys()]
each_kind = pytest.mark.parametrize("kind", KINDS)


def has_no_answer(info, asked):
    if info.kind == "topography":
        return bool(asked.keys() & {"tide_system", "radius_m", "gm_m3_s2"})
    return "tide_system" in asked and not info.full_field


def window(asked):
    degrees = range(asked.get("min_degree", 0), asked.get("max_degree", DEGREE) + 1)
    orders = range(asked.get("min_order", 0), asked.get("max_order", DEGREE) + 1)
    return lambda n, m: n in degrees and m in orders


def assert_same_field(source, result, asked, tide_on=None):
    keeps = window(asked)
    value, sigma = oracle.evaluate(source, keeps=keeps)
    if "tide_system" in asked and keeps(2, 0):
        value += oracle.permanent_tide(tide_on or source.info)
    found = oracle.evaluate(result, keeps=keeps)
    assert found[0] == pytest.approx(value, rel=1e-12), asked
    assert found[1] == pytest.approx(sigma, rel=1e-11), asked


def assert_same_rows(source, result, asked):
    keeps = window(asked)
    expected = [pair for pair in oracle.pairs(source) if keeps(*pair)]
    allowed = [expected, [(0, 0), *expected]] if keeps(0, 0) and (0, 0) not in expected else [expected]
    assert oracle.pairs(result) in allowed, asked


def assert_flags_follow(result):
    info = result.info
    terms = oracle.records(result.variations, info.degree)
    names = result.covariance.parameters.names if result.covariance else []
    assert info.time_variable == (bool(terms) or info.rates_only)
    assert info.periodic == any(term["term"] >= oracle.COSINE for term in terms)
    assert bool(info.valid_from) == bool(info.valid_to) == any(term["end"] < np.inf for term in terms)
    assert (info.has_covariance, info.covariance_parameters, info.has_sigmas) == (bool(names), len(names), True)
    numbers = {name: (value, sigma) for name, _, value, sigma in oracle.summands(result, oracle.YEARS, window({}))}
    assert info.parameters == pytest.approx({n: numbers[n][0] for n in names if n[1] == "D"}, rel=1e-14, abs=0)
    if names:
        np.testing.assert_allclose(result.covariance.diagonal(), [numbers[name][1] ** 2 for name in names], rtol=1e-11)


def assert_laws(source, asked):
    if has_no_answer(source.info, asked):
        with pytest.raises(Impossible, match="Leave out"):
            Transform(**asked).apply(source)
        return
    result = Transform(**asked).apply(source)
    assert_same_field(source, result, asked)
    assert_same_rows(source, result, asked)
    assert_flags_follow(result)
    assert result.info.rates_only == (source.info.rates_only and "epoch" not in asked)
    for fact in asked.keys() & {"tide_system", "radius_m", "gm_m3_s2", "normalization"}:
        assert getattr(result.info, fact) == asked[fact]


@each_kind
def test_one_transform_keeps_the_field_its_sigma_and_the_rows(kind):
    for source in variants(kind):
        for asked in STEPS:
            assert_laws(source, asked)


@each_kind
def test_two_transforms_at_once_keep_the_field_its_sigma_and_the_rows(kind):
    for source in variants(kind):
        for asked in PAIRS:
            assert_laws(source, asked)


@each_kind
def test_two_transforms_give_the_same_field_in_either_order(kind):
    source = sample(kind, covariance=True)
    for first, second in permutations(STEPS[4:], 2):
        if not has_no_answer(source.info, first | second):
            between = Transform(**first).apply(source)
            result = Transform(**second).apply(between)
            # The permanent tide is a fixed shift of C20, on whatever radius and GM the model has by then.
            assert_same_field(source, result, first | second, between.info if "tide_system" in second else None)


@pytest.mark.parametrize("normalization", ["unnormalized", "schmidt", "orthonormal"])
def test_an_absent_degree_zero_means_the_whole_mass_in_every_normalization(normalization):
    source = sample("rates", covariance=True, normalization=normalization)
    for asked in [*STEPS, {"normalization": "4pi"}, {"normalization": "4pi", "gm_m3_s2": 4.1e14}]:
        result = Transform(**asked).apply(source)
        assert_same_field(source, result, asked)
        assert_same_field(source, result.with_degree_zero(), asked)


def test_the_laws_hold_across_bands(monkeypatch):
    monkeypatch.setattr("sharchive.harmonics.tables.BAND_ROWS", 2)
    everything = {name: value for step in STEPS[3:] for name, value in step.items()}
    source = sample("periodic", covariance=True)
    assert_laws(source, everything)
    result = Transform(**everything).apply(source)
    for name, column in result.load().columns().items():
        assert np.concatenate([getattr(band, name) for band in result.bands()]).tolist() == column.tolist()
