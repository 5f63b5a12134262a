"""The download builder's choice for a tool, and the YAML header by every way to it."""

import html
import io
import re
import zipfile

import pytest

from sharchive.formats.tools.table import TOOLS
from tests.support import grace, lola, pds
from tests.support.products import read, rows_of
from tests.support.site import parts


def builder(site, path, **query):
    answer = site.get(f"http://testserver/{path}/download", params=query, follow_redirects=False)
    assert answer.status_code in (200, 303), answer.text
    return answer.headers.get("Location") or html.unescape(answer.text)


def test_every_tool_gets_a_download_that_works(site):
    path = site.add(grace.icgem_version_2())
    assert [tool["name"] for tool in site.json("tools")] == list(TOOLS)
    for tool in TOOLS:
        address = builder(site, path, tool=tool, format="npz", normalization="schmidt", go="true")
        assert ("epoch=" in address) == (tool != "orekit"), tool
        assert site.get(f"http://testserver{address}").status_code == 200


def test_a_tools_epoch_is_explained_and_does_not_stay_in_the_form(site):
    text = builder(site, site.add(grace.icgem_version_2()), tool="GMAT")
    assert "GMAT cannot take this model's pieces in time" in text
    assert "Forces.GravityField.Earth.PotentialFile" in text
    assert not re.search(r'name="epoch"[^>]*value="\d', text)


def test_a_tool_that_cannot_take_the_model_says_why(site):
    assert "Orekit takes gravity models, and this one is topography." in builder(
        site, site.add(lola.gdr()), tool="orekit", go="true"
    )


def test_an_unknown_tool_and_a_misplaced_header_are_refused(site):
    path = site.add(pds.shadr())
    assert site.get(f"http://testserver/{path}/download?tool=abacus").status_code == 422
    assert "ask for shm" in site.refusal(f"{path}/download", format="icgem", header="yaml")


@pytest.mark.parametrize("way", ["download", "convert", "series"])
def test_a_yaml_product_has_its_own_name_and_reads_back_clean(site, way):
    files = grace.month(2008, 1, 31, 1, "20080101.0000 20080201.0000")
    path = site.add(files, title="GRCOF2 1 # End of YAML header", authors="A, B.; C, D.", frame="ITRF2014")
    asked = {"format": "shm", "header": "yaml"}
    if way == "series":
        answer = site.get(f"series/{site.json(path)['series']}/download", params=asked)
        with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
            written = {name: archive.read(name) for name in archive.namelist() if name.endswith(".shm")}
    else:
        answer = (
            site.post("convert", files=parts(files), data=asked)
            if way == "convert"
            else site.get(f"{path}/download", params=asked)
        )
        written = {re.search('filename="(.*?)"', answer.headers["Content-Disposition"])[1]: answer.content}
    assert list(written) == [f"{name}.shm" for name in files]
    again, source = read(written, validating=True), read(files).model
    assert again.report.findings == []
    assert next(iter(written.values())).startswith(b"header:")
    assert rows_of(again.model) == rows_of(source)
    assert again.model.info.tide_system == "tide_free"
    if way != "convert":
        assert (again.model.info.authors, again.model.info.frame) == (["A, B.", "C, D."], "ITRF2014")
