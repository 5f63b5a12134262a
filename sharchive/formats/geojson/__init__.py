"""Regions from GeoJSON (RFC 7946): `document` finds the rings, `unwrapping` lays each flat, `outline` joins them."""

from sharchive.analysis.series.regions import Region
from sharchive.formats.geojson.document import read_polygons
from sharchive.formats.geojson.outline import Outline


def read_region(data: bytes, feature: str | None, max_vertices: int) -> Region:
    """Return the region that `data` describes, or raise `Impossible` with the location of the fault.

    `feature` picks one of a FeatureCollection: by id, by name in any case, or else by index from 0.
    """
    name, polygons = read_polygons(data, feature, max_vertices)
    outline = Outline()
    rings = outline.rings_of(polygons)
    return Region(name, outline.notes(), rings)
