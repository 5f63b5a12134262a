"""Write SHM, CORREGM and OTI at the offsets of GRACE Level-2, sections 2 to 4."""

from collections.abc import Iterator

import numpy as np

from sharchive.formats.grace.first_record import first_record, keyword_lines, labelling
from sharchive.formats.grace.layout import NAME_WIDTH, NAMES_PER_RECORD, VALUES_PER_RECORD
from sharchive.formats.grace.oti import KEYS
from sharchive.formats.grace.written_id import span_of
from sharchive.formats.grace.yaml_writer import yaml_lines
from sharchive.formats.text.formatting import Real, Whole, has_long_exponent, render_rows
from sharchive.formats.text.timestamps import all_at_midnight, stamps
from sharchive.formats.writing.writer import (
    ANY_NORMALIZATION,
    Export,
    Writer,
    lines,
    sigmas_or_zeros,
    with_closing_degree,
)
from sharchive.harmonics.covariance import Covariance, subset, to_correlation
from sharchive.harmonics.epochs import rates_beside
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Harmonics, Term, degree_bands
from sharchive.harmonics.tides import doodson_text

_TIDES = {"zero_tide": "inclusive permanent tide", "tide_free": "exclusive permanent tide"}
_FLAGS_NOTE = "CMMNT A value is flagged as adjusted where it has a sigma; a priori information is not known."


def _opening(export: Export, format_id: str, id_width: int) -> list[str]:
    comments = [*keyword_lines(export), *export.comment_lines("")]
    return [first_record(export, format_id, id_width), *(f"CMMNT {line}" for line in comments)]


def _size(key: str, info: ModelInfo) -> str:
    normalization = {"4pi": "fully normalized", "unnormalized": "unnormalized"}.get(info.normalization, "")
    return f"{key:<6}{info.degree:5d}{info.order:5d}{float(info.has_sigmas):5.2f} {normalization:<16}"


def _pair(rows: Harmonics, width: int, digits: int) -> list:
    """Return two values and their sigmas, ending at offset 76. The blank before a sigma doubles as its sign column."""
    sigmas = [Real(sigma, 11, 5, "spaced") for sigma in sigmas_or_zeros(rows)]
    return [b" ", Real(rows.c, width, digits, "rounded"), b" ", Real(rows.s, width, digits, "rounded"), *sigmas, b" "]


def _flags(rows: Harmonics) -> np.ndarray:
    sigma_c, sigma_s = sigmas_or_zeros(rows)
    return np.array([b"nnnn", b"ynnn", b"nynn", b"yynn"])[(sigma_c != 0) + 2 * (sigma_s != 0)]


def _classic_lines(export: Export) -> list[str]:
    info = export.model.info
    return [
        *_opening(export, "SHM", 42),
        _FLAGS_NOTE,
        f"EARTH {info.gm_m3_s2:.10E} {info.radius_m:.10E}",
        f"{_size('SHM', info)} {_TIDES.get(info.tide_system, 'not applicable')}",
    ]


def _write_shm(export: Export) -> Iterator[bytes]:
    model = with_closing_degree(export.model.with_degree_zero())
    info = model.info
    yield lines(*(yaml_lines(export) if export.options.header == "yaml" else _classic_lines(export)))
    times = span_of(info)
    span = "".join(f"{time.year:04d}{time:%m%d.%H%M} " for time in times) if times else " " * 28
    for rows in () if info.rates_only else model.bands():
        indices = Whole(rows.degree, 5), Whole(rows.order, 5)
        yield from render_rows(b"GRCOF2", *indices, *_pair(rows, 18, 12), span.encode(), _flags(rows), b"\n")
    if model.variations is not None:
        for first, last in degree_bands(0, info.degree):
            terms = model.variations.between(first, last)
            rates: Harmonics = terms.take(terms.term == Term.TREND)
            epoch = terms.epoch[terms.term == Term.TREND]
            if info.rates_only and np.isnan(epoch).all():
                rates, epoch = rates_beside(model.coefficients.between(first, last), terms)
            indices = Whole(rates.degree, 5), Whole(rates.order, 5)
            yield from render_rows(
                b"GRDOTA", *indices, *_pair(rates, 18, 12), stamps(epoch, False), b" ", _flags(rates), b"\n"
            )


def _check_shm(model: Model) -> list[str]:
    info = model.info
    notes = ["Sigmas are rounded to 5 digits."] if info.has_sigmas else []
    if any(float(f"{value:.10E}") != value for value in (info.gm_m3_s2 or 0.0, info.radius_m)):
        notes.append("GM and the radius are rounded to 11 digits.")
    if any(has_long_exponent(column) for band in model.bands() for column in (band.c, band.s, *sigmas_or_zeros(band))):
        notes.append("A number with a three-digit exponent may lose one more digit.")
    if info.target != "EARTH":
        notes.append(f"SHM is meant for the Earth; the EARTH record holds the constants of {info.target}.")
    if model.variations is not None and not all_at_midnight(model.variations.between(0, info.degree).epoch):
        notes.append("The rates' epochs lose their time of day.")
    return notes


