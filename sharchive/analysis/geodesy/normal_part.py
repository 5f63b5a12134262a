"""Split a gravity model into the normal field of an ellipsoid and the remainder."""

from dataclasses import replace

import numpy as np

from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients, Floats, Integers, LazyRows

# By this degree, even Vesta's normal zonals are below 1e-20.
_LAST_ZONAL = 120


def normal_zonals(
    info: ModelInfo, ellipsoid: Ellipsoid, first: int, last: int = _LAST_ZONAL
) -> tuple[Integers, Floats]:
    """Return the even degrees in a range, and the normal field's C(n,0) on the model's radius and GM."""
    assert info.gm_m3_s2
    degree = np.arange(first + first % 2, min(last, _LAST_ZONAL) + 1, 2)
    return degree, ellipsoid.zonals(degree, info.radius_m, info.gm_m3_s2)


def without_zonals(model: Model, ellipsoid: Ellipsoid) -> Model:
    """Subtract the normal field's zonals from degree 2 to the model's last. The model is static and 4-pi normalized."""
    degree, zonals = normal_zonals(model.info, ellipsoid, 2, model.info.degree)
    return model.with_zonals_added(degree, -zonals)


def filtered(model: Model, ellipsoid: Ellipsoid, by_degree: Floats) -> Model:
    """Weight the model by degree, leaving its normal field unweighted. A correction has no normal field to keep."""
    if (by_degree == 1).all():
        return model

    def read(first: int, last: int) -> Coefficients:
        rows = model.coefficients.between(first, last)
        return rows.scaled(by_degree[rows.degree])

    weighted = replace(model, coefficients=LazyRows(read))
    if not model.info.full_field:
        return weighted
    degree, zonals = normal_zonals(model.info, ellipsoid, 0, model.info.degree)
    return weighted.with_zonals_added(degree, (1 - by_degree[degree]) * zonals)
