import csv
import io
import socket

import httpx
import pytest

from app.api.routes import converting
from app.archive.intake.converter import Written
from sharchive.formats.source import FileSource
from tests.support import lola, pds
from tests.support.producer import CONSTANTS, ROWS, TABLE, run_here
from tests.support.products import model_of, only, replaced
from tests.support.servers import wait_for
from tests.support.site import AUTHORIZED, parts

BARE = {"table.csv": TABLE}


@pytest.fixture
def in_process(monkeypatch):
    monkeypatch.setattr(converting, "run_in_child", run_here)


def convert(site, files, query, headers=None, **fields):
    answer = site.post(f"convert?{query}", files=parts(files), data=fields, headers=headers)
    assert not list(site.archive.scratch.root.iterdir())
    return answer


def refusal(answer, status=422):
    assert (answer.status_code, answer.headers["Content-Type"]) == (status, "application/problem+json"), answer.text
    return answer.json()


def rules_in(report):
    return [finding["rule"] for finding in report["findings"]]


def test_the_form_says_what_the_file_is_and_the_query_changes_it(site):
    answer = convert(site, BARE, "format=CSV&radius_m=6792000", max_degree="3", normalization="4pi", **CONSTANTS)
    rows = list(csv.DictReader(io.StringIO(answer.text)))
    assert [float(row["c"]) for row in rows] == pytest.approx([c / 2**n for n, _, c, *_ in ROWS if n <= 3], abs=0)
    assert answer.headers["Content-Disposition"] == 'attachment; filename="table_d3_rescaled.csv"'
    assert "X-Input-Findings" not in answer.headers and site.ids() == []


@pytest.mark.usefixtures("in_process")
def test_keywords_fill_the_label(site):
    label = ["producer_id=A=B", "INSTRUMENT_HOST_NAME=MARS ODYSSEY", "INSTRUMENT_HOST_NAME=MARS GLOBAL SURVEYOR"]
    answer = convert(site, BARE, "", format="shadr", label=label, **CONSTANTS)
    info = model_of({"product.zip": answer.content}).info
    assert sorted(info.missions) == ["MARS GLOBAL SURVEYOR", "MARS ODYSSEY"] and info.keywords["PRODUCER_ID"] == "A=B"
    assert "DATA_SET_ID" in answer.headers["X-Conversion-Notes"]


@pytest.mark.usefixtures("in_process")
def test_faults_of_the_file_come_in_a_header_or_refuse_it_if_strict(site):
    files = {f"Веста{name[-4:]}": content for name, content in pds.shadr().items()}
    files = replaced(files, "ROWS = 42", "ROWS = 41", ".LBL")
    line = files["Веста.LBL"].split(b"ROWS = 41")[0].count(b"\n") + 1
    assert f"?????.LBL:{line}: error label.rows" in convert(site, files, "format=npz").headers["X-Input-Findings"]
    assert "label.rows" in rules_in(refusal(convert(site, files, "format=npz", strict="true"))["report"])


@pytest.mark.parametrize(
    ("files", "words", "rule"),
    [(BARE, "give radius_m and gm_m3_s2", "header.missing"), (only(pds.shadr(), ".LBL"), ".TAB", "file.missing")],
)
@pytest.mark.usefixtures("in_process")
def test_a_refused_file_comes_with_its_report(site, files, words, rule):
    problem = refusal(convert(site, files, "format=icgem"))
    assert words in problem["detail"] and rule in rules_in(problem["report"])
    assert problem["products"] == [{"files": list(files), "report": problem["report"]}]


def test_several_products_are_named(site):
    problem = refusal(convert(site, pds.shadr() | pds.shbdr(), "format=icgem"))
    assert "one at a time" in problem["detail"] and len(problem["products"]) == 2


@pytest.mark.usefixtures("in_process")
def test_shots_become_a_table_within_the_limit_on_downloads(site, new_site):
    assert len(convert(site, lola.rdr(), "format=csv").text.splitlines()) == 1 + len(lola.SHOTS)
    small = new_site(max_response_bytes=50)
    assert "SHARCHIVE_MAX_RESPONSE_BYTES" in refusal(convert(small, lola.rdr(), "format=csv"))["detail"]


@pytest.mark.parametrize(
    ("query", "fields", "words"),
    [
        ("", {}, "format is required"),
        ("format=tiff", {}, "icgem"),
        ("format=csv&version=1", {}, "'version' is not a parameter"),
        ("format=csv&max_degree=3", {"max_degree": "4"}, "Give it once"),
        ("format=csv", {"max_degree": "many"}, "max_degree is 'many'"),
        ("format=csv", {"radius": "1"}, "'radius' is not a parameter"),
        ("format=shadr", {"label": "PRODUCER_ID"}, "KEYWORD=VALUE"),
        ("format=shadr", {"label": "PRODUCR_ID=X"}, "PRODUCER_ID"),
    ],
)
def test_a_bad_request_says_what_would_work(site, query, fields, words):
    assert words in refusal(convert(site, BARE, query, **fields))["detail"]


def test_only_convert_takes_keywords(site):
    assert "/convert" in refusal(site.post("validate", files=parts(BARE), data={"label": "NOTE=x"}))["detail"]


@pytest.mark.usefixtures("in_process")
def test_a_token_lifts_the_limit_on_bytes(new_site):
    site = new_site(max_validate_bytes=1000)
    assert "sharchive convert" in refusal(convert(site, BARE, "format=csv", **CONSTANTS), 413)["detail"]
    assert convert(site, BARE, "format=csv", AUTHORIZED, **CONSTANTS).status_code == 200


def test_a_client_that_stops_reading_loses_its_place(new_site, listen, monkeypatch):
    site = new_site(max_validations=1, max_idle_seconds=1)

    async def write_much(work, *_):
        path = work.args[0].job.scratch / "much"
        with path.open("wb") as file:
            file.truncate(1 << 30)
        return Written(FileSource(path), "application/zip", [], [])

    monkeypatch.setattr(converting, "run_in_child", write_much)
    request = httpx.Request("POST", "http://127.0.0.1/api/v1/convert?format=shadr", files=parts(BARE))
    head = ["POST /api/v1/convert?format=shadr HTTP/1.1", *map(": ".join, request.headers.items()), "", ""]
    with socket.create_connection(("127.0.0.1", listen(site))) as connection:
        connection.sendall("\r\n".join(head).encode() + request.read())
        assert connection.recv(12) == b"HTTP/1.1 200"
        wait_for(lambda: not site.app.state.context.validations.taken)
        assert not list(site.archive.scratch.root.iterdir())
