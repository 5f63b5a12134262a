"""The cards for the bodies, on the home page and the bodies page. They need only the catalog, not the blobs."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.api.routes.bodies import body_path
from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.serving.bodies import next_offset
from app.archive.serving.holdings import Holding, overview
from app.web.rendering import link
from sharchive.analysis.fields.quantities import quantities_of

# Three rows on a wide screen, so that the search results are not pushed too far down.
_HOME_CARDS = 12


@dataclass(frozen=True, slots=True)
class Card:
    holding: Holding
    href: str
    globe: str | None


@dataclass(frozen=True, slots=True)
class Cards:
    """`total` counts all bodies. `next_offset` is where those after `shown` begin, if there are any."""

    total: int
    shown: list[Card]
    next_offset: int | None


def cards(archive: Archive, offset: int, limit: int) -> Cards:
    total, bodies = overview(archive, offset, limit)
    shown = [Card(holding, body_path(holding.name), _globe(finest)) for holding, finest in bodies]
    return Cards(total, shown, next_offset(offset + limit, total))


def home_cards(archive: Archive, query: Mapping[str, str]) -> Cards | None:
    """Return None once the visitor has searched or filtered."""
    return None if any(query.values()) else cards(archive, 0, _HOME_CARDS)


def _globe(entry: Entry) -> str | None:
    info = entry.info
    is_understood = "unknown" not in (info.normalization, info.coefficient_unit)
    if not (is_understood and quantities_of(info) and info.degree >= 2):
        return None
    return link(f"/models/{info.id}/thumbnail.png", version=entry.version)
