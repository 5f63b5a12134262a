from tests.support import magnetic


def page(site, path):
    answer = site.get(f"http://testserver/{path}")
    assert answer.status_code == 200, answer.text
    return answer.text


def test_pages_and_slices_take_decimal_years(site):
    path = site.add(magnetic.shc(), id="pieces")
    site.add(magnetic.wmm(), id="rates")
    site.add(magnetic.igrf(), id="table")
    assert site.json(f"{path}/coefficients", epoch="2013.4976")["c"][0] == magnetic.value("g", 1, 0)
    assert 'value="2013-07-01T14:58:33"' in page(site, f"{path}?epoch=2013.4976")
    assert 'value="1995-01-01"' in page(site, "models/table")
    assert "download?format=shc" in page(site, "models/table/download")
    assert "extrapolated" in page(site, "models/rates?epoch=2031.5")
    page(site, f"{path}/triangle.png?epoch=2013-07-01T14:58:33")
    assert "extrapolated" in page(site, "compare?a=pieces&b=rates&epoch=2015.4962")
    assert "1995-01-01, within the span" in site.get("bodies/earth").text
    assert "pieces" in page(site, "bodies/earth")
