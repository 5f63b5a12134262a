import csv
import io

import numpy as np
import pytest

from tests.support import grace, pds

TABLE = 'id,lon,lat,altitude_km,=title\n007,-70,10,250,"a, ""b""\nc"\n=1+1,20,-90,0,-5\n@x,20,45,1.5,\t+cmd\n'


def rows_of(answer):
    assert answer.status_code == 200, answer.text
    return list(csv.reader(io.StringIO(answer.text)))


@pytest.mark.parametrize("stated", [None, "text/csv; charset=utf-8", "application/x-www-form-urlencoded", "text/plain"])
def test_a_table_comes_back_with_values_beside_its_own_columns(site, stated):
    path, query = site.add(pds.shadr()), {"quantity": "deflection", "ellipsoid": "body", "sigma": True}
    expected = site.json(f"{path}/points", lat="10,-90,45", lon="-70,20,20", altitude_m="250e3,0,1500", **query)
    headers = {"Content-Type": stated} if stated else {}
    titles, *rows = rows_of(site.post(f"{path}/points", params=query, content=TABLE, headers=headers))
    assert titles[4:] == ["'=title", "deflection_xi", "deflection_eta", "deflection_xi_sigma", "deflection_eta_sigma"]
    assert [(row[0], row[4]) for row in rows] == [("007", 'a, "b"\nc'), ("'=1+1", "-5"), ("'@x", "'+cmd")]
    found = np.array([row[5:] for row in rows], dtype=float)
    np.testing.assert_allclose(found, np.hstack([expected["values"], expected["sigmas"]]), rtol=1e-10)


def test_the_header_holds_every_note(site):
    path = site.add(grace.icgem())
    url = f"{path}/points?quantity=geoid&ellipsoid=wgs84&sigma=true&smoothing_km=300&w0_m2_s2=62636853.4"
    header = site.post(url, content="lat,lon\n1,2").headers["X-Conversion-Notes"]
    notes = site.post(f"{url}&format=json", content="lat,lon\n1,2").json()["notes"]
    assert header == " ".join(["geoid in m, degrees 0 to 6.", *notes])
    for words in ("WGS84", "W0 is 62636853.4 ", "tide_free", "Degree 0 is included", "lie at 0"):
        assert words in header


def test_an_answer_can_be_posted_again(site):
    url, table = f"{site.add(pds.shadr())}/points?quantity=height_anomaly&ellipsoid=body", "lat,lon\n1,2"
    for _ in range(3):
        answer = site.post(url, content=table)
        table = answer.text
    titles, row = rows_of(answer)
    assert (len(set(titles)), titles[-1]) == (5, "height_anomaly")
    assert float(row[4]) == pytest.approx(float(row[2]))


def test_json_is_json_whatever_it_is_called(site):
    url = f"{site.add(pds.shadr())}/points"
    expected = site.json(url, lat=1, lon=2, quantity="geoid")
    for stated in ("application/json", "application/x-www-form-urlencoded", "text/csv"):
        body = ' \n{"lat": 1, "lon": [2], "quantity": "geoid"}'
        assert site.post(f"{url}?quantity=geoid", content=body, headers={"Content-Type": stated}).json() == expected
    assert rows_of(site.post(f"{url}?format=csv", json={"lat": 1, "lon": 2}))[1][:3] == ["1.0", "2.0", "0.0"]


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        ({"content": ""}, "is empty"),
        ({"content": '{"lat": [1'}, "Invalid JSON"),
        ({"content": "nonsense", "headers": {"Content-Type": "application/json"}}, "Invalid JSON"),
        ({"content": "[1]"}, "should be an object"),
        ({"json": {"lat": [1]}}, "lon is required"),
        ({"json": {"lat": [1], "lon": [1], "alt": 1}}, "'alt' is not a parameter"),
        ({"json": {"lat": [1, 2], "lon": [1]}}, "2 lat, 1 lon"),
        ({"files": {"points": ("a.csv", "lat,lon\n1,2\n")}}, "--data-binary"),
        ({"content": "lat,lon\n1,2\n3,x"}, "Line 3"),
        ({"content": "lat,lon\n" + "1,2\n" * 3}, "several requests"),
    ],
)
def test_a_bad_body_is_refused_in_words(new_site, sent, words):
    site = new_site(max_points=2)
    answer = site.post(f"{site.add(pds.shadr())}/points", **sent)
    assert answer.status_code == 422
    assert words in answer.json()["detail"]
