"""Whose data can steer a series, and how members are left out."""

import io
import zipfile

import pytest
from lxml import html

from app.archive.serving.series import standard
from sharchive.analysis.series import stacks
from tests.support import monthly
from tests.support.site import AUTHORIZED

SERIES, PAGE = f"series/{monthly.FIRST}", f"http://testserver/series/{monthly.FIRST}"
SOLUTIONS, ZONALS, GEOCENTRE = monthly.record(degree=6, months=13, second_from=13)
POINT = {"lat": 80, "lon": 0}


@pytest.fixture
def owner(site):
    headers = site.bearer("owner")
    site.upload(dict(list(SOLUTIONS.items())[:12]), headers=headers)
    return headers


@pytest.fixture
def other(site):
    return site.bearer("other")


def short_month(index=12, release="0600"):
    return monthly.solution(
        *monthly.spans()[index], {(2, 0): (monthly.C20, 0), (2, 1): (0, 0), (2, 2): (0, 0)}, release
    )


def usual(site):
    return site.json(SERIES)["standard"]


def warned(notes, words):
    return any(note.startswith("Warning") and words in note for note in notes)


def test_the_standard_choice_takes_inputs_only_from_a_curator_or_the_owner(site, owner, other, monkeypatch):
    monkeypatch.setattr(standard, "_MOST_OFFERED", 1)
    inputs = {"c20": monthly.tn14(ZONALS), "degree1": monthly.tn13(GEOCENTRE), "gia": monthly.rebound()}
    for name, files in inputs.items():
        site.add(files, headers=other, id=f"early-{name}")
    site.patch("models/early-c20", json={"title": "A curator's title"}, headers=AUTHORIZED)
    assert usual(site).keys().isdisjoint(inputs)
    assert "early-c20 is not taken" in site.get(PAGE).text
    for (name, files), headers in zip(inputs.items(), (owner, AUTHORIZED, owner), strict=True):
        site.add(files, headers=headers, id=f"own-{name}")
        site.add(files, headers=other, id=f"late-{name}")
    assert [usual(site)[name] for name in inputs] == ["own-c20", "own-degree1", "own-gia"]
    assert warned(site.json(f"{SERIES}/water_height", c20="late-c20", **POINT)["notes"], "late-c20 belongs to other")
    site.patch("models/late-c20", json={"owner": "owner"}, headers=AUTHORIZED)
    assert usual(site)["c20"] == "late-c20"


def test_anothers_month_joins_but_is_excluded_and_warned_of(site, owner, other):
    before = site.json(f"{SERIES}/water_height", **usual(site), **POINT)["value"]
    (product,) = site.upload(short_month(), headers=other)
    id = product["model_id"]
    assert {"series.owner", "series.degree"} <= {one["rule"] for one in product["report"]["findings"]}
    assert (site.json(SERIES)["count"], usual(site)["exclude"]) == (13, id)
    after = site.json(f"{SERIES}/water_height", **usual(site), **POINT)
    assert (after["value"], warned(after["notes"], id)) == (before, False)
    assert id in after["steps"][0]["detail"]

    answers = [site.json(SERIES), site.json(f"{SERIES}/coefficient"), site.json(f"{SERIES}/coefficient", destripe=True)]
    answers.append(site.post(f"{SERIES}/region", content=monthly.box(0, 0, 40, 40)).json())
    assert all(warned(answer["notes"], f"exclude={id}") for answer in answers)
    assert warned(answers[-1]["notes"], "degree 2")
    files = [site.get(f"{SERIES}/{route}") for route in ("download?format=icgem", "grid?step_deg=30&format=csv")]
    files.append(site.get(f"{PAGE}/map.png"))
    assert all(f"exclude={id}" in file.headers["X-Conversion-Notes"] for file in files)
    assert f"exclude={id}" in zipfile.ZipFile(io.BytesIO(files[0].content)).read("README.txt").decode()

    for query, is_used in (("", False), ("?plot=coefficient", False), ("?steps=own", True)):
        page = html.fromstring(site.get(PAGE + query).text)
        assert (page.xpath("//input[@name='exclude'][not(@type)]/@value") == [""]) == is_used
        assert (f"exclude={id}. The series" in page.text_content()) == is_used


def test_the_series_owner_withdraws_anothers_month_and_is_given_its_id(site, owner, other):
    path = site.add(short_month(), headers=other)
    own, whole = f"models/{site.json(SERIES)['members'][0]['id']}", dict([list(SOLUTIONS.items())[12]])
    assert site.delete(own, headers=other).status_code == 403
    assert site.delete(site.add(short_month(13)), headers=owner).status_code == 403
    assert site.delete(path, headers=owner).status_code == 204
    assert site.post(f"{path}/restore", headers=other).status_code == 403
    assert [one["outcome"] for one in site.upload(whole, headers=owner)] == ["rejected"]
    assert site.patch(path, json={"owner": "owner"}, headers=AUTHORIZED).status_code == 200
    site.refusal(path, 410)
    assert site.add(whole, headers=owner) == path
    assert "exclude" not in usual(site)


def test_a_series_stays_its_owners_whatever_becomes_of_its_first_member(site, owner, other):
    first = f"models/{site.json(SERIES)['members'][0]['id']}"
    site.add(short_month(), headers=other)
    site.patch(first, json={"owner": "other"}, headers=AUTHORIZED)
    site.delete(first, headers=AUTHORIZED)
    assert site.json(SERIES)["owner"] == "owner"


