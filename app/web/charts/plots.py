"""Lay out line charts and maps. Positions are percentages, so that text keeps its size on any screen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from app.pictures.colours import palette
from app.pictures.maps import Picture
from app.web import wording
from app.web.charts.readouts import (
    Readings,
    Step,
    Tick,
    TopAxis,
    Trace,
    after_value,
    degree_step,
    wavelength_axis,
    written,
)
from sharchive.harmonics.epochs import decimal_year

# The number of label characters that fit under a colour bar on a phone.
_BAR_CHARACTERS = 24
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, slots=True)
class Line:
    name: str
    path: str
    dots: list[tuple[float, float]]


@dataclass(frozen=True, slots=True)
class Chart:
    x_label: str
    y_label: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    lines: list[Line]
    readings: Readings
    top: TopAxis | None


def power_of_ten(exponent: float) -> str:
    return "10" + f"{exponent:.0f}".translate(_SUPERSCRIPTS) if round(exponent) else "1"


def round_steps(low: float, high: float, most: int = 6, whole: bool = False) -> list[float]:
    """Return round values that enclose a range."""
    raw = ((high - low) or abs(high) or 1.0) / most
    unit = 10.0 ** math.floor(math.log10(raw))
    step = max(next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= raw), float(whole))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [index * step for index in range(first, max(last, first + 1) + 1)]


def time_ticks(first: float, last: float) -> list[Tick]:
    """Return ticks for an axis of decimal years: whole years, or months if the span is short."""
    if last - first > 3:
        return [(year, f"{year:.0f}") for year in round_steps(first, last, whole=True)]
    step = 6 if last - first > 1.3 else 3 if last - first > 0.5 else 1
    months = (datetime(year, month, 1) for year in range(int(first), int(last) + 1) for month in range(1, 13, step))
    return [(decimal_year(month), f"{month:%Y-%m}") for month in months]


def chart(
    x: Sequence[float],
    series: dict[str, Sequence[float | None]],
    labels: tuple[str, str],
    log: bool = False,
    x_texts: Sequence[str] | None = None,
    x_ticks: list[Tick] | None = None,
    spanning: Sequence[float] = (),
    unit: str = "",
    radius_m: float | None = None,
) -> Chart | None:
    """Lay out a line chart, or return None if there is nothing to draw. A missing value leaves a gap in its line.

    The y axis is extended to include the values in `spanning`. `unit` follows each value in the tooltip. With
    `radius_m`, `x` holds harmonic degrees, and their wavelengths are shown too.
    """

    def height(value: float | None) -> float | None:
        if value is None or not math.isfinite(value) or abs(value) > 1e300 or (log and value <= 0):
            return None
        return math.log10(value) if log else value if abs(value) > 1e-300 else 0.0

    heights = {name: [height(value) for value in values] for name, values in series.items()}
    drawn = [value for values in heights.values() for value in values if value is not None]
    if not drawn:
        return None
    levels, left, right = round_steps(min([*drawn, *spanning]), max([*drawn, *spanning]), whole=log), min(x), max(x)
    left, right = (left - 1, right + 1) if left == right else (left, right)

    def across(value: float) -> float:
        return round(100 * (value - left) / (right - left), 3)

    def down(value: float) -> float:
        return round(100 * (levels[-1] - value) / (levels[-1] - levels[0]), 3)

    lines = []
    for name, values in heights.items():
        points = [None if y is None else (across(at), down(y)) for at, y in zip(x, values, strict=True)]
        runs = [list(filter(None, run)) for present, run in groupby(points, bool) if present]
        path = " ".join("M" + " ".join(f"{px},{py}" for px, py in run) for run in runs)
        lines.append(Line(name, path, [point for run in runs if len(x) <= 40 or len(run) == 1 for point in run]))
    if x_ticks is None:
        x_ticks = [(value, f"{value:.0f}") for value in round_steps(left, right, whole=True)]
    marks = [(at, text) for at, text in x_ticks if left <= at <= right]
    if radius_m is None:
        texts = x_texts or [f"{labels[0]} {at:g}" for at in x]
        steps = [Step(across(at), text) for at, text in zip(x, texts, strict=True)]
    else:
        steps = [degree_step(across(at), at, radius_m) for at in x]
    traces = [Trace(name, f"series-{place}", written(series[name])) for place, name in enumerate(series, 1)]
    return Chart(
        *labels,
        x_ticks=[(across(at), text) for at, text in marks],
        y_ticks=[(down(level), power_of_ten(level) if log else _tick_label(level)) for level in levels],
        lines=lines,
        readings=Readings(steps, traces, unit, levels[-1], levels[0], log),
        top=wavelength_axis([(across(at), at) for at, _ in marks], radius_m),
    )


def by_degree(
    degree: Sequence[int],
    series: dict[str, Sequence[float | None]],
    quantity: str,
    unit: str,
    radius_m: float,
    log: bool = False,
    spanning: Sequence[float] = (),
) -> Chart | None:
    """Chart a quantity by degree, and by wavelength on a sphere of this radius."""
    labels = "Degree", f"{quantity} ({wording.unit(unit)})"
    return chart(degree, series, labels, log, spanning=spanning, unit=after_value(unit), radius_m=radius_m)


def correlation_by_degree(degree: Sequence[int], values: Sequence[float], radius_m: float) -> Chart | None:
    return by_degree(degree, {"Correlation": values}, "Correlation", "1", radius_m, spanning=(0, 1))


def _tick_label(value: float) -> str:
    """Format a tick value, with enough digits to distinguish it from its neighbours."""
    return (f"{value:,.0f}" if 1000 <= abs(value) < 1e9 and value == round(value) else f"{value:.10g}").replace(
        "-", "−"
    )


@dataclass(frozen=True, slots=True)
class ColourBar:
    stops: list[Tick]
    ticks: list[Tick]
    unit: str


def colour_bar(picture: Picture, log: bool = False) -> ColourBar:
    colours = palette(picture.scale)
    stops = [(round(100 * at / 254, 1), "#" + colours[at].tobytes().hex()) for at in (*range(0, 254, 8), 254)]
    low, high = picture.low, picture.high if picture.high > picture.low else picture.low + 1
    values = [value for value in round_steps(low, high, whole=log) if low <= value <= high]
    if not log and sum(len(_tick_label(value)) for value in values) > _BAR_CHARACTERS:
        # Keep every other tick, including zero.
        values = values[values.index(0) % 2 if 0 in values else 0 :: 2]
    ticks = [
        (100 * (value - low) / (high - low), power_of_ten(value) if log else _tick_label(value)) for value in values
    ]
    return ColourBar(stops, ticks, picture.unit)


def meridians(centre_deg: float, east_only: bool) -> list[Tick]:
    ticks = []
    for step in range(7):
        east = (centre_deg - 180 + 60 * step) % 360
        west = not east_only and east > 180
        side = "" if east == 0 or (east == 180 and not east_only) else "W" if west else "E"
        ticks.append((100 * step / 6, f"{360 - east if west else east:.0f}°{side}"))
    return ticks


PARALLELS: list[Tick] = [
    (100 * step / 6, text) for step, text in enumerate(("90°N", "60°N", "30°N", "0°", "30°S", "60°S", "90°S"))
]
