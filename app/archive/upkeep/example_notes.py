"""Write synthetic technical notes, in the layouts of TN-13 and TN-14."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

from sharchive.harmonics.epochs import decimal_year

# Start, stop, and the full values of C20 and C30 (not offsets). C30 is None or NaN where there is none.
ZonalRow = tuple[datetime, datetime, float, float | None]
# Start, stop, C10, C11 and S11.
GeocentreRow = tuple[datetime, datetime, float, float, float]

SIGMA = 2e-11
_UNIT = 1e-10
_MEAN_C20, _MEAN_C30 = -4.841695e-4, 9.5716e-7
_MJD_ZERO = datetime(1858, 11, 17)
_WARNING = "SYNTHETIC: made by SHArchive as an example. Nothing here was measured."


def _when(moment: datetime) -> str:
    return f"{(moment - _MJD_ZERO) / timedelta(days=1):.6f} {decimal_year(moment):.4f}"


def _zonal(value: float | None, mean: float) -> str:
    if value is None or math.isnan(value):
        return f"{'NaN':>23} {'NaN':>8} {'NaN':>7}"
    return f"{value:23.16E} {(value - mean) / _UNIT:8.4f} {SIGMA / _UNIT:7.4f}"


def tn14_text(rows: Sequence[ZonalRow]) -> str:
    """Return a zero-tide TN-14 with a row for each span, from its start to before its stop."""
    header = [
        "Title: GRACE Technical Note 14, in layout only",
        _WARNING,
        "C20 is zero tide",
        "Columns: start as MJD and year; C20, its offset from the mean and its sigma; the same of C30; stop",
        "Offsets and sigmas are in units of 1.0E-10",
        "Product:",
    ]
    lines = [
        f"{_when(start)} {_zonal(c20, _MEAN_C20)} {_zonal(c30, _MEAN_C30)} {_when(stop)}"
        for start, stop, c20, c30 in rows
    ]
    return "\n".join([*header, *lines, ""])


def tn13_text(centre: str, rows: Sequence[GeocentreRow]) -> str:
    """Return a TN-13 whose title names `centre`, with two rows for each span. Times are written to the minute."""
    lines = [
        "GRACE Technical Note 13, in layout only",
        f"TITLE: Degree 1 for {centre} RL06 solutions",
        f"DESCRIPTION: {_WARNING}",
        "Columns: key, degree, order, C, S, their sigmas, start, stop",
        "end of header",
    ]
    for start, stop, c10, c11, s11 in rows:
        span = f"{start:%Y%m%d.%H%M} {stop:%Y%m%d.%H%M}"
        lines.append(f"GRCOF2 1 0 {c10:+.16e} {0:+.16e} {SIGMA:.4e} {0:.4e} {span}")
        lines.append(f"GRCOF2 1 1 {c11:+.16e} {s11:+.16e} {SIGMA:.4e} {SIGMA:.4e} {span}")
    return "\n".join([*lines, ""])
