"""Convert a gravity field of the Earth between the tide-free, zero-tide and mean-tide systems."""

import numpy as np

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import Parameter
from sharchive.harmonics.model import Model, ModelInfo, TideSystem
from sharchive.harmonics.normalization import factor_from_4pi

# C20(zero_tide) - C20(tide_free) for the Earth, 4-pi normalized (IERS Conventions 2010, section 6.2.2).
PERMANENT_TIDE_C20 = -4.1736e-9
# C20(mean_tide) - C20(zero_tide): the Sun's and Moon's own permanent potential at the surface, A0 H0 of that section.
DIRECT_TIDE_C20 = 4.4228e-8 * -0.31460
_C20_FROM_ZERO_TIDE = {"tide_free": -PERMANENT_TIDE_C20, "zero_tide": 0.0, "mean_tide": DIRECT_TIDE_C20}


def _holds_permanent_tide(info: ModelInfo) -> bool:
    return info.target == "EARTH" and info.kind == "gravity" and info.full_field


def converts_to(info: ModelInfo, tide_system: TideSystem) -> bool:
    """Return whether `tide_system` differs from the model's, and the model can be converted to it."""
    are_known = {tide_system, info.tide_system} <= _C20_FROM_ZERO_TIDE.keys()
    return _holds_permanent_tide(info) and are_known and tide_system != info.tide_system


def c20_shift(source: TideSystem, wanted: TideSystem) -> float | None:
    """Return the shift of a 4-pi normalized C20 from `source` to `wanted`, or None if either is unknown."""
    if "unknown" in (source, wanted):
        return None
    return _C20_FROM_ZERO_TIDE[wanted] - _C20_FROM_ZERO_TIDE[source]


def change_tide_system(model: Model, tide_system: TideSystem) -> Model:
    """Shift C20 by the permanent tide, in the model's normalization (IERS Conventions 2010, section 6.2.2)."""
    info = model.info
    if tide_system == info.tide_system:
        return model
    if not _holds_permanent_tide(info):
        raise Impossible.of(
            "Tide systems are converted only for full gravity fields of the Earth; this is a {} model "
            "of {}{}. Leave out `tide_system`.",
            info.kind,
            info.target,
            "" if info.full_field else " and no full field",
        )
    if not converts_to(info, tide_system):
        raise Impossible.of(
            "The model's tide system is {}, and {} was asked for. Only known systems "
            "convert to each other. Leave out `tide_system`, or {}.",
            info.tide_system,
            tide_system,
            Parameter("upload the product with that field", in_commands="give --source-tide-system"),
        )
    degree = np.array([2])
    shift = c20_shift(info.tide_system, tide_system)
    assert shift
    shifted = model.with_zonals_added(degree, shift * factor_from_4pi(info.normalization, degree, np.array([0])))
    return shifted.with_info(tide_system=tide_system)
