"""Combine rings into one valid shape within longitudes -180 to 180: repair slivers, cut out holes and join parts."""

import math
import re
from typing import Any

import numpy as np

from sharchive.formats.geojson.complexity_limit import ComplexityLimit
from sharchive.formats.geojson.positions import Ring
from sharchive.formats.geojson.unwrapping import NO_AREA, solid_angle, unwrap
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats

# A shapely geometry. shapely is imported lazily, so that it does not slow the start of every command.
Shape = Any

# Fractions of the area: the most that a repairable fault may affect, and what counts as rounding error.
_SLIVER = 1e-3
_ROUNDING = 1e-9
_UNDER_SLIVER = f"under {_SLIVER * 100:g} % of the area"


class Outline:
    """Builds one region, and collects notes on how ambiguous input was interpreted."""

    def __init__(self) -> None:
        self._places_by_note: dict[str, list[str]] = {}
        self._tangles = ComplexityLimit()

    def notes(self) -> list[str]:
        """Return each note once, with the first location that it applies to."""
        return [
            f"{places[0]}{f' and {len(places) - 1} more' if len(places) > 1 else ''}: {text}"
            for text, places in self._places_by_note.items()
        ]

    def rings_of(self, polygons: list[list[Ring]]) -> tuple[Floats, ...]:
        """Return the rings of all that the polygons cover: shells anticlockwise, holes clockwise."""
        import shapely

        place = polygons[0][0].place.rpartition("coordinates")[0].split("geometries")[0].rstrip(".") or "The region"
        try:
            parts = [piece for shell, *holes in polygons for piece in self._polygon(shell, holes)]
            if len(polygons) > 1:
                parts = self._union(parts, place, "Parts overlap, and what they share counts once.")
        except shapely.errors.GEOSException as error:
            raise Impossible(f"{place} cannot be made one shape ({error}). Repair or simplify the outline.") from None
        return tuple(_oriented_rings(parts))

    def _note(self, place: str, text: str) -> None:
        self._places_by_note.setdefault(text, []).append(place)

    def _polygon(self, shell: Ring, holes: list[Ring]) -> list[Shape]:
        import shapely

        whole = self._inside(shell)
        if not holes:
            return whole
        place = shell.place.removesuffix("[0]")
        cuts = [self._inside(hole) for hole in holes]
        pieces = [piece for cut in cuts for piece in cut]
        cover = shapely.MultiPolygon(whole)
        cut = shapely.MultiPolygon(self._union(pieces, place, "Holes overlap, and what they share is left out once."))
        self._tangles.before_joining([cover, cut], place)
        outside = _polygons_in(cut.difference(cover))
        if _area(outside) > _SLIVER * min(_area(whole), _area(pieces)):
            point = max(outside, key=lambda piece: piece.area).representative_point()
            stray = holes[int(np.argmin([shapely.distance(own, point).min() for own in cuts]))]
            raise Impossible(
                f"{stray.place} is a hole, but lies outside its shell at {_position_text(point.x, point.y)}. "
                "Put the outer ring first, and give separate parts as a MultiPolygon."
            )
        if _area(outside) > _ROUNDING * _area(whole):
            self._note(place, f"A hole reaches outside its shell by {_UNDER_SLIVER}, which was ignored.")
        left = _polygons_in(cover.difference(cut))
        if _area(left) < NO_AREA + _ROUNDING * _area(whole):
            raise Impossible(f"{place} has no area, for its holes fill it. Remove them, or make them smaller.")
        return left

    def _inside(self, ring: Ring) -> list[Shape]:
        """Return the polygons, within -180 to 180, that one ring encloses."""
        import shapely

        points = unwrap(ring, self._note)
        drawn = shapely.polygons(points)
        self._tangles.before_checking(drawn, ring.place)
        reason = shapely.is_valid_reason(drawn)
        if reason == "Valid Geometry":
            parts, area = [drawn], abs(solid_angle(points))
        else:
            parts = self._repaired(drawn, ring.place, reason)
            area = _area(parts)
        if area < NO_AREA:
            raise Impossible(f"{ring.place} has no area. Give at least three corners that are not on one line.")
        west, east = points[:, 0].min(), points[:, 0].max()
        if west >= -180 and east <= 180:
            return parts
        pieces = _wrapped(shapely.MultiPolygon(parts), west, east)
        if east - west < 360:
            return pieces
        self._tangles.before_joining(pieces, ring.place)
        joined = _polygons_in(shapely.union_all(pieces))
        twice = area - _area(joined)
        if twice > _SLIVER * area:
            raise Impossible(
                f"{ring.place} runs from longitude {west:g} to {east:g} and overlaps itself. Keep it within one turn."
            )
        if twice > _ROUNDING * area:
            self._note(ring.place, f"A ring overlaps itself after a whole turn by {_UNDER_SLIVER}, which counts once.")
        return joined

    def _repaired(self, drawn: Shape, place: str, reason: str) -> list[Shape]:
        """Return what an invalid ring encloses, if three ways of computing that agree to within a sliver."""
        import shapely

        self._tangles.before_joining(drawn, place)
        by_parity = _polygons_in(shapely.make_valid(drawn))
        area = _area(by_parity)
        signed = abs(solid_angle(shapely.get_coordinates(drawn)))
        disputed = _polygons_in(shapely.MultiPolygon(by_parity).symmetric_difference(drawn.buffer(0)))
        if max(abs(area - signed), _area(disputed)) <= _SLIVER * area + NO_AREA:
            self._note(place, f"A ring touches or crosses itself, and was mended. That changes {_UNDER_SLIVER}.")
            return by_parity
        if disputed:
            # The first fault that shapely meets may be a harmless one.
            corners = shapely.get_coordinates(max(disputed, key=lambda piece: piece.area)).tolist()
            vertices = set(map(tuple, shapely.get_coordinates(drawn).tolist()))
            crossings = [corner for corner in corners if tuple(corner) not in vertices]
        else:
            crossings = []
        first = [[float(x), float(y)] for x, y in re.findall(r"\[(\S+) (\S+)\]", reason)]
        where = (crossings or first or shapely.get_coordinates(drawn))[0]
        raise Impossible(
            f"{place} crosses itself at {_position_text(*where)}. "
            "Put its vertices in order round the outline, or give each loop as a part of a MultiPolygon."
        )

    def _union(self, pieces: list[Shape], place: str, overlap_note: str) -> list[Shape]:
        import shapely

        self._tangles.before_checking(pieces, place)
        if shapely.is_valid(shapely.multipolygons(pieces)):
            return pieces
        self._tangles.before_joining(pieces, place)
        joined = _polygons_in(shapely.union_all(pieces))
        if _area(joined) < (1 - _ROUNDING) * _area(pieces):
            self._note(place, overlap_note)
        return joined


