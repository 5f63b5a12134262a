"""Damage a good product as editors and Git do. The repair must give back its very bytes."""

import hashlib
import re

import pytest

from sharchive.formats.reading.product import Job
from sharchive.formats.reading.read import read_all
from sharchive.formats.repair import product, records
from sharchive.formats.source import BytesSource
from tests.support import pds
from tests.support.products import export, model_of

COVARIANCE = [(2, 0, 2, 0, 4e-18, 0.0, 0.0, 0.0), (2, 0, 2, 1, 1e-19, 0.0, 2e-19, 0.0)]
DAMAGES = {
    "line feeds": lambda text: text.replace(b"\r\n", b"\n"),
    "doubled returns": lambda text: text.replace(b"\r\n", b"\r\r\n"),
    "returns": lambda text: text.replace(b"\r\n", b"\r"),
    "stripped": lambda text: re.sub(rb" +\r\n", b"\r\n", text),
    "both, and no last end": lambda text: re.sub(rb" *\r\n", b"\n", text)[:-1],
}


@pytest.fixture
def repaired(tmp_path):
    def make(files):
        (reading,) = read_all([BytesSource(*item) for item in files.items()], Job(tmp_path))
        return product.repair(reading)

    return make


def content(repair):
    return {file.name: b"".join(file.chunks()) for file in repair.files}


def changed(files, ending, change):
    return {name: change(text) if name.endswith(ending) else text for name, text in files.items()}


@pytest.mark.parametrize("damage", DAMAGES.values(), ids=DAMAGES)
@pytest.mark.parametrize("ending", [".TAB", ".LBL", ""])
def test_line_ends_and_padding_are_restored(repaired, damage, ending):
    good = pds.shadr(covariance=COVARIANCE)
    assert content(repaired(changed(good, ending, damage))) == good


@pytest.mark.parametrize("damage", DAMAGES.values(), ids=DAMAGES)
def test_an_attached_label_fills_its_records_again(repaired, damage):
    good = pds.attached_shadr(pds.kaula_rows(), pds.MARS)
    repair = repaired(changed(good, "", damage))
    ((before,), (after,)) = good.values(), content(repair).values()
    tables = 122 * (len(pds.kaula_rows()) + 2)
    assert (len(after), after[-tables:], after.split()) == (len(before), before[-tables:], before.split())
    assert repair.report.valid


@pytest.mark.parametrize("make", [pds.shadr, pds.shbdr])
@pytest.mark.parametrize(
    "statement",
    [rb"FILE_RECORDS = ", rb"RECORD_BYTES = ", rb"COEFFICIENTS_TABLE\s+ROWS = ", rb"COEFFICIENTS_TABLE = \(.*?,"],
)
def test_a_wrong_count_or_pointer_is_set_and_shown(repaired, make, statement):
    good = make()
    damaged = changed(
        good, ".LBL", lambda text: re.sub(rb"(%b)(\d+)" % statement, lambda m: m[1] + b"1".ljust(len(m[2]), b"0"), text)
    )
    repair = repaired(damaged)
    assert content(repair) == good
    (change,) = repair.changes
    assert change.before in damaged[change.file].decode().split("\n")[change.line - 1]
    assert change.after in good[change.file].decode().split("\n")[change.line - 1]


def test_changes_are_counted_and_their_blanks_are_spelled_out(repaired):
    ends, padding = repaired(changed(pds.shadr(), ".TAB", DAMAGES["both, and no last end"])).changes
    assert (ends.count, padding.count) == (len(pds.kaula_rows()) + 1,) * 2
    assert (ends.before[-8:], ends.after[-20:]) == ("E+00<LF>", "<105 blanks><CR><LF>")


def test_the_last_binary_record_is_filled(repaired):
    good = pds.shbdr()
    assert content(repaired(changed(good, ".DAT", lambda data: data[:-16]))) == good


def test_a_checksum_of_the_damaged_file_follows_the_repair(repaired):
    def product_with(damage):
        table = damage(pds.shadr()["GGMGS_TEST_SHA.TAB"])
        label = {"MD5_CHECKSUM": f'"{hashlib.md5(table).hexdigest()}"'}
        return pds.shadr(label=label) | {"GGMGS_TEST_SHA.TAB": table}

    assert content(repaired(product_with(DAMAGES["line feeds"]))) == product_with(bytes)


def test_a_pds4_label_gets_its_count(repaired):
    good, _ = export(model_of(pds.shadr()), "pds4")
    damaged = changed(good, ".xml", lambda text: text.replace(b"<records>42<", b"<records>7<"))
    assert content(repaired(damaged)) == good


def test_a_table_that_fails_its_checksum_is_repaired_only_if_it_then_passes(repaired):
    good, _ = export(model_of(pds.shadr()), "pds4")
    stripped = changed(good, ".TAB", DAMAGES["stripped"])
    assert content(repaired(stripped)) == good
    assert content(repaired(changed(good, ".TAB", lambda text: text + b"\r\n"))) == good
    assert repaired(changed(good, ".TAB", lambda text: text.replace(b"3.397", b"3.39x"))) is None
    assert repaired(changed(stripped, ".TAB", lambda text: text.replace(b"E-06", b"E-07", 1))) is None


@pytest.mark.parametrize(
    "files",
    [
        pds.shadr(),
        changed(pds.shadr(), ".TAB", lambda text: DAMAGES["line feeds"](text[: -122 * 9])),
        changed(pds.shadr(), ".TAB", lambda text: re.sub(rb", *", b" ", text)),
        changed(pds.shadr(), ".TAB", lambda text: DAMAGES["line feeds"](text).decode().encode("utf-16")),
        changed(pds.shadr(), ".TAB", lambda text: text + text[-122:]),
    ],
    ids=["good", "rows are lost", "fields have moved", "utf-16", "a row repeats"],
)
def test_nothing_is_offered_without_a_certain_fix(repaired, files):
    assert repaired(files) is None


def test_a_repair_that_would_change_a_value_is_not_offered(repaired, monkeypatch):
    def careless(*arguments):
        return (record.replace(b"E-06", b"E-07", 1) for record in records.table_records(*arguments))

    monkeypatch.setattr(product, "table_records", careless)
    assert repaired(changed(pds.shadr(), ".TAB", DAMAGES["line feeds"])) is None


@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_lines_are_the_same_however_the_bytes_arrive(size):
    lines = [b"a\r\n", b"bc\r\r\n", b"\n", b"d\r", b"e\r", b"f"]
    text = b"".join(lines)
    assert list(records.lines_of(text[at : at + size] for at in range(0, len(text), size))) == lines


def test_the_copy_of_vesta_from_git_becomes_the_published_file(repaired, real):
    (table,) = content(repaired(real("pds/vesta20h"))).values()
    assert hashlib.sha256(table).hexdigest().startswith("389bb30882b43b36877e9ff8bf54c55a")


def test_a_stripped_copy_of_magellans_product_is_valid_again(repaired, real):
    original = real("pds/restored")
    (after,) = content(repaired(changed(original, "", DAMAGES["line feeds"]))).values()
    assert [after] == list(original.values())
