"""Synthetic example models for a new archive. Their coefficients are made up."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
from sqlalchemy import delete, insert, select, update

from app.archive.archive import Archive
from app.archive.catalog.history import EXAMPLES
from app.archive.catalog.schema import documents, marks, models, now, series_owners, uploads, withdrawals
from app.archive.intake.direct_ingest import ingest_sources
from app.archive.intake.ingest import Delivery
from app.archive.search.indexing import relist
from app.archive.upkeep.example_series import example_files
from sharchive.analysis.geodesy.normal_part import normal_zonals
from sharchive.analysis.geodesy.standards import OF_BODIES
from sharchive.formats.reading.product import Hints
from sharchive.formats.source import BytesSource
from sharchive.formats.writing.fitting import prepare_download
from sharchive.formats.writing.writer import Options, Origin
from sharchive.harmonics.bodies import BODIES, GRAVITATIONAL_CONSTANT
from sharchive.harmonics.covariance import Entries, Parameters, SparseCovariance, parameter_name
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients
from sharchive.harmonics.transform import Transform

# Id, body, format, degree, and the size of degree 1 under Kaula's rule.
_EXAMPLES = (
    ("synthetic-moon-shadr", "MOON", "shadr", 120, 2.5e-4),
    ("synthetic-vesta-shbdr", "VESTA", "shbdr", 12, 2e-3),
    ("synthetic-earth-shm", "EARTH", "shm", 60, 1e-5),
)
_SHAPE = "synthetic-moon-shape"
_SECTORAL_ERROR = 8
_CRUST_KG_M3 = 2550
_UNRELATED_SIZE = 6e-5
_COMPENSATED_DEGREE = 10
_CREATED = datetime(2026, 1, 1)
_KEYWORDS = {
    "INSTRUMENT_HOST_NAME": "SYNTHETIC",
    "INSTRUMENT_NAME": "RANDOM NUMBER GENERATOR",
    "DATA_SET_ID": "SYNTH-X-RNG-5-EXAMPLES-V1.0",
    "PRODUCT_RELEASE_DATE": f"{_CREATED:%Y-%m-%d}",
    "PRODUCT_VERSION_TYPE": "FINAL",
    "PRODUCER_FULL_NAME": "SHArchive",
    "PRODUCER_INSTITUTION_NAME": "SHArchive",
    "PRODUCER_ID": "SHARCHIVE",
}
_MARK = "examples"


def kaula_coefficients(degree: int, size: float, seed: int = 0) -> Coefficients:
    """Return random coefficients from degree 2 that fall as size / n^2, with sigmas that near them at `degree`."""
    n, m = (indices[3:].astype(np.int32) for indices in np.tril_indices(degree + 1))
    c, s = np.random.default_rng(seed).normal(size=(2, len(n))) * size / n.astype(float) ** 2
    sigma = size / degree**2 * 0.5 * 100 ** (n / degree - 1)
    return Coefficients(n, m, c, np.where(m > 0, s, 0.0), sigma, sigma * (m > 0))


def _covariance(rows: Coefficients) -> SparseCovariance:
    """Correlate coefficients of one order and parity, as an orbit's geometry does."""
    assert rows.sigma_c is not None
    at, sine = np.nonzero(np.stack([np.ones(len(rows), bool), rows.order > 0], axis=1))
    n, m, sigma = rows.degree[at], rows.order[at], rows.sigma_c[at]
    row, column = (indices.astype(np.int32) for indices in np.tril_indices(len(at)))
    linked = (m[row] == m[column]) & (sine[row] == sine[column]) & ((n[row] - n[column]) % 2 == 0)
    values = linked * (-0.7) ** (np.abs(n[row] - n[column]) // 2) * sigma[row] * sigma[column]
    names = [parameter_name("CS"[letter], *pair) for letter, *pair in zip(sine, n, m, strict=True)]
    return SparseCovariance(Parameters(names), Entries(row, column, values))


def synthetic_model(target: str, rows: Coefficients, with_covariance: bool = False) -> Model:
    covariance, degree = _covariance(rows) if with_covariance else None, int(rows.degree[-1])
    facts: dict[str, Any] = {"degree": degree, "order": degree, "rows": len(rows), "has_sigmas": True}
    facts |= {
        "has_covariance": with_covariance,
        "covariance_parameters": len(covariance.parameters) if covariance else 0,
    }
    info = ModelInfo(
        format="synthetic",
        target=target,
        kind="gravity",
        radius_m=BODIES[target].reference_radius_m,
        gm_m3_s2=round(BODIES[target].gm_m3_s2),
        normalization="4pi",
        coefficient_unit="1",
        description="A synthetic example. The coefficients are random numbers and describe no real body.",
        **facts,
    )
    return Model(info, rows, covariance=covariance)


def _uneven(rows: Coefficients) -> Coefficients:
    """Grow the errors with order, as for a polar orbit, until they exceed the signal, so error maps show a pattern."""
    assert rows.sigma_c is not None and rows.sigma_s is not None
    factor = 1 + _SECTORAL_ERROR * (rows.order / rows.degree) ** 2
    return replace(rows, sigma_c=rows.sigma_c * factor, sigma_s=rows.sigma_s * factor)


def _flattened(model: Model) -> Model:
    """Add the ellipsoid's zonals. Pages subtract that field, so without them the residual would swamp the map."""
    return model.with_zonals_added(*normal_zonals(model.info, OF_BODIES[model.info.target], 2, model.info.degree))


def _shape_of(gravity: Model) -> Model:
    """Return radii whose relief explains most of the field, and is compensated at long wavelengths."""
    info, rows = gravity.info, gravity.load()
    assert info.gm_m3_s2
    other = kaula_coefficients(info.degree, _UNRELATED_SIZE, seed=len(_EXAMPLES))
    mass = info.gm_m3_s2 / GRAVITATIONAL_CONSTANT
    # A sheet of height h and density rho has Cnm = 4 pi R^2 rho hnm / (M (2n + 1)).
    metres = mass * (2 * rows.degree + 1) / (4 * np.pi * info.radius_m**2 * _CRUST_KG_M3)
    metres *= 1 + _COMPENSATED_DEGREE / (rows.degree + _COMPENSATED_DEGREE / 2)
    degree, order = (np.insert(index, 0, 0) for index in (rows.degree, rows.order))
    c = np.insert(metres * (rows.c + other.c), 0, info.radius_m)
    s = np.insert(metres * (rows.s + other.s), 0, 0.0)
    facts = {"kind": "topography", "coefficient_unit": "m", "gm_m3_s2": None, "has_sigmas": False, "rows": len(c)}
    return Model(gravity.with_info(**facts).info, Coefficients(degree, order, c, s, None, None))


def _add(archive: Archive, name: str, model: Model, format: str) -> None:
    origin = Origin(name, 1, "none (random numbers)", "none")
    download = prepare_download(model, origin, format, Transform(), Options(label=_KEYWORDS, created=_CREATED))
    source = BytesSource(download.file_name, b"".join(download.chunks()))
    list(ingest_sources(archive, [source], Delivery(EXAMPLES, Hints(id=name), synthetic=True)))


def add_examples(archive: Archive) -> None:
    for seed, (name, target, format, degree, size) in enumerate(_EXAMPLES):
        rows = kaula_coefficients(degree, size, seed)
        model = synthetic_model(target, _uneven(rows), format == "shbdr")
        _add(archive, name, _flattened(model), format)
        if target == "MOON":
            _add(archive, _SHAPE, _shape_of(model), "shadr")
    sources = [BytesSource(name, text.encode()) for name, text in example_files()]
    list(ingest_sources(archive, sources, Delivery(EXAMPLES, Hints(), synthetic=True)))


def add_examples_if_new(archive: Archive) -> None:
    """Add the examples only to an archive that has never held anything, so that they do not return once removed."""
    with archive.database.write() as connection:
        if any(connection.execute(select(table).limit(1)).first() for table in (marks, models, uploads)):
            return
        connection.execute(insert(marks).values(name=_MARK, made_at=now()))
    add_examples(archive)


def remove_examples(archive: Archive) -> int:
    """Remove every synthetic version, and return the number of models that they belonged to."""
    with archive.database.write() as connection:
        found = connection.execute(select(models.c.pk, models.c.id).where(models.c.synthetic)).all()
        connection.execute(update(models).where(models.c.synthetic).values(withdrawn_at=now()))
        for pk, model_id in found:
            relist(connection, model_id)
            connection.execute(delete(documents).where(documents.c.pk == pk))
            connection.execute(delete(models).where(models.c.pk == pk))
        connection.execute(delete(withdrawals).where(withdrawals.c.model_id.not_in(select(models.c.id))))
        held = select(models.c.series).where(models.c.series.is_not(None))
        connection.execute(delete(series_owners).where(series_owners.c.series.not_in(held)))
    return len({model_id for _, model_id in found})
