"""Lay out many spectra in one chart. Each curve carries its model's number, so that none depends on its colour."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

import numpy as np

from app.web.charts.plots import Tick, power_of_ten, round_steps
from app.web.charts.readouts import Readings, TopAxis, Trace, after_value, degree_step, wavelength_axis, written
from sharchive.analysis.spectra.power import Spectrum
from sharchive.harmonics.tables import Floats, Integers

# How many curves are visible at first. More would hide one another.
_SHOWN_AT_FIRST = 8
# The number of colours that bodies.css defines.
_COLOURS = 8
# Use a log axis if the highest degree exceeds this many times the median, or the other curves would be squeezed.
_LOGARITHMIC_RATIO = 3
# A curve keeps its highest and lowest point in each column this wide, in percent: about three pixels.
_COLUMN_WIDTH = 0.25
# Multiples of this fraction never repeat modulo 1, which keeps the labels of overlapping curves apart.
_GOLDEN_STEP = 0.618
# The part of a curve where its label may go. Signal curves separate at high degrees, and error curves at low ones.
_TAG_RANGES = {"signal": (0.35, 1.0), "error": (0.1, 0.6)}
# Tooltip values have few digits, because the page embeds every degree of every model.
_DIGITS = 4
Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Stroke:
    """One signal or error line. `tag` is the position of its label, the model's number."""

    name: str
    path: str
    tag: Point


@dataclass(frozen=True, slots=True)
class Curves:
    number: int
    colour: int
    is_shown: bool
    strokes: list[Stroke]


@dataclass(frozen=True, slots=True)
class SpectraChart:
    x_label: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    curves: list[Curves]
    has_errors: bool
    readings: Readings
    top: TopAxis | None


def spectra_chart(spectra: dict[int, Spectrum], first_degree: int, radius_m: float | None = None) -> SpectraChart:
    """Lay out spectra, keyed by model number. All must be on a common scale and have signal from `first_degree` up."""
    heights = {number: _heights(found, first_degree) for number, found in spectra.items()}
    degrees = {number: found.degree[found.degree >= first_degree] for number, found in spectra.items()}
    drawn = np.concatenate([values for own in heights.values() for values in own.values()])
    levels = round_steps(float(np.nanmin(drawn)), float(np.nanmax(drawn)), most=8, whole=True)
    last_degrees = [int(own[-1]) for own in degrees.values()]
    last = max(*last_degrees, first_degree + 1)
    is_logarithmic = last > _LOGARITHMIC_RATIO * median(last_degrees)
    across = _axis(first_degree, last, is_logarithmic)

    def down(values: Floats) -> Floats:
        return 100 * (levels[-1] - values) / (levels[-1] - levels[0])

    every_degree = np.unique(np.concatenate(list(degrees.values())))
    places = zip(across(every_degree).round(3).tolist(), every_degree.tolist(), strict=True)
    steps = [degree_step(at, degree, radius_m) for at, degree in places]
    unit = after_value(next(iter(spectra.values())).unit)
    curves = []
    traces = []
    for place, (number, own) in enumerate(heights.items()):
        x = across(degrees[number])
        share = 1 - place * _GOLDEN_STEP % 1
        strokes = [_stroke(name, x, down(values), share) for name, values in own.items()]
        curves.append(Curves(number, place % _COLOURS + 1, place < _SHOWN_AT_FIRST, strokes))
        traces += _traces(curves[-1], spectra[number], every_degree)
    marks = _degree_ticks(first_degree, last, is_logarithmic)
    return SpectraChart(
        x_label="Degree (logarithmic)" if is_logarithmic else "Degree",
        x_ticks=list(zip(across(marks).round(2).tolist(), map(str, marks), strict=True)),
        y_ticks=list(zip(down(np.array(levels)).round(2).tolist(), map(power_of_ten, levels), strict=True)),
        curves=curves,
        has_errors=any("error" in own for own in heights.values()),
        readings=Readings(steps, traces, unit, levels[-1], levels[0], is_log=True),
        top=wavelength_axis(zip(across(marks).round(2).tolist(), marks.tolist(), strict=True), radius_m),
    )


def _traces(curves: Curves, found: Spectrum, every_degree: Integers) -> list[Trace]:
    """Return the tooltip values for each stroke, up to the model's highest degree."""
    degrees = every_degree[every_degree <= found.degree[-1]].tolist()
    drawn = {stroke.name for stroke in curves.strokes}
    traces = []
    for name, rms in (("signal", found.signal_rms), ("error", found.error_rms)):
        if rms is not None and name in drawn:
            by_degree = dict(zip(found.degree.tolist(), rms.tolist(), strict=True))
            values = written(map(by_degree.get, degrees), _DIGITS)
            style = f"colour-{curves.colour} of-{name}"
            traces.append(Trace(f"Model {curves.number} {name}", style, values, str(curves.number)))
    return traces


def _heights(found: Spectrum, first_degree: int) -> dict[str, Floats]:
    """Return the logarithms of signal and of any error, with NaN where there is nothing to draw."""
    heights = {}
    for name, rms in (("signal", found.signal_rms), ("error", found.error_rms)):
        if rms is None:
            continue
        values = rms[found.degree >= first_degree]
        is_drawn = np.isfinite(values) & (values > 0)
        if is_drawn.any():
            heights[name] = np.log10(np.where(is_drawn, values, np.nan))
    return heights


def _axis(first: int, last: int, is_logarithmic: bool) -> Callable[[Integers], Floats]:
    if is_logarithmic:
        return lambda degree: 100 * np.log(degree / first) / math.log(last / first)
    return lambda degree: 100 * (degree - first) / (last - first)


def _degree_ticks(first: int, last: int, is_logarithmic: bool) -> Integers:
    if is_logarithmic:
        marks = [digit * 10**power for power in range(len(str(last))) for digit in (1, 2, 5)]
    else:
        marks = [round(value) for value in round_steps(first, last, most=8, whole=True)]
    return np.array([mark for mark in marks if first <= mark <= last], dtype=np.int64)


def _stroke(name: str, x: Floats, y: Floats, share: float) -> Stroke:
    """A missing value leaves a gap. The label goes at the fraction `share` of its range in `_TAG_RANGES`."""
    present = np.flatnonzero(~np.isnan(y))
    runs = np.split(present, np.flatnonzero(np.diff(present) > 1) + 1)
    path = " ".join(_line(x[run], y[run]) for run in runs)
    left, right = x[present[0]], x[present[-1]]
    begin, end = _TAG_RANGES[name]
    wanted = left + (right - left) * (begin + (end - begin) * share)
    tagged = present[np.abs(x[present] - wanted).argmin()]
    return Stroke(name, path, (round(float(x[tagged]), 2), round(float(y[tagged]), 2)))


def _line(x: Floats, y: Floats) -> str:
    column = x // _COLUMN_WIDTH
    by_height = np.lexsort([y, column])
    starts = np.flatnonzero(np.diff(column, prepend=-1))
    stops = np.append(starts[1:], len(x)) - 1
    kept = np.unique([0, len(x) - 1, *by_height[starts], *by_height[stops]])
    points = " ".join(f"{across:.2f},{down:.2f}" for across, down in zip(x[kept], y[kept], strict=True))
    # A line of no length shows as a dot.
    return f"M{points}" if len(kept) > 1 else f"M{points}h0"
