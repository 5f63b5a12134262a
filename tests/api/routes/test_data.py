import io

import numpy as np
import pyarrow as pa
import pytest

from tests.support import grace, pds
from tests.support.products import only
from tests.support.site import AUTHORIZED

ROWS = pds.kaula_rows()


def test_slices_come_as_csv_and_arrow(site):
    path = site.add(pds.shadr())
    table = np.loadtxt(
        io.StringIO(site.get(f"{path}/coefficients?format=CSV&max_degree=3").text), delimiter=",", skiprows=1
    )
    assert list(map(tuple, table.tolist())) == ROWS[:7]
    assert pa.ipc.open_stream(site.get(f"{path}/coefficients?format=arrow").content).read_all()["s"].to_pylist() == [
        row[3] for row in ROWS
    ]
    assert site.get(f"{path}/coefficients?format=csv&max_degree=1").text == "degree,order,c,s,sigma_c,sigma_s\n"


def test_absent_sigmas_are_null(site):
    path = site.add(pds.shadr([(*row[:4], 0.0, 0.0) for row in ROWS]))
    assert site.json(f"{path}/coefficients", max_degree=2)["sigma_c"] == [None] * 3
    assert set(site.json(f"{path}/spectrum")["error_rms"]) == {None}


def test_rates_come_beside_reference_values_or_are_applied(site):
    path, c20 = site.add(grace.shm(rates=[grace.RATE])), grace.earth_rows()[3][2]
    table = site.json(f"{path}/coefficients", min_degree=2, max_degree=2)
    assert (table["c"][0], table["c_rate"], table["rate_epoch_year"]) == (c20, [1.2e-11, 0, 0], [2000, None, None])
    table = site.json(f"{path}/coefficients", min_degree=2, epoch="2010-01-01")
    assert table["c"][0] == c20 + 1.2e-10 and "c_rate" not in table


def test_a_model_in_pieces_needs_an_epoch(site):
    path = site.add(grace.icgem_version_2())
    for route in ("coefficients", "spectrum", "download?format=shadr", "points?lat=0&lon=0"):
        assert "Give an epoch from 2000" in site.refusal(f"{path}/{route}")
    assert site.json(f"{path}/coefficients", epoch="2009")["c"][1] == -4.9e-4


def test_a_tide_model_is_sliced_by_wave(site):
    path = site.add(grace.oti())
    assert site.json(f"{path}/coefficients", wave="255.555", direction="prograde")["c"] == [-3.1e-11, 4.5e-12]
    assert site.json(f"{path}/coefficients", wave="S2", source="combined")["s"] == [4e-12]
    polar = site.json(f"{path}/coefficients", wave="55.565")
    assert (polar["amplitude_cm"], polar["phase_deg"], "c" in polar) == ([0.54], [270.0], False)
    assert "255.555 M2" in site.refusal(f"{path}/coefficients")
    assert "prograde and retrograde" in site.refusal(f"{path}/coefficients", wave="m2")
    assert site.get(f"{path}/download?format=csv").text.count("\n") == 8
    assert site.json(f"{path}/download", format="json")["name"].count("M2") == 3
    assert "Ask for oti, csv, json" in site.refusal(f"{path}/download", format="icgem")


@pytest.mark.parametrize(
    ("route", "status", "words"),
    [
        ("/coefficients?max_degre=5", 422, "'max_degre' is not a parameter"),
        ("?verison=1", 422, "'verison' is not a parameter"),
        ("/coefficients?max_degree=3&max_degree=4", 422, "given 2 times"),
        ("/coefficients?max_degree=9", 422, "ends at degree 8"),
        ("/coefficients?min_degree=5&max_degree=4", 422, "hold nothing"),
        ("/coefficients?radius_m=nan", 422, "radius_m is 'nan'"),
        ("/coefficients?epoch=yesterday", 422, "such as 2008-03-15"),
        ("/covariance", 422, "has no covariance"),
        ("/download", 422, "format is required"),
        ("/files/other", 404, "Its files are GGMGS_TEST_SHA.TAB"),
        ("?version=2", 404, "its latest is 1"),
        ("x%00", 404, "No model has the id"),
        ("/nothing", 404, "is no route"),
    ],
)
def test_a_refusal_is_a_problem_that_names_its_cause(site, route, status, words):
    assert words in site.refusal(site.add(pds.shadr()) + route, status)


