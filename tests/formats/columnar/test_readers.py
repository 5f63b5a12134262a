"""Our data downloads, the binary files of pyshtools and spreadsheets are read, whole or not at all."""

import io
import json
import random
import struct
from datetime import date
from functools import partial

import h5py
import numpy as np
import pandas
import pyarrow
import pyarrow.parquet
import pyshtools
import pytest

from sharchive.formats.exports.tabular import json_stream
from sharchive.formats.writing.columns import column_bands, described
from tests.support import grace, kinds
from tests.support.products import export, model_of, read, read_many, replaced, rows_of, rules_of, zipped
from tests.support.sheets import workbook

FORMATS = ("csv", "json", "npz", "netcdf", "parquet")
EARTH = {"radius_m": kinds.RADIUS, "gm_m3_s2": kinds.GM}
CREDIT = {"title": "Gravité 水", "authors": ["Müller, A.", "B"], "doi": "10.1000/x", "frame": "ITRF2014"}
FACTS = ("kind", "target", "radius_m", "gm_m3_s2", "normalization", "coefficient_unit", "full_field", "rates_only")
ROWS = [[2, 0, -4.84e-4, 0], [2, 1, 1e-9, 2e-9], [2, 2, 2.4e-6, -1.4e-6]]


def columns(table):
    return table and {name: column.tolist() for name, column in table.between(0, 99).columns().items()}


def fatal(files, **options):
    return read(files, **options).report.fatal[0]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("kind", [*kinds.KINDS, "magnetic", "no sigmas"])
def test_every_kind_of_model_reads_back(kind, format):
    if kind == "magnetic":
        rows = [(1, 0, -29404.8, 0), (1, 1, -1450.9, 4652.5)]
        model = kinds.build(rows, kind=kind, gm_m3_s2=None, normalization="schmidt", coefficient_unit="nT", **CREDIT)
    else:
        model = kinds.build(ROWS, **CREDIT) if kind == "no sigmas" else kinds.sample(kind, **CREDIT)
    at_epoch = kind in ("periodic", "piecewise")
    files, _ = export(model, format, **({"epoch": pandas.Timestamp("2010-01-01").to_pydatetime()} if at_epoch else {}))
    form = {name: getattr(model.info, name) for name in FACTS[:6]} if format == "csv" else {}
    back = model_of(files, **form)
    assert back.info.format == format
    assert [getattr(back.info, name) for name in FACTS] == [getattr(model.info, name) for name in FACTS]
    if format != "csv":
        assert {name: getattr(back.info, name) for name in CREDIT} == CREDIT
    if at_epoch:
        assert rows_of(back)[1] == rows_of(model)[1] and rows_of(back)[0] != rows_of(model)[0]
    else:
        assert rows_of(back) == rows_of(model.with_degree_zero() if (kind, format) == ("correction", "csv") else model)
        assert columns(back.variations) == columns(model.variations)


@pytest.mark.parametrize(("format", "form"), [("csv", EARTH), ("json", {})])
def test_tide_waves_read_back(format, form):
    model = model_of(grace.oti())
    back = model_of(export(model, format)[0], **form)
    assert (back.info.kind, columns(back.tides)) == ("tide", columns(model.tides))


@pytest.mark.parametrize(
    "save",
    [
        lambda table: table.to_csv().encode(),
        lambda table: table.to_csv(sep=";", decimal=",", na_rep="NA", quoting=2, lineterminator="\r\n").encode(),
        lambda table: table.set_index(["degree", "order"]).to_parquet(),
        lambda table: json.dumps(table.to_dict("records")).encode(),
        lambda table: json.dumps(table.to_dict()).encode(),
        lambda table: json.dumps(table.to_dict("split")).encode(),
    ],
)
def test_a_table_that_was_saved_again_reads_by_its_names(save):
    model = kinds.sample("rates")
    (content,) = export(model, "parquet")[0].values()
    back = model_of({"again": save(pandas.read_parquet(io.BytesIO(content)).iloc[:, ::-1])}, **EARTH)
    assert (rows_of(back), columns(back.variations)) == (rows_of(model), columns(model.variations))


