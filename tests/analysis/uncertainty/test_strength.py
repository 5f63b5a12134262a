import numpy as np
import pytest

from sharchive.analysis.summation.lattice import lattice
from sharchive.analysis.summation.sites import Sites
from tests.analysis.bodies import MOON
from tests.analysis.closed_forms import SURFACE, harmonics_at, refusal, values
from tests.analysis.matrices import names_of, random_covariance, stored, terms_to

N, M = np.indices((21, 21))
SIGNAL = 1e-6 * (1 + 1j * (M > 0))


@pytest.mark.parametrize("facts", [{}, {"kind": "topography", "coefficient_unit": "km"}], ids=["gravity", "km"])
@pytest.mark.parametrize(
    ("weak", "trusted"), [([], 20), (range(12, 21), 11), ([5], 20), ([5, 10], 4), ([5, 11, 12], 10), ([20], 19)]
)
def test_a_weak_degree_counts_if_another_follows_within_five(weak, trusted, facts):
    model = MOON.model(SIGNAL, sigmas=SIGNAL * np.where(np.isin(N, weak), 1.01, 0.99), **facts)
    assert (values(model, "trusted_degree", SURFACE) == trusted).all()


def test_zonal_errors_weaken_the_poles_alone():
    # At a pole the variance is (2n+1) sigma^2, and on the equator at most 4/pi sigma^2. The power is (2n+1) 1e-12.
    model = MOON.model(SIGNAL, sigmas=1e-6 * N / 9.5 * (M == 0))
    assert values(model, "trusted_degree", lattice(90).sites()).tolist() == [[9] * 4, [20] * 4, [9] * 4]


@pytest.mark.parametrize("storage", ["rows", "columns"])
def test_a_covariance_is_judged_degree_by_degree_at_each_place(storage):
    terms = terms_to(6)
    degree = np.array([n for _, n, _ in terms])
    matrix = random_covariance(len(terms)) * np.outer(degree, degree) * (1e-6 / 4) ** 2
    model = MOON.model(SIGNAL[:7, :7], covariance=stored(names_of(terms), matrix, storage))
    grid = lattice(30).sites()
    latitude, longitude = (axis.ravel() for axis in np.broadcast_arrays(grid.latitude_deg, grid.longitude_deg))
    expected = []
    for place in zip(latitude, longitude, strict=True):
        harmonics = harmonics_at(*place, 6)
        row = np.array([harmonics[n, m].real if letter == "C" else harmonics[n, m].imag for letter, n, m in terms])
        weak = [n for n in range(2, 7) if (row * (degree == n)) @ matrix @ (row * (degree == n)) >= (2 * n + 1) * 1e-12]
        expected.append(weak[0] - 1 if len(weak) > 1 or weak == [6] else 6)
    assert len(set(expected)) > 1
    assert values(model, "trusted_degree", grid).ravel().tolist() == expected
    assert values(model, "trusted_degree", Sites.points(latitude, longitude)).tolist() == expected


def test_errors_without_a_signal_are_refused():
    model = MOON.model(SIGNAL * (N < 5), sigmas=SIGNAL * (N >= 5))
    assert "No degree has both" in refusal(model, "trusted_degree", SURFACE)
