"""Downloads as the builder advises them, and the fields to compare a tool's reading with."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.formats.tools.advice import advise, typical_day
from sharchive.formats.tools.table import TOOLS
from sharchive.formats.writing.fitting import prepare_download
from sharchive.formats.writing.writer import Options, Origin
from sharchive.harmonics.transform import Transform
from tests.support import kinds

LATITUDE, LONGITUDE, ALTITUDE = 37.0, 205.0, 2e5
MARS = {"target": "MARS", "radius_m": 3396e3, "gm_m3_s2": 4.282837e13, "tide_system": "unknown"}
GRAVITY = {
    f"{kind} of {body}": kinds.sample(kind, epoch="2012-04-01T00:00:00" if kind != "static" else None, **facts)
    for kind in ("static", "rates", "periodic", "piecewise")
    for body, facts in (("the Earth", {}), ("Mars", MARS))
}
GRAVITY["unnormalized"] = Transform(normalization="unnormalized").apply(kinds.sample("static"))
GRAVITY["gaps"] = kinds.build([(2, 0, -4.84e-4, 0), (3, 3, 2e-6, -1e-120), (4, 1, 1e-6, 3e-6), (4, 4, 1e-120, 1e-6)])
for _kind in ("rates", "periodic"):
    _terms = GRAVITY[f"{_kind} of Mars"].variations
    GRAVITY[f"{_kind} of one epoch"] = replace(
        GRAVITY[f"{_kind} of Mars"], variations=_terms.take(_terms.epoch == 2005)
    )
CUTS = {"whole": {}, "cut": {"max_degree": 3, "max_order": 2}}
REAL = ("EIGEN-6S4-v2-truncated", "GOCO06s_l20.gfc", "g007_eigen_05c_coef", "GrazLGM300c.truncated")


@dataclass(frozen=True)
class Fetched:
    """`day` is when the lines evaluate the model, if they do."""

    path: Path
    lines: str
    day: datetime

    def run(self):
        """Return the names that the lines define."""
        names = {"path": str(self.path)}
        exec(self.lines, names)
        return names

    def load(self):
        return self.run()["model"]


def saved_download(model, folder, format, header=None, **transform):
    origin = Origin(model.info.id, 1, "source", "ab" * 32, datetime(2025, 6, 7))
    download = prepare_download(model, origin, format, Transform(**transform), Options(header=header))
    path = folder / download.file_name
    path.write_bytes(b"".join(download.chunks()))
    return download, path


def fetch(tool, model, folder, epoch=None, **cut):
    advice = advise(TOOLS[tool], model, epoch)
    changes = {"epoch": advice.epoch, "normalization": advice.normalization} | cut
    download, path = saved_download(model, folder, advice.recipe.format, advice.recipe.header, **changes)
    return Fetched(path, advice.lines(download), advice.epoch or typical_day(model.info))


def acceleration(model, epoch, min_degree=0, **cut):
    """Return up, north and east at the point."""
    request = FieldRequest(quantity="acceleration", min_degree=min_degree)
    field = prepare_field(Transform(epoch=epoch, **cut).apply(model), request)
    return field.at_points(np.array([LATITUDE]), np.array([LONGITUDE]), np.array([ALTITUDE]))[0]


def coefficients(model, epoch, **cut):
    """Return the (n, m, C, S) that are not zero, from degree 2."""
    rows = Transform(epoch=epoch, **cut).apply(model).load()
    return not_zero(rows.degree, rows.order, rows.c, rows.s)


def not_zero(*columns):
    rows = np.nan_to_num(np.column_stack([np.asarray(column, dtype=float).ravel() for column in columns]))
    return rows[(rows[:, 0] >= 2) & rows[:, 2:].any(axis=1)]
