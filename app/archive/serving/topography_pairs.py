"""Find gravity and topography models that can be analysed together."""

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.catalog.ownership import NOBODY
from app.archive.search.searching import Query, search
from sharchive.analysis.fields import relief
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo

_MOST_OFFERED = 50
_OTHER_KIND = {"gravity": "topography", "topography": "gravity"}


def pairable(archive: Archive, kind: str, target: str | None = None) -> list[ModelInfo]:
    """Return models of one kind, from the highest degree down. A series is represented by one member."""
    return [entry.info for entry in _pairable(archive, kind, target, None)]


def _pairable(archive: Archive, kind: str, target: str | None, trusted_by: str | None) -> list[Entry]:
    facets = {"kind": kind} | ({"target": target} if target else {})
    query = Query(facets=dict(facets), sort="-degree", limit=_MOST_OFFERED, collapse=True, trusted_by=trusted_by)
    return [entry for entry in search(archive, query).entries if _can_pair(entry.info)]


def partners(archive: Archive, entry: Entry) -> list[ModelInfo]:
    """Return the models of the other kind and the same body that this model's owner trusts.

    Synthetic models are paired only with synthetic ones.
    """
    info = entry.info
    if not _can_pair(info):
        return []
    others = _pairable(archive, _OTHER_KIND[info.kind], info.target, entry.owner)
    return [other.info for other in others if other.info.synthetic == info.synthetic]


def finest_pair(archive: Archive, target: str) -> tuple[ModelInfo, ModelInfo] | None:
    """Return a body's gravity and topography of highest degree: real ones before examples, then the curators' first."""
    if not pairable(archive, "topography", target):
        return None
    pairs = []
    for owner in dict.fromkeys([NOBODY, *(entry.owner for entry in _pairable(archive, "gravity", target, None))]):
        fields, shapes = (_pairable(archive, kind, target, owner) for kind in ("gravity", "topography"))
        pairs += [
            (one.info, other.info) for one in fields for other in shapes if one.info.synthetic == other.info.synthetic
        ]
    return min(pairs, key=lambda pair: pair[0].synthetic, default=None)


def holds_radii(archive: Archive, gravity: Entry, topography: Entry) -> bool:
    """Return whether a topography gives distances from the centre, and so includes the body's flattening."""
    _, shape, _ = relief.paired(entries.load(archive, gravity), entries.load(archive, topography), 0)
    return relief.Relief(shape, 0.0).holds_radii


def _can_pair(info: ModelInfo) -> bool:
    is_full_field = info.kind == "topography" or (info.kind == "gravity" and info.full_field)
    return is_full_field and not info.rates_only and info.degree >= 2 and info.target != UNKNOWN_TARGET
