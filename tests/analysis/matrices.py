"""Random covariances, in each of the ways in which they are stored."""

import numpy as np

from sharchive.formats.reading.packed_covariance import PackedCovariance
from sharchive.formats.source import BytesSource
from sharchive.harmonics.covariance import Entries, Parameters, SparseCovariance

STORAGES = ("rows", "columns", "sparse")


def terms_to(degree):
    return [(letter, n, m) for n in range(degree + 1) for m in range(n + 1) for letter in ("CS" if m else "C")]


def names_of(terms, rate=""):
    return [f"{letter}{rate}{n:03d}{m:03d}" for letter, n, m in terms]


def random_covariance(size, seed=0):
    root = np.random.default_rng(seed).normal(size=(size, size))
    return root @ root.T / size


def as_given(names, matrix, storage):
    parameters, size = Parameters(list(names)), len(names)
    lower = [indices.astype(np.int32) for indices in np.tril_indices(size)]
    if storage == "sparse":
        return SparseCovariance(parameters, Entries(*lower, matrix[*lower]))
    packed = matrix[np.triu_indices(size)] if storage == "rows" else matrix[*lower]
    order, dtype = ("big", ">f8") if storage == "rows" else ("little", "<f8")
    return PackedCovariance(
        parameters, BytesSource("m", bytes(24) + packed.astype(dtype).tobytes()), 24, order, storage
    )


def stored(names, matrix, storage):
    """Shuffle the parameters, with a GM among them whose entries would swamp the rest."""
    whole = np.pad(matrix, (0, 1), constant_values=1e6)
    order = np.random.default_rng(2).permutation(len(whole))
    return as_given(np.array([*names, "GM"])[order].tolist(), whole[np.ix_(order, order)], storage)
