"""Check a grid's label: required keywords are present, agree with each other, and use supported units."""

import math
from collections.abc import Iterator

from sharchive.formats.pds.checks.lola_checks import is_lola
from sharchive.formats.pds.checks.required import check_placeholders, require
from sharchive.formats.pds.checks.unit_checks import check_direction
from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.formats.pds.syntax.units import unit_of
from sharchive.validation import rules
from sharchive.validation.report import Finding

BOUNDS = ("MINIMUM_LATITUDE", "MAXIMUM_LATITUDE", "WESTERNMOST_LONGITUDE", "EASTERNMOST_LONGITUDE")
CYLINDRICAL = ("SIMPLE_CYLINDRICAL", "EQUIRECTANGULAR")
_AXES = ("A_AXIS_RADIUS", "B_AXIS_RADIUS", "C_AXIS_RADIUS")
_LOLA_RADIUS_KM = 1737.4
# Labels round MAP_SCALE to three or four digits.
_SCALE_TOLERANCE = 0.01
# Offsets are counted from a pixel's centre or edge, and from 0 or 1.
_OFFSET_TOLERANCE_PIXELS = 1.51


def check_map(label: Label, image: LabelObject, projection: LabelObject) -> Iterator[Finding]:
    yield from require(label.root, "PDS_VERSION_ID", "PRODUCT_ID")
    yield from require(label.root.holder_of("^IMAGE"), "^IMAGE", "RECORD_TYPE", severity="warning")
    yield from require(image, "LINES", "LINE_SAMPLES", "SAMPLE_TYPE", "SAMPLE_BITS", "UNIT")
    yield from require(projection, "MAP_PROJECTION_TYPE", "A_AXIS_RADIUS")
    yield from check_placeholders(image, "SAMPLE_TYPE", "UNIT")
    yield from _check_file_records(label, image)
    yield from _check_units(image, projection)
    yield from _check_pixels(image, projection)
    if projection.word("MAP_PROJECTION_TYPE") in CYLINDRICAL:
        yield from require(projection, *BOUNDS, "MAP_RESOLUTION", severity="warning")
        yield from _check_size(image, projection)
    if projection.word("MAP_PROJECTION_TYPE") == "SIMPLE_CYLINDRICAL":
        yield from _check_scale(projection)
        yield from _check_offsets(projection)
    if is_lola(label):
        yield from _check_lola_map(image, projection)


def _written_unit(holder: LabelObject, keyword: str) -> str | None:
    return holder.statements[keyword].value.unit if keyword in holder.statements else None


def _kilometres(holder: LabelObject, keyword: str) -> float | None:
    """Return a length, or a length per pixel. It is in km unless it says m."""
    number, unit = holder.number(keyword), _written_unit(holder, keyword) or ""
    return number / 1000 if number and unit_of(unit.partition("/")[0]) == "m" else number