def test_a_download_is_named_noted_and_cacheable(site):
    url = f"{site.add(pds.shadr())}/download?format=GMAT&max_degree=5"
    answer = site.get(url)
    assert answer.headers["Content-Disposition"] == 'attachment; filename="ggmgs_test_sha_d5.cof"'
    assert (
        "sigmas are left out" in answer.headers["X-Conversion-Notes"] and answer.headers["Cache-Control"] == "no-cache"
    )
    assert site.get(url, headers={"If-None-Match": answer.headers["ETag"]}).status_code == 304
    assert site.head(url).headers["ETag"] == answer.headers["ETag"] != site.get(url + "&max_order=2").headers["ETag"]
    site.add(pds.shadr(pds.kaula_rows(seed=7)))
    assert site.get(url, headers={"If-None-Match": answer.headers["ETag"]}).status_code == 200
    pinned = site.get(url + "&version=1")
    assert pinned.content == answer.content and "immutable" in pinned.headers["Cache-Control"]


def test_originals_resume_by_range(site):
    (data,) = only(pds.shadr(pds.kaula_rows(150)), ".TAB").values()
    url = f"{site.add({'mö del;.tab': data})}/files/mö del;.tab"
    whole = site.get(url)
    assert whole.content == data and "filename*=UTF-8''m%C3%B6%20del%3B.tab" in whole.headers["Content-Disposition"]
    for asked, part in (("100-", data[100:]), ("5-9", data[5:10]), ("-7", data[-7:])):
        answer = site.get(url, headers={"Range": f"bytes={asked}", "If-Range": whole.headers["ETag"]})
        assert (answer.status_code, answer.content, int(answer.headers["Content-Length"])) == (206, part, len(part))
    assert site.get(url, headers={"Range": "bytes=5-9", "If-Range": '"other"'}).status_code == 200
    assert site.get(url, headers={"Range": f"bytes={len(data)}-"}).headers["Content-Range"] == f"bytes */{len(data)}"


def test_covariance_comes_as_npy_and_as_csv_that_runs_no_formula(site):
    path = site.add(pds.shbdr({"=1+1": 5.0} | pds.names_and_values(pds.kaula_rows(3))))
    assert (
        np.load(io.BytesIO(site.get(f"{path}/covariance?format=npy").content)).tolist()
        == pds.covariance_matrix(14).tolist()
    )
    assert site.get(f"{path}/covariance?format=csv").text.startswith("parameter,'=1+1,C002000")


def test_a_request_over_a_limit_is_refused_before_the_covariance_is_read(new_site):
    site = new_site(max_covariance_parameters=20, max_response_bytes=2000)
    path = site.add(pds.shbdr())
    assert site.get(f"{path}/download?format=shbdr&max_degree=3").status_code == 200
    site.archive.blobs.delete(site.json(path)["files"][0]["sha256"])
    assert "limit is 20" in site.refusal(f"{path}/covariance")
    assert "max_degree=3 or less" in site.refusal(f"{path}/download", format="shbdr")
    assert "Narrow it" in site.refusal(f"{path}/coefficients")
    assert "storage" in site.refusal(f"{path}/covariance", 503, max_degree=2)


def test_label_report_formats_and_rules_are_served(site):
    path = site.add(only(pds.shadr(), ".TAB") | {"renamed": pds.shadr(label={"NOTE": "5 <KM>"})["GGMGS_TEST_SHA.LBL"]})
    label = site.json(f"{path}/label")
    assert (label["keywords"]["NOTE"], label["text"][:14]) == ({"value": 5, "unit": "KM"}, "PDS_VERSION_ID")
    assert site.json(f"{path}/report")["valid"] is True
    assert {"gmat", "corregm", "parquet"} <= {entry["name"] for entry in site.json("formats")}
    assert "header.gm-sigma" in {rule["id"] for rule in site.json("rules")}


def test_headers_allow_public_reads_and_nothing_else(site):
    answer = site.get("models", headers={"X-Request-ID": "abc-1"})
    assert (answer.headers["Access-Control-Allow-Origin"], answer.headers["X-Request-ID"]) == ("*", "abc-1")
    assert "default-src 'none'" in answer.headers["Content-Security-Policy"]
    assert site.options("models", headers={"Access-Control-Request-Method": "GET"}).status_code == 204
    for refused in (
        site.options("uploads", headers={"Access-Control-Request-Method": "POST"}),
        site.delete("models/x", headers=AUTHORIZED),
    ):
        assert "Access-Control-Allow-Origin" not in refused.headers
    metrics = site.get("http://testserver/metrics").text
    assert 'sharchive_requests_total{method="GET",route="/api/v1/models",status="200"} 1.0' in metrics
