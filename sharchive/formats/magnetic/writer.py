"""Write `.shc`: one epoch for a static model, two for one with rates, and every knot for a piecewise one."""

import math
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from sharchive.formats.magnetic.claims import BODY_FIELD, EARTH_RADIUS_KM, RADIUS_FIELD
from sharchive.formats.magnetic.shc import NO_EPOCH_MARK, RATES_MARK
from sharchive.formats.magnetic.timeline import FORECAST_YEARS
from sharchive.formats.text.formatting import Real, Whole, render_rows, shifted_text
from sharchive.formats.writing.writer import LONG_LINE, Export, Writer, lines, plain
from sharchive.harmonics.epochs import at_epoch, decimal_year
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import UNKNOWN_TARGET, Model
from sharchive.harmonics.tables import Coefficients, Variations, degree_bands

# The format needs an epoch even where a static model has none.
_NOMINAL_EPOCH = 2000.0
# Times are kept to the second, which is 3e-8 years.
_YEAR_DECIMALS = 7
# In nT. Far above the rounding error at the end of a piece, and far below any published digit.
_SMALLEST_JUMP = 1e-7
_EPOCH_REMEDY = "Give an epoch."


def _year(time: str) -> float:
    return round(decimal_year(datetime.fromisoformat(time)), _YEAR_DECIMALS)


def _bands(model: Model) -> Iterator[tuple[Coefficients, Variations | None]]:
    """Yield every coefficient from the first degree, beyond the model's order too, with its terms."""
    start = _first_degree(model)
    filled = model.filled(start, model.info.degree)
    for first, last in degree_bands(start, model.info.degree):
        yield (
            filled.coefficients.between(first, last),
            model.variations.between(first, last) if model.variations else None,
        )


def _first_degree(model: Model) -> int:
    return next((max(1, int(rows.degree[0])) for rows in model.bands() if len(rows)), 1)


def _epochs(model: Model) -> list[float]:
    info = model.info
    starts = {float(year) for _, terms in _bands(model) if terms for year in np.unique(terms.epoch)}
    if not starts:
        return [_year(info.epoch) if info.epoch else _NOMINAL_EPOCH]
    if any(map(math.isnan, starts)):
        raise Impossible("The rates have no reference epoch, which shc needs. Ask for csv or json.")
    if info.valid_to:
        end = _year(info.valid_to)
        return sorted(starts if math.isclose(max(starts), end) else {*starts, end})
    return [min(starts), min(starts) + FORECAST_YEARS]


def _require_continuous(model: Model, knots: list[float]) -> None:
    for rows, terms in _bands(model):
        for knot in knots[1:] if terms else ():
            assert terms
            before, after = at_epoch(rows, terms, math.nextafter(knot, 0)), at_epoch(rows, terms, knot)
            if max(np.abs(after.c - before.c).max(), np.abs(after.s - before.s).max()) > _SMALLEST_JUMP:
                raise Impossible(f"The model jumps at {knot:g}, and shc is continuous in time. {_EPOCH_REMEDY}")


def _check(model: Model) -> list[str]:
    info = model.info
    if info.degree < 1:
        raise Impossible.of("shc begins at degree 1. Ask for `max_degree=1` or more.")
    if info.periodic:
        raise Impossible(f"shc has no place for periodic terms. {_EPOCH_REMEDY}")
    epochs = _epochs(model)
    notes = []
    if info.valid_from:
        _require_continuous(model, epochs)
    elif len(epochs) > 1:
        notes.append(f"The rates are written as the values at {epochs[0]:g} and {epochs[1]:g}.")
    elif not info.epoch:
        notes.append(f"{NO_EPOCH_MARK} {_NOMINAL_EPOCH} stands in the place of one.")
    if model.coefficients.between(0, 0).c.any():
        notes.append("Degree 0 is not zero, and is left out.")
    if info.radius_m != float(EARTH_RADIUS_KM * 1000):
        notes.append(f"Other readers assume {EARTH_RADIUS_KM} km: tell them the radius, which only a comment gives.")
    if info.coefficient_unit != "nT":
        notes.append("The coefficients' unit is unknown, and readers of shc will take it for nT.")
    return notes


def _rows(columns: list[Coefficients]) -> Iterator[bytes]:
    """Write each g, and after it its h under a negative order."""
    degree, order = np.repeat(columns[0].degree, 2), np.repeat(columns[0].order, 2)
    is_h = np.arange(len(order)) % 2 == 1
    kept = ~is_h | (order > 0)
    signed = np.char.rjust(np.where(is_h, -order, order)[kept].astype("S7"), 7)
    values = [Real(np.column_stack([rows.c, rows.s]).ravel()[kept], 25, overflow="integer") for rows in columns]
    return render_rows(Whole(degree[kept], 5), signed, *values, b"\n")


def _write(export: Export) -> Iterator[bytes]:
    model, info = export.model, export.model.info
    epochs = _epochs(model)
    radius = shifted_text(info.radius_m, -3)
    yield lines(*export.comment_lines("# ", LONG_LINE), f"# {RADIUS_FIELD} {radius} km")
    if info.target != UNKNOWN_TARGET:
        yield lines(f"# {BODY_FIELD} {plain(info.target)}")
    if len(epochs) > 1 and not info.valid_from:
        yield lines(f"# {RATES_MARK}")
    counts = f"{_first_degree(model)} {info.degree} {len(epochs)} {min(len(epochs), 2)} 1"
    yield lines(f"{counts} {epochs[0]!r} {epochs[-1]!r}", " ".join(map(repr, epochs)))
    for rows, terms in _bands(model):
        yield from _rows([at_epoch(rows, terms, epoch) if terms else rows for epoch in epochs])


WRITER = Writer(
    name="shc",
    title="SHC magnetic model",
    suffix=".shc",
    write=_write,
    kinds=("magnetic",),
    normalizations=("schmidt",),
    sigmas=False,
    time="all",
    row_bytes=126,
    dense=True,
    check=_check,
)
