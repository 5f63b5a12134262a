"""A small file that would fill memory is refused before it does, and its honest twin is read."""

import gzip
import io
import lzma
import struct
import tarfile
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import pyarrow
import pyarrow.parquet
import pytest

from tests.support import kinds, pds
from tests.support.products import export, model_of, read, rows_of, zipped
from tests.support.sheets import workbook

MIB = 1 << 20
METHODS = [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
ROWS = [[2, 0, -4.84e-4, 0], [2, 1, 1e-9, 2e-9], [2, 2, 2.4e-6, -1.4e-6]]
EARTH = {"radius_m": kinds.RADIUS, "gm_m3_s2": kinds.GM}
# Offsets in an entry of a zip's directory.
FLAGS, CRC, SIZE = 8, 16, 24


def refusal(content, **limits):
    """Return the one fatal finding, which must have taken little of Python's and NumPy's memory."""
    tracemalloc.start()
    try:
        (finding,) = read({"a": content}, limits=limits).report.fatal
        assert tracemalloc.get_traced_memory()[1] < 16 * MIB
    finally:
        tracemalloc.stop()
    return finding


def with_last_entry(content, offset, value, layout="<I"):
    content = bytearray(content)
    struct.pack_into(layout, content, content.rindex(b"PK\x01\x02") + offset, value)
    return bytes(content)


def members_of(files):
    with zipfile.ZipFile(io.BytesIO(*files.values())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("method", METHODS)
def test_a_member_that_holds_far_more_than_it_declares_is_refused(method):
    content = zipped({"a.tab": bytes(24 * MIB)}, method)
    assert refusal(with_last_entry(content, SIZE, 1000)).rule == "limit.archive"


@pytest.mark.parametrize(("container", "method"), [("xlsx", METHODS[0]), *(("npz", method) for method in METHODS)])
def test_so_is_a_part_of_a_document(container, method):
    files = workbook(a=[list("nmCS"), *ROWS]) if container == "xlsx" else export(kinds.build(ROWS), "npz")[0]
    members = members_of(files)
    assert rows_of(model_of({"a": zipped(members, method)}, **EARTH)) == rows_of(model_of(files, **EARTH))
    name = "xl/styles.xml" if container == "xlsx" else "c.npy"
    honest = members.pop(name)
    content = zipped(members | {name: honest + b" " * 2 * MIB}, method)
    assert refusal(with_last_entry(content, SIZE, len(honest))).rule == "limit.archive"


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, *METHODS])
def test_each_method_is_read_and_its_crc_is_checked(method):
    content = zipped(pds.shadr(), method)
    assert rows_of(model_of({"a.zip": content})) == rows_of(model_of(pds.shadr()))
    for offset, value in ((CRC, 1), (SIZE, 10)):
        assert refusal(with_last_entry(content, offset, value)).rule == "archive.damaged"


def test_an_lzma_member_may_lack_the_flag_of_its_end_marker_and_name_a_huge_dictionary():
    content = with_last_entry(zipped(pds.shadr(), zipfile.ZIP_LZMA), FLAGS, 0, "<H")
    usual = b"\x05\x00\x5d" + struct.pack("<I", 8 * MIB)
    assert usual in content
    assert model_of({"a.zip": content.replace(usual, b"\x05\x00\x5d" + b"\xff" * 4)})


def test_a_directory_that_is_longer_than_its_count_says_is_not_loaded():
    content = zipped({"a": b""})
    start, end = content.index(b"PK\x01\x02"), content.index(b"PK\x05\x06")
    directory, record = content[start:end] * 150_000, bytearray(content[end:])
    struct.pack_into("<I", record, 12, len(directory))
    assert "SHARCHIVE_MAX_ARCHIVE_MEMBERS" in refusal(content[:start] + directory + record).message


def tar_of(entry, format=tarfile.PAX_FORMAT):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=format) as archive:
        archive.addfile(tarfile.TarInfo("first"))
        archive.addfile(entry, io.BytesIO(b"x" * entry.size))
    return buffer.getvalue()


def test_a_tars_headers_and_holes_are_bounded():
    wordy, sparse = tarfile.TarInfo("a"), tarfile.TarInfo("a")
    wordy.pax_headers = {"comment": "x" * 2 * MIB}
    sparse.size, sparse.pax_headers = 1, {"GNU.sparse.map": "0,1", "GNU.sparse.size": str(1 << 40)}
    for content in (tar_of(wordy), tar_of(tarfile.TarInfo("a" * 2 * MIB), tarfile.GNU_FORMAT), tar_of(sparse)):
        assert refusal(content).rule == "limit.archive"


def netcdf(size, finish=lambda _: None, **storage):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        for axis in ("degree", "order"):
            file.create_dataset(axis, data=np.arange(size, dtype="i2")).make_scale()
        for name in "cs":
            square = file.create_dataset(name, (size, size), "f8", **storage)
            square.dims[0].attach_scale(file["degree"])
            square.dims[1].attach_scale(file["order"])
        finish(file)
    return buffer.getvalue()


def test_hdf5_chunks_that_are_too_many_or_larger_than_declared_are_refused():
    def overfill(file):
        file["c"].id.write_direct_chunk((0, 0), zlib.compress(bytes(8 * MIB)))

    assert refusal(netcdf(200, chunks=(1, 1))).rule == "limit.archive"
    assert refusal(netcdf(3, overfill, chunks=(3, 3), compression="gzip")).rule == "limit.archive"


