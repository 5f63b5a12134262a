"""The request models for fields. The routes' parameters and the commands' flags are generated from them."""

from dataclasses import astuple
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from sharchive.analysis.fields.quantities import PARTS, QUANTITIES
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.geodesy.standards import FORMS, parse_ellipsoid
from sharchive.analysis.summation.lattice import Box, Lattice, lattice
from sharchive.analysis.summation.longitudes import FURTHEST_DEG, wrapped
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import TideSystem
from sharchive.harmonics.parameters import CommaSeparated, Degree, EpochRequest, Parameters, Text, validated_by
from sharchive.harmonics.spelling import with_plus


def _ellipsoid(value: Any) -> Any:
    """Convert an ellipsoid to text and validate it. JSON may pass a list of four numbers, and Python an `Ellipsoid`."""
    value = list(astuple(value)[:4]) if isinstance(value, Ellipsoid) else value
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
BoxText = Annotated[Text, validated_by(box_of), WithJsonSchema({"type": "string", "examples": ["5,45,11,48"]})]
GridFormat = Annotated[Literal["netcdf", "csv", "npy", "png", "geotiff"], BeforeValidator(_grid_format)]
Step = Annotated[float, Field(ge=0.0001, le=180)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-FURTHEST_DEG, le=FURTHEST_DEG), AfterValidator(wrapped)]
Altitude = Annotated[float, Field(ge=-1e8, le=1e13)]


class FieldRequest(Parameters, EpochRequest):
    """What to evaluate. The models themselves are passed beside it, since each front end finds them in its own way."""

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
    max_degree: Degree | None = Field(default=None, description="End the sum at this degree.")
    max_order: Degree | None = Field(default=None, description="End the sum at this order.")
    tide_system: TideSystem | None = Field(default=None, description="Convert to this tide system. For the Earth only.")
    smoothing_km: Annotated[float, Field(ge=0, le=1e5)] | None = Field(
        default=None,
        description="A Gaussian's half width: the distance on the reference sphere at which it is one half.",
    )
    remove_flattening: bool = Field(default=False, description="Take the body's flattening out.")
    density_kg_m3: Annotated[float, Field(ge=100, le=25_000)] | None = Field(
        default=None, description="For bouguer_disturbance: of the relief."
    )


class TrackRequest(FieldRequest):
    """A field at points that come in a table of their own."""

    format: Literal["json", "csv"] | None = Field(
        default=None, description="json if absent, but csv for points that are posted as CSV."
    )


class PointsRequest(TrackRequest):
    lat: Annotated[list[Latitude], CommaSeparated] = Field(
        min_length=1, description="Degrees, planetocentric or on an ellipsoid geodetic; one, or several with commas."
    )
    lon: Annotated[list[Longitude], CommaSeparated] = Field(min_length=1, description="Degrees east. They wrap.")
    altitude_m: Annotated[list[Altitude], CommaSeparated] = Field(
        default=[], description="Above the reference sphere, or the ellipsoid."
    )

    def sites(self) -> Sites:
        return sites_of(self.lat, self.lon, self.altitude_m or [0.0])


class GridRequest(FieldRequest):
    step_deg: Step = Field(default=1.0, description="Without bbox it must divide 180.")
    bbox: BoxText | None = Field(
        default=None, description="west,south,east,north, edges included. It may cross the antimeridian."
    )
    altitude_m: Altitude = Field(default=0.0, description="Above the reference sphere, or the ellipsoid.")
    format: GridFormat = "netcdf"

    @property
    def box(self) -> Box | None:
        return box_of(self.bbox) if self.bbox else None

    def nodes(self) -> Lattice:
        return lattice(self.step_deg, self.box)


def sites_of(latitude: list[float], longitude: list[float], altitude: list[float]) -> Sites:
    """Return points from their coordinates in degrees, with one altitude in metres for all or one for each."""
    count = len(latitude)
    if count != len(longitude) or len(altitude) not in (1, count):
        raise Impossible.of(
            "There are {} `lat`, {} `lon` and {} `altitude_m`. Give one of each a point.",
            count,
            len(longitude),
            len(altitude),
        )
    return Sites.points(np.array(latitude), np.array(longitude), np.array(altitude))
