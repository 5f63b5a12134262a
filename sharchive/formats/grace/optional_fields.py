"""Check the optional fields of the rows: the sigmas, against SCALE, and the epochs."""

from collections.abc import Iterator

import numpy as np

from sharchive.formats.text.scan import Columns
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location

_SCALE_COLUMN = 17
_SIGMA_COLUMN = 56
_EPOCH_COLUMN = 78
_STOP_COLUMN = 92


def check_scale(scale: float, groups: list[Columns], record: Location) -> Iterator[Finding]:
    """A blank SCALE is 0. CSR writes 1.00 even when all sigmas are zero, which is harmless."""
    location = Location(record.file, record.line, _SCALE_COLUMN)
    with_sigmas = [rows for rows in groups if "sigma_c" in rows]
    if scale < 0:
        message = f"SCALE is {scale:.2f}; a factor of the sigmas is positive, or 0 if there are none."
        yield rules.SHM_SCALE.at(location, message, severity="error")
    elif scale > 0 and groups and not with_sigmas:
        yield rules.SHM_SCALE.at(location, f"SCALE is {scale:.2f}, which announces sigmas, but the rows have none.")
    elif scale == 0:
        for rows in with_sigmas:
            if len(lines := rows["line"][np.logical_or(rows["sigma_c"], rows["sigma_s"])]):
                message = f"The row has a sigma, but SCALE on line {record.line} is 0 or blank, which says none has."
                yield rules.SHM_SCALE.at(Location(record.file, int(lines[0]), _SIGMA_COLUMN), message, None, len(lines))


def check_epochs(groups: list[Columns], file: str) -> Iterator[Finding]:
    """Check groups of GRCOF2 and GRCOEF rows. GFZ's static fields have no epochs, and no value depends on them."""
    is_dated = any("start" in rows or "middle" in rows for rows in groups)
    for rows in groups:
        lines = rows["line"]
        if "start" in rows and "stop" not in rows:
            message = "The row has one epoch; GRCOF2 has two, the start and the end of the data."
            yield rules.DATA_EPOCH.at(Location(file, int(lines[0]), _STOP_COLUMN), message, None, len(lines), "warning")
        elif "start" not in rows and "middle" not in rows:
            location, message = Location(file, int(lines[0]), _EPOCH_COLUMN), "The row does not give the data's epoch."
            yield rules.DATA_EPOCH.at(location, message, None, len(lines), "warning" if is_dated else "info")
        elif "stop" in rows and (backwards := rows["stop"] < rows["start"]).any():
            location = Location(file, int(lines[np.argmax(backwards)]), _STOP_COLUMN)
            yield rules.DATA_EPOCH.at(location, "The span ends before it begins.", None, backwards.sum())