def _wrapped(shape: Shape, west: float, east: float) -> list[Shape]:
    """Cut a shape at each antimeridian, and move the pieces into -180 to 180."""
    import shapely
    from shapely.affinity import translate

    pieces = []
    for turn in range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360)):
        for piece in _polygons_in(shape.intersection(shapely.box(360 * turn - 180, -91, 360 * turn + 180, 91))):
            pieces.append(translate(piece, -360 * turn))
    return pieces


def _polygons_in(shape: Shape) -> list[Shape]:
    """Return a shape's polygons, without the lines and points that cutting leaves."""
    if shape.geom_type == "Polygon":
        return [] if shape.is_empty else [shape]
    return [polygon for part in getattr(shape, "geoms", ()) for polygon in _polygons_in(part)]


def _oriented_rings(polygons: list[Shape]) -> list[Floats]:
    import shapely

    if not polygons:
        return []
    rings, owner = shapely.get_rings(polygons, return_index=True)
    is_shell = np.diff(owner, prepend=-1) > 0
    steps = np.where(shapely.is_ccw(rings) == is_shell, 1, -1)
    return [shapely.get_coordinates(ring)[::step] for ring, step in zip(rings, steps, strict=True)]


def _area(polygons: list[Shape]) -> float:
    return sum(map(solid_angle, _oriented_rings(polygons)))


def _position_text(longitude: float, latitude: float) -> str:
    return f"longitude {(longitude + 180) % 360 - 180:.7g}, latitude {latitude:.7g}"
