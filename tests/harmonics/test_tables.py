import numpy as np
import pytest

from sharchive.harmonics.tables import BAND_ROWS, Coefficients, degree_bands, triangle_position
from tests.support.kinds import table


@pytest.mark.parametrize(("first", "last"), [(0, 0), (0, 2190), (700, 5400), (99_990, 99_999)])
def test_bands_cover_each_degree_once_and_are_nearly_full(first, last):
    bands = list(degree_bands(first, last))
    assert [degree for low, high in bands for degree in range(low, high + 1)] == list(range(first, last + 1))
    for low, high in bands:
        rows = sum(range(low + 1, high + 2))
        assert rows <= max(BAND_ROWS, low) + high
        assert high == last or rows > BAND_ROWS - 2 * high


def test_a_position_counts_the_pairs_before_it_beyond_32_bits():
    degree, order = np.array([[0, 1, 1, 2, 99_999], [0, 0, 1, 0, 5]], dtype=np.int32)
    assert triangle_position(degree, order).tolist() == [0, 1, 2, 3, 4_999_950_005]


def test_zeros_have_sigmas_on_request_and_the_stored_type_of_indices():
    pairs = np.array([2]), np.array([1])
    assert list(Coefficients.zeros(*pairs).columns()) == ["degree", "order", "c", "s"]
    assert [column.dtype for column in Coefficients.zeros(*pairs, True).columns().values()] == ["i4"] * 2 + ["f8"] * 4


def test_included_pairs_are_zeros_in_their_place():
    rows = table([(2, 1, 5, 6, 7, 8)]).including(np.array([3, 2, 2, 3]), np.array([0, 1, 0, 0]))
    assert (rows.degree.tolist(), rows.order.tolist(), rows.sigma_s.tolist()) == ([2, 2, 3], [0, 1, 0], [0, 8, 0])


def test_filling_stops_at_the_degree_and_at_the_order():
    rows = table([(0, 0, 1, 0), (1, 0, 2, 0), (2, 1, 3, 0)])
    assert rows.filled(1, 3, 2).order.tolist() == [0, 0, 1, 0, 1, 2, 0, 1, 2]
    assert rows.filled(2, 2, 2).c.tolist() == [1, 2, 0, 3, 0]
    assert table([(2, 1, 3, 0), (3, 0, 4, 0)]).filled(3, 3, 1).order.tolist() == [1, 0, 1]
    assert table([(1, 0, 3, 0), (2, 0, 4, 0), (2, 1, 5, 0)]).filled(1, 1, 1).order.tolist() == [0, 1, 0, 1]
