"""The right numbers, or a refusal that names the cause. Never a third outcome."""

import bz2
import gzip
import lzma
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import grace, lola, pds
from tests.support.products import changed, model_of, only, read, read_many, rows_of, rules_of, tarred, zipped

TEXTS = {
    "shadr": pds.shadr(),
    "unlabelled": only(pds.shadr(), ".TAB"),
    "attached": pds.attached_shadr(pds.kaula_rows(), (6051.0, 324858.59, 0.006)),
    "shm": grace.shm(),
    "shm by order": grace.shm(sorted(grace.earth_rows(), key=lambda row: row[1])),
    "yaml": grace.yaml_shm(),
    "icgem": grace.icgem(),
}
ALL = TEXTS | {"shbdr": pds.shbdr(), "corregm": grace.shm_with_corregm(), "corroti": grace.oti_with_corroti()}
ALL |= {"icgem 1": grace.icgem_version_1(), "icgem 2": grace.icgem_version_2(), "gdr": lola.gdr(), "rdr": lola.rdr()}
ALL |= {"zip": {"x.zip": zipped(pds.shadr())}, "tar.gz": {"x.tgz": gzip.compress(tarred(pds.shadr()))}}


def lines(data):
    return data.replace(b"\r", b"").split(b"\n")


HARMLESS = {
    "LF": lambda data: b"\n".join(lines(data)),
    "CR": lambda data: b"\r".join(lines(data)),
    "CR LF": lambda data: b"\r\n".join(lines(data)),
    "CR CR LF": lambda data: b"\r\r\n".join(lines(data)),
    "no padding or last line end": lambda data: b"\n".join(line.rstrip() for line in lines(data)).rstrip(),
    "blank lines": lambda data: b"\n" + b"\n\n".join(lines(data)),
    "byte-order mark": lambda data: b"\xef\xbb\xbf" + data,
    "UTF-16": lambda data: data.decode().encode("utf-16"),
    "UTF-16 without a mark": lambda data: data.decode().encode("utf-16-be"),
    "UTF-32": lambda data: data.decode().encode("utf-32"),
    "D exponents": lambda data: re.sub(rb"(?<=\d)E(?=[+-])", b"D", data),
    "lower case": lambda data: re.sub(rb"(?<=\d)E(?=[+-])", b"e", data).replace(b"GRCOF2", b"grcof2"),
    "tabs": lambda data: re.sub(rb"(?<=\d),? +(?=[-\d])|(?<=\d),", b"\t", data),
    "single blanks": lambda data: re.sub(rb"(?<=\S) +", b" ", data),
    "no-break spaces": lambda data: re.sub(rb"(?<=\d) (?= *[-\d])", "\xa0".encode(), data),
    "typographic minus": lambda data: re.sub(rb"(?<=[ ,])-(?=[\d.])", "−".encode(), data),
    "DOS end mark": lambda data: data + b"\x1a",
    "tape padding": lambda data: data + bytes(300),
    "mail signature": lambda data: data + b"-- \nSent by mail\n",
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
}
SPREADSHEETS = {
    "semicolons and decimal commas": lambda data: data.replace(b",", b";").replace(b".", b","),
    "quoted": lambda data: re.sub(rb"([^\s,]+)", rb'"\1"', data.replace(b" ", b"")),
    "empty cells": lambda data: data.replace(b" ", b"").replace(b"\r", b",,\r") + b",,,,,,,\r\n",
    "titles": lambda data: b"Mars model\r\n" + data[:244] + b"n,m,C,S,sigma C,sigma S\r\n" + data[244:],
    "run together": lambda data: data[:244] + data[244:].replace(b",-", b"-").replace(b",", b" "),
}


def reading_of(files):
    model = model_of(files)
    return rows_of(model), model.info.radius_m, model.info.gm_m3_s2, model.info.target, model.info.normalization


@pytest.mark.parametrize("change", HARMLESS)
@pytest.mark.parametrize("name", TEXTS)
def test_a_harmless_change_reads_the_same(name, change):
    assert reading_of({file: HARMLESS[change](data) for file, data in TEXTS[name].items()}) == reading_of(TEXTS[name])


@pytest.mark.parametrize("change", SPREADSHEETS)
def test_a_spreadsheet_reads_the_same(change):
    assert reading_of(changed(TEXTS["unlabelled"], SPREADSHEETS[change])) == reading_of(TEXTS["unlabelled"])


@pytest.mark.parametrize("name", ["shadr", "attached", "shm", "shm by order", "icgem"])
@pytest.mark.slow
def test_a_cut_never_yields_a_wrong_number_in_silence(name):
    files = TEXTS[name]
    whole, size = rows_of(model_of(files)), len(next(iter(files.values())))
    for length in [*range(0, size, 23), *range(size - 130, size)]:
        for found in read_many(changed(files, lambda data, length=length: data[:length])):
            assert "file.unreadable" not in rules_of(found)
            if found.model and (rows := rows_of(found.model)) != whole:
                # Only a table that ends with a whole degree can pass for one that was cut on purpose.
                assert rows == whole[: len(rows)] and rows[-1][0] == rows[-1][1], length
                assert "header.degree" in rules_of(found, "error")


@pytest.mark.parametrize("name", ["unlabelled", "shm"])
@pytest.mark.parametrize("replacement", [b"", b"x", b"\0", b"\n", b"\xe9", b"77"])
@pytest.mark.slow
def test_a_lost_or_foreign_character_never_alters_a_value(name, replacement):
    (data,) = TEXTS[name].values()
    whole, start = rows_of(model_of(TEXTS[name])), data.index(b"\n", len(data) // 2) + 1
    for at in range(start, data.index(b"\n", start)):
        # Within the indices, two digits for one are only another degree or order.
        if replacement != b"77" or at > start + 17:
            model = read({"x": data[:at] + replacement + data[at + 1 :]}).model
            assert model is None or rows_of(model) == whole, data[start : at + 1]


@pytest.mark.parametrize("name", ALL)
@settings(max_examples=60)
@given(st.data())
def test_any_corruption_yields_a_report(name, data):
    file = data.draw(st.sampled_from(list(ALL[name])))
    content = bytearray(ALL[name][file])
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.sampled_from([0, 1, 8, 200, 10**6]))] = data.draw(st.binary(max_size=8))
    readings = read_many(ALL[name] | {file: bytes(content)}, validating=True)
    assert readings and not any("file.unreadable" in rules_of(found) for found in readings)


@pytest.mark.parametrize(
    "change", [lambda d: d.replace(b"\n", b"\r\n"), lambda d: d[:3000] + d[3001:], lambda d: d[:-600]]
)
def test_a_binary_file_that_changed_size_is_refused(change):
    assert read(changed(only(pds.shbdr(), ".DAT"), change)).model is None
