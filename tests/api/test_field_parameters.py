import pytest

from tests.support import grace, magnetic, pds

GM, RADIUS = 42828.37e9, 3397e3


def add_shape(site, name="shape", scale=1e7):
    """Add a Mars whose relief is its gravity field times `scale` metres."""
    rows = [(0, 0, RADIUS, 0.0), *((n, m, c * scale, s * scale) for n, m, c, s, *_ in pds.kaula_rows())]
    table = "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()
    facts = {"target": "Mars", "kind": "topography", "coefficient_unit": "m", "normalization": "4pi"}
    return site.add({f"{name}.txt": table}, id=name, radius_m=RADIUS, **facts)


def test_an_ellipsoid_is_the_same_however_it_is_spelled(site):
    url = f"{site.add(grace.icgem())}/points?lat=10&lon=20&quantity=geoid"
    expected = pytest.approx(site.json(f"{url}&ellipsoid=wgs84&w0_m2_s2=62636850")["values"], rel=1e-10)
    for spelling in ("WGS-84", "Wgs+84", "BODY", "6378137,+298.257223563,3.986004418E+14,7.292115e-5"):
        assert site.json(f"{url}&ellipsoid={spelling}&w0_m2_s2=6.263685e+7")["values"] == expected
    body = {"lat": 10, "lon": 20, "ellipsoid": [6378137, 298.257223563, 3.986004418e14, 7.292115e-5]}
    assert site.post(url.replace("lat=10&lon=20", "w0_m2_s2=62636850"), json=body).json()["values"] == expected


def test_a_refusal_says_what_to_change(site):
    path = site.add(pds.shadr())
    add_shape(site)
    refusals = {
        "ellipsoid=wgs84": "is the Earth's",
        "ellipsoid=mars": "a_m,inverse_flattening",
        "ellipsoid=3396,170,42828,7e-5": "in m, m3/s2",
        "ellipsoid=3396e3,170,42828,0": "in m, m3/s2",
        "ellipsoid=3396e3,0.0059,4.2828e13,7e-5": "1/f",
        "ellipsoid=3396e3,nan,4.2828e13,7e-5": "1/f",
        "ellipsoid=nan,170,4.2828e13,7e-5": "positive",
        "ellipsoid=3396e3,170,4.2828e13,nan": "omega_rad_s",
        "w0_m2_s2=1.26e7": "Add ellipsoid",
        "ellipsoid=body&w0_m2_s2=12.6": "m2/s2",
        "ellipsoid=body&w0_m2_s2=nan": "w0_m2_s2",
        "sigma=true&minus=ggmgs_test_sha": "Leave out minus",
        "topography=shape": "bouguer_disturbance",
        "quantity=bouguer_disturbance&topography=shape": "density_kg_m3",
        "quantity=bouguer_disturbance&topography=shape&density_kg_m3=2.9": "100",
        "bbox=1,2,3": "four numbers",
        "bbox=0,10,5,0": "west,south,east,north",
        "bbox=nan,0,5,5": "west,south,east,north",
        "bbox=0,0,-inf,5": "west,south,east,north",
        "bbox=0,0,90,90&step_deg=0.001": "smaller bbox",
        "bbox=0,0,90,0&step_deg=0.001": "smaller bbox",
        "step_deg=0.0001": "larger step_deg",
    }
    for query, words in refusals.items():
        assert words in site.refusal(f"{path}/grid?{query}"), query


def test_the_limits_on_errors_and_work_say_how_to_narrow(new_site):
    for limit in ("max_partials", "max_synthesis_work"):
        site = new_site(**{limit: 100})
        assert "lower max_degree" in site.refusal(f"{site.add(pds.shbdr())}/grid", sigma=True, step_deg=10)


