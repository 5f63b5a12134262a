import zipfile

import pytest

from tests.support.commands import Commands
from tests.support.producing import JANUARY, REQUIRED, bare_table
from tests.support.products import saved

CONVERT = ["convert", "field.csv", "--radius-m", 3396000, "--gm-m3-s2", 4.282837e13, "-o", "out"]


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    saved(bare_table(), tmp_path)
    (tmp_path / "out").mkdir()
    (tmp_path / "facts.txt").write_text("".join(f"{name} = {value}\n" for name, value in (REQUIRED | JANUARY).items()))
    return Commands(monkeypatch, capsys, tmp_path)


@pytest.mark.parametrize("format", ["shadr", "shbdr", "pds4", "shm"])
def test_a_table_and_a_file_of_keywords_become_a_product(run, format):
    status, _, notes = run(*CONVERT, "--to", format, "--label-file", "facts.txt")
    assert status == 0 and "placeholder" not in notes
    status, findings, _ = run("validate", "out")
    assert status == 0 and "warning" not in findings


def test_an_argument_outweighs_the_file_and_credit_is_written(run, tmp_path):
    run(*CONVERT, "--to", "shadr", "--label-file", "facts.txt", "--label", "producer_id=A=B", "--title", "My field")
    label = zipfile.ZipFile(tmp_path / "out/field_shadr.zip").read("JGMRO_0008_SHA.LBL").decode()
    assert '"A=B"' in label and "MRO GST" not in label and "Title: My field" in label


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--label", "PRODUCER_IDD=x"], "Is it PRODUCER_ID?"),
        (["--label", "PRODUCER_FULL_NAME=,"], "no letter or digit"),
        (["--label", "PRODUCER_ID"], "NAME=VALUE"),
        (["--label-file", "field.csv"], "Line 1 of the label file"),
    ],
)
def test_a_refusal_writes_nothing(run, tmp_path, arguments, words):
    status, _, errors = run(*CONVERT, "--to", "shadr", *arguments)
    assert status == 2 and words in errors
    assert list((tmp_path / "out").iterdir()) == []


def test_a_bad_source_date_epoch_is_named(run, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "soon")
    status, _, errors = run(*CONVERT, "--to", "shadr")
    assert status == 2 and "SOURCE_DATE_EPOCH" in errors


def test_a_value_that_is_respelled_is_named(run):
    assert (
        "in PRODUCER_FULL_NAME are respelled" in run(*CONVERT, "--to", "shadr", "--label", "PRODUCER_FULL_NAME=Zoë")[2]
    )


def test_a_unit_is_asked_for_and_then_said_in_words(run, tmp_path):
    heights = ["convert", "field.csv", "--radius-m", 3396000, "--kind", "magnetic", "--to", "shadr", "-o", "out"]
    assert "coefficient_unit must be stated" in run(*heights, "--source-normalization", "schmidt")[2]
    assert "must be stated" not in run(*heights, "--source-normalization", "schmidt", "--coefficient-unit", "nT")[2]
    label = zipfile.ZipFile(tmp_path / "out/field_shadr.zip").read("FIELD_SHA.LBL")
    assert b"The values are in nT." in b" ".join(label.split())
