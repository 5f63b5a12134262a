"""What the routes send has the fields that OpenAPI describes."""

from tests.support import grace, lola, pds
from tests.support.site import AUTHORIZED, parts

OF_MODEL = ("", "/label", "/report", "/versions", "/history", "/spectrum", "/coefficients", "/covariance")


def assert_described(value, schema, components, where):
    if "$ref" in schema:
        schema = components[schema["$ref"].rpartition("/")[2]]
    if isinstance(value, list) and "items" in schema:
        for item in value:
            assert_described(item, schema["items"], components, where)
    elif isinstance(value, dict) and "properties" in schema:
        assert set(schema["required"]) <= set(value) <= set(schema["properties"]), where
        for name, inner in value.items():
            assert_described(inner, schema["properties"][name], components, f"{where}.{name}")


def test_every_field_that_is_sent_is_described_and_every_required_one_is_sent(site):
    damaged = {"cut.gfc": grace.icgem()["field.gfc"][:-30]}
    gravity, shape = site.add(pds.shbdr()), site.add(lola.gdr(TARGET_NAME='"MARS"'))
    upload_id = site.accept(damaged)
    site.patch(gravity, json={"title": "Edited"}, headers=AUTHORIZED).raise_for_status()
    a, b = (path.removeprefix("models/") for path in (gravity, shape))
    answers = {("get", f"/models/{{id}}{tail}"): site.json(gravity + tail) for tail in OF_MODEL}
    answers |= {("get", f"/{path}"): site.json(path) for path in ("models", "bodies", "rules", "tools", "formats")}
    answers["get", "/compare"] = site.json("compare", a=a, b=a)
    answers["get", "/admittance"] = site.json("admittance", gravity=a, topography=b)
    answers["get", "/uploads/{id}"] = site.json(f"uploads/{upload_id}") | {"products": site.upload(damaged)}
    answers["post", "/validate"] = site.post("validate", files=parts(damaged)).json()
    description = site.json("http://testserver/openapi.json")
    for (method, path), answer in answers.items():
        content = description["paths"][f"/api/v1{path}"][method]["responses"]["200"]["content"]
        assert_described(answer, content["application/json"]["schema"], description["components"]["schemas"], path)


def test_search_writes_a_model_byte_for_byte_as_its_own_route_does(site):
    model = site.get(site.add(pds.shadr())).content
    assert model.startswith(b'{"id":"ggmgs_test_sha","version":1,"product_id":')
    assert b'"items":[%s]' % model in site.get("models").content
