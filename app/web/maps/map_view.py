"""The map that pages share, with its caption and its form."""

from dataclasses import dataclass, replace
from typing import get_args

from app.api.routes.fields import evaluation_of
from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.serving import figures
from app.pictures.globe import FieldMap, centre_of
from app.web import wording
from app.web.charts import plots
from app.web.maps import map_words
from app.web.maps.explorer import Explorer
from app.web.maps.field_layers import explorer_of
from app.web.maps.map_choice import (
    SPHERE,
    MapChoice,
    PictureParameters,
    has_map,
    resolve_map_parameters,
    static_map_parameters,
    surface_of,
    takes_ellipsoid,
)
from app.web.rendering import api, link
from sharchive.analysis.fields.quantities import QUANTITIES, quantities_of
from sharchive.analysis.geodesy.standards import GRS80, own_ellipsoid
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo, TideSystem

MAP_WIDTH = 1440
GRID_FORMATS = {"netCDF": None, "GeoTIFF": "geotiff", "CSV": "csv"}
# A page's URL accepts these parameters, as the API does, but its form has no control for them.
_MAY_BE_IGNORED = ("sigma", "minus", "minus_version", "topography", "topography_version", "density_kg_m3")


@dataclass(frozen=True, slots=True)
class Figure:
    """`field` is `subject` without the component. `grids` are download links, and `values` links to the values page."""

    picture: FieldMap
    src: str
    alt: str
    subject: str
    field: str
    datum: list[tuple[str, str]]
    cautions: list[str]
    bar: plots.ColourBar
    meridians: list[plots.Tick]
    grids: dict[str, str]
    values: str
    has_parts: bool
    explorer: Explorer | None = None


@dataclass(frozen=True, slots=True)
class MapForm:
    """An empty list or a false flag marks a control that does not apply. `surfaces` maps form values to labels."""

    quantities: list[str]
    parts: list[str]
    surface: str
    surfaces: dict[str, str]
    tide_systems: list[str]
    degree: int
    epoch: str | None
    timed: bool
    takes_altitude: bool
    takes_flattening: bool
    takes_ellipsoid: bool
    takes_w0: bool
    has_more: bool


@dataclass(frozen=True, slots=True)
class MapView:
    """On an error, `problem` is set instead of `figure`. `remark` says how the map differs from the request."""

    asked: MapChoice
    shown: PictureParameters
    form: MapForm
    figure: Figure | None = None
    problem: str | None = None
    remark: str | None = None


def picture_of(archive: Archive, id: str, shown: PictureParameters) -> FieldMap:
    return figures.field_map(archive, evaluation_of(archive, id, shown), MAP_WIDTH, shown.altitude_m or 0.0, shown.part)


def meridians_of(info: ModelInfo) -> list[plots.Tick]:
    return plots.meridians(centre_of(info), east_only=info.target != "EARTH")


def figure_of(
    archive: Archive, info: ModelInfo, shown: PictureParameters, degree: int, fixed: PictureParameters | None = None
) -> Figure:
    """`fixed` holds the static picture's parameters, if it stops at a lower degree than `shown`."""
    fixed = fixed or shown
    picture, base = picture_of(archive, info.id, fixed), f"/models/{info.id}"
    field = shown.query("part")
    return Figure(
        picture=picture,
        src=link(f"{base}/map.png", fixed.query()),
        alt=f"Global map of {wording.word(shown.quantity).lower()} of {wording.name(info.target)}",
        subject=map_words.subject(fixed, degree),
        field=map_words.subject(shown.model_copy(update={"part": None}), degree),
        datum=map_words.datum_facts(picture.datum, info),
        cautions=map_words.cautions(picture),
        bar=plots.colour_bar(picture),
        meridians=meridians_of(info),
        grids={
            name: api(f"{base}/grid", field, step_deg=picture.step_deg, format=format)
            for name, format in GRID_FORMATS.items()
        },
        values=link(f"{base}/values", field),
        has_parts=shown.part is not None,
    )


