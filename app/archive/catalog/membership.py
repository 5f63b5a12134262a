"""Choose a model's series. The first to come keeps a name, and another body or kind gets a series of its own."""

from collections.abc import Iterator
from itertools import count

from sqlalchemy import Connection, bindparam, select

from app.archive.catalog.sameness import kind_of, share_a_series
from app.archive.catalog.schema import facet_sets, listing, models
from app.formats.facts.names import suffixed
from app.harmonics.model import ModelInfo

_ANY_PK = 2**31 - 1
_SETS_LIKE = select(facet_sets.c.id).where(facet_sets.c.facets.contains(bindparam("facet"), escape="/"))
_OTHERS = select(models.c.info).where(models.c.id != bindparam("id"), models.c.pk < bindparam("before"))
_FIRST = _OTHERS.order_by(models.c.pk).limit(1)
_LISTED = select(listing.c.pk).where(listing.c.facet_set.in_(bindparam("sets", expanding=True)))
_FIRST_LISTED = _FIRST.where(models.c.pk.in_(_LISTED))
_FIRST_WITHDRAWN = _FIRST.where(
    models.c.withdrawn_at.is_not(None), models.c.info["series"].as_string() == bindparam("series")
)


def series_for(connection: Connection, info: ModelInfo) -> str | None:
    """Return the series that the model's names give, or the next that its body and kind fit."""
    if info.series is None:
        return None
    return next(name for name in _names(info.series, info) if _admits(connection, name, info))


def series_kept(connection: Connection, info: ModelInfo, stored: str | None, pk: int) -> str | None:
    """As `series_for`, for the version `pk` read again: it stays where it is unless it parts with an earlier member.

    Later members are no measure, because they have yet to be read again.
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
    """Return the first listed member but `info`. Withdrawn ones hold the name too, since they may be restored."""
    sets = connection.scalars(_SETS_LIKE, {"facet": f'"series":"{series}"'.replace("_", "/_")}).all()
    if not sets:
        return None
    terms = {"id": info.id, "before": _ANY_PK if before_pk is None else before_pk}
    first = connection.scalar(_FIRST_LISTED, terms | {"sets": sets})
    first = first or connection.scalar(_FIRST_WITHDRAWN, terms | {"series": series})
    return ModelInfo(**first) if first else None
