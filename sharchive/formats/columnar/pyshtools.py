"""Load the binary files of pyshtools.

Its netCDF has one square `coeffs`, and perhaps `errors`: C(n,m) at [n, m], and S(n,m) at [m - 1, n].
A bshc file is little-endian doubles: the lowest and the highest degree, every C by degree, then every S.
"""

import struct
from typing import Any

import numpy as np

from sharchive.formats.columnar.datasets import Dataset
from sharchive.formats.columnar.document import Document, refuse, require_degree
from sharchive.formats.columnar.squares import AXES, square_of
from sharchive.formats.reading.product import Score
from sharchive.formats.source import Source
from sharchive.harmonics.epochs import from_decimal_year, iso
from sharchive.harmonics.tables import Floats, Integers
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location

_NORMALIZATIONS = {"ortho": "orthonormal", "unnorm": "unnormalized"}
_UNITS = {"m": "m", "km": "km", "nt": "nT", "t": "nT", "1": "1"}
_NANOTESLA = 1e9
_BSHC_HEADER = struct.Struct("<2d")
# Other binary headers also begin with two doubles, but their first is not such a small integer.
_HIGHEST_FIRST_DEGREE = 2
_HIGHEST_DEGREE = 99_999
# The rounding error of a harmonic expansion, relative to its largest coefficient.
_ROUNDING = 1e-13
# A synthetic real field may have one or two coefficients with S = -C by coincidence.
_FEWEST_MIRRORED = 3


def _facts(attributes: dict[str, Any]) -> dict[str, Any]:
    normalization, year = attributes.get("normalization"), attributes.get("epoch", attributes.get("year"))
    facts = {
        "radius_m": attributes.get("r0"),
        "gm_m3_s2": attributes.get("GM"),
        "normalization": _NORMALIZATIONS.get(str(normalization), normalization),
        "coefficient_unit": _UNITS.get(str(attributes.get("units")).lower()),
        "title": attributes.get("title"),
        "description": attributes.get("description"),
        "epoch": iso(from_decimal_year(year)) if isinstance(year, int | float) and 1 <= year < 9999 else None,
    }
    if "r0" in attributes:
        # Only pyshtools' gravity and magnetic classes write a radius.
        facts["kind"] = "gravity" if "GM" in attributes else "magnetic"
    return facts


def _convert(document: Document, attributes: dict[str, Any], location: Location) -> None:
    """Convert the values to our phase convention and units, and report each conversion."""
    columns, phase, unit = document.columns, attributes.get("csphase"), str(attributes.get("units", ""))
    notes = []
    if phase not in (1, -1):
        refuse(rules.HEADER_VALUE, location, f"csphase is {phase}, so the signs are in doubt.", "Set it to 1 or -1.")
    if phase == -1:
        for name in ("c", "s"):
            columns[name] = np.where(columns["order"] % 2, -columns[name], columns[name])
        notes.append("csphase is -1, so the Condon-Shortley phase is taken out: odd orders change sign.")
    if unit.lower() == "t":
        columns |= {name: column * _NANOTESLA for name, column in columns.items() if name not in AXES}
        notes.append("The coefficients are in T, and are converted to nT.")
    if notes:
        remedy = "To keep the numbers as written, save them with csphase=1, and a magnetic field in nT."
        document.findings.append(rules.FACT_INFERRED.at(location, " ".join(notes), remedy, severity="info"))
    if unit and unit.lower() not in _UNITS:
        message = f"The unit {unit[:40]!r} is none of m, km, nT and T, and is not used."
        document.findings.append(
            rules.HEADER_ASSUMED.at(location, message, "Convert the values to one of these units.")
        )


