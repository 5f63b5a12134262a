"""The data for a chart's tooltip, which `static/charts.js` reads, and the wavelength axis."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from app.web import wording
from sharchive.analysis.spectra.power import wavelength_m

Tick = tuple[float, str]


class Step(NamedTuple):
    """A position on the horizontal axis, in percent, with the first and last lines of its tooltip."""

    at: float
    heading: str
    remark: str = ""


@dataclass(frozen=True, slots=True)
class Trace:
    """One curve's `values` by step, blank where it has none.

    `style` is the class that colours it, and `switch` the value of the checkbox that shows it.
    """

    name: str
    style: str
    values: list[str]
    switch: str | None = None


@dataclass(frozen=True, slots=True)
class Readings:
    """`top` and `bottom` are the ends of the vertical axis, as logarithms if it `is_log`. `unit` follows a value."""

    steps: list[Step]
    traces: list[Trace]
    unit: str
    top: float
    bottom: float
    is_log: bool

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, slots=True)
class TopAxis:
    label: str
    ticks: list[Tick]


def written(values: Iterable[float | None], digits: int = 6) -> list[str]:
    return ["" if value is None or not math.isfinite(value) else f"{value:.{digits}g}" for value in values]


def after_value(unit: str) -> str:
    """Return the text to show after a number in this unit."""
    return {"1": "", "unknown": "(unit unknown)"}.get(unit, wording.unit(unit))


def degree_step(at: float, degree: float, radius_m: float | None) -> Step:
    length = _wavelength_km(degree, radius_m, digits=4)
    return Step(at, f"Degree {degree:g}", length and f"Wavelength {length} km")


def wavelength_axis(marks: Iterable[tuple[float, float]], radius_m: float | None) -> TopAxis | None:
    """Return a top axis with the wavelength above each degree tick. `marks` are (position, degree) pairs."""
    ticks = [(at, length) for at, degree in marks if (length := _wavelength_km(degree, radius_m, digits=3))]
    return TopAxis(f"Wavelength (km) at a radius of {wording.number(radius_m, 1e3)} km", ticks) if ticks else None


def _wavelength_km(degree: float, radius_m: float | None, digits: int) -> str:
    if degree < 1 or radius_m is None or not 0 < radius_m < math.inf:
        return ""
    return f"{float(f'{wavelength_m(degree, radius_m) / 1e3:.{digits}g}'):,.10g}"
