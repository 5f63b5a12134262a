"""CSV, JSON and dov tables are read exactly, and a damaged number is refused at its line."""

import json
import random

import pytest

from tests.support import kinds
from tests.support.products import read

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
EDITED_ROW = 30
# JSON's findings count rows.
EDITED_LINE = {"csv": 32, "json": 31, "dov": 56}
NUMBERS = ("-0", "-0.0", "0e0", "1E-9", "1e-999", "5e-324", " 2.5", "2.5\t", "-1", "99", "9007199254740993", "1" * 30)
NUMBERS_OUTSIDE_JSON = {cell: float(cell) for cell in ("+1", ".5", "-.5", "1.", "1.e-9", "01", "-01", "00")}
NUMBERS_OUTSIDE_JSON |= {"1d-9": 1e-9, "\u22121": -1.0}
OTHER_JSON_VALUES = ("NaN", "null", "true", "[1]")
NO_VALUES = ("", "-", "1e", "1_0", "0x2", "nan", "inf", "-inf", "1e999", "#", "1\0")


def reading_of(format, text):
    return read({f"model.{format}": text.encode()}, **(EARTH if format == "csv" else {}))


def edited(format, cell):
    value = ROWS[EDITED_ROW][2]
    return reading_of(format, TEXTS[format].replace(f"{value:.16e}" if format == "dov" else repr(value), cell))


def columns_of(reading):
    return {name: tuple(column.tolist()) for name, column in reading.model.load().between(2, 20).columns().items()}


def faults(reading):
    return {finding.rule for finding in reading.report.findings if finding.severity != "info"}


def fatal(reading):
    return [(finding.rule, finding.line) for finding in reading.report.fatal]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("format", TEXTS)
def test_a_clean_file_is_read_exactly(format, line_end):
    assert columns_of(reading_of(format, TEXTS[format].replace("\n", line_end))) == COLUMNS


@pytest.mark.parametrize("format", TEXTS)
def test_each_spelling_of_a_number_is_read(format):
    spellings = {cell: float(cell) for cell in NUMBERS} | {'"1"': 1.0}
    spellings |= {} if format == "json" else NUMBERS_OUTSIDE_JSON
    assert {cell: columns_of(edited(format, cell))["c"][EDITED_ROW] for cell in spellings} == spellings


@pytest.mark.parametrize("format", TEXTS)
def test_a_cell_that_is_no_number_is_refused_at_its_line(format):
    others = () if format == "json" else (*NO_VALUES, "1,2", '1],"c":[1')
    for cell in (*OTHER_JSON_VALUES, *others):
        assert fatal(edited(format, cell)) == [("data.number", EDITED_LINE[format])], cell


def test_json_refuses_what_its_grammar_forbids():
    for cell in (*NUMBERS_OUTSIDE_JSON, *NO_VALUES, "\ufeff2"):
        assert fatal(edited("json", cell)) == [("file.damaged", 1)], cell


@pytest.mark.parametrize("cell", ["1,2", '1],"c":[1'])
def test_json_columns_of_different_lengths_are_refused(cell):
    assert fatal(edited("json", cell)) == [("data.truncated", 1)]


@pytest.mark.parametrize("head", ["{", '{"a":{"b":1', '[{"a":1', '{"a":"b'])
def test_json_columns_belong_to_a_sound_outer_object(head):
    assert reading_of("json", head + ',"degree":[2]}').model is None


@pytest.mark.parametrize("format", TEXTS)
def test_a_cut_file_never_gives_other_numbers_in_silence(format):
    whole = faults(reading_of(format, TEXTS[format]))
    for lost in range(1, 30):
        reading = reading_of(format, TEXTS[format][:-lost])
        assert faults(reading) - whole or columns_of(reading) == COLUMNS, lost


@pytest.mark.parametrize("format", TEXTS)
def test_what_follows_the_table_changes_no_number(format):
    assert columns_of(reading_of(format, TEXTS[format] + "\n")) == COLUMNS
    for added in ("\x1a", "END\n", TEXTS[format]):
        reading = reading_of(format, TEXTS[format] + added)
        assert fatal(reading) or columns_of(reading) == COLUMNS


@pytest.mark.parametrize("format", TEXTS)
def test_one_damaged_character_is_refused_or_changes_one_row_at_most(format):
    text, choose = TEXTS[format], random.Random(1)
    for _ in range(50):
        at = choose.randrange(len(text))
        damaged = text[:at] + choose.choice(["", *'0.,-e ]"\n']) + text[at + choose.randrange(2) :]
        reading = reading_of(format, damaged)
        assert "file.unreadable" not in dict(fatal(reading))
        if reading.model:
            assert len(set(ROWS) - set(zip(*columns_of(reading).values(), strict=True))) <= 1


def test_a_large_csv_of_three_digits_is_refused():
    rows = "".join(f"{n},{m},{c:.2E},{s:.2E},0,0\n" for n, m, c, s, *_ in ROWS)
    assert fatal(reading_of("csv", ",".join(NAMES) + "\n" + rows)) == [("data.rounded", 2)]
