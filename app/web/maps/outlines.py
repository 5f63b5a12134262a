"""A region on a series' page: decompress its GeoJSON file, and extract the outline to draw on the map."""

import gzip
import io
import zlib
from itertools import groupby, pairwise

from sharchive.analysis.series.regions import Region
from sharchive.harmonics.errors import Impossible, TooMuch

Place = tuple[float, float]
_GZIP = b"\x1f\x8b"
# About 10 m on the Earth.
_DECIMALS = 4


def unpacked(data: bytes, limit: int) -> bytes:
    """Decompress gzip data. Return any other data unchanged."""
    if not data.startswith(_GZIP):
        return data
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
    except (OSError, EOFError, zlib.error):
        raise Impossible("The file is a damaged gzip. Fetch it again, or choose the GeoJSON itself.") from None
    if len(content) > limit:
        raise TooMuch(f"Unpacked, the file is over {limit} bytes (SHARCHIVE_MAX_REGION_BYTES). Simplify its outline.")
    return content


def lines_of(region: Region) -> list[list[Place]]:
    """Return the outline as lines of longitude and latitude, without the cuts along the antimeridian."""
    rings = [[(lon, lat) for lon, lat in ring.round(_DECIMALS).tolist()] for ring in region.rings]
    sides = {(start, end) for ring in rings for start, end in pairwise(ring) if start[0] == end[0] in (-180, 180)}
    # A cut is a pair of edges at -180 and 180 degrees that run in opposite directions.
    cuts = {(start, end) for start, end in sides if ((-end[0], end[1]), (-start[0], start[1])) in sides}
    lines = []
    for ring in rings:
        for is_cut, run in groupby(pairwise(ring), cuts.__contains__):
            if not is_cut:
                edges = list(run)
                lines.append([edges[0][0], *(end for _, end in edges)])
    return lines
