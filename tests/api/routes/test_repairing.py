import io
import zipfile
from xml.etree import ElementTree

from tests.support import pds
from tests.support.site import parts

FAULTY = pds.shadr(label={"FILE_RECORDS": 7})


def members(answer):
    assert answer.status_code == 200, answer.text
    with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_sent_files_come_back_repaired_and_the_others_are_named(site):
    answer = site.post("repair", files=parts(FAULTY | pds.shadr(name="GOOD")))
    assert members(answer) == pds.shadr()
    assert "FILE_RECORDS is 44" in answer.headers["X-Conversion-Notes"]
    assert "GOOD.TAB has no repair" in answer.headers["X-Conversion-Notes"]
    assert not list((site.settings.data_dir / "scratch").glob("*/*/*"))


def test_a_product_without_a_certain_fix_is_refused_with_the_reason(site):
    cut = FAULTY | {"GGMGS_TEST_SHA.TAB": FAULTY["GGMGS_TEST_SHA.TAB"][:-700]}
    answer = site.post("repair", files=parts(cut))
    assert (answer.status_code, "GGMGS_TEST_SHA.TAB: " in answer.json()["detail"]) == (422, True)


def test_a_stored_products_report_leads_to_its_repair(site):
    path = site.add(FAULTY)
    assert f"/{path}/repair?version=1" in site.get(f"http://testserver/{path}").text
    assert "+ FILE_RECORDS = 44" in site.get(f"http://testserver/{path}/repair").text
    assert members(site.get(f"{path}/repair")) == pds.shadr()
    assert site.get(f"{path}/files/GGMGS_TEST_SHA.LBL").content == FAULTY["GGMGS_TEST_SHA.LBL"]
    assert "/repair" not in site.get(f"http://testserver/{site.add(pds.shadr(pds.kaula_rows(seed=2)))}").text


def test_strict_validation_fails_on_a_warning_in_json_and_junit(site):
    doubtful = parts(pds.shadr(label={"PRODUCT_VERSION_TYPE": '"DRAFT"'}))
    assert site.post("validate", files=doubtful).json()["valid"]
    assert not site.post("validate?strict=true", files=doubtful).json()["valid"]
    answer = site.post("validate?format=junit&strict=true", files=doubtful)
    assert ElementTree.fromstring(answer.content).get("failures") == "1"
