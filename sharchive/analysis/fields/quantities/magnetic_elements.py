"""The magnetic elements: the field's direction and strength, from its components X (north), Y (east), Z (down)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sharchive.analysis.fields import derivatives
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.quantities.magnetic import VECTOR, north_east_down, require_nanotesla
from sharchive.analysis.fields.quantity import Quantity
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import warning
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.tables import Floats

# The World Magnetic Model's blackout zones begin here.
_WEAKEST_FOR_A_COMPASS_NT = 2000
_DEGREES_PER_RADIAN = 180 / np.pi


def _xyz(field: Field, sites: Sites) -> Floats:
    return derivatives.evaluate(north_east_down(field, sites), field.series, field.places(sites))


def _require_field(info: ModelInfo) -> None:
    require_nanotesla(info)
    if info.rates_only:
        raise Impossible(
            f"{info.id} holds only rates, and the rate of an element needs the field too. Ask for magnetic_field."
        )


def _has_dipole(field: Field) -> bool:
    """Return whether the sum includes degree 1. A crustal model, such as MF7, begins at a higher degree."""
    rows = field.model.coefficients.between(1, 1)
    return field.min_degree <= 1 and bool(rows.c.any() or rows.s.any())


def _notes(field: Field) -> list[str]:
    notes = ["The values are the first model's element less the second's."] if field.less else []
    if not all(_has_dipole(part) for part in (field, field.less) if part):
        notes.append(
            warning(
                "a sum holds no dipole, so this is the element of the higher degrees alone. It is neither what a "
                "compass or magnetometer reads, nor what those degrees add to that."
            )
        )
    return notes


def _compass_notes(field: Field, sites: Sites) -> list[str]:
    if not _has_dipole(field):
        return []
    is_weak = np.empty(sites.shape, dtype=bool)
    for rings in sites.blocks(field.band_rings(sites)):
        is_weak[rings] = np.hypot(*_xyz(field, sites.take(rings))[:2]) < _WEAKEST_FOR_A_COMPASS_NT
    if not is_weak.any():
        return []
    where = "here" if is_weak.size == 1 else "at all these places"
    if not is_weak.all():
        latitudes = sites.latitude_deg[is_weak.any(axis=1), 0]
        halves = (half for half in (latitudes[latitudes < 0], latitudes[latitudes >= 0]) if len(half))
        spans = " and ".join(" to ".join(dict.fromkeys(f"{end:.4g}" for end in (h.min(), h.max()))) for h in halves)
        where = f"at {is_weak.sum():,} of the {is_weak.size:,} places, at latitude {spans}"
    return [warning(f"the horizontal field is under {_WEAKEST_FOR_A_COMPASS_NT:,} nT {where}. A compass fails there.")]


def _element(name: str, unit: str, formula: Callable[..., Floats], cycle_from: float | None = None) -> Quantity:
    # The cost counts the vector twice: once for the values, and once for the compass warning.
    method = replace(
        VECTOR, partials=None, values=lambda field, sites: formula(*_xyz(field, sites)), syntheses=6, passes=2
    )
    return Quantity(
        name=name,
        kind="magnetic",
        unit=unit,
        per_si_unit=_DEGREES_PER_RADIAN if unit == "deg" else 1.0,
        first_degree=1,
        cycle_from=cycle_from,
        require=_require_field,
        notes=_notes,
        site_notes=_compass_notes,
        on_sphere=method,
        on_ellipsoid=method,
    )


QUANTITIES = (
    _element("declination", "deg", lambda x, y, _: np.arctan2(y, x), cycle_from=-180),
    _element("inclination", "deg", lambda x, y, z: np.arctan2(z, np.hypot(x, y))),
    _element("horizontal_intensity", "nT", lambda x, y, _: np.hypot(x, y)),
    _element("total_intensity", "nT", lambda x, y, z: np.hypot(np.hypot(x, y), z)),
)
