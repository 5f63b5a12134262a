"""A technical note on its page: each coefficient against time, and the table of its rows."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from app.web import wording
from app.web.charts import plots as charts
from sharchive.harmonics.epochs import decimal_year
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Floats
from sharchive.harmonics.technical_notes import Estimates, estimates_of

_UNIT = 1e-10
# A line bridges one missing month, and breaks where more are missing.
_LONGEST_STEP_YEARS = 0.22
_MONTHS_IN_A_YEAR = 12


@dataclass(frozen=True, slots=True)
class Plot:
    """`mean` is subtracted from each value in the chart, unless it is None."""

    name: str
    chart: charts.Chart | None
    mean: float | None
    count: int


@dataclass(frozen=True, slots=True)
class NoteView:
    """Each of `rows` is a span and its values under `titles`. The latest comes first."""

    plots: list[Plot]
    titles: list[str]
    rows: list[tuple[str, list[float]]]


def _spans(estimates: Estimates) -> list[tuple[datetime, datetime]]:
    return list(zip(estimates.start.tolist(), estimates.stop.tolist(), strict=True))


def _span_text(span: tuple[datetime, datetime]) -> str:
    return " to ".join(wording.moment(moment.isoformat()) for moment in span)


def _month_ticks(first: float, last: float) -> list[charts.Tick] | None:
    """Return month ticks, or None if ticks at whole years are enough."""
    if last - first > 3 or first == last:
        return None
    months = charts.round_steps(first * _MONTHS_IN_A_YEAR, last * _MONTHS_IN_A_YEAR, most=4, whole=True)
    dated = (divmod(round(month), _MONTHS_IN_A_YEAR) for month in months)
    return [(year + month / _MONTHS_IN_A_YEAR, f"{year}-{month + 1:02}") for year, month in dated]


def _plot(name: str, spans: list[tuple[datetime, datetime]], values: Floats, mean: float | None) -> Plot:
    middles = [decimal_year(start + (stop - start) / 2) for start, stop in spans]
    years: list[float] = []
    heights: list[float | None] = []
    texts = []
    for year, span, value in sorted(zip(middles, spans, values.tolist(), strict=True)):
        if years and year - years[-1] > _LONGEST_STEP_YEARS:
            years.append((years[-1] + year) / 2)
            heights.append(None)
            texts.append("Between solutions")
        years.append(year)
        heights.append((value - (mean or 0.0)) / _UNIT)
        texts.append(_span_text(span))
    shown = name if mean is None else f"{name} − mean"
    labels = "Time (year)", f"{shown} (10⁻¹⁰)"
    ticks = _month_ticks(years[0], years[-1])
    chart = charts.chart(years, {shown: heights}, labels, x_texts=texts, x_ticks=ticks, unit="× 10⁻¹⁰")
    return Plot(name, chart, mean, len(spans))


def note_view(note: Model) -> NoteView:
    plots = []
    columns: dict[str, dict[tuple[datetime, datetime], float]] = {}
    for (degree, order), estimates in estimates_of(note).items():
        spans = _spans(estimates)
        parts = [("C", estimates.c, estimates.sigma_c)]
        if order:
            parts.append(("S", estimates.s, estimates.sigma_s))
        for letter, values, sigmas in parts:
            name = f"{letter}{degree}{order}"
            # Degree 1 is already an anomaly. C20 is a million times its variations, so subtract the mean.
            plots.append(_plot(name, spans, values, float(np.mean(values)) if degree > 1 else None))
            columns[name] = dict(zip(spans, values.tolist(), strict=True))
            columns[f"σ {name}"] = dict(zip(spans, sigmas.tolist(), strict=True))
    every_span = sorted({span for column in columns.values() for span in column}, reverse=True)
    rows = [(_span_text(span), [column.get(span, np.nan) for column in columns.values()]) for span in every_span]
    return NoteView(plots, list(columns), rows)
