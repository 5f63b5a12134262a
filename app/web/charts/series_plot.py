"""The chart of a series' page, with its fit and the command that gives its data."""

import shlex
from dataclasses import dataclass, field
from datetime import datetime

from app.api.series_parameters import CoefficientParameters, RegionParameters, Tabular, WaterHeightParameters
from app.archive.archive import Archive
from app.web import wording
from app.web.charts import plots
from app.web.charts.readouts import after_value
from app.web.maps.outlines import Place, lines_of, unpacked
from app.web.pages.series_choice import SeriesChoice, outline_geojson
from app.web.rendering import api
from sharchive.analysis.series import curves
from sharchive.formats.geojson import read_region
from sharchive.harmonics.epochs import decimal_year
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import is_warning

_PARAMETERS: dict[str, type[Tabular]] = {
    "water_height": WaterHeightParameters,
    "coefficient": CoefficientParameters,
    "region": RegionParameters,
}


@dataclass(frozen=True, slots=True)
class Plot:
    """On an error, `problem` is set instead of `curve`. `data` is the API link: None for a region, which needs POST."""

    heading: str
    data: str | None
    command: str
    curve: curves.Curve | None = None
    chart: plots.Chart | None = None
    facts: tuple[tuple[str, str], ...] = ()
    gaps: int = 0
    problem: str | None = None
    outline: list[list[Place]] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        return [note for note in self.curve.notes if is_warning(note)] if self.curve else []

    @property
    def remarks(self) -> list[str]:
        return [note for note in self.curve.notes if not is_warning(note)] if self.curve else []


def plot_of(archive: Archive, id: str, shown: SeriesChoice, base_url: str, posted: bytes | None = None) -> Plot:
    data = api(f"/series/{id}/{shown.plot}", shown.query(_PARAMETERS[shown.plot]))
    command = f"curl {shlex.quote(base_url.rstrip('/') + data)}"
    link = None if shown.plot == "region" else data
    outline = []
    try:
        if shown.plot == "region":
            body = _geojson(archive, shown, posted)
            command += f" --data-binary {shlex.quote(body.decode() if posted is None else '@region.geojson')}"
            region = read_region(body, shown.feature, archive.limits.max_region_vertices)
            outline = lines_of(region)
            curve = curves.in_region(shown.water(archive, id), region)
        elif shown.plot == "coefficient":
            curve = CoefficientParameters.measure(shown, archive, id)
        else:
            curve = WaterHeightParameters.measure(shown, archive, id)
    except Impossible as refusal:
        return Plot(_heading(shown, None), link, command, problem=str(refusal))
    gaps = len(curve.record.spans.member) - len(curve.record.members)
    heading = _heading(shown, curve.region)
    return Plot(heading, link, command, curve, _chart(curve), tuple(_facts(curve)), gaps, outline=outline)


def _geojson(archive: Archive, shown: SeriesChoice, posted: bytes | None) -> bytes:
    if posted is not None:
        return unpacked(posted, archive.limits.max_region_bytes)
    if not shown.outline:
        raise Impossible("The address holds no outline, as a long file does not fit. Choose the file, or give corners.")
    return outline_geojson(shown.outline)


def _heading(shown: SeriesChoice, region: str | None) -> str:
    if shown.plot == "coefficient":
        return f"{shown.term.upper()}({shown.degree},{shown.order})"
    if shown.plot == "region":
        return f"Mass in {region or 'the region'}"
    latitude = f"{wording.number(abs(shown.lat))}°{'S' if shown.lat < 0 else 'N'}"
    return f"Water height at {latitude}, {wording.number(abs(shown.lon))}°{'W' if shown.lon < 0 else 'E'}"


def _facts(curve: curves.Curve) -> list[tuple[str, str]]:
    facts = [("Area", f"{curve.area_km2:,.0f} km²")] if curve.area_km2 else []
    fit, unit = (curve.fit_gt, "Gt") if curve.area_km2 else (curve.fit, curve.unit)
    if fit:
        peak = datetime.fromordinal(datetime(2001, 1, 1).toordinal() + int(fit.annual_phase_deg / 360 * 365))
        facts += [
            ("Trend", f"{fit.trend_per_year:.4g} ± {fit.trend_sigma:.2g} {unit}/yr".replace("-", "−", 1)),
            ("Annual wave", f"{fit.annual_amplitude:.4g} {unit}, highest about {peak.day} {peak:%B}"),
            ("Semiannual wave", f"{fit.semiannual_amplitude:.4g} {unit}"),
        ]
    return facts


def _chart(curve: curves.Curve) -> plots.Chart | None:
    columns = curve.columns()
    years = [decimal_year(datetime.fromisoformat(time)) for time in columns["time"]]
    name, unit, values = "Water height", curve.unit, columns["value"]
    remark = ""
    if curve.area_km2:
        name, unit, values = "Mass", "Gt", columns["mass_gt"]
    elif curve.quantity != "water_height":
        # The variations are a millionth of the value, too little for an axis to show.
        known = [value for value in values if value is not None]
        mean = sum(known) / max(1, len(known))
        values = [None if value is None else value - mean for value in values]
        name, remark = f"{curve.quantity} − mean", f". The mean is {wording.scientific(mean)}"
    title = f"{name} ({wording.unit(unit)}){remark}"
    texts = list(map(wording.span, columns["start_time"], columns["stop_time"]))
    ticks = plots.time_ticks(min(years), max(years))
    return plots.chart(
        years, {name: values}, ("Time (year)", title), x_texts=texts, x_ticks=ticks, unit=after_value(unit)
    )
