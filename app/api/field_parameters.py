"""What can be asked of points and grids, checked alike for the API, the pages and the command line."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from app.api.parameters import Altitude, AtEpoch, Latitude, Longitude, Text, Version
from app.api.spelling import with_plus
from sharchive.analysis.fields.preparation import FieldRequest
from sharchive.analysis.fields.quantities import PARTS, QUANTITIES
from sharchive.analysis.geodesy.standards import FORMS, parse_ellipsoid
from sharchive.analysis.summation.lattice import Box
from sharchive.formats.writing.requests import Degree
from sharchive.harmonics.model import TideSystem
from sharchive.harmonics.parameters import CommaSeparated, readable_by


def _ellipsoid(value: Any) -> Any:
    """JSON may give the four numbers as a list."""
    text = ",".join(map(str, value)) if isinstance(value, list) else value
    if isinstance(text, str):
        text = with_plus(text.lower())
        parse_ellipsoid(text)
    return text


def box_of(text: str) -> Box:
    """Read `west,south,east,north`, or raise ValueError."""
    try:
        return Box(*map(float, with_plus(text).split(",")))
    except (TypeError, ValueError):
        raise ValueError("give four numbers, west,south,east,north, such as 5,45,11,48") from None


def _grid_format(value: Any) -> Any:
    name = value.strip().lower() if isinstance(value, str) else value
    return "geotiff" if name in ("tif", "tiff", "gtiff") else name


if TYPE_CHECKING:
    QuantityName = str
    PartName = str
else:
    QuantityName, PartName = Literal[*QUANTITIES], Literal["magnitude", *PARTS]
EllipsoidText = Annotated[Text, BeforeValidator(_ellipsoid), WithJsonSchema({"type": "string", "examples": ["body"]})]
BoxText = Annotated[Text, readable_by(box_of), WithJsonSchema({"type": "string", "examples": ["5,45,11,48"]})]
GridFormat = Annotated[Literal["netcdf", "csv", "npy", "png", "geotiff"], BeforeValidator(_grid_format)]
Step = Annotated[float, Field(ge=0.0001, le=180)]


class FieldParameters(AtEpoch):
    quantity: QuantityName | None = Field(
        default=None, description="gravity_anomaly, topography or magnetic_field if absent."
    )
    ellipsoid: EllipsoidText | None = Field(
        default=None, description=f"{FORMS}. Latitude is then geodetic, and altitude is above it. A sphere if absent."
    )
    w0_m2_s2: Annotated[float, Field(gt=0, le=1e20)] | None = Field(
        default=None, description="The geoid's potential; the ellipsoid's if absent."
    )
    sigma: bool = Field(default=False, description="Points gain their sigmas, and a grid holds the sigma.")
    min_degree: Degree | None = Field(
        default=None, description="2 if absent; 0 on an ellipsoid, and for acceleration, gradients and topography."
    )
    max_degree: Degree | None = None
    max_order: Degree | None = None
    tide_system: TideSystem | None = Field(default=None, description="For the Earth only.")
    smoothing_km: Annotated[float, Field(ge=0, le=1e5)] | None = Field(
        default=None, description="A Gaussian's half width."
    )
    minus: Text | None = Field(default=None, description="The id of a model to subtract.")
    minus_version: Version | None = None
    remove_flattening: bool = False
    topography: Text | None = Field(default=None, description="For bouguer_disturbance: the id of the body's shape.")
    topography_version: Version | None = None
    density_kg_m3: Annotated[float, Field(ge=100, le=25_000)] | None = Field(
        default=None, description="For bouguer_disturbance: of the relief."
    )

    def request(self) -> FieldRequest:
        asked = self.model_dump(include=set(FieldRequest.__slots__))
        asked["ellipsoid"] = parse_ellipsoid(self.ellipsoid) if self.ellipsoid else None
        return FieldRequest(**asked)

    def unused_notes(self) -> tuple[str, ...]:
        """Name each version that is given without its model."""
        return tuple(
            f"{name}_version is ignored, because {name} is not given."
            for name in ("minus", "topography")
            if getattr(self, f"{name}_version") and not getattr(self, name)
        )

    @property
    def pinned(self) -> bool:
        others = ((self.minus, self.minus_version), (self.topography, self.topography_version))
        return bool(self.version and all(version or not id for id, version in others))


class PointOptions(FieldParameters):
    format: Literal["json", "csv"] | None = Field(
        default=None, description="json if absent, but csv for points that are posted as CSV."
    )


class PointParameters(PointOptions):
    lat: Annotated[list[Latitude], CommaSeparated] = Field(
        min_length=1, description="Degrees, planetocentric or on an ellipsoid geodetic; one or several."
    )
    lon: Annotated[list[Longitude], CommaSeparated] = Field(min_length=1, description="Degrees east. They wrap.")
    altitude_m: Annotated[list[Altitude], CommaSeparated] = Field(
        default=[], description="Above the reference sphere, or the ellipsoid."
    )


class GridParameters(FieldParameters):
    step_deg: Step = Field(default=1.0, description="Without bbox it must divide 180.")
    bbox: BoxText | None = Field(
        default=None, description="west,south,east,north, edges included. It may cross the antimeridian."
    )
    altitude_m: Altitude = 0.0
    format: GridFormat = "netcdf"

    @property
    def box(self) -> Box | None:
        return box_of(self.bbox) if self.bbox else None
