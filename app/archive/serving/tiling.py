"""The tiles of a model's field or a series' map, within the limits on work and on the cache."""

from dataclasses import dataclass, replace

from app.archive.archive import Archive
from app.archive.serving import computing, figures
from app.pictures.globe import one_part
from app.pictures.tiles import Block, Tiles, intervals, resolving_level
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.quantities import QUANTITIES
from sharchive.analysis.series.maps import Surface
from sharchive.harmonics.covariance import packed_size

# Errors vary far more slowly than their field, and cost far more.
_FINEST_FOR_ERRORS = 2
_BYTES_A_PAIR = 16


@dataclass(frozen=True, slots=True)
class _Opened:
    """A cached field, which keeps its coefficients after the first synthesis."""

    field: Field

    def __len__(self) -> int:
        field = self.field
        series = 1 + bool(field.less) + field.definition.extra_series
        return _BYTES_A_PAIR * packed_size(field.max_degree + 2) * series


def finest_level(archive: Archive, evaluation: computing.Evaluation) -> int:
    """Return the highest zoom level that adds detail or, for errors, the highest that is quick to compute."""
    field = computing.open_field(archive, evaluation)
    resolving = resolving_level(field.max_degree)
    if field.budget is None:
        return resolving
    finer = range(min(resolving, _FINEST_FOR_ERRORS), 0, -1)
    return next((level for level in finer if figures.is_affordable(archive, field, Block.globe(level).sites())), 0)


def field_tile(
    archive: Archive, evaluation: computing.Evaluation, altitude_m: float, part: str | None, place: tuple[int, int, int]
) -> bytes:
    """`place` is the level, column and row."""
    level, x, y = place
    block = Block.around(level, x, y)

    def make() -> Tiles:
        field = _field_for(archive, evaluation, level)
        found = computing.evaluate(archive.limits, field, block.sites(altitude_m))
        return block.cut(one_part(found, part), field.max_degree)

    return archive.cache.get((evaluation.digest("tiles", altitude_m, part), block), make).at[x, y]


def _field_for(archive: Archive, evaluation: computing.Evaluation, level: int) -> Field:
    """Truncate the field at the degree that the zoom level resolves, since higher degrees would only add speckle.

    Errors, a narrow band of degrees and the Bouguer field, whose degrees depend on each other, are never truncated.
    """
    request, resolved = evaluation.request, intervals(level) - 1
    if request.sigma or (request.quantity and QUANTITIES[request.quantity].from_errors):
        return computing.open_field(archive, evaluation)
    untruncated = _opened(archive, evaluation)
    if untruncated.max_degree <= resolved or 2 * untruncated.min_degree > resolved or evaluation.topography:
        return untruncated
    order = None if request.max_order is None else min(request.max_order, resolved)
    coarser = request.model_copy(update={"max_degree": resolved, "max_order": order})
    return _opened(archive, replace(evaluation, request=coarser))


def _opened(archive: Archive, evaluation: computing.Evaluation) -> Field:
    key = evaluation.digest("opened")
    return archive.cache.get(key, lambda: _Opened(computing.open_field(archive, evaluation))).field


def series_tile(archive: Archive, surface: Surface, place: tuple[int, int, int]) -> bytes:
    level, x, y = place
    block, degree = Block.around(level, x, y), surface.water.plan.degree

    def make() -> Tiles:
        sites = block.sites()
        computing.require_work(archive.limits, degree, surface.work_on(sites))
        return block.cut(surface.values(sites), degree)

    return archive.cache.get(("tiles", surface.water.key, surface.term, surface.member, block), make).at[x, y]
