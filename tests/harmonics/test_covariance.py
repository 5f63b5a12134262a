import numpy as np
import pytest

from sharchive.harmonics import covariance
from sharchive.harmonics.covariance import Entries, Parameters, SparseCovariance
from tests.support.kinds import dense_covariance, refusal

MATRIX = np.add.outer(np.arange(1.0, 6), np.arange(1.0, 6)) + np.outer(np.arange(5), np.arange(5)) * 10
NAMES = ["C002000", "GM", "SD003001", "CO+255.555002002", "S10000999"]


def test_names_hold_their_degree_and_order():
    names = Parameters(NAMES)
    assert names.prefix.tolist() == ["C", "", "SD", "CO+255.555", "S"]
    assert (names.degree.tolist(), names.order.tolist()) == ([2, -1, 3, 2, 1000], [0, -1, 1, 2, 999])
    assert [covariance.parameter_name("S", degree, 999) for degree in (999, 1000)] == ["S999999", "S10000999"]


def test_names_are_found_in_any_case_and_as_a_url_delivers_them():
    names = Parameters(NAMES)
    assert names.find(["gm", "co 255.555002002", "C002000"]).tolist() == [1, 3, 0]
    assert Parameters(["GM", "Love k2"]).find(["love K2"]).tolist() == [1]
    assert refusal(names.find, ["GM", "K2", "K3"]) == (
        "The covariance has no parameter 'K2'. Its 5 names run from C002000 to S10000999."
    )


@pytest.mark.parametrize("chunk", [1, 4, 1000])
def test_a_triangle_is_walked_in_the_order_of_its_storage(chunk, monkeypatch):
    monkeypatch.setattr(covariance, "CHUNK_ENTRIES", chunk)
    for triangle, expected in [("rows", np.triu_indices(6)), ("columns", np.tril_indices(6)[::-1])]:
        parts = list(covariance.walk_triangle(6, triangle))
        rows, columns = np.concatenate(parts, axis=1)
        assert (rows.tolist(), columns.tolist()) == (expected[0].tolist(), expected[1].tolist())
        assert max(len(part[0]) for part in parts) <= max(chunk, 6)
        assert len(parts) == 1 or chunk < 21
        for indices in ((rows, columns), (columns, rows)):
            assert covariance.packed_index(*indices, 6, triangle).tolist() == list(range(21))
    assert [covariance.packed_size(size) for size in (0, 1, 6)] == [0, 1, 21]


def test_the_last_entry_of_a_huge_triangle_lies_beyond_32_bits():
    last = np.array([99_999], dtype=np.int32)
    for triangle in ("rows", "columns"):
        assert covariance.packed_index(last, last, 100_000, triangle).tolist() == [5_000_049_999]


@pytest.mark.parametrize("band_rows", [1, 1000])
def test_blocks_come_in_the_order_asked(band_rows, monkeypatch):
    monkeypatch.setattr("sharchive.harmonics.tables.BAND_ROWS", band_rows)
    matrix = dense_covariance(NAMES, MATRIX)
    for chosen in (np.array([3, 0, 3, 1]), np.array([1, 2, 4])):
        assert matrix.symmetric_block(chosen).tolist() == MATRIX[np.ix_(chosen, chosen)].tolist()
    assert matrix.block(np.array([4, 0]), np.array([1, 2, 3])).tolist() == MATRIX[[4, 0], 1:4].tolist()
    assert matrix.diagonal().tolist() == np.diag(MATRIX).tolist()
    assert matrix.diagonal(np.array([], dtype=int)).tolist() == []


def test_what_a_sparse_table_leaves_out_is_zero():
    matrix = SparseCovariance(Parameters(NAMES[:4]), Entries(np.array([1, 2]), np.array([1, 0]), np.array([5.0, 7.0])))
    assert matrix.symmetric_block(np.arange(4)).tolist() == [[0, 0, 7, 0], [0, 5, 0, 0], [7, 0, 0, 0], [0] * 4]
    assert matrix.diagonal(np.array([3])).tolist() == [0]


def test_a_subset_keeps_its_entries_and_its_order_of_storage():
    matrix = dense_covariance(NAMES, MATRIX)
    part = covariance.subset(matrix, np.array([1, 4]))
    assert (part.parameters.names, part.triangle) == (["GM", "S10000999"], "columns")
    assert part.symmetric_block(np.arange(2)).tolist() == MATRIX[np.ix_([1, 4], [1, 4])].tolist()
    assert (covariance.subset(matrix, np.arange(5)), covariance.subset(matrix, np.arange(0))) == (matrix, None)


def test_correlations_need_positive_variances_and_do_not_round_past_one():
    found = covariance.to_correlation(np.array([[3.0, 1, 1], [-1.5, 1, 1]]), np.array([4, 0.25]), np.array([9, 0, -1]))
    np.testing.assert_array_equal(found, [[0.5, np.nan, np.nan], [-1, np.nan, np.nan]])
    variances = np.random.default_rng(1).uniform(1, 9, 50)
    for sign in (1, -1):
        assert set(np.diag(covariance.to_correlation(sign * np.diag(variances), variances, variances))) == {sign}
    assert covariance.to_correlation(np.array([[1e300]]), np.array([1e-300]), np.array([1e-300])) == np.inf


def test_parameters_by_degree_begin_with_those_that_are_no_coefficient():
    names = ["C003000", "S002001", "C002002", "C002001", "GM"]
    assert covariance.Parameters(names).by_degree().tolist() == [4, 3, 1, 2, 0]