def explorable(
    archive: Archive, info: ModelInfo, shown: PictureParameters, degree: int, fixed: PictureParameters | None = None
) -> Figure:
    """Return a figure with the settings that the script needs to make it an interactive map."""
    figure = figure_of(archive, info, shown, degree, fixed)
    return replace(figure, explorer=explorer_of(archive, info, shown, degree, figure.picture))


def map_view(archive: Archive, entry: Entry, asked: MapChoice, minus: Entry | None = None) -> MapView | None:
    infos = [part.info for part in (entry, minus) if part]
    if not all(map(has_map, infos)):
        return None
    view = _attempt(archive, entry, asked, minus)
    is_by_default = view.shown.ellipsoid and not (asked.ellipsoid or asked.custom_ellipsoid or asked.w0_m2_s2)
    if view.problem and is_by_default:
        other = _attempt(archive, entry, asked.model_copy(update={"ellipsoid": SPHERE}), minus)
        if other.figure:
            remark = f"The map is on the sphere, since the ellipsoid gives none. {view.problem}"
            return MapView(asked, other.shown, other.form, other.figure, remark=remark)
    return view


def _attempt(archive: Archive, entry: Entry, asked: MapChoice, minus: Entry | None) -> MapView:
    shown = resolve_map_parameters(entry, asked, minus, archive.limits.max_synthesis_degree)
    form = _form([part.info for part in (entry, minus) if part], asked, shown)
    try:
        fixed = static_map_parameters(shown) if asked.max_degree is None else shown
        figure = explorable(archive, entry.info, shown, form.degree, fixed)
    except Impossible as refusal:
        return MapView(asked, shown, form, problem=str(refusal))
    remarks = []
    if form.surface != (shown.ellipsoid or SPHERE):
        remarks.append(f"This quantity is defined on {'an ellipsoid' if shown.ellipsoid else 'the sphere'} only.")
    if ignored := [name for name in _MAY_BE_IGNORED if getattr(asked, name) not in (None, False, getattr(shown, name))]:
        remarks.append(f"This map ignores {', '.join(ignored)} in the address.")
    return MapView(asked, shown, form, figure, remark=" ".join(remarks) or None)


def _form(infos: list[ModelInfo], asked: MapChoice, shown: PictureParameters) -> MapForm:
    info, quantity = infos[0], shown.quantity
    assert quantity
    definition, surfaces = QUANTITIES[quantity], _surfaces(info, asked)
    is_gravity = info.kind == "gravity"
    is_whole = definition.needs_whole_field(shown.ellipsoid)
    knows_tide = is_gravity and info.target == "EARTH" and info.tide_system
    return MapForm(
        quantities=list(quantities_of(info, None if surfaces else "sphere")),
        parts=[*definition.parts, "magnitude"] if definition.parts else [],
        surface=surface_of(info, asked),
        surfaces=surfaces,
        tide_systems=list(get_args(TideSystem)) if knows_tide else [],
        degree=min(part.degree for part in infos),
        epoch=iso(shown.epoch),
        timed=any(part.time_variable for part in infos),
        takes_altitude=not definition.on_surface,
        takes_flattening=info.full_field and info.kind != "magnetic" and len(infos) == 1 and not is_whole,
        takes_ellipsoid=takes_ellipsoid(info),
        takes_w0=is_gravity and bool(shown.ellipsoid),
        has_more=bool(asked.w0_m2_s2 or asked.tide_system or asked.custom_ellipsoid) or asked.max_order is not None,
    )


def _surfaces(info: ModelInfo, asked: MapChoice) -> dict[str, str]:
    found = {}
    if takes_ellipsoid(info) and (own := own_ellipsoid(info)):
        found["body"] = f"{own.name} ellipsoid"
        if info.target == "EARTH":
            found["grs80"] = f"{GRS80.name} ellipsoid"
    chosen = surface_of(info, asked)
    if chosen not in (SPHERE, *found):
        found[chosen] = "Custom ellipsoid" if "," in chosen else chosen.upper()
    return found | {SPHERE: "Sphere"} if found else {}
