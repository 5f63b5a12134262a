"""GeoJSON texts, and the integrals over boxes by a route that shares nothing with the outline's."""

import json

import numpy as np
from pyshtools.legendre import PlmBar

from sharchive.formats.geojson import read_region


def ring(*corners):
    return [list(corner) for corner in (*corners, corners[0])]


def box(west, east, south, north):
    return ring((west, south), (east, south), (east, north), (west, north))


def parallel(latitude, start=5):
    return ring(*(((start + step + 180) % 360 - 180, latitude) for step in range(0, 360, 60)))


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def parts(*polygons):
    return {"type": "MultiPolygon", "coordinates": list(polygons)}


def feature(geometry, properties=None, **members):
    return {"type": "Feature", "properties": properties, "geometry": geometry, **members}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def read(document, chosen=None, max_vertices=200_000):
    return read_region(document if isinstance(document, bytes) else json.dumps(document).encode(), chosen, max_vertices)


def over_box(west, east, south, north, degree=12):
    nodes, weights = np.polynomial.legendre.leggauss(2 * degree + 20)
    half = np.radians(north - south) / 2
    latitudes = np.radians(north + south) / 2 + half * nodes
    down = (half * weights * np.cos(latitudes)) @ [PlmBar(degree, np.sin(latitude)) for latitude in latitudes]
    order = np.tril_indices(degree + 1)[1]
    width = np.radians(east - west)
    across = width * np.sinc(order * width / (2 * np.pi)) * np.exp(1j * order * np.radians(east + west) / 2)
    return down * np.stack([across.real, across.imag])
