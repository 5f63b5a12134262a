"""Every kind of model, through every format that reads back, keeps its field, its sigma and its rows."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest

from sharchive.formats.registry import READ_BACK, WRITERS
from sharchive.formats.writing.format_choice import obstacle
from sharchive.harmonics.errors import Impossible
from tests.support import oracle
from tests.support.kinds import KINDS, build, dense_covariance, refusal, sample, topography, variants
from tests.support.products import export, model_of, read

# A matrix of correlations is no model by itself, OTI and shc hold no gravity, and a CSV has no constants.
FORMATS = sorted(READ_BACK - {"corregm", "oti", "shc", "csv"})
REQUESTS = [
    {},
    {"epoch": oracle.EPOCH},
    {"normalization": "unnormalized", "max_degree": 3},
    {"normalization": "orthonormal", "max_order": 2, "radius_m": 6.4e6},
    {"epoch": oracle.EPOCH, "radius_m": 6.4e6, "gm_m3_s2": 3.99e14},
]
# SHM has 12 digits for a value, of which a sum may cancel one, and 5 for a sigma.
DIGITS = {"shm": (1e-10, 1e-4)}


def fits(source, writer, asked):
    info = source.info
    has_a_value = "epoch" in asked or not (info.valid_from or info.rates_only)
    keeps_time = writer.time == ("rates" if info.rates_only else "all")
    return (
        info.kind in writer.kinds
        and asked.get("normalization", "4pi") in writer.normalizations
        and (info.kind == "gravity" or "radius_m" not in asked)
        and (has_a_value or keeps_time)
    )


def numbers_of(model, keeps=lambda n, m: True):
    """Return the pairs that hold a number other than 0. Degree 0 may be spelled out or implied."""
    tables = [oracle.records(rows, model.info.degree) for rows in (model.coefficients, model.variations)]
    found = {(row["degree"], row["order"]) for rows in tables for row in rows if row["c"] or row["s"]}
    return {pair for pair in found if pair != (0, 0) and keeps(*pair)}


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_download_reads_back_as_the_same_field(kind, format):
    writer, (value_digits, sigma_digits) = WRITERS[format], DIGITS.get(format, (1e-12, 1e-11))
    for source in variants(kind)[::2]:
        for asked in REQUESTS:
            if not fits(source, writer, asked):
                with pytest.raises(Impossible):
                    export(source, format, **asked)
                continue
            files, notes = export(source, format, **asked)
            reading = read(files)
            assert reading.report.valid, (asked, reading.report.findings)

            def keeps(n, m, asked=asked, notes=notes):
                is_left_out = n == 1 and any(note.startswith("Degree 1 is not zero") for note in notes)
                return not is_left_out and n <= asked.get("max_degree", n) and m <= asked.get("max_order", m)

            loses_time = "epoch" not in asked and any("terms are left out" in note for note in notes)
            years = None if loses_time else oracle.YEARS
            value, sigma = oracle.evaluate(source, years, keeps)
            found = oracle.evaluate(reading.model, years)
            assert found[0] == pytest.approx(value, rel=value_digits), asked
            if not any("sigmas are left out" in note for note in notes):
                assert found[1] == pytest.approx(sigma, rel=sigma_digits), asked
            assert numbers_of(reading.model) == numbers_of(source, keeps), asked
            assert reading.model.info.rates_only == (source.info.rates_only and "epoch" not in asked)


@pytest.mark.parametrize("format", ["shadr", "shbdr", "pds4", "shm"])
@pytest.mark.parametrize("kind", KINDS[:-1])
def test_a_covariance_reads_back_with_the_same_sigma(kind, format):
    source = sample(kind, covariance=True)
    asked = {"epoch": oracle.EPOCH, "radius_m": 6.4e6, "normalization": "unnormalized"}
    if format == "shm":
        back = model_of(export(source, "shm", **asked)[0] | export(source, "corregm", **asked)[0])
    else:
        back = model_of(export(source, format, {"covariance": True}, **asked)[0])
    # CORREGM has two decimals.
    expected = pytest.approx(oracle.evaluate(source)[1], rel=2e-2 if format == "shm" else 1e-11)
    assert oracle.evaluate(back)[1] == expected


def test_a_sigma_whose_square_leaves_float64_is_not_written_as_exact():
    source = build(
        [(2, 0, 1e-4, 0.0, 1e-9, 0.0), (2, 1, 0.0, 0.0, 1e-170, 0.0)], (), dense_covariance(["C002000"], [[1e-18]])
    )
    assert "covariance=false" in refusal(export, source, "shbdr")


@pytest.mark.parametrize("format", ["shbdr", "pds4"])
def test_a_rate_parameter_is_scaled_cut_and_folded_with_its_sigma(format):
    source = sample("rates", covariance=True)

    def rate_of_c20(model):
        (row,) = model.covariance.parameters.find(["CD002000"])
        return np.array([model.info.parameters["CD002000"], model.covariance.diagonal()[row] ** 0.5])

    def back(model, **asked):
        return model_of(export(model, format, {"covariance": True}, **asked)[0])

    for model in (source, back(source)):
        for asked, factor in [
            ({"radius_m": 1.01 * source.info.radius_m}, 1.01**-2),
            ({"gm_m3_s2": 1.001 * source.info.gm_m3_s2}, 1 / 1.001),
            ({"normalization": "unnormalized"}, 5**0.5),
        ]:
            np.testing.assert_allclose(rate_of_c20(back(model, **asked)), factor * rate_of_c20(source), rtol=1e-14)
        assert set(back(model, max_degree=2).info.parameters) == {"CD002000", "CD002002", "SD002002"}
    assert back(source, epoch=oracle.EPOCH).info.parameters == {}
    assert "CD002000" not in " ".join(export(source, "shadr", epoch=oracle.EPOCH)[1])
    assert "CD002000" in " ".join(export(back(source), format, {"covariance": False})[1])


@pytest.mark.parametrize(
    "source",
    [
        sample("static", True, True, normalization="orthonormal"),
        topography([(0, 0, 1.0, 0.0, 0.0, 0.0), (2, 0, 1e-3, 0.0, 1.0, 0.0)], "1"),
    ],
)
def test_shbdr_keeps_a_c00_of_one_where_that_is_not_implied(source):
    matrix = sample("static", covariance=True).covariance
    source = replace(source, covariance=matrix)
    assert model_of(export(source, "shbdr")[0]).coefficients.between(0, 0).c.tolist() == [1.0]


@pytest.mark.parametrize("format", ["icgem", "shm", "shtools", "tudat", "basilisk", "gmat", "stk"])
def test_an_orthonormal_model_without_degree_zero_is_written_with_its_whole_mass(format):
    files, notes = export(sample("static", normalization="orthonormal"), format)
    assert not [note for note in notes if "C00" in note]
    rows = [line.replace(",", " ").split() for line in next(iter(files.values())).decode().splitlines()]
    central = [row[row.index("0") + 2] for row in rows if ["0", "0"] in (row[:2], row[1:3])]
    assert list(map(float, central)) == ([] if format in ("gmat", "stk") else [1.0])


@pytest.mark.parametrize("format", ["tudat", "basilisk", "gmat", "stk"])
def test_a_format_that_forces_c00_to_one_says_so(format):
    assert any(note.startswith("C00 is 0.0") for note in export(sample("correction"), format)[1])


@pytest.mark.parametrize("format", [name for name in WRITERS if name not in ("oti", "shc")])
def test_rates_only_are_written_at_an_epoch_as_their_change(format):
    source = sample("rates only", covariance=True)
    files, notes = export(source, format, epoch=oracle.EPOCH)
    assert "sample holds only rates, and gives the change since its epoch." in notes
    assert (obstacle(WRITERS[format], source.info) is None) == (WRITERS[format].time == "rates")
    if format in ("json", "npz"):
        (content,) = files.values()
        table = json.loads(content) if format == "json" else np.load(io.BytesIO(content))
        rates = source.variations
        assert "c_rate" not in table
        np.testing.assert_allclose(table["c"], rates.c * (oracle.YEARS - rates.epoch), rtol=1e-15)
