"""Expand a global grid (LOLA, section 5.2) into a topography model, as LOLA's own shape models are made."""

import re
from decimal import Decimal

import numpy as np

from sharchive.analysis.summation.synthesis import expand_grid
from sharchive.formats.facts.assembly import Tables, assemble
from sharchive.formats.facts.claims import Claims, Constant
from sharchive.formats.lola.map_checks import BOUNDS, CYLINDRICAL, check_map
from sharchive.formats.pds.checks import data_checks
from sharchive.formats.pds.checks.label_checks import check_any_label
from sharchive.formats.pds.checks.lola_checks import check_lola_label
from sharchive.formats.pds.checks.unit_checks import is_east
from sharchive.formats.pds.layout import BINARY_TYPES
from sharchive.formats.pds.metadata import describe_by_label
from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.formats.pds.syntax.units import unit_of
from sharchive.formats.reading.product import Reader, Reading
from sharchive.harmonics.tables import Floats
from sharchive.validation import rules
from sharchive.validation.report import Location, Severity, Unreadable
from sharchive.validation.rows import Located

_BYTES_AT_ONCE = 1 << 22


def read(reading: Reading) -> None:
    report, label = reading.report, reading.product.label
    assert label is not None
    image = label.root.find("IMAGE") or label.root
    projection = label.root.find("IMAGE_MAP_PROJECTION") or LabelObject("IMAGE_MAP_PROJECTION", label.root.location)
    report.extend(check_any_label(label))
    report.extend(check_lola_label(label, "GDR"))
    report.extend(check_map(label, image, projection))
    if refusal := _refusal(label, image, projection):
        message = f"This is {refusal[1]}. Only an uncompressed, global, simple-cylindrical grid of heights is expanded."
        severity: Severity = "info" if reading.job.validating else "fatal"
        report.stop(rules.FILE_UNSUPPORTED.at(refusal[0], message, severity=severity))
    data_checks.require_data(reading, label)
    lines, samples, bits = (image.integer(keyword) or 0 for keyword in ("LINES", "LINE_SAMPLES", "SAMPLE_BITS"))
    kind, unit = BINARY_TYPES.get(image.word("SAMPLE_TYPE"), ""), unit_of(image.word("UNIT"))
    radius = _radius(projection)
    scale, offset = (_optional(image, *given) for given in (("SCALING_FACTOR", 1.0), ("OFFSET", 0.0)))
    sized = 2 <= lines <= samples and samples >= 4 and bits in ((32, 64) if "f" in kind else (8, 16, 32))
    if not (sized and kind and radius and unit and scale and offset is not None):
        message = "The grid's size, sample type, unit, scaling or radius is absent or unusable."
        report.stop(rules.LABEL_OBJECT.at(image.location, message, severity="fatal"))

    degree = min(lines - 1, (samples - 1) // 2, reading.job.limits.max_grid_degree)
    rings = _read_rings(reading, label, image, np.dtype(f"{kind}{bits // 8}"), degree)
    metres = 1000.0 if unit == "km" else 1.0
    west = projection.number("WESTERNMOST_LONGITUDE") or 0.0
    rows = expand_grid(rings * (scale * metres), degree, (west + 180 / samples) % 360)
    rows.c[0] += offset * metres
    message = f"The {lines} x {samples} grid is expanded to degree {degree} by exact quadrature. C00 includes OFFSET."
    report.add(rules.GRID_DERIVED.at(image.location, message))
    table = Located(rows, reading.data.name, np.ones(len(rows), np.int8), binary=True)
    assemble(reading, _claims(label, image, radius), Tables(table))


def _claims(label: Label, image: LabelObject, radius: Constant) -> Claims:
    """We compute the coefficients ourselves, so their conventions are known and the label's prose is ignored."""
    claims = Claims(radius.location, radii=[radius])
    describe_by_label(claims, label)
    claims.prose.clear()
    claims.state("kind", "topography", "label", image.where("UNIT"), "the grid holds heights")
    claims.state("normalization", "4pi", "label", image.location, "a grid is expanded in 4pi normalization")
    claims.state("coefficient_unit", "m", "label", image.where("UNIT"), "a grid is expanded in metres")
    claims.details.derived = True
    return claims


def _optional(holder: LabelObject, keyword: str, default: float) -> float | None:
    return holder.number(keyword) if keyword in holder.statements else default


def _radius(projection: LabelObject) -> Constant | None:
    radius = projection.number("A_AXIS_RADIUS")
    if not radius or radius < 0:
        return None
    in_km = unit_of(projection.statements["A_AXIS_RADIUS"].value.unit or "KM") != "m"
    return Constant(Decimal(repr(radius)), projection.where("A_AXIS_RADIUS"), in_km, in_km, "label")


def _registration_fault(image: LabelObject, projection: LabelObject) -> str | None:
    """Say how a grid fails to cover the globe with pixels whose centres are its samples."""
    south, north, west, east = (projection.number(keyword) or 0.0 for keyword in BOUNDS)
    lines, samples = image.integer("LINES") or 0, image.integer("LINE_SAMPLES") or 0
    # Bounds may be given at the outer samples, half a pixel inside the edge, or half a pixel beyond a node.
    slack = 1.01 * 180 / max(lines - 1, 1)
    if abs(north - south - 180) > slack or abs(east - west - 360) > slack:
        return f"a tile, from latitude {south:g} to {north:g}, longitude {west:g} to {east:g}"
    if samples in (2 * (lines - 1), 2 * (lines - 1) + 1):
        return f"a node-registered grid of {lines} x {samples}, with its nodes on the poles and not pixel-centred"
    if (south, north, east - west) != (-90, 90, 360):
        return f"a global grid whose bounds are not its pixels' edges: latitude {south:g} to {north:g}"
    return None


def _refusal(label: Label, image: LabelObject, projection: LabelObject) -> tuple[Location, str] | None:
    """If the grid cannot be expanded, return the location and a description of what it is."""
    kinds = " ".join(h.word(key) for h in label.root.walk() for key in ("ENCODING_TYPE", "RECORD_TYPE", "^IMAGE"))
    if re.search("JP2|JPEG", kinds):
        return label.root.location, "a JPEG 2000 image"
    name = projection.word("MAP_PROJECTION_TYPE")
    if name not in CYLINDRICAL:
        what = f"in {name.replace('_', ' ').lower()} projection" if name else "without a map projection"
        return projection.where("MAP_PROJECTION_TYPE"), f"an image {what}"
    if fault := _registration_fault(image, projection):
        return projection.where(BOUNDS[0]), fault
    for holder in label.root.walk():
        if not is_east(holder):
            direction = holder.word("POSITIVE_LONGITUDE_DIRECTION").lower()
            return holder.where("POSITIVE_LONGITUDE_DIRECTION"), f"a map with {direction} longitudes"
    if projection.number("MAP_PROJECTION_ROTATION"):
        return projection.where("MAP_PROJECTION_ROTATION"), "a rotated map"
    if (image.integer("BANDS") or 1) != 1 or image.integer("LINE_PREFIX_BYTES") or image.integer("LINE_SUFFIX_BYTES"):
        return image.location, "an image with several bands, or with bytes between its lines"
    if image.text("UNIT") and unit_of(image.word("UNIT")) not in ("m", "km"):
        return image.where("UNIT"), f"a map in {image.text('UNIT')}, not of heights"
    return None


def _read_rings(reading: Reading, label: Label, image: LabelObject, dtype: np.dtype, degree: int) -> Floats:
    """Read the samples line by line, keeping the orders up to `degree`, so that a fine grid fits in memory."""
    source, report, holder = reading.data, reading.report, label.root.holder_of("^IMAGE")
    lines, samples = image.integer("LINES") or 0, image.integer("LINE_SAMPLES") or 0
    pointer, line_bytes = holder.pointer("IMAGE"), samples * dtype.itemsize
    start = (pointer.offset(holder.integer("RECORD_BYTES")) if pointer else None) or 0
    surplus = source.size - start - lines * line_bytes
    if surplus < 0 or surplus >= (holder.integer("RECORD_BYTES") or 1):
        message = f"The file has {source.size} bytes, but the label describes {source.size - surplus}."
        rule = rules.DATA_TRUNCATED if surplus < 0 else rules.LABEL_OBJECT
        report.stop(rule.at(Location(source.name, byte=source.size), message, "Get both files again.", 1, "fatal"))
    if any(finding.rule == rules.LABEL_PROJECTION.id for finding in report.findings):
        report.stop(rules.FILE_UNSUPPORTED.at(image.location, "The samples cannot be placed on the sphere."))
    _check_byte_order(reading, image, np.frombuffer(source.read(start + lines // 2 * line_bytes, line_bytes), dtype))
    missing = [value for key in ("MISSING_CONSTANT", "CORE_NULL", "NULL") if (value := image.number(key)) is not None]
    kept, step = min(samples, 2 * degree + 2), max(1, _BYTES_AT_ONCE // line_bytes)
    rings = np.empty((lines, kept))
    for line in range(0, lines, step):
        raw = np.frombuffer(source.read(start + line * line_bytes, min(step, lines - line) * line_bytes), dtype)
        with np.errstate(invalid="ignore"):
            values = raw.astype(np.float64)
        # No height comes near 1e30; floating-point maps use such values to mark gaps.
        if (gaps := ~(np.abs(values) < 1e30) | np.isin(values, missing)).any():
            location = Location(source.name, byte=start + line * line_bytes + int(np.argmax(gaps)) * dtype.itemsize + 1)
            report.tally(rules.DATA_NUMBER.at(location, "A sample is missing.", "Fill the gaps.", gaps.sum()))
            continue
        values = values.reshape(-1, samples)
        if kept < samples:
            values = np.fft.irfft(np.fft.rfft(values, norm="forward")[:, : degree + 1], kept, norm="forward")
        rings[line : line + step] = values
    if report.fatal:
        raise Unreadable
    return rings


def _check_byte_order(reading: Reading, image: LabelObject, line: np.ndarray) -> None:
    """Terrain is smooth. If the equator is far smoother with its bytes swapped, the label's byte order is wrong."""
    with np.errstate(all="ignore"):
        declared, swapped = (np.abs(np.diff(values.astype(np.float64))).mean() for values in (line, line.byteswap()))
    if line.dtype.kind != "f" and len(line) >= 64 and swapped * 8 < declared and len(np.unique(line)) > 256:
        message = (
            f"SAMPLE_TYPE is {image.text('SAMPLE_TYPE')}, but the samples look like terrain only in the other order."
        )
        reading.report.stop(rules.LABEL_BYTE_ORDER.at(image.where("SAMPLE_TYPE"), message, severity="fatal"))


READER = Reader("gdr", read, describes=lambda label: label.root.find("IMAGE") is not None)