@pytest.mark.parametrize("order", ["shuffle deflate fletcher32", "fletcher32 deflate deflate shuffle"])
def test_hdf5_with_the_plain_filters_in_any_order_is_read(order):
    square = np.where(np.tri(40), np.random.default_rng(0).normal(size=(40, 40)), np.nan)

    def fill(file):
        file["c"][...], file["s"][...] = square, 0 * square

    creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    creation.set_chunk((20, 40))
    for name in order.split():
        getattr(creation, f"set_{name}")()
    content = netcdf(40, fill, dcpl=creation)
    assert h5py.File(io.BytesIO(content))["c"].id.get_create_plist().get_nfilters() == len(order.split())
    model = model_of({"a.nc": content}, kind="topography", radius_m=1e6)
    assert model.coefficients.between(39, 39).c.tolist() == square[39].tolist()


def test_long_axes_around_a_small_pyshtools_array_make_no_rows():
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file.update(degree=np.arange(3000), order=np.arange(3000), coeffs=[[1.0]])
    assert refusal(buffer.getvalue()).rule == "header.columns"


def test_the_limits_on_expansion_of_an_archive_and_of_its_member_do_not_multiply():
    padded = netcdf(2000, chunks=(500, 500)) + bytes(MIB)
    assert "SHARCHIVE_MAX_EXPANSION" in refusal(lzma.compress(padded, preset=0)).message


def test_the_setting_for_memory_holds_for_the_worker_too(new_site):
    (product,) = new_site(max_memory_bytes=MIB).upload({"a.nc": netcdf(500, chunks=(500, 500))})
    (finding,) = product["report"]["findings"]
    assert finding["rule"] == "limit.archive" and "SHARCHIVE_MAX_MEMORY_BYTES" in finding["message"]


def test_narrow_npz_cells_count_as_the_doubles_that_they_become():
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **dict.fromkeys(("degree", "order", "c", "s"), np.zeros(MIB, np.int8)))
    assert refusal(buffer.getvalue()).rule == "limit.archive"


def parquet(columns, **options):
    buffer = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns), buffer, **options)
    return buffer.getvalue()


def test_a_parquet_page_counts_by_its_own_header_and_not_by_the_footer():
    columns = {"degree": [2], "order": [0], "c": ["1" * 24 * MIB], "s": [0.0]}
    content = parquet(columns, compression="zstd", write_statistics=False)
    size = pyarrow.parquet.read_metadata(io.BytesIO(content)).row_group(0).total_byte_size
    written = bytes((2 * size >> shift & 0x7F) | 0x80 * (shift < 21) for shift in (0, 7, 14, 21))
    understated = content.replace(written, b"\x82\x80\x80\x00")
    assert pyarrow.parquet.read_metadata(io.BytesIO(understated)).row_group(0).total_byte_size == 1
    assert refusal(understated).rule == "limit.archive"


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("use_dictionary", [True, False])
def test_parquet_pages_of_each_layout_are_read(version, use_dictionary):
    columns = dict(zip(("degree", "order", "c", "s"), zip(*ROWS, strict=True), strict=True))
    layout = {"data_page_size": 1, "write_batch_size": 1, "row_group_size": 2, "write_page_checksum": True}
    content = parquet(columns, data_page_version=version, use_dictionary=use_dictionary, **layout)
    assert model_of({"a": content}, **EARTH).coefficients.between(2, 2).c.tolist() == [row[2] for row in ROWS]


@pytest.mark.parametrize(("cell", "place"), [("A1048576", (1048576, 4)), ("XFD2", (1831, 16384))])
def test_a_stray_cell_far_from_a_table_is_refused_at_its_place(cell, place):
    rows = [[n, m, 1e-6 / (1 + n + m), 0] for n in range(60) for m in range(n + 1)]
    members = members_of(workbook(a=[list("nmCS"), *rows]))
    stray = f'<row><c r="{cell}"><v>1</v></c></row></sheetData>'.encode()
    members["xl/worksheets/sheet2.xml"] = members["xl/worksheets/sheet2.xml"].replace(b"</sheetData>", stray)
    finding = refusal(zipped(members, zipfile.ZIP_STORED))
    assert (finding.rule, finding.line, finding.column) == ("limit.archive", *place)


def test_a_shared_text_counts_for_each_cell_that_shows_it():
    def book(text):
        members = members_of(workbook(a=[list("nmCS"), *ROWS]))
        remarks = b'<row><c t="s"><v>4</v></c></row>' * 1000 + b"</sheetData>"
        members["xl/worksheets/sheet2.xml"] = members["xl/worksheets/sheet2.xml"].replace(b"</sheetData>", remarks)
        texts = "".join(f"<si><t>{one}</t></si>" for one in [*"nmCS", text])
        return zipped(members | {"xl/sharedStrings.xml": f"<sst>{texts}</sst>"})

    assert model_of({"a": book("remark")}, **EARTH)
    assert refusal(book("x" * 100_000)).rule == "limit.archive"


def test_a_tightly_packed_text_counts_by_its_lines():
    table = b"2 0 0 0\n" * 100_000
    assert "SHARCHIVE_MAX_MEMORY_BYTES" in refusal(gzip.compress(table), max_memory_bytes=4 * MIB).message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("item", ["[],", "{},", "0,"])
def test_json_counts_by_the_values_that_it_would_make(item, encoding):
    text = '{"degree":[' + item * 700_000 + "null]}"
    assert refusal(gzip.compress(text.encode(encoding))).rule == "limit.archive"


def test_a_csv_counts_its_empty_lines_and_its_remarks():
    table = b"degree,order,c,s,sigma_c,sigma_s\n2,0,1e-3,0,0,0\n"
    assert refusal(gzip.compress(table + b"\n" * 400_000)).rule == "limit.archive"
    finding = refusal(table + b"#\n" * 100_000)
    assert (finding.rule, finding.line) == ("data.number", 3)
