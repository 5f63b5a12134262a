"""A slip in a label is reported where it stands, and costs no data. A checksum that fails does."""

import hashlib
import re

import pytest

from tests.support import lola, pds, pds4_products
from tests.support.products import changed, model_of, read, replaced, rows_of, rules_of

SHADR = pds.shadr()
PDS4 = changed(pds4_products.shadr(), lambda xml: re.sub(rb"<(file_size|md5_checksum).*\n", b"", xml), ".xml")


def md5(files):
    return hashlib.md5(next(iter(files.values()))).hexdigest()


def with_checksum(files):
    if any(name.endswith(".xml") for name in files):
        return replaced(files, "</File>", f"<md5_checksum>{md5(files)}</md5_checksum></File>", ".xml")
    record = pds.records([f'MD5_CHECKSUM = "{md5(files).upper()}"'])
    return changed(files, lambda text: text[:80] + record + text[80:], ".LBL")


@pytest.mark.parametrize(
    ("files", "old", "new"),
    [(SHADR, "ROWS = 1 ", "ROWS = 2 "), (SHADR, "ROWS = 42", "ROWS = 45"), (pds.shbdr(), "ROWS = 561 ", "ROWS = 1089")],
)
def test_too_many_rows_in_a_whole_files_label_are_its_slip(files, old, new):
    found = read(replaced(files, old, new, ".LBL"))
    assert rules_of(found) == ["label.rows"] and rows_of(found.model) == rows_of(model_of(files))


def test_an_empty_value_is_named_on_its_own_line():
    finding, placeholder = read(replaced(SHADR, '"MARS"', "      ", ".LBL")).report.findings
    assert (placeholder.rule, placeholder.line) == ("label.placeholder", finding.line)
    assert finding.line == 8 and "TARGET_NAME has no value" in finding.message


def test_a_standard_value_is_suggested_as_it_is_specified():
    (finding,) = read(pds.shadr(label={"OBSERVATION_TYPE": '"GRAVITY"'})).report.findings
    assert "GRAVITY FIELD" in finding.message


@pytest.mark.parametrize("files", [SHADR, PDS4, pds.shbdr(), lola.gdr()], ids=["pds3", "pds4", "shbdr", "gdr"])
def test_a_checksum_finds_a_changed_digit(files):
    assert rules_of(read(with_checksum(files))) == rules_of(read(files))
    damaged = changed(with_checksum(files), lambda data: data[:-1205] + bytes([data[-1205] ^ 1]) + data[-1204:])
    assert "label.checksum" in rules_of(read(damaged), "fatal")


def test_a_checksum_forgives_line_ends_with_an_error():
    found = read(changed(with_checksum(SHADR), lambda data: data.replace(b"\r", b"")))
    assert found.model and "label.checksum" in rules_of(found, "error")


def test_a_wrong_file_size_is_an_error():
    size = len(next(iter(PDS4.values())))
    for declared, errors in ((size, []), (size + 1, ["label.file-size"])):
        found = read(replaced(PDS4, "</File>", f'<file_size unit="byte">{declared}</file_size></File>', ".xml"))
        assert found.model and rules_of(found, "error") == errors


def test_pds4_allows_line_feeds():
    def relabelled(text):
        return text.replace(b"Carriage-Return ", b"").replace(b">244<", b">243<").replace(b">122<", b">121<")

    files = changed(PDS4, relabelled, ".xml")
    assert rules_of(read(files), "error") == ["record.line-ends"]
    assert read(changed(files, lambda data: data.replace(b"\r", b""))).report.valid
