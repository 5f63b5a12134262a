"""The default epoch at which pages and downloads show a piecewise model."""

from datetime import datetime

from sharchive.harmonics.model import ModelInfo

# IGRF ends with a forecast of this length.
_FORECAST_YEARS = 5


def shown_epoch(info: ModelInfo) -> datetime | None:
    """Return the middle of the span of a model that has no value without an epoch.

    A magnetic model of many years gets its last field before the forecast: 2025 for an IGRF that ends in 2030.
    """
    if not (info.valid_from and info.valid_to):
        return None
    start, stop = (datetime.fromisoformat(time) for time in (info.valid_from, info.valid_to))
    if info.kind == "magnetic" and stop.year - start.year > 2 * _FORECAST_YEARS:
        return datetime(stop.year - _FORECAST_YEARS, 1, 1)
    return (
        (start + (stop - start) / 2).replace(hour=0, minute=0, second=0, microsecond=0)
        if (stop - start).days > 2
        else start
    )
