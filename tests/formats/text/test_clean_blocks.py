"""The fast readers of CSV, JSON and dov give the same values and findings as the careful ones."""

import json
import random

import numpy as np
import pytest

from sharchive.formats.columnar import csv_file, json_file
from sharchive.formats.columnar.clean_json import read_clean_json
from sharchive.formats.shtools import clean_dov
from sharchive.formats.source import BytesSource
from sharchive.formats.text import clean_blocks
from tests.support import kinds
from tests.support.products import read, rows_of

NAMES = ("degree", "order", "c", "s", "sigma_c", "sigma_s")
EARTH = {"radius_m": kinds.RADIUS, "gm_m3_s2": kinds.GM}
_normal = random.Random(0).gauss
ROWS = [
    (n, m, _normal(0, 1e-5) / n**2, _normal(0, 1e-5) / n**2 if m else 0.0, 1e-12 * n, 1e-12 * m)
    for n in range(2, 21)
    for m in range(n + 1)
]
COLUMNS = dict(zip(NAMES, zip(*ROWS, strict=True), strict=True))
TEXTS = {
    "csv": "".join(",".join(map(str, row)) + "\n" for row in [NAMES, *ROWS]),
    "json": json.dumps(EARTH | COLUMNS, separators=(",", ":")),
    "dov": f"{kinds.RADIUS}, {kinds.GM}, 0.0, 20\n"
    + "".join(
        f"{n}, {m}, {c:.16e}, {sigma_c:.16e}\n" + (f"{n}, {-m}, {s:.16e}, {sigma_s:.16e}\n" if m else "")
        for n, m, c, s, sigma_c, sigma_s in ROWS
    ),
}
FAST = {"csv": (csv_file, "clean_columns"), "json": (json_file, "read_clean_json"), "dov": (clean_dov, "clean_columns")}
CELLS = (
    *("", "-", "+1", ".5", "-.5", "1.", "1.e-9", "01", "-01", "00", "-0", "-0.0", "0e0", "1e", "1E-9", "1d-9", "1_0"),
    *("0x2", "nan", "NaN", "inf", "-inf", "1e999", "1e-999", "5e-324", "null", "true", '"1"', "[1]", " 2.5", "2.5\t"),
    *("-1", "99", "9007199254740993", "1" * 30, "1,2", "\ufeff2", "\u22121", "#", "1\r", "1\n", "1\0", '1],"c":[1'),
)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(clean_blocks, "BLOCK_BYTES", 2000)


def reading_of(format, text):
    return read({f"model.{format}": text.encode()}, **(EARTH if format == "csv" else {}))


def outcome(format, text):
    reading = reading_of(format, text)
    return reading.report.findings, reading.model and (repr(rows_of(reading.model)), reading.model.info)


def assert_both_agree(format, text):
    fast = outcome(format, text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(*FAST[format], lambda *_: None)
        assert fast == outcome(format, text)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("format", TEXTS)
def test_a_clean_file_is_read_fast_and_exactly(format, line_end, monkeypatch):
    text = TEXTS[format].replace("\n", line_end)
    assert_both_agree(format, text)
    fast, results = getattr(*FAST[format]), []
    monkeypatch.setattr(*FAST[format], lambda *arguments: results.append(fast(*arguments)) or results[-1])
    table = reading_of(format, text).model.load().between(2, 20)
    assert results and all(results)
    assert {name: tuple(column.tolist()) for name, column in table.columns().items()} == COLUMNS


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize("format", TEXTS)
def test_an_edited_cell_reads_the_same(format, cell):
    cells = TEXTS[format].split(",")
    for at in (151, 152, 153, 700):
        assert_both_agree(format, ",".join([*cells[:at], cell, *cells[at + 1 :]]))


@pytest.mark.parametrize("format", TEXTS)
def test_a_damaged_or_cut_file_reads_the_same(format):
    text, choose = TEXTS[format], random.Random(1)
    for _ in range(150):
        at = choose.randrange(len(text))
        assert_both_agree(format, text[:at] + choose.choice(["", *'0.,-e ]"\n']) + text[at + choose.randrange(2) :])
    for lost in range(1, 30):
        assert_both_agree(format, text[:-lost])
    for added in ("\n", "\x1a", "END\n", text):
        assert_both_agree(format, text + added)


def test_a_large_csv_of_three_digits_is_refused():
    rows = "".join(f"{n},{m},{c:.2E},{s:.2E}\n" for n, m, c, s, *_ in ROWS)
    text = "degree,order,c,s,sigma_c,sigma_s\n" + rows.replace("\n", ",0,0\n")
    assert [finding.rule for finding in reading_of("csv", text).report.fatal] == ["data.rounded"]
    assert_both_agree("csv", text)


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize("column", ["[%s]", "[%s,1]", "[1,%s]"])
def test_json_that_is_read_fast_is_what_python_reads(column, cell):
    text = '{"a":1,"degree":[2],"c":' + column % cell + "}"
    content = read_clean_json(BytesSource("model.json", text.encode()))
    assert content is None or content["c"].tobytes() == np.array(json.loads(text)["c"], float).tobytes()


@pytest.mark.parametrize("head", ["{", '{"a":{"b":1', '[{"a":1', '{"a":"b'])
def test_json_columns_belong_to_a_sound_outer_object(head):
    assert read_clean_json(BytesSource("model.json", head.encode() + b',"degree":[2]}')) is None
