"""A quick map of a model that is in no catalog."""

from dataclasses import dataclass
from datetime import datetime

from app.pictures.globe import centre_of, paint_globe, pixel_centres
from app.pictures.maps import Picture
from sharchive.analysis.fields.answers import answer
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.quantities import quantities_of
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model
from sharchive.harmonics.transform import Transform

# The map is redrawn after each change to the form, so it has 0.5° pixels and only the degrees that they resolve.
_WIDTH = 720
_HIGHEST_DEGREE = 180


@dataclass(frozen=True, slots=True)
class Globe:
    picture: Picture
    quantity: str
    min_degree: int
    max_degree: int
    without_flattening: bool


def globe_of(model: Model, epoch: datetime | None) -> Globe:
    info = model.info
    if not quantities_of(info) or info.degree < 2:
        raise Impossible("Maps are drawn for gravity, topography and magnetic models from degree 2.")
    request = FieldRequest(
        min_degree=2 if info.kind == "gravity" else 1,
        max_degree=min(info.degree, _HIGHEST_DEGREE),
        remove_flattening=info.full_field and info.kind != "magnetic",
    )
    field = prepare_field(Transform(epoch=epoch).apply(model), request)
    picture = paint_globe(answer(field, pixel_centres(_WIDTH, centre_of(info))))
    return Globe(picture, field.quantity, field.min_degree, field.max_degree, field.remove_flattening)
