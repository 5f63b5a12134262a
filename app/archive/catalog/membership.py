"""Choose a model's series. The first to come keeps a name, and another body or kind gets a series of its own."""

from collections.abc import Iterator
from itertools import count

from sqlalchemy import Connection, select

from app.archive.catalog.sameness import kind_of, share_a_series
from app.archive.catalog.schema import facet_sets, listing, models
from app.formats.facts.names import suffixed
from app.harmonics.model import ModelInfo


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
    """Compare with the first listed member. If all are withdrawn they hold the name, since they may be restored."""
    named = facet_sets.c.facets.contains(f'"series":"{series}"', autoescape=True)
    sets = connection.scalars(select(facet_sets.c.id).where(named)).all()
    if not sets:
        return True
    others = select(models.c.info).where(models.c.id != info.id).order_by(models.c.pk).limit(1)
    if before_pk is not None:
        others = others.where(models.c.pk < before_pk)
    listed = others.where(models.c.pk.in_(select(listing.c.pk).where(listing.c.facet_set.in_(sets))))
    withdrawn = others.where(models.c.withdrawn_at.is_not(None), models.c.info["series"].as_string() == series)
    first = connection.scalar(listed) or connection.scalar(withdrawn)
    return first is None or share_a_series(ModelInfo(**first), info)
