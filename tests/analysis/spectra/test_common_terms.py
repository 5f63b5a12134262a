import math

import pytest

from sharchive.analysis.spectra.common_terms import Terms, commonest, on_terms, own_terms
from sharchive.analysis.spectra.power import spectrum
from tests.support.kinds import GM, RADIUS, build, refusal, topography

ROWS = [(3, 0, 7**0.5, 0.0, 7**0.5 / 10, 0.0)]
MAGNETIC = {"kind": "magnetic", "coefficient_unit": "nT", "gm_m3_s2": None, "normalization": "schmidt"}
OTHER = {"kind": "other", "gm_m3_s2": None}


def converted(model, reference):
    return on_terms(spectrum(model), model.info, own_terms(reference.info))


@pytest.mark.parametrize(
    ("model", "reference", "signal"),
    [
        (build(ROWS, radius_m=2 * RADIUS, gm_m3_s2=3 * GM), build(ROWS), 3 * 2**3),
        (build(ROWS, normalization="schmidt"), build(ROWS), 7**-0.5),
        (build(ROWS, normalization="unnormalized"), build(ROWS), 7**-0.5),
        (build(ROWS, normalization="orthonormal"), build(ROWS), (4 * math.pi) ** -0.5),
        (topography(ROWS, "km", radius_m=3e6), topography(ROWS), 1000),
        (topography(ROWS, "1", radius_m=3e6), topography(ROWS), 3e6),
        (build(ROWS, radius_m=2 * RADIUS, **MAGNETIC), build(ROWS, **MAGNETIC), 2**5),
        (build(ROWS, **MAGNETIC | {"normalization": "4pi"}), build(ROWS, **MAGNETIC), 7**0.5),
        (build(ROWS, **OTHER), build(ROWS, **OTHER), 1),
    ],
)
def test_signal_and_error_take_the_factor_of_their_kind(model, reference, signal):
    found = converted(model, reference)
    assert [*found.signal_rms, *found.error_rms] == pytest.approx([signal, signal / 10])


@pytest.mark.parametrize(
    ("model", "reference", "reason"),
    [
        (build(ROWS, normalization="unknown"), build(ROWS), "normalization is unknown"),
        (topography(ROWS, "unknown"), topography(ROWS), "unit of its coefficients is unknown"),
        (build(ROWS, coefficient_unit="m", **OTHER), build(ROWS, **OTHER), "Its unit is m"),
        (build(ROWS, radius_m=1.0, **OTHER), build(ROWS, **OTHER), "no rule"),
        (build([(2000, 0, 1.0, 0.0)], radius_m=2 * RADIUS), build(ROWS), "float64"),
        (build([(2000, 0, 1.0, 0.0)], radius_m=RADIUS / 2), build(ROWS), "float64"),
    ],
)
def test_what_cannot_be_converted_is_refused(model, reference, reason):
    assert reason in refusal(converted, model, reference)


def test_the_commonest_radius_is_taken_with_its_first_gm():
    offered = [Terms("4pi", "1", radius, gm) for radius, gm in ((1.0, 5.0), (2.0, 6.0), (2.0, 7.0))]
    assert commonest(offered) == Terms("4pi", "1", 2.0, 6.0)


def test_only_gravity_has_a_gm_and_topography_is_in_metres():
    assert own_terms(topography(ROWS, "km").info) == Terms("4pi", "m", None, None)
    assert own_terms(topography(ROWS).with_info(rates_only=True).info).unit == "m/yr"
    assert own_terms(build(ROWS, kind="other").info) == Terms("4pi", "1", RADIUS, None)


def test_a_converted_spectrum_names_its_terms_and_keeps_a_degree_without_power():
    model = build([(2, 0, 0.0, 0.0, 0.0, 0.0), *ROWS], **MAGNETIC | {"normalization": "unnormalized"})
    found = converted(model, build(ROWS, **MAGNETIC))
    assert (found.degree.tolist(), found.signal_rms[0]) == ([2, 3], 0)
    assert (found.unit, found.normalization) == ("nT", "schmidt")
