"""Resolve a page's query into the parameters of its map, with defaults that give a useful picture."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from app.api.field_parameters import FieldParameters
from app.archive.catalog.entries import Entry
from app.archive.serving import figures
from sharchive.analysis.fields.quantities import QUANTITIES, quantities_of
from sharchive.analysis.fields.quantity import Quantity
from sharchive.analysis.fields.requests import Altitude, EllipsoidText, PartName
from sharchive.analysis.geodesy.standards import own_ellipsoid
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.model import ModelInfo

SPHERE = "sphere"


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


class PictureParameters(FieldParameters):
    altitude_m: Altitude | None = None
    part: PartName | None = None

    def query(self, *left_out: str) -> dict[str, Any]:
        """Return the parameters that are set, as a link or a form writes them."""
        found = self.model_dump(include=set(PictureParameters.model_fields) - set(left_out), exclude_defaults=True)
        found |= {"epoch": iso(self.epoch)} if self.epoch else {}
        return {name: "true" if value is True else value for name, value in found.items()}


class MapChoice(PictureParameters):
    """On a page, the flattening is removed unless asked for: it would hide everything else."""

    remove_flattening: bool = True
    ellipsoid: Annotated[Literal["sphere"] | EllipsoidText, BeforeValidator(_lower)] | None = None
    custom_ellipsoid: EllipsoidText | None = None


def has_map(info: ModelInfo) -> bool:
    return bool(quantities_of(info)) and info.degree >= (1 if info.kind == "magnetic" else 2)


def takes_ellipsoid(info: ModelInfo) -> bool:
    return info.kind in ("gravity", "magnetic")


def surface_of(info: ModelInfo, asked: MapChoice) -> str:
    """Return the chosen reference surface, regardless of quantity. Keeping the flattening implies the sphere."""
    has_own = takes_ellipsoid(info) and own_ellipsoid(info)
    return asked.custom_ellipsoid or asked.ellipsoid or ("body" if has_own and asked.remove_flattening else SPHERE)


def resolve_map_parameters(
    entry: Entry, asked: MapChoice, minus: Entry | None, highest_degree: int
) -> PictureParameters:
    """Return every parameter of the map. The same ones give its grid and its points."""
    info = entry.info
    infos = [part.info for part in (entry, minus) if part]
    quantity = asked.quantity or quantities_of(info)[0]
    definition = QUANTITIES[quantity]
    ellipsoid = _ellipsoid(info, surface_of(info, asked), definition)
    # Quantities relative to the normal field need the whole model, and have no flattening left to remove.
    is_whole = definition.needs_whole_field(ellipsoid)
    # The flattenings of two full fields cancel.
    is_flattened = info.kind != "magnetic" and sum(part.full_field for part in infos) == 1
    first = 0 if is_whole else figures.first_degree(info)
    last = min(*(part.degree for part in infos), highest_degree)
    altitude = figures.usual_altitude_m(info) if asked.altitude_m is None else asked.altitude_m
    is_part = asked.part in (*definition.parts, "magnitude")
    return PictureParameters(
        version=entry.version,
        quantity=quantity,
        ellipsoid=ellipsoid,
        w0_m2_s2=asked.w0_m2_s2 if ellipsoid else None,
        min_degree=first if asked.min_degree is None else asked.min_degree,
        max_degree=last if asked.max_degree is None else asked.max_degree,
        max_order=asked.max_order,
        tide_system=asked.tide_system,
        smoothing_km=asked.smoothing_km,
        remove_flattening=asked.remove_flattening and is_flattened and not is_whole,
        epoch=asked.epoch or figures.default_epoch(entry) or (figures.default_epoch(minus) if minus else None),
        minus=minus.info.id if minus else None,
        minus_version=minus.version if minus else None,
        altitude_m=None if definition.on_surface else altitude or None,
        part=asked.part if is_part and definition.parts else definition.usual_part,
    )


def static_map_parameters(shown: PictureParameters) -> PictureParameters:
    """Cap the static picture's degree at its method's `map_degree`. For requests that give no `max_degree`."""
    assert shown.quantity and shown.max_degree is not None
    method = QUANTITIES[shown.quantity].method_on(shown.ellipsoid)
    last = method.map_degree if method else shown.max_degree
    if shown.max_degree <= last or max(shown.min_degree or 0, shown.max_order or 0) > last:
        return shown
    return shown.model_copy(update={"max_degree": last})


def _ellipsoid(info: ModelInfo, surface: str, quantity: Quantity) -> str | None:
    """Return the ellipsoid, or None for the sphere. A quantity defined on only one of them overrides `surface`."""
    if not quantity.on_ellipsoid:
        return None
    if surface != SPHERE:
        return surface
    return "body" if not quantity.on_sphere and takes_ellipsoid(info) else None
