import json
from xml.etree import ElementTree

import pytest

from tests.support import pds
from tests.support.commands import Commands
from tests.support.products import saved


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    saved(pds.shadr(), tmp_path / "good")
    saved(pds.shadr(label={"PRODUCT_VERSION_TYPE": '"<&>"'}), tmp_path / "doubtful")
    saved(pds.shadr(label={"FILE_RECORDS": 7}), tmp_path / "faulty")
    return Commands(monkeypatch, capsys, tmp_path)


@pytest.mark.parametrize(("folder", "statuses"), [("good", [0, 0]), ("doubtful", [0, 1]), ("faulty", [1, 1])])
def test_strict_lets_warnings_fail(run, folder, statuses):
    answers = [run("validate", folder, "--json", *flags) for flags in ([], ["--strict"])]
    assert [status for status, _, _ in answers] == statuses
    assert [json.loads(output)["valid"] for _, output, _ in answers] == [not status for status in statuses]


@pytest.mark.parametrize(("flags", "failures"), [([], ["0", "0", "1"]), (["--strict"], ["0", "1", "1"])])
def test_junit_has_a_suite_for_each_product_and_locates_failures(run, flags, failures):
    assert run("validate", "good", "doubtful", "faulty", "--junit", "out/report.xml", *flags)[0] == 1
    root = ElementTree.parse("out/report.xml").getroot()
    assert [suite.get("failures") for suite in root] == failures
    assert all(int(suite.get("tests")) == len(suite.findall("testcase")) > 0 for suite in root)
    case = root[2].find("testcase[failure]")
    assert (case.get("file"), case.get("line")) == ("faulty/GGMGS_TEST_SHA.LBL", "4")
    assert "Set FILE_RECORDS = 44." in case.find("failure").text
    assert "'<&>'" in "".join(root[1].itertext())


def test_junit_goes_to_standard_output_but_never_over_a_product(run):
    assert ElementTree.fromstring(run.succeeds("validate", "good", "--junit", "-")).get("failures") == "0"
    table = "good/GGMGS_TEST_SHA.TAB"
    assert "overwritten" in run.refusal("validate", table, "--junit", table)


def test_repair_writes_the_product_and_overwrites_nothing(run, tmp_path):
    output = run.succeeds("repair", "faulty", "-o", "mended")
    assert "- FILE_RECORDS = 7\n  + FILE_RECORDS = 44" in output
    assert {file.name: file.read_bytes() for file in (tmp_path / "mended").iterdir()} == pds.shadr()
    assert "overwrites nothing" in run.refusal("repair", "faulty", "-o", "faulty")
    assert "nothing is written" in run.succeeds("repair", "good", "-o", "other")


def test_a_cut_table_is_not_to_be_mended_by_its_counts(run, tmp_path):
    table = tmp_path / "good/GGMGS_TEST_SHA.TAB"
    table.write_bytes(table.read_bytes()[: -122 * 9])
    counts = [
        line for line in run("validate", "good")[1].splitlines() if "label.rows" in line or "file-records" in line
    ]
    assert ["Get the whole file" in line for line in counts] == [True, True]
