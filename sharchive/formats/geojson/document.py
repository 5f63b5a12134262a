"""Parse a GeoJSON text into the checked rings of one feature, each with its JSON path for messages."""

from collections.abc import Iterator
from typing import Any

from sharchive.formats.geojson.positions import Ring, quote, read_ring
from sharchive.formats.geojson.text import TOO_DEEP, GeoJsonText
from sharchive.harmonics.errors import Impossible, TooMuch

_DEEPEST_COLLECTION = 16
_NAMES_SHOWN = 8
_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
_SEND_POLYGON = "Send a Polygon or a MultiPolygon, bare or in a Feature."


def read_polygons(data: bytes, feature: str | None, max_vertices: int) -> tuple[str | None, list[list[Ring]]]:
    """Return the feature's name and its polygons, each a shell and then its holes."""
    text = GeoJsonText(data, max_vertices)
    node, place = _choose(text.root, feature)
    name = _name(node) or _id(node) or None
    if _type(node) == "Feature":
        node, place = node.get("geometry"), _member(place, "geometry")
    polygons = [_items(rings, where, "rings") for rings, where in _polygons(text, node, place, 0)]
    rings = [ring for polygon in polygons for ring in polygon]
    vertices = max(text.vertices, sum(len(ring) for ring, _ in rings if isinstance(ring, list)))
    if vertices > max_vertices:
        raise TooMuch(
            f"{place or 'The region'} has {vertices:,} vertices, and the limit is {max_vertices:,}. "
            "Simplify the outline: detail far below the model's resolution changes little."
        )
    if text.is_cut:
        # The last ring is incomplete.
        for ring, where in rings[:-1]:
            read_ring(ring, where)
        raise TooMuch(
            f"{place or 'The region'} has more lists and numbers than {max_vertices:,} vertices need "
            "(SHARCHIVE_MAX_REGION_VERTICES). Remove empty rings, and give each position two or three numbers."
        )
    return name, [[read_ring(ring, where) for ring, where in polygon] for polygon in polygons]


def _choose(root: Any, wanted: str | None) -> tuple[Any, str]:
    is_collection = _type(root) == "FeatureCollection"
    features = _items(root.get("features"), "features", "features") if is_collection else [(root, "")]
    if wanted is None and len(features) == 1:
        return features[0]
    labels = [_name(node) or _id(node) for node, _ in features[:_NAMES_SHOWN]]
    names = ", ".join(quote(label) for label in labels if label)
    choices = f"an index from 0 to {len(features) - 1}" + (f", or a name or id such as {names}" if names else "")
    if wanted is None:
        raise Impossible(f"features holds {len(features)} features. Choose one with feature=: {choices}.")
    found = [(node, place) for node, place in features if _id(node) == wanted]
    for label in (_name, _id):
        found = found or [pair for pair in features if wanted and label(pair[0]).casefold() == wanted.casefold()]
    found = found or [pair for index, pair in enumerate(features) if str(index) == wanted]
    if not found:
        raise Impossible(f"No feature is called {quote(wanted)}. Give feature= {choices}.")
    if len(found) > 1:
        places = ", ".join(place for _, place in found[:_NAMES_SHOWN])
        raise Impossible(
            f"{len(found)} features are called {quote(wanted)}: {places}. "
            "Give feature= the id or index of one, or join them in a MultiPolygon."
        )
    return found[0]


def _type(node: Any) -> Any:
    return node.get("type") if isinstance(node, dict) else None


def _property(node: Any, key: str) -> str:
    """Return a property as text, whatever the case of its key, or nothing."""
    properties = node.get("properties") if isinstance(node, dict) else None
    if not isinstance(properties, dict):
        return ""
    values = [properties.get(key), *(value for name, value in properties.items() if name.lower() == key)]
    return next(filter(None, map(_text, values)), "")


def _text(value: Any) -> str:
    return str(value) if type(value) in (str, int, float) else ""


def _name(node: Any) -> str:
    return _property(node, "name")


def _id(node: Any) -> str:
    return (_text(node.get("id")) if isinstance(node, dict) else "") or _property(node, "id")


def _member(place: str, key: str) -> str:
    return f"{place}.{key}" if place else key


def _items(value: Any, place: str, what: str) -> list[tuple[Any, str]]:
    if not isinstance(value, list) or not value:
        found = "empty" if value == [] else quote(value)
        raise Impossible(f"{place} is {found}. Give a list of one or more {what}.")
    return [(item, f"{place}[{index}]") for index, item in enumerate(value)]


def _polygons(text: GeoJsonText, node: Any, place: str, depth: int) -> Iterator[tuple[Any, str]]:
    kind = _type(node)
    subject = place or "The region"
    if depth > _DEEPEST_COLLECTION:
        raise Impossible(f"{subject} {TOO_DEEP}")
    if kind == "Polygon":
        yield text.coordinates(node.get("coordinates")), _member(place, "coordinates")
    elif kind == "MultiPolygon":
        yield from _items(text.coordinates(node.get("coordinates")), _member(place, "coordinates"), "polygons")
    elif kind == "GeometryCollection":
        for part, where in _items(node.get("geometries"), _member(place, "geometries"), "polygons"):
            yield from _polygons(text, part, where, depth + 1)
            if text.is_cut:
                return
    elif kind in _WITHOUT_AREA:
        raise Impossible(f"{subject} is a {kind}, which has no area. {_SEND_POLYGON}")
    elif isinstance(node, dict):
        raise Impossible(f"{_member(place, 'type')} is {quote(kind)}. {_SEND_POLYGON}")
    else:
        raise Impossible(f"{subject} is {quote(node)}, not a geometry. {_SEND_POLYGON}")
