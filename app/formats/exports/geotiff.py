"""Write a grid as a GeoTIFF: a band of float64 for each part, and a pixel centred on each node."""

import io
import re
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from app.analysis.geodesy.standards import WGS84
from app.formats.exports.rasters import Raster

MEDIA_TYPE = "image/tiff"

# Tags and keys of the OGC GeoTIFF standard, 1.1, and GDAL's own tag.
_PIXEL_SCALE, _TIEPOINT, _KEYS, _DOUBLES, _TEXTS, _GDAL_METADATA = 33550, 33922, 34735, 34736, 34737, 42112
_MODEL_TYPE, _RASTER_TYPE, _CRS, _CITATION, _DATUM, _ANGULAR_UNIT = 1024, 1025, 2048, 2049, 2050, 2054
_ELLIPSOID, _SEMI_MAJOR_AXIS, _SEMI_MINOR_AXIS = 2056, 2057, 2058
_GEOGRAPHIC, _PIXEL_IS_AREA, _DEGREE, _EPSG_WGS84, _USER_DEFINED = 2, 1, 9102, 4326, 32767

Tag = tuple[int, str, int, object, bool]


def grid_geotiff(grid: Raster) -> bytes:
    """A box keeps its longitudes. The globe runs from -180 to 180, both included, since GDAL does not wrap them."""
    import tifffile

    sites, bands = grid.sites, np.array(list(grid.columns().values()))
    assert sites.step_deg
    first_longitude = sites.longitude_deg[0, 0]
    if grid.is_global:
        antimeridian = sites.shape[1] // 2
        bands = np.concatenate([bands[..., antimeridian:], bands[..., : antimeridian + 1]], axis=-1)
        first_longitude = -180.0
    west = first_longitude - sites.step_deg / 2
    north = sites.latitude_deg[0, 0] + sites.step_deg / 2
    tags: list[Tag] = [
        (_PIXEL_SCALE, "d", 3, (sites.step_deg, sites.step_deg, 0.0), True),
        (_TIEPOINT, "d", 6, (0.0, 0.0, 0.0, west, north, 0.0), True),
        *_reference_system(grid),
        (_GDAL_METADATA, "s", 0, _metadata(grid), True),
    ]
    file = io.BytesIO()
    tifffile.imwrite(
        file,
        bands if len(bands) > 1 else bands[0],
        photometric="minisblack",
        planarconfig="separate" if len(bands) > 1 else None,
        metadata=None,
        software="SHArchive",
        extratags=tags,
    )
    return file.getvalue()


def _reference_system(grid: Raster) -> list[Tag]:
    """Only WGS84 has a code. Latitudes on a sphere are planetocentric, so that figure is stated, for the Earth too."""
    keys = [(_MODEL_TYPE, 0, 1, _GEOGRAPHIC), (_RASTER_TYPE, 0, 1, _PIXEL_IS_AREA)]
    ellipsoid, info = grid.ellipsoid, grid.model
    more: list[Tag] = []
    if ellipsoid == WGS84:
        keys.append((_CRS, 0, 1, _EPSG_WGS84))
    else:
        body, figure = info.target.title()[:60], ellipsoid.name if ellipsoid else "sphere"
        name = re.sub(r"[^A-Za-z0-9 ]", "_", figure if figure.startswith(body) else f"{body} {figure}")
        citation = f"GCS Name = {name}|Datum = {name}|Ellipsoid = {name}|Primem = Reference meridian||"
        keys += [
            (_CRS, 0, 1, _USER_DEFINED),
            (_CITATION, _TEXTS, len(citation), 0),
            (_DATUM, 0, 1, _USER_DEFINED),
            (_ANGULAR_UNIT, 0, 1, _DEGREE),
            (_ELLIPSOID, 0, 1, _USER_DEFINED),
            (_SEMI_MAJOR_AXIS, _DOUBLES, 1, 0),
            (_SEMI_MINOR_AXIS, _DOUBLES, 1, 1),
        ]
        axes = (ellipsoid.a_m, ellipsoid.b_m) if ellipsoid else (info.radius_m, info.radius_m)
        more = [(_DOUBLES, "d", 2, axes, True), (_TEXTS, "s", 0, citation, True)]
    directory = [1, 1, 0, len(keys), *(number for key in keys for number in key)]
    return [(_KEYS, "H", len(directory), directory, True), *more]


def _metadata(grid: Raster) -> bytes:
    def item(name: str, value: object, more: str = "") -> str:
        # GDAL takes the escapes off twice.
        return f"<Item name={quoteattr(name)}{more}>{escape(escape(str(value)))}</Item>"

    items = [item(name, value) for name, value in grid.attributes.items() if value not in (None, "")]
    for band, name in enumerate(grid.columns()):
        items.append(item("DESCRIPTION", name, f' sample="{band}" role="description"'))
        items.append(item("UNITTYPE", grid.unit, f' sample="{band}" role="unittype"'))
    return f"<GDALMetadata>{''.join(items)}</GDALMetadata>".encode()