def _gravity_parameters(model: Model) -> Covariance:
    assert model.covariance
    chosen = subset(
        model.covariance, np.flatnonzero(np.isin(model.covariance.parameters.prefix, ["C", "S", "CD", "SD"]))
    )
    if not chosen:
        raise Impossible.of("The covariance holds no coefficient of these degrees. Ask for a higher `max_degree`.")
    return chosen


def _write_corregm(export: Export) -> Iterator[bytes]:
    covariance, info = _gravity_parameters(export.model), export.model.info
    names, size = covariance.parameters, len(covariance.parameters)
    yield lines(*_opening(export, "CORREGM", 36), f"ORDER {size:6d}")
    epoch = (info.epoch or "")[:10].replace("-", "")
    written = [f"{p:<2}{n:3d}{m:3d} {epoch}" for p, n, m in zip(names.prefix, names.degree, names.order, strict=True)]
    records = (written[at : at + NAMES_PER_RECORD] for at in range(0, size, NAMES_PER_RECORD))
    yield lines(*("".join(name.ljust(NAME_WIDTH) for name in record) for record in records))
    texts = np.array([f"{hundredths / 100:6.2f}" for hundredths in range(-999, 1000)], dtype="S6")
    variances, step, width = covariance.diagonal(), max(1, (1 << 18) // size), 6 * VALUES_PER_RECORD
    for first in range(0, size, step):
        rows = np.arange(first, min(size, first + step))
        block = covariance.block(rows, np.arange(rows[-1] + 1))
        correlations = np.nan_to_num(to_correlation(block, variances[rows], variances[: rows[-1] + 1]))
        correlations[rows - first, rows] = 1
        cells = texts[np.clip(np.rint(100 * correlations), -999, 999).astype(int) + 999]
        matrix_rows = (cells[row - first, : row + 1].tobytes() for row in rows)
        yield b"".join(text[at : at + width] + b"\n" for text in matrix_rows for at in range(0, len(text), width))


def _check_corregm(model: Model) -> list[str]:
    notes = ["The file holds correlations with two decimals; the values and sigmas are in the shm download."]
    others = model.info.covariance_parameters - len(_gravity_parameters(model).parameters)
    if others:
        notes.append(f"Parameters that are no coefficients, such as GM, are left out: {others}.")
    return notes


def _love_numbers(info: ModelInfo) -> list[float]:
    return info.load_love_numbers[: info.degree] if len(info.load_love_numbers) >= info.degree else []


def _check_oti(model: Model) -> list[str]:
    info = model.info
    notes = ["Sigmas are rounded to 5 digits, and load Love numbers to 4 decimals."]
    if info.load_love_numbers and info.degree and not _love_numbers(info):
        notes.append("The load Love numbers are incomplete, and are left out.")
    return notes


def _write_oti(export: Export) -> Iterator[bytes]:
    info, tides = export.model.info, export.model.tides
    assert tides is not None
    yield lines(*_opening(export, "OT", 36), _FLAGS_NOTE)
    yield lines(f"EARTH {info.parameters['GM']:.10E} {info.radius_m:.10E} {info.water_density_kg_m3:.6E}")
    love = [f"{number:10.4f}" for number in _love_numbers(info)]
    yield lines(_size("TIPAR", info), *("OLDLVE" + "".join(love[at : at + 10]) for at in range(0, len(love), 10)))
    for first, last in degree_bands(0, info.degree):
        terms = tides.between(first, last)
        terms = terms.take(np.lexsort([terms.direction, terms.doodson, terms.polar, terms.source]))
        numbers, where = np.unique_inverse(terms.doodson)
        waves = np.array([doodson_text(number) for number in numbers.tolist()], dtype="S7")[where]
        keys, flags = np.array(KEYS, dtype="S5")[terms.source, terms.polar], np.array([b"+", b"-"])[terms.direction]
        indices = Whole(terms.degree, 3), Whole(terms.order, 3)
        yield from render_rows(keys, b"  ", flags, waves, b" ", *indices, *_pair(terms, 15, 9), _flags(terms), b"\n")


SHM = Writer(
    name="shm",
    title="GRACE SHM",
    suffix=".shm",
    write=_write_shm,
    normalizations=("4pi", "unnormalized"),
    max_degree=9999,
    digits=12,
    time="rates",
    header_option=True,
    tide_systems=("zero_tide", "tide_free"),
    check=_check_shm,
    labelling=labelling,
)
CORREGM = Writer(
    name="corregm",
    title="GRACE correlation matrix",
    suffix=".corr",
    write=_write_corregm,
    normalizations=ANY_NORMALIZATION,
    max_degree=999,
    time="rates",
    covariance="only",
    check=_check_corregm,
    labelling=labelling,
)
OTI = Writer(
    name="oti",
    title="GRACE ocean tides",
    suffix=".oti",
    write=_write_oti,
    kinds=("tide",),
    normalizations=("4pi", "unnormalized", "unknown"),
    max_degree=999,
    digits=9,
    check=_check_oti,
)