def test_a_curator_frees_a_series_whose_name_another_took_first(site, other):
    taken = site.add(short_month(), headers=other)
    site.upload(dict(list(SOLUTIONS.items())[:3]), headers=site.bearer("owner"))
    site.delete(taken, headers=AUTHORIZED)
    site.add(short_month(13), headers=other)
    assert site.json(SERIES)["owner"] == "owner"


def test_editing_the_oldest_member_into_another_body_moves_only_that_member(site, other):
    path = site.add(short_month(), headers=other)
    site.upload(dict(list(SOLUTIONS.items())[:3]))
    assert site.patch(path, json={"target": "MARS"}, headers=other).status_code == 200
    series = site.json(SERIES)
    assert (series["count"], series["target"], series["owner"]) == (3, "EARTH", "operator")


def test_anothers_edition_is_not_joined_by_default(site, owner, other):
    path = site.add(short_month(release="0602"), headers=other)
    assert "join" not in usual(site)
    assert warned(site.json(f"{SERIES}/coefficient", join=monthly.SECOND)["notes"], "belongs to other")
    site.patch(path, json={"owner": "owner"}, headers=AUTHORIZED)
    assert usual(site)["join"] == monthly.SECOND


def test_many_foreign_members_are_left_out_without_naming_each(site, owner, other, monkeypatch):
    monkeypatch.setattr(standard, "_MOST_EXCLUDED", 1)
    site.upload(short_month(12) | short_month(13), headers=other)
    assert usual(site)["trusted_only"] is True
    assert site.json(SERIES, **usual(site))["count"] == 12
    assert "12 members" in site.get(PAGE).text


def test_exclude_leaves_members_out_and_refuses_a_typo(site, owner):
    ids = [member["id"] for member in site.json(SERIES)["members"]]
    curve = site.json(f"{SERIES}/coefficient", exclude=f"{ids[0].upper()}, {ids[-1]}")
    assert curve["model_id"] == ids[1:-1]
    assert site.json(SERIES, exclude=ids[:2])["count"] == 10
    assert "no model has that id" in site.refusal(f"{SERIES}/coefficient", exclude="typo\0")
    assert "remains" in site.refusal(SERIES, exclude=",".join(ids))
    site.delete(f"models/{ids[0]}", headers=AUTHORIZED)
    assert warned(site.json(SERIES, exclude=ids[0])["notes"], "no effect")


def test_the_owners_own_short_month_draws_a_warning_too(site, owner):
    id = site.add(short_month(), headers=owner).removeprefix("models/")
    assert warned(site.json(f"{SERIES}/water_height", **usual(site), **POINT)["notes"], id)
    assert id in site.refusal(f"{SERIES}/coefficient", degree=4, baseline="2015/2016")
    assert "1 of the 13 members" in site.json(f"{SERIES}/coefficient", degree=4)["notes"][0]


def test_a_degree_beyond_the_series_is_refused(site, owner):
    for steps in ({}, {"baseline": "2015/2016"}, {"destripe": True}):
        assert "degree <= 6" in site.refusal(f"{SERIES}/coefficient", degree=100, max_degree=500, **steps)
    for route in ("water_height?lat=0&lon=0&", "grid?", "download?format=icgem&"):
        assert "500" in site.refusal(f"{SERIES}/{route}max_degree=500")
    for path in (SERIES, f"{SERIES}/coefficient"):
        assert warned(site.json(path, max_degree=500)["notes"], "ends at degree 6")


@pytest.mark.parametrize("query", ["", "?plot=coefficient", "?plot=region&outline=0,0 40,0 40,40"])
def test_a_page_visited_again_reads_no_member_even_if_the_cache_cannot_hold_them(site, owner, monkeypatch, query):
    monkeypatch.setattr(stacks, "_SHARE_OF_CACHE", 10**9)
    first = site.get(PAGE + query)
    monkeypatch.delattr("app.archive.serving.series.series_members.entries_at")
    assert (first.status_code, site.get(PAGE + query).text) == (200, first.text)


@pytest.mark.parametrize("mistake", ["moved", "withdrawn", "given away"])
def test_undoing_the_loss_of_a_last_member_gives_the_series_back(site, other, mistake):
    first = site.bearer("first")
    path = site.add(short_month(0), headers=first)
    site.add(short_month(1), headers=other)
    slip, undo = {
        "moved": (("PATCH", path, {"series": "typo"}, first), ("POST", f"{path}/revert?version=1", None, first)),
        "withdrawn": (("DELETE", path, None, AUTHORIZED), ("POST", f"{path}/restore", None, AUTHORIZED)),
        "given away": (
            ("PATCH", path, {"owner": "other"}, AUTHORIZED),
            ("PATCH", path, {"owner": "first"}, AUTHORIZED),
        ),
    }[mistake]
    owners = []
    for method, address, body, headers in (slip, undo):
        site.request(method, address, json=body, headers=headers).raise_for_status()
        owners.append(site.json(SERIES)["owner"])
    assert owners == ["other", "first"]


def test_a_curator_who_only_adds_a_title_does_not_make_a_note_standard(site, owner, other):
    site.upload(monthly.tn14(ZONALS), headers=other)
    site.add(monthly.tn14(ZONALS), title="Looked at")
    assert "c20" not in usual(site)


def test_a_month_that_is_held_under_two_ids_draws_a_warning(site, owner):
    site.add(dict(list(SOLUTIONS.items())[3:4]), id="copy", headers=owner)
    assert warned(site.json(f"{SERIES}/water_height", **POINT)["notes"], "counts twice")
    assert not warned(site.json(f"{SERIES}/water_height", exclude="copy", **POINT)["notes"], "counts twice")
