import numpy as np
import pytest

from sharchive.harmonics.covariance import subset
from tests.analysis.matrices import STORAGES, as_given, names_of, random_covariance, terms_to


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("kept", [np.arange(9), np.array([0, 2, 3, 4, 7, 8])], ids=["whole", "subset"])
def test_lines_are_the_stored_triangle_with_zeros_beside_it(storage, kept):
    matrix = random_covariance(9)
    covariance, matrix = subset(as_given(names_of(terms_to(2)), matrix, storage), kept), matrix[np.ix_(kept, kept)]
    for first, stop in zip(*np.triu_indices(len(kept) + 1, 1), strict=True):
        expected = np.triu(matrix)[first:stop, first:] if storage == "rows" else np.tril(matrix)[first:stop, :stop]
        np.testing.assert_array_equal(covariance.lines(first, stop), expected, strict=True)
