"""A model as named columns, the same for slices and for the tabular formats. NaN is a missing number."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sharchive.harmonics.epochs import rates_beside
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Harmonics, TideTerms, degree_bands
from sharchive.harmonics.technical_notes import estimates_of
from sharchive.harmonics.tides import DIRECTIONS, SOURCES, WAVE_NAMES, doodson_text, rows_of_wave

Band = dict[str, NDArray[Any]]
_PLAIN = ("c", "s", "sigma_c", "sigma_s")
_POLAR = ("amplitude_cm", "phase_deg", "sigma_amplitude_cm", "sigma_phase_deg")


def _values(rows: Harmonics, names: tuple[str, ...]) -> Band:
    given = rows.values()
    return {name: given.get(own, np.full(len(rows), np.nan)) for name, own in zip(names, _PLAIN, strict=True)}


def column_bands(model: Model, wave: dict[str, Any] | None = None) -> Iterator[Band]:
    """Yield at least one band. `wave` picks one table of a tide model."""
    bands = {"degree": _degree_bands, "wave": _degree_bands, "span": _span_bands}
    return bands[holding_kind(model.info).rows_by](model, wave)


def _degree_bands(model: Model, wave: dict[str, Any] | None) -> Iterator[Band]:
    for first, last in degree_bands(0, model.info.degree):
        if model.tides is not None:
            yield _tide_band(model.tides.between(first, last), wave)
            continue
        rows = model.coefficients.between(first, last)
        band = {"degree": rows.degree, "order": rows.order, **_values(rows, _PLAIN)}
        if model.variations is not None:
            rates, epoch = rates_beside(rows, model.variations.between(first, last))
            band |= _values(rates, tuple(f"{name}_rate" for name in _PLAIN)) | {"rate_epoch_year": epoch}
            if model.info.rates_only:
                band |= dict.fromkeys(_PLAIN, np.full(len(rows), np.nan))
        yield band


def _span_bands(note: Model, _wave: dict[str, Any] | None) -> Iterator[Band]:
    for (degree, order), estimates in estimates_of(note).items():
        yield {
            "start_time": np.datetime_as_string(estimates.start),
            "stop_time": np.datetime_as_string(estimates.stop),
            "degree": np.full(len(estimates.c), degree, np.int32),
            "order": np.full(len(estimates.c), order, np.int32),
            **{name: getattr(estimates, name) for name in _PLAIN},
        }


def _tide_band(terms: TideTerms, wave: dict[str, Any] | None) -> Band:
    if wave:
        terms = terms.take(rows_of_wave(terms, wave))
        names = _POLAR if wave["form"] == "amplitude_phase" else _PLAIN
        return {"degree": terms.degree, "order": terms.order, **_values(terms, names)}
    numbers, where = np.unique_inverse(terms.doodson)
    band: Band = {
        "wave": np.array([doodson_text(number) for number in numbers.tolist()], dtype=str)[where],
        "name": np.array([WAVE_NAMES.get(number, "") for number in numbers.tolist()], dtype=str)[where],
        "direction": np.array(DIRECTIONS)[terms.direction],
        "source": np.array(SOURCES)[terms.source],
        "degree": terms.degree,
        "order": terms.order,
    }
    for polar, names in enumerate((_PLAIN, _POLAR)):
        band |= {name: np.where(terms.polar == polar, column, np.nan) for name, column in _values(terms, names).items()}
    return band


def described(model: Model, version: int) -> dict[str, Any]:
    """Return the metadata that is written with a model's numbers."""
    facts = {
        name: value for name, value in asdict(model.info).items() if name not in ("rows", "keywords", "description")
    }
    return {"id": model.info.id, "version": version} | facts
