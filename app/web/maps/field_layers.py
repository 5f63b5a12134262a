"""The layers of a model's map: its field, and its errors if it has any."""

from contextlib import suppress
from dataclasses import replace

from app.api.routes.fields import evaluation_of
from app.archive.archive import Archive
from app.archive.serving import figures, tiling
from app.pictures.globe import FieldMap
from app.web import wording
from app.web.maps import map_words
from app.web.maps.explorer import Explorer, Layer
from app.web.maps.map_choice import PictureParameters
from app.web.rendering import api
from sharchive.analysis.fields.quantities import QUANTITIES
from sharchive.analysis.uncertainty.partials import HIGHEST_DEGREE
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo


def has_errors(info: ModelInfo, shown: PictureParameters) -> bool:
    """Return whether a sigma can be computed for the quantity shown. Every default quantity supports one."""
    is_propagated = shown.quantity is None or QUANTITIES[shown.quantity].has_sigmas(shown.ellipsoid)
    return (info.has_sigmas or info.has_covariance) and is_propagated and not shown.minus


def error_fields(
    archive: Archive, info: ModelInfo, shown: PictureParameters
) -> tuple[PictureParameters, PictureParameters]:
    """Return the parameters of two maps: the sigma of the quantity shown, and the trusted degree."""
    last = min(info.degree, HIGHEST_DEGREE, archive.limits.max_synthesis_degree)
    degrees = {"min_degree": figures.first_degree(info), "max_degree": last}
    trust = PictureParameters.model_validate({"version": shown.version, "quantity": "trusted_degree"} | degrees)
    return shown.model_copy(update={"sigma": True}), trust.model_copy(update={"epoch": shown.epoch})


def explorer_of(
    archive: Archive, info: ModelInfo, shown: PictureParameters, degree: int, picture: FieldMap
) -> Explorer:
    """`picture` is the static map, whose colour scale the interactive map starts with."""

    def layer(key: str, name: str, asked: PictureParameters, subject: str, unit: str) -> Layer:
        finest = tiling.finest_level(archive, evaluation_of(archive, info.id, asked))
        last = degree if asked.max_degree is None else asked.max_degree
        assert asked.quantity
        quantity = QUANTITIES[asked.quantity]
        found = Layer(key=key, name=name, subject=subject, unit=unit, query=asked.query(), degree=last, finest=finest)
        return replace(found, cycle_from=quantity.cycle_from, is_whole=quantity.from_errors)

    subject = map_words.subject(shown, degree)
    unit = "" if picture.unit == "1" else wording.unit(picture.unit)
    own = layer("value", "Value", shown, subject, unit)
    layers = [replace(own, scale=picture.scale, low=picture.low, high=picture.high)]
    if has_errors(info, shown) and not shown.sigma:
        sigma, trust = error_fields(archive, info, shown)
        # A magnitude has no sigma of its own.
        size = "The root sum of squares of the parts’ sigmas" if shown.part == "magnitude" else "One sigma"
        # If these layers fail, the page's error maps show the reason.
        with suppress(Impossible):
            layers.append(layer("sigma", "Error", sigma, f"{size} of {subject[0].lower()}{subject[1:]}", unit))
            layers.append(layer("trust", "Trusted degree", trust, "The degree up to which signal exceeds error.", ""))
    sources = (info.id, shown.version), (shown.minus, shown.minus_version), (shown.topography, shown.topography_version)
    less = f" minus {shown.minus}" if shown.minus else f" with {shown.topography}" if shown.topography else ""
    return Explorer(
        path=f"/models/{info.id}",
        title=f"{wording.name(info.target)}: {info.title or info.id}{less}",
        info=info,
        layers=layers,
        opens_on=own.key,
        citations=[api(f"/models/{id}/citation", format="text", version=version) for id, version in sources if id],
        has_sigmas=len(layers) > 1,
    )
