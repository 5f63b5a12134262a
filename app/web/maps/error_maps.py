"""A model page's error maps: the sigma of the quantity shown, and the degree up to which the model can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass

from app.archive.archive import Archive
from app.pictures.globe import FieldMap
from app.web import wording
from app.web.charts import plots
from app.web.maps import map_words
from app.web.maps.field_layers import error_fields, has_errors
from app.web.maps.map_choice import PictureParameters
from app.web.maps.map_view import Figure, figure_of, meridians_of
from app.web.rendering import link
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo

# Up to these sizes both maps take a fraction of a second, and the page waits for them.
_QUICK_DEGREE = 130
_QUICK_PARAMETERS = 1000


@dataclass(frozen=True, slots=True)
class ErrorMap:
    """If `figure` and `problem` are both None, the map is deferred: the browser loads `src` after the page."""

    id: str
    heading: str
    src: str
    figure: Figure | None = None
    words: str = ""
    problem: str | None = None


@dataclass(frozen=True, slots=True)
class ErrorsView:
    maps: list[ErrorMap]
    meridians: list[plots.Tick]
    is_deferred: bool


def errors_view(archive: Archive, info: ModelInfo, shown: PictureParameters, waits: bool) -> ErrorsView | None:
    """With `waits`, compute the maps now however long they take, so that the page can show their scales and ranges."""
    if not has_errors(info, shown):
        return None
    is_quick = info.degree <= _QUICK_DEGREE and info.covariance_parameters <= _QUICK_PARAMETERS
    is_deferred = not (waits or is_quick)

    def one(id: str, heading: str, asked: PictureParameters, describe: Callable[[FieldMap], str]) -> ErrorMap:
        src = link(f"/models/{info.id}/map.png", asked.query())
        if is_deferred:
            return ErrorMap(id, heading, src)
        try:
            figure = figure_of(archive, info, asked, info.degree)
        except Impossible as refusal:
            return ErrorMap(id, heading, src, problem=str(refusal))
        return ErrorMap(id, heading, src, figure, describe(figure.picture))

    sigma, trust = error_fields(archive, info, shown)
    degree = trust.max_degree or 0
    name = wording.word(shown.quantity)
    maps = [
        one("sigma", f"{name}: error", sigma, lambda picture: map_words.error_range(picture, shown)),
        one("trust", "Trusted degree", trust, lambda picture: map_words.trust_range(picture, degree)),
    ]
    return ErrorsView(maps, meridians_of(info), is_deferred)
