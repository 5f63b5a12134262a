import numpy as np
import pytest

from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.harmonics.errors import Impossible
from tests.analysis.bodies import MOON
from tests.analysis.closed_forms import SURFACE, random_pairs
from tests.analysis.matrices import as_given, stored

PAIRS = random_pairs(4, 1e-6)
SIGMAS = np.full(PAIRS.shape, 1e-9 + 1e-9j)
N = np.arange(5)[:, None]
NAMES = ["C002000", "C003000"]


def field_of(model, **request):
    return prepare_field(model, FieldRequest(quantity="geoid", sigma=True, **request))


@pytest.mark.parametrize(
    ("facts", "source", "words"),
    [
        ({"sigmas": SIGMAS, "sigma_kind": "formal"}, "sigmas", ["as uncorrelated", "errors are formal"]),
        ({"sigmas": SIGMAS * (N < 3)}, "sigmas", ["as uncorrelated", "16 coefficients of degrees 3 to 4", "GM is"]),
        (
            {"sigmas": SIGMAS, "covariance": stored(NAMES, np.eye(2), "rows")},
            "covariance",
            ["covariance of 2 coefficients", "The 19 coefficients outside", "GM is held fixed"],
        ),
        ({"sigmas": SIGMAS, "covariance": stored(NAMES, 1 - np.eye(2), "sparse")}, "sigmas", ["uncorrelated", "GM"]),
    ],
)
def test_the_notes_say_where_the_errors_come_from(facts, source, words):
    budget = field_of(MOON.model(PAIRS, **facts)).budget
    assert budget.source == source
    assert all(part in note for part, note in zip(words, budget.notes, strict=True))


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (MOON.model(PAIRS), "neither sigmas nor a covariance"),
        (MOON.model(PAIRS, sigmas=SIGMAS * (N < 2)), "neither sigmas nor a covariance"),
        (MOON.model(PAIRS, sigmas=np.where(N == 3, -SIGMAS, SIGMAS)), "negative sigma at degree 3"),
        (MOON.model(PAIRS, sigmas=SIGMAS).with_info(degree=2701), "max_degree=2700"),
        (MOON.model(PAIRS, covariance=stored(NAMES, np.array([[1, 3], [3, 1.0]]), "rows")), "not positive definite"),
        (MOON.model(PAIRS, covariance=stored(NAMES, np.array([[1, np.nan], [np.nan, 1]]), "rows")), "not finite"),
    ],
)
def test_errors_that_are_not_known_are_refused(model, words):
    with pytest.raises(Impossible, match=words):
        field_of(model).sigmas(SURFACE)


def test_a_negative_sigma_outside_the_sum_does_no_harm():
    model = MOON.model(PAIRS, sigmas=np.where(N == 3, -SIGMAS, SIGMAS))
    np.testing.assert_allclose(field_of(model, min_degree=4).sigmas(SURFACE), 3e-9 * MOON.radius_m)


def test_a_singular_covariance_gives_zero_where_its_errors_cancel():
    model = MOON.model(PAIRS, covariance=as_given(NAMES, np.outer([7**0.5, -(5**0.5)], [7**0.5, -(5**0.5)]), "rows"))
    north, south = field_of(model).sigmas(SURFACE)[:2] / MOON.radius_m
    assert (north, south) == pytest.approx((0, 2 * 35**0.5), abs=1e-6)


def test_the_note_on_exact_coefficients_names_their_first_and_last_degree():
    pairs = np.zeros((5, 5), complex)
    pairs[2, 2] = pairs[4, 0] = 1e-6
    notes = field_of(MOON.model(pairs, sigmas=SIGMAS * (N == 3))).budget.notes
    assert "2 coefficients of degrees 2 to 4" in notes[1] and notes[2].endswith("no error.")


def test_a_coefficient_counts_as_exact_only_if_it_is_in_the_sum():
    pairs = np.zeros((5, 5), complex)
    pairs[2, 0], pairs[2, 1], pairs[4, 1] = 1j, 1, 1j
    assert "2 coefficients of degrees 2 to 4" in field_of(MOON.model(pairs, sigmas=SIGMAS * (N == 3))).budget.notes[1]


def test_a_refusal_names_the_model_and_the_first_degree_at_fault():
    with pytest.raises(Impossible, match="made has a negative sigma at degree 3"):
        field_of(MOON.model(PAIRS, sigmas=np.where(N >= 3, -SIGMAS, SIGMAS)))
    with pytest.raises(Impossible, match="made has neither"):
        field_of(MOON.model(PAIRS))
