"""Write a grid as a GeoTIFF: a band of float64 for each part, with a value at each node (PixelIsPoint)."""

import io
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from sharchive.analysis.geodesy.standards import WGS84
from sharchive.formats.exports.crs import figure_of
from sharchive.formats.exports.rasters import Raster, extremes
from sharchive.harmonics.tables import Floats

MEDIA_TYPE = "image/tiff"

# Tags and keys of the OGC GeoTIFF standard, 1.1, and GDAL's own tags.
_PIXEL_SCALE, _TIEPOINT, _KEYS, _DOUBLES, _TEXTS = 33550, 33922, 34735, 34736, 34737
_GDAL_METADATA, _GDAL_NODATA = 42112, 42113
_MODEL_TYPE, _RASTER_TYPE, _CRS, _CITATION, _DATUM, _ANGULAR_UNIT = 1024, 1025, 2048, 2049, 2050, 2054
_ELLIPSOID, _SEMI_MAJOR_AXIS, _SEMI_MINOR_AXIS = 2056, 2057, 2058
_GEOGRAPHIC, _PIXEL_IS_POINT, _DEGREE, _EPSG_WGS84, _USER_DEFINED = 2, 2, 9102, 4326, 32767

Tag = tuple[int, str, int, object, bool]


def grid_geotiff(grid: Raster) -> bytes:
    """A box keeps its longitudes. The globe runs from -180 to 180, both included, since GDAL does not wrap them."""
    import tifffile

    sites, bands = grid.sites, np.array(list(grid.columns().values()))
    assert sites.step_deg
    west, north = sites.longitude_deg[0, 0], sites.latitude_deg[0, 0]
    if grid.is_global:
        antimeridian = sites.shape[1] // 2
        bands = np.concatenate([bands[..., antimeridian:], bands[..., : antimeridian + 1]], axis=-1)
        west = -180.0
    tags: list[Tag] = [
        (_PIXEL_SCALE, "d", 3, (sites.step_deg, sites.step_deg, 0.0), True),
        (_TIEPOINT, "d", 6, (0.0, 0.0, 0.0, west, north, 0.0), True),
        *_reference_system(grid),
        (_GDAL_METADATA, "s", 0, _metadata(grid, bands), True),
        # Without this, pixels that a warp or a crop takes from outside the grid are 0.
        (_GDAL_NODATA, "s", 0, "nan", True),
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
    """Only WGS84 gets an EPSG code. Latitudes on a sphere are planetocentric, so even the Earth's is written out."""
    keys = [(_MODEL_TYPE, 0, 1, _GEOGRAPHIC), (_RASTER_TYPE, 0, 1, _PIXEL_IS_POINT)]
    more: list[Tag] = []
    if grid.ellipsoid == WGS84:
        keys.append((_CRS, 0, 1, _EPSG_WGS84))
    else:
        figure = figure_of(grid.model, grid.ellipsoid)
        name = figure.name
        citation = f"GCS Name = {name}|Datum = {figure.datum}|Ellipsoid = {name}|Primem = Reference meridian||"
        keys += [
            (_CRS, 0, 1, _USER_DEFINED),
            (_CITATION, _TEXTS, len(citation), 0),
            (_DATUM, 0, 1, _USER_DEFINED),
            (_ANGULAR_UNIT, 0, 1, _DEGREE),
            (_ELLIPSOID, 0, 1, _USER_DEFINED),
            (_SEMI_MAJOR_AXIS, _DOUBLES, 1, 0),
            (_SEMI_MINOR_AXIS, _DOUBLES, 1, 1),
        ]
        more = [(_DOUBLES, "d", 2, (figure.a_m, figure.b_m), True), (_TEXTS, "s", 0, citation, True)]
    directory = [1, 1, 0, len(keys), *(number for key in keys for number in key)]
    return [(_KEYS, "H", len(directory), directory, True), *more]


def _metadata(grid: Raster, bands: Floats) -> bytes:
    def item(name: str, value: object, more: str = "") -> str:
        # GDAL unescapes the text twice.
        return f"<Item name={quoteattr(name)}{more}>{escape(escape(str(value)))}</Item>"

    items = [item(name, value) for name, value in grid.attributes.items() if value not in (None, "")]
    if grid.converts_heights:
        # The names of PROJ's profile, Geodetic TIFF Grids.
        items.append(item("TYPE", "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"))
    for band, name in enumerate(["geoid_undulation"] if grid.converts_heights else grid.bands):
        items.append(item("DESCRIPTION", name, f' sample="{band}" role="description"'))
        items.append(item("UNITTYPE", grid.unit, f' sample="{band}" role="unittype"'))
        # GMT would estimate them from a sample of the rows.
        for word, value in zip(("MINIMUM", "MAXIMUM"), extremes(bands[band]), strict=True):
            items.append(item(f"STATISTICS_{word}", value, f' sample="{band}"'))
    return f"<GDALMetadata>{''.join(items)}</GDALMetadata>".encode()