def _check_file_records(label: Label, image: LabelObject) -> Iterator[Finding]:
    lines, samples, bits = (image.integer(keyword) for keyword in ("LINES", "LINE_SAMPLES", "SAMPLE_BITS"))
    holder = label.root.holder_of("^IMAGE")
    record_bytes, records = holder.integer("RECORD_BYTES"), holder.integer("FILE_RECORDS")
    pointer = holder.pointer("IMAGE")
    if holder.word("RECORD_TYPE") == "FIXED_LENGTH":
        yield from require(holder, "RECORD_BYTES", "FILE_RECORDS", severity="warning")
    if lines and samples and bits and record_bytes and record_bytes > 0 and records is not None and pointer:
        needed = math.ceil(((pointer.offset(record_bytes) or 0) + lines * samples * bits // 8) / record_bytes)
        if needed != records:
            message = f"FILE_RECORDS is {records}, but {lines} lines of {samples} samples take {needed} records."
            yield rules.LABEL_FILE_RECORDS.at(holder.where("FILE_RECORDS"), message, f"Set FILE_RECORDS = {needed}.")


def _check_units(image: LabelObject, projection: LabelObject) -> Iterator[Finding]:
    readable = [(projection, keyword, ("deg",)) for keyword in BOUNDS] + [(projection, _AXES[0], ("km", "m"))]
    if (of_samples := unit_of(image.word("UNIT"))) in ("m", "km"):
        readable += [(image, keyword, (of_samples,)) for keyword in ("OFFSET", "SCALING_FACTOR")]
    for holder, keyword, units in readable:
        written = _written_unit(holder, keyword)
        if written and unit_of(written) not in units:
            message = f"{keyword} is in {written!r}. Here it can be read only in {' or '.join(units)}."
            yield rules.LABEL_UNIT.at(holder.where(keyword), message)


def _check_size(image: LabelObject, projection: LabelObject) -> Iterator[Finding]:
    lines, samples = image.integer("LINES"), image.integer("LINE_SAMPLES")
    south, north, west, east = (projection.number(keyword) or 0.0 for keyword in BOUNDS)
    resolution = projection.number("MAP_RESOLUTION")
    has_nodes = lines and samples in (2 * lines - 2, 2 * lines - 1) and north - south == 180
    for keyword, size, extent in (("LINES", lines, north - south), ("LINE_SAMPLES", samples, east - west)):
        if resolution and size and abs(size - extent * resolution) > (1.5 if has_nodes else 0.5):
            message = f"{keyword} is {size}, but {extent:g} degrees at MAP_RESOLUTION are {extent * resolution:g}."
            yield rules.LABEL_PROJECTION.at(image.where(keyword), message)


def _disagreement(projection: LabelObject, keyword: str, expected: str) -> Finding:
    message = f"{keyword} is {projection.text(keyword)}, but {expected}."
    return rules.GRID_KEYWORDS.at(projection.where(keyword), message)


def _check_pixels(image: LabelObject, projection: LabelObject) -> Iterator[Finding]:
    for axis, keyword in (("LINE", "LINES"), ("SAMPLE", "LINE_SAMPLES")):
        first, last = (projection.integer(f"{axis}_{end}_PIXEL") for end in ("FIRST", "LAST"))
        size = image.integer(keyword)
        if size and first is not None and last is not None and last != first + size - 1:
            expected = f"{size} {keyword} from pixel {first} end at {first + size - 1}"
            yield _disagreement(projection, f"{axis}_LAST_PIXEL", expected)


def _check_scale(projection: LabelObject) -> Iterator[Finding]:
    scale, radius = _kilometres(projection, "MAP_SCALE"), _kilometres(projection, _AXES[0])
    resolution = projection.number("MAP_RESOLUTION")
    if scale and radius and resolution:
        expected = math.radians(radius) / resolution
        if not math.isclose(scale, expected, rel_tol=_SCALE_TOLERANCE):
            yield _disagreement(
                projection, "MAP_SCALE", f"the radius and MAP_RESOLUTION give {expected:.5g} km a pixel"
            )


def _check_offsets(projection: LabelObject) -> Iterator[Finding]:
    resolution = projection.number("MAP_RESOLUTION")
    for keyword, end, start in (
        ("LINE_PROJECTION_OFFSET", "MAXIMUM_LATITUDE", "CENTER_LATITUDE"),
        ("SAMPLE_PROJECTION_OFFSET", "CENTER_LONGITUDE", "WESTERNMOST_LONGITUDE"),
    ):
        offset, to_deg, from_deg = (projection.number(name) for name in (keyword, end, start))
        if not resolution or offset is None or to_deg is None or from_deg is None:
            continue
        error_deg = (offset / resolution - (to_deg - from_deg) + 180) % 360 - 180
        if abs(error_deg * resolution) > _OFFSET_TOLERANCE_PIXELS:
            pixels = (to_deg - from_deg) * resolution
            yield _disagreement(projection, keyword, f"{end} lies {pixels:g} pixels from {start}")


def _check_lola_map(image: LabelObject, projection: LabelObject) -> Iterator[Finding]:
    yield from check_direction(projection, "error")
    yield from require(projection, "POSITIVE_LONGITUDE_DIRECTION", "MAP_SCALE", *_AXES[1:], severity="info")
    yield from require(image, "SCALING_FACTOR", "OFFSET", severity="info")
    for keyword in _AXES:
        radius = _kilometres(projection, keyword)
        if radius and not math.isclose(radius, _LOLA_RADIUS_KM):
            yield _disagreement(projection, keyword, f"LOLA's maps are on a sphere of {_LOLA_RADIUS_KM} km")
    for keyword in BOUNDS:
        low, high = (-90, 90) if "LATITUDE" in keyword else (0, 360)
        if not low <= (projection.number(keyword) or 0) <= high:
            yield _disagreement(projection, keyword, f"LOLA gives it from {low} to {high} degrees")
