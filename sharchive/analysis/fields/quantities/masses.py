"""Quantities that interpret gravity as surface mass: equivalent water height and the Bouguer disturbance."""

from sharchive.analysis.fields.derivatives import plain_sum
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.quantities.gravity import RADIAL_ATTRACTION
from sharchive.analysis.fields.quantity import MGAL_PER_M_S2, Method, Quantity
from sharchive.analysis.loading import love_number_notes, water_height_weights
from sharchive.harmonics.messages import Note


def _bouguer_notes(field: Field) -> list[str]:
    if field.min_degree != 2:
        return []
    return [
        Note.of(
            "The sum begins at degree 2, so it leaves out the relief's degree 1: the offset of the centre of figure "
            "from the centre of mass, which on Mars is worth hundreds of mGal. Give `min_degree=1` to include it."
        )
    ]


QUANTITIES = (
    Quantity(
        name="water_height",
        kind="gravity",
        body="EARTH",
        unit="m",
        on_surface=True,
        notes=lambda field: love_number_notes(field.max_degree),
        on_sphere=Method(weights=lambda info: water_height_weights(info.radius_m, info.degree), partials=plain_sum),
        on_ellipsoid=None,
    ),
    Quantity(
        name="bouguer_disturbance",
        kind="gravity",
        unit="mGal",
        per_si_unit=MGAL_PER_M_S2,
        takes_topography=True,
        extra_series=2,
        notes=_bouguer_notes,
        on_sphere=RADIAL_ATTRACTION,
        on_ellipsoid=None,
    ),
)