def test_extreme_values_are_answered_or_refused(site):
    paths = [site.add(pds.shadr()), site.add(pds.shbdr()), site.add(magnetic.wmm(), target="Earth"), add_shape(site)]
    queries = [
        *(f"ellipsoid=3396e3,{rest}" for rest in ("1e308,4.28e13,0", "2,4.28e13,1e-3", "inf,4.28e13,-1e-320")),
        "ellipsoid=6378e3,2,1e308,1e100",
        "ellipsoid=6378e3,298,5e-324,0",
        "ellipsoid=3396e3,2,4.28e13,1e-3&quantity=geoid&sigma=true",
        "ellipsoid=body&quantity=geoid&w0_m2_s2=1.38e7",
        "ellipsoid=body&quantity=deflection&altitude_m=1e13&sigma=true",
        "ellipsoid=body&quantity=height_anomaly&altitude_m=1.7e7",
        "ellipsoid=body&altitude_m=-1.6e6&sigma=true",
        "ellipsoid=body&max_degree=0&sigma=true",
        "max_degree=0&min_degree=0&sigma=true&max_order=0",
        "quantity=trusted_degree&max_degree=2",
        "quantity=bouguer_disturbance&topography=shape&density_kg_m3=25000&max_degree=0&min_degree=0",
        "quantity=bouguer_disturbance&topography=ggmgs_test_shb&density_kg_m3=100",
    ]
    ends = ["points?lat=90,0&lon=0,360&format=csv", "grid?step_deg=180&format=geotiff", "grid?bbox=0,0,0,0&format=png"]
    statuses = {site.get(f"{path}/{end}&{query}").status_code for path in paths for end in ends for query in queries}
    assert statuses == {200, 422}


def test_different_answers_have_different_etags(site):
    path = site.add(pds.shadr())
    add_shape(site)
    add_shape(site, "other", 2e7)
    bouguer = "quantity=bouguer_disturbance&topography={}&density_kg_m3={}".format
    shared = ["", "sigma=true", "max_order=2", "ellipsoid=body", "ellipsoid=body&w0_m2_s2=1.2655e7"]
    shared += [f"ellipsoid=3396e3,170,4.2828e13,{omega}" for omega in ("7e-5", "7.0000001e-5")]
    shared += [bouguer("shape", 2900), bouguer("other", 2900), bouguer("shape", 2800)]
    ends = ["points?lat=1&lon=2", "points?lat=1&lon=2&format=csv", "grid?step_deg=90", "grid?step_deg=90&format=tif"]
    ends += ["grid?bbox=0,0,1,1", "grid?bbox=0,0,1,2"]
    urls = [f"{path}/{end}&{query}" for end in ends for query in shared]
    urls += [f"admittance?gravity=ggmgs_test_sha&topography={end}" for end in ("shape", "other", "shape&max_degree=4")]
    assert len({site.get(url).headers["ETag"] for url in urls}) == len(urls)
    pinned = f"{path}/points?lat=1&lon=2&version=1&{bouguer('shape', 2900)}"
    assert site.get(pinned).headers["Cache-Control"] == "no-cache"
    assert "immutable" in site.get(f"{pinned}&topography_version=1").headers["Cache-Control"]


def test_admittance_of_proportional_models_has_a_closed_form(site):
    site.add(pds.shadr())
    site.add(grace.icgem())
    add_shape(site)
    found = site.json("admittance", gravity="ggmgs_test_sha", topography="shape")
    assert found["degree"] == list(range(2, 9))
    assert found["admittance"] == pytest.approx([GM / RADIUS**2 * (n + 1) * 1e5 / 1e4 for n in range(2, 9)])
    assert found["correlation"] == pytest.approx([1] * 7)
    assert "gravity" in site.refusal("admittance", gravity="shape", topography="ggmgs_test_sha")
    assert "MARS" in site.refusal("admittance", gravity="testfield", topography="shape")
    assert "degree" in site.refusal("admittance", gravity="ggmgs_test_sha", topography="shape", max_degree=1)
    site.refusal("admittance", 404, gravity="ggmgs_test_sha", topography="none")