@pytest.mark.parametrize("format", [*FORMATS, "xlsx"])
def test_a_cut_file_is_refused_and_no_damage_breaks_the_reader(format):
    files = workbook(a=[list("nmCS"), *ROWS]) if format == "xlsx" else export(kinds.sample("static"), format)[0]
    ((name, content),) = files.items()
    for length in (len(content) * 2 // 3, len(content) - 30):
        assert set(rules_of(read({name: content[:length]}, **EARTH), "fatal")) - {"file.unreadable"}
    chance = random.Random(1)
    for _ in range(25):
        damaged = bytearray(content)
        damaged[chance.randrange(len(content))] ^= 1 << chance.randrange(8)
        assert all("file.unreadable" not in rules_of(found) for found in read_many({name: bytes(damaged)}, **EARTH))


def test_a_slice_of_one_wave_keeps_its_wave():
    model = model_of(grace.oti())
    for wave in model.info.waves:
        chunks = json_stream({"model": described(model, 1), "wave": wave}, partial(column_bands, model, wave))
        assert model_of({"slice.json": b"".join(chunks)}).info.waves == [wave]


def test_rows_below_the_stated_degree_draw_a_warning():
    files = replaced(export(kinds.build(ROWS), "json")[0], '"degree":2', '"degree":3')
    assert rules_of(read(files), "warning") == ["header.degree"]


def test_a_data_download_keeps_a_negative_sigma():
    model = kinds.build([(2, 0, -4.84e-4, 0, -1e-9, 0)], has_negative_sigmas=True)
    assert json.loads(*export(model, "json")[0].values())["sigma_c"] == [-1e-9]


def test_a_damaged_csv_cell_is_located_past_blank_lines_and_comments():
    files = replaced(export(kinds.build(ROWS), "csv")[0], "2,1,1e-9", "\n# a remark\n2,1,#REF!")
    finding = fatal(files, **EARTH)
    assert (finding.rule, finding.line, finding.column) == ("data.number", 5, 3)


@pytest.mark.parametrize("engine", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT"])
@pytest.mark.parametrize("csphase", [1, -1])
def test_pyshtools_netcdf_is_read_in_our_phase(tmp_path, engine, csphase):
    import pyshtools
    import xarray

    model = kinds.sample("static", degree_zero=True)
    rows, values = model.load(), np.zeros((4, 5, 5))
    values[:, rows.degree, rows.order] = rows.c, rows.s, rows.sigma_c, rows.sigma_s
    values[:2, :, 1::2] *= csphase
    field = pyshtools.SHGravCoeffs.from_array(values[:2], kinds.GM, kinds.RADIUS, errors=values[2:], csphase=csphase)
    field.to_netcdf(tmp_path / "a.nc")
    xarray.load_dataset(tmp_path / "a.nc").to_netcdf(tmp_path / "b.nc", format=engine)
    back = model_of({"b.nc": (tmp_path / "b.nc").read_bytes()})
    assert [row for row in rows_of(back) if row[0] != 1] == rows_of(model)
    assert (back.info.format, back.info.gm_m3_s2, back.info.normalization) == ("shtools", kinds.GM, "4pi")


def test_pyshtools_magnetic_and_plain_coefficients_keep_their_conventions(tmp_path):
    import pyshtools

    values = np.array([[[0, 0], [-3e-5, -1e-6]], [[0, 0], [0, 4e-6]]])
    pyshtools.SHMagCoeffs.from_array(values, 6371.2e3, units="T", year=2020.0).to_netcdf(tmp_path / "m.nc")
    back = model_of({"m.nc": (tmp_path / "m.nc").read_bytes()})
    assert (back.info.kind, back.info.normalization, back.info.epoch[:10]) == ("magnetic", "schmidt", "2020-01-01")
    assert rows_of(back)[2][2:4] == pytest.approx((-1000, 4000))
    pyshtools.SHCoeffs.from_array(values, normalization="ortho", units="km").to_netcdf(tmp_path / "p.nc")
    back = model_of({"p.nc": (tmp_path / "p.nc").read_bytes()}, radius_m=1738e3, kind="topography")
    assert (back.info.normalization, back.info.coefficient_unit) == ("orthonormal", "km")


def test_bshc_is_read_whole_or_refused():
    content = struct.pack("<14d", 0, 2, 1, 0, 0, -4.84e-4, 1e-9, 2.4e-6, 0, 0, 0, 0, 2e-9, -1.4e-6)
    back = model_of({"a.bshc": content}, **EARTH)
    assert (back.info.format, [list(row[:4]) for row in rows_of(back)[3:]]) == ("shtools", ROWS)
    assert fatal({"a.bshc": content[:-8]}, **EARTH).rule == "data.truncated"


@pytest.mark.filterwarnings("ignore:Casting complex values")
@pytest.mark.parametrize("is_from_grid", [False, True])
def test_complex_bshc_is_refused_by_name_and_read_once_converted(is_from_grid, tmp_path):
    def saved(coefficients):
        coefficients.to_file(str(tmp_path / "a.bshc"), format="bshc")
        return {"a.bshc": (tmp_path / "a.bshc").read_bytes()}

    real = pyshtools.SHCoeffs.from_random(np.full(7, 1e-10), seed=1)
    field = real.convert(kind="complex")
    written = field.expand().expand() if is_from_grid else field
    finding = fatal(saved(written), **EARTH)
    assert finding.rule == "file.unrecognized" and "complex coefficients" in finding.message
    back = model_of(saved(field.convert(kind="real")), **EARTH)
    np.testing.assert_allclose(back.coefficients.between(6, 6).s, real.coeffs[1, 6])


def test_real_bshc_with_one_opposite_sine_is_read():
    assert model_of({"a.bshc": struct.pack("<8d", 0, 1, 1, 0, 1e-9, 0, 0, -1e-9)}, **EARTH)


def hdf5(add):
    file = io.BytesIO()
    with h5py.File(file, "w") as dataset:
        add(dataset)
    return file.getvalue()


def test_other_content_is_named_and_is_no_product_in_an_archive():
    grid = hdf5(lambda file: file.update(lat=[0.0], lon=[0.0], geoid=[[1.0]]))
    assert "a grid" in fatal({"grid.nc": grid}).message
    found = read({"all.zip": zipped({"grid.nc": grid} | export(kinds.build(ROWS), "npz")[0])})
    assert found.model and "file.ignored" in rules_of(found)


def test_what_would_fill_memory_or_leave_the_file_is_refused():
    def huge(file):
        file.update(degree=[0], order=[0], s=[[0.0]])
        file.create_dataset("c", (10**5, 10**5), "f8", chunks=(10, 10))

    pickled, packed = io.BytesIO(), io.BytesIO()
    np.savez(pickled, degree=np.array([{}]))
    zeros = pyarrow.array(np.zeros(10**6, np.int8))
    pyarrow.parquet.write_table(pyarrow.table(dict.fromkeys(("degree", "order", "c", "s"), zeros)), packed)
    assert fatal({"a": hdf5(huge)}).rule == fatal({"a": packed.getvalue()}).rule == "limit.archive"
    assert "link" in fatal({"a": hdf5(lambda file: file.update(c=h5py.ExternalLink("absent.nc", "c")))}).message
    assert "pickled" in fatal({"a": pickled.getvalue()}).message
    assert fatal(workbook(a=[list("nmCS"), *ROWS, *[[]] * 5000, {"XFD": 1}])).rule == "limit.archive"


def test_a_sheet_is_found_by_its_header_and_gives_the_constants_above_it():
    titles = [["My field"], ["Radius (km)", 6378.1363], ["GM", "398600.4415", "km³/s²"], []]
    rows = [
        [None, "m", "n", "C", "S"],
        [None, 0, 2, "-4.84e-4"],
        [],
        [None, 1, 2, 1e-9, 2e-9],
        [None, 2, 2, *ROWS[2][2:]],
    ]
    found = read(workbook(notes=[["words"]], field=titles + rows, old=[list("nmCS"), *ROWS]))
    assert [list(row[:4]) for row in rows_of(found.model)] == ROWS
    assert (found.model.info.radius_m, found.model.info.gm_m3_s2) == (kinds.RADIUS, kinds.GM)
    assert "file.ignored" in rules_of(found, "warning")


@pytest.mark.parametrize(
    ("cell", "shown"), [(date(2020, 1, 2), "2020-01-02"), ("#REF!", "#REF!"), ("=1+1", "formula"), (True, "True")]
)
def test_a_cell_that_is_no_number_is_named_with_its_sheet(cell, shown):
    finding = fatal(workbook(field=[list("nmCS"), [*ROWS[0][:3], cell], *ROWS[1:]]), **EARTH)
    assert (finding.rule, finding.line, finding.column) == ("data.number", 2, 4)
    assert all(part in finding.message for part in ("'field'", "D2", shown))