def from_netcdf(dataset: Dataset, source: Source) -> Document:
    location, variables = Location(source.name, byte=1), dataset.variables
    size = len(variables["degree"].read())
    if not all(np.array_equal(variables[axis].read(), np.arange(size)) for axis in AXES):
        message = "The degrees and orders do not both run from 0 to the highest, so C and S cannot be told apart."
        refuse(rules.HEADER_DEGREE, location, message, "Cut the model in pyshtools, with to_netcdf(lmax=...).")
    if variables["coeffs"].shape != (size, size):
        message = f"The axes have {size} degrees and orders, but coeffs has the shape {variables['coeffs'].shape}."
        refuse(rules.HEADER_COLUMNS, location, message, "Save one model, with the dimensions degree and order.")
    degree, order = np.tril_indices(size)
    columns: dict[str, Any] = {"degree": degree, "order": order}
    for name, prefix in (("coeffs", ""), ("errors", "sigma_")):
        if name in variables:
            square = square_of(variables[name], name, location)
            columns[f"{prefix}c"] = square[degree, order]
            columns[f"{prefix}s"] = np.where(order > 0, square[order - 1, degree], 0.0)
    attributes = variables["coeffs"].attributes
    facts = _facts(attributes)
    if "errors" in variables and (kind := variables["errors"].attributes.get("error_kind")) in ("formal", "calibrated"):
        facts["sigma_kind"] = kind
    document = Document(source.name, columns, [facts], format="shtools")
    _convert(document, attributes, location)
    return document


def is_bshc(head: bytes) -> Score:
    if len(head) < _BSHC_HEADER.size:
        return Score.NONE
    first, last = _BSHC_HEADER.unpack_from(head)
    in_range = 0 <= first <= _HIGHEST_FIRST_DEGREE and first < last <= _HIGHEST_DEGREE
    return Score.ROWS if in_range and first.is_integer() and last.is_integer() else Score.NONE


def _is_complex(order: Integers, c: Floats, s: Floats) -> bool:
    """pyshtools writes the real parts of orders m and -m. In a real function, these differ only by (-1)^m."""
    is_zonal = order == 0
    mirrored = np.where(order % 2, -c, c)
    with np.errstate(all="ignore"):
        rounding = _ROUNDING * np.abs(c).max()
        is_mirrored = np.abs(s - mirrored) <= rounding
    is_evidence = is_mirrored & (np.abs(c) > rounding)
    # pyshtools repeats the zonal terms among the sines when it converts to complex, but not when it expands a grid.
    repeats_zonals = is_mirrored[is_zonal].all() and is_evidence[is_zonal].any()
    alternates = np.count_nonzero(is_evidence & (order % 2 == 1)) >= _FEWEST_MIRRORED
    return bool(is_mirrored[~is_zonal].all() and (repeats_zonals or alternates))


def load_bshc(source: Source, limits: ReadLimits) -> Document:
    first, last = map(int, _BSHC_HEADER.unpack(source.read(0, _BSHC_HEADER.size)))
    require_degree(source, last, limits)
    below = first * (first + 1) // 2
    size = _BSHC_HEADER.size + 16 * ((last + 1) * (last + 2) // 2 - below)
    if source.size != size:
        rule = rules.DATA_TRUNCATED if source.size < size else rules.FILE_DAMAGED
        message = f"A bshc file of degrees {first} to {last} has {size} bytes, and this one has {source.size}."
        refuse(rule, Location(source.name, byte=min(size, source.size)), message, "Get the file again, in binary mode.")
    c, s = np.frombuffer(source.read(_BSHC_HEADER.size, size), "<f8").reshape(2, -1)
    degree, order = (indices[below:] for indices in np.tril_indices(last + 1))
    if _is_complex(order, c, s):
        message = (
            f"{source.name} is a pyshtools bshc file of complex coefficients, which has lost their imaginary parts."
        )
        remedy = "Convert the original coefficients with convert(kind='real'), and supply that file."
        refuse(rules.FILE_UNRECOGNIZED, Location(source.name, byte=1), message, remedy)
    message = "A bshc file does not state its phase, and is read as without the Condon-Shortley phase."
    remedy = "If it was saved with csphase=-1, save it again with csphase=1."
    note = rules.HEADER_ASSUMED.at(Location(source.name, byte=1), message, remedy, severity="info")
    return Document(source.name, {"degree": degree, "order": order, "c": c, "s": s}, findings=[note])
