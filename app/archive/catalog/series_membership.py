"""Choose a model's series. The first member fixes its body and kind; other models get a suffixed series name."""

from collections.abc import Iterator
from itertools import count

from sqlalchemy import Connection, bindparam, exists, select

from app.archive.catalog.same_model import kind_of, share_a_series
from app.archive.catalog.schema import listing, models
from sharchive.formats.facts.names import suffixed
from sharchive.harmonics.model import ModelInfo

_ANY_PK = 2**31 - 1
_FIRST = (
    select(models.c.info)
    .where(models.c.series == bindparam("series"), models.c.pk < bindparam("before"), models.c.id != bindparam("id"))
    .order_by(models.c.pk)
    .limit(1)
)
_FIRST_LISTED = _FIRST.where(exists().where(listing.c.pk == models.c.pk))
_FIRST_WITHDRAWN = _FIRST.where(models.c.withdrawn_at.is_not(None))


def series_for(connection: Connection, info: ModelInfo) -> str | None:
    """Return the series that the model names, or else the first suffixed name that fits its body and kind."""
    if info.series is None:
        return None
    return next(name for name in _names(info.series, info) if _admits(connection, name, info))


def series_kept(connection: Connection, info: ModelInfo, stored: str | None, pk: int | None = None) -> str | None:
    """Like `series_for`, but a model already in the series `stored` stays there while it fits the other members.

    With `pk`, only earlier members count, because `reindex` has not yet re-read the later ones.
    """
    if info.series and stored:
        is_of_this_name = stored == info.series or stored.startswith(suffixed(info.series, *_words(info)))
        if is_of_this_name and _admits(connection, stored, info, before_pk=pk):
            return stored
    return series_for(connection, info)


def _words(info: ModelInfo) -> list[str]:
    return [info.target] if kind_of(info) == "gravity" else [info.target, kind_of(info)]


def _names(series: str, info: ModelInfo) -> Iterator[str]:
    yield series
    yield suffixed(series, *_words(info))
    for number in count(2):
        yield suffixed(series, *_words(info), str(number))


def _admits(connection: Connection, series: str, info: ModelInfo, before_pk: int | None = None) -> bool:
    first = first_member(connection, series, info, before_pk)
    return first is None or share_a_series(first, info)


def first_member(
    connection: Connection, series: str, info: ModelInfo, before_pk: int | None = None
) -> ModelInfo | None:
    """Return the first member other than `info`: a listed one, or else a withdrawn one, which may be restored."""
    terms = {"series": series, "id": info.id, "before": _ANY_PK if before_pk is None else before_pk}
    first = connection.scalar(_FIRST_LISTED, terms) or connection.scalar(_FIRST_WITHDRAWN, terms)
    return ModelInfo(**first) if first else None
