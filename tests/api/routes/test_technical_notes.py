import pytest
from lxml import html

from sharchive.formats.registry import WRITERS
from tests.support import grace
from tests.support.notes import tn11, tn13, tn14
from tests.support.products import changed, read, replaced
from tests.support.site import AUTHORIZED, parts

ZONALS, GEOCENTRE, OLD = "tn-14_c30_c20_gsfc_slr", "tn-13_geoc_csr_rl0602", "tn-11_c20_slr"
NOTE = f"models/{ZONALS}"
PAGES = "http://testserver"
LATER_ROW = b"56037.0 2012.3005 -4.8416950000000E-04 0.0 0.2 9.5716E-07 0.0 0.4 56067.0 2012.3825\n"


@pytest.fixture
def held(site):
    site.upload(tn11() | tn13() | tn14())
    return site


@pytest.mark.parametrize(
    ("words", "found"),
    [
        *((words, [ZONALS]) for words in ("TN-14", "tn14", "C30", "technical note 14")),
        *((words, [GEOCENTRE]) for words in ("geocenter", "geocentre", "TN-13 CSR")),
    ],
)
def test_search(held, words, found):
    assert held.ids(q=words) == found


def test_a_coefficient_finds_its_notes_first(held):
    assert set(held.ids(q="C20", sort="relevance")[:2]) == {OLD, ZONALS}
    assert held.ids(q="degree 1", sort="relevance")[0] == GEOCENTRE


def test_a_new_issue_is_a_new_version_and_the_old_keeps_its_rows(held):
    revised = changed(replaced(tn14(), "940000000E-04  1.0", "930000000E-04  2.0"), lambda text: text + LATER_ROW)
    assert held.add(revised) == NOTE
    assert held.json(NOTE)["version"] == 2
    assert held.json(f"{NOTE}/coefficients")["c"][:4] == [-4.841693e-4, -4.84169525e-4, -4.841697e-4, -4.841695e-4]
    assert held.json(f"{NOTE}/coefficients", version=1)["c"][0] == -4.841694e-4


def test_an_older_issue_draws_a_warning(held):
    held.add(replaced(tn14(), "9 Jul 2012", "9 Jun 2012"))
    assert [finding["rule"] for finding in held.json(f"{NOTE}/report")["findings"]] == ["note.issue"]


def test_another_centre_release_or_note_under_one_name_is_another_product(site):
    def titled(words):
        return replaced(tn13("note.txt"), "RL0602", words)

    uploads = [titled("CSR RL06"), titled("GFZ RL06"), titled("CSR RL0603"), {"note.txt": next(iter(tn14().values()))}]
    ids = [site.add(files).removeprefix("models/") for files in uploads]
    assert ids == ["note", "note-gfz", "note-rl06.3", "note-tn14"]
    assert site.add(replaced(titled("GFZ RL06"), "+5.0", "+5.1")) == "models/note-gfz"


def test_rows_download_as_csv_and_json(held):
    text = held.get(f"models/{GEOCENTRE}/download?format=csv").text
    assert text == held.get(f"models/{GEOCENTRE}/coefficients?format=csv").text
    assert text.splitlines()[::3] == [
        "start_time,stop_time,degree,order,c,s,sigma_c,sigma_s",
        "2019-12-13T00:00:00,2020-01-13T12:00:00,1,1,2e-10,-6e-11,4.5e-11,5e-11",
    ]
    found = held.json(f"{NOTE}/download", format="json")
    assert (found["degree"], found["c"][3:], found["notes"]) == ([2, 2, 2, 3, 3], [9.5717e-7, 9.5714e-7], [])
    assert held.get(f"{NOTE}/files/{next(iter(tn14()))}").content in tn14().values()


@pytest.mark.parametrize("format", ["csv", "json"])
def test_downloaded_rows_are_not_taken_for_a_field(held, format):
    content = held.get(f"{NOTE}/download?format={format}").content
    assert read({"rows": content}, radius_m=6378136.3, gm_m3_s2=3.986004415e14).model is None


def test_a_note_is_never_a_field(held):
    field = held.add(grace.shm(grace.earth_rows(4))).removeprefix("models/")
    at = "epoch=2012-03-10"
    paths = [
        *(f"{NOTE}/download?format={name}" for name in WRITERS.keys() - {"csv", "json"}),
        *(f"{NOTE}/{rest}" for rest in ("points?lat=0&lon=0", f"grid?{at}", "spectrum", "covariance")),
        *(f"{NOTE}/{rest}" for rest in (f"coefficients?{at}", "download?format=csv&normalization=unnormalized")),
        f"models/{field}/points?lat=0&lon=0&minus={ZONALS}&{at}",
        f"compare?a={field}&b={ZONALS}&{at}",
        f"admittance?gravity={ZONALS}&topography={field}",
        *(f"{PAGES}/{NOTE}/{name}.png?{at}" for name in ("map", "triangle")),
    ]
    assert [path for path in paths if "technical note" not in held.refusal(path)] == []


def test_convert_gives_rows_and_no_field(site):
    assert site.post("convert?format=csv", files=parts(tn11())).text.count("\n") == 3
    answer = site.post("convert?format=icgem", files=parts(tn11()))
    assert (answer.status_code, "technical note" in answer.text) == (422, True)


def test_a_curator_cannot_make_a_note_a_field_or_a_member(held):
    assert held.patch(NOTE, json={"normalization": "schmidt"}, headers=AUTHORIZED).status_code == 422
    held.patch(NOTE, json={"series": "monthly"}, headers=AUTHORIZED)
    assert held.json(NOTE)["series"] is None
    assert held.patch(NOTE, json={"title": "SLR"}, headers=AUTHORIZED).json()["title"] == "SLR"


def test_pages_list_a_note_without_a_map(held):
    for path in ("", "bodies", "bodies/earth", NOTE, f"{NOTE}/download", "compare", "admittance"):
        answer = held.get(f"{PAGES}/{path}")
        assert (path, answer.status_code, "thumbnail.png" in answer.text) == (path, 200, False)
    assert "Gravity: technical notes" in held.get(f"{PAGES}/bodies/earth").text
    assert "technical note" in held.refusal(f"{PAGES}/{NOTE}/values")


def test_the_page_plots_each_coefficient_and_lists_the_rows(held):
    page = held.get(f"{PAGES}/{NOTE}").text
    assert page.count('<figure class="chart"') == 2
    assert "Their mean is 9.5715500000e-07" in page
    readings = html.fromstring(page).xpath("//figure/@data-readings")[1]
    assert "2012-03-01 to 2012-04-01" in readings and "0.15" in readings
    assert "<td>2012-02-01 to 2012-03-01</td><td>−4.8416940000e-04</td><td>1.5000000000e-11</td><td>–</td>" in page
    assert held.get(f"{PAGES}/models/{GEOCENTRE}").text.count('<figure class="chart"') == 3
