"""Edits, on both databases: what they change, what they leave, and what outlives them."""

import io
import zipfile

import pytest

from app.archive.intake import editing
from app.archive.upkeep.reindex import reindex
from tests.support import grace, pds
from tests.support.site import AUTHORIZED

MODEL = "models/ggmgs_test_sha"
TABLE, LABEL = ({name: content} for name, content in pds.shadr().items())
CREDIT = {"title": "Test field", "aliases": ["TF-1"], "authors": ["Écrivain, A.", "B & C"], "doi": "10.1000/a_b"}


def edit(site, path=MODEL, **fields):
    answer = site.patch(path, json=fields, headers=AUTHORIZED)
    assert answer.status_code == 200, answer.text
    return answer.json()


def refusal(site, path=MODEL, **request):
    before = site.json(path)
    answer = site.patch(path, headers=AUTHORIZED, **request)
    assert answer.status_code == 422, answer.text
    assert site.json(path) == before
    return answer.json()["detail"]


def rules_of(report):
    return [finding["rule"] for finding in report["findings"]]


def assert_reindex_changes_nothing(site):
    assert [one for one in reindex(site.archive) if one.changes or one.fault or one.added] == []


def test_an_edit_is_a_version_and_pinned_answers_stay(each_catalog):
    site = each_catalog
    site.add(pds.shadr())
    pinned = [site.get(f"{MODEL}{path}version=1").content for path in ("?", "/download?format=shadr&")]
    edited = edit(site, frame="IAU_MARS", **CREDIT)
    assert edited == site.json(MODEL)
    assert edited["version"] == 2
    assert {name: edited[name] for name in CREDIT} == CREDIT
    assert {edited["provenance"][name] for name in ("frame", *CREDIT)} == {"curator"}
    assert [site.get(f"{MODEL}{path}version=1").content for path in ("?", "/download?format=shadr&")] == pinned
    with zipfile.ZipFile(io.BytesIO(site.get(f"{MODEL}/download?format=shadr").content)) as product:
        assert any(b"IAU_MARS" in product.read(name) for name in product.namelist())
    assert site.ids(q="iau_mars") == ["ggmgs_test_sha"]
    assert_reindex_changes_nothing(site)


def test_a_curator_outweighs_the_label_and_null_gives_it_back(site):
    site.add(pds.shadr())
    edited = edit(site, target="Ares", institution="Elsewhere", description="One\r\ntwo\0")
    assert (edited["target"], edited["description"]) == ("ARES", "One\ntwo?")
    assert [(claim["value"], claim["source"]) for claim in edited["overruled"]] == [("MARS", "label")]
    assert "fact.curated" in rules_of(site.json(f"{MODEL}/report"))
    assert site.ids(target="mars") == []
    assert_reindex_changes_nothing(site)
    given_back = edit(site, target=None, institution=None, description=None)
    stamps = {"version": 0, "created_at": ""}
    assert given_back | stamps == site.json(MODEL, version=1) | stamps


def test_an_edited_normalization_changes_how_numbers_convert(site):
    site.add(pds.shadr())
    stored = site.json(f"{MODEL}/coefficients", min_degree=2, max_degree=2)["c"]
    edit(site, normalization="schmidt")
    assert site.json(f"{MODEL}/coefficients", min_degree=2, max_degree=2)["c"] == stored
    converted = site.json(f"{MODEL}/coefficients", min_degree=2, max_degree=2, normalization="4pi")["c"]
    assert converted == pytest.approx([value / 5**0.5 for value in stored], rel=1e-14, abs=0)


def test_null_takes_back_the_curator_and_then_the_uploader(site):
    site.add(pds.shadr(), title="Uploaded", frame="First")
    edit(site, title="Edited", frame="Second")
    for expected in (("Uploaded", "First"), (None, None)):
        edited = edit(site, title=None, frame=None)
        assert (edited["title"], edited["frame"]) == expected


def test_an_empty_value_removes_the_files(site):
    site.add(grace.shm(), frame="Mine")
    path = f"models/{site.ids()[0]}"
    edited = edit(site, path, series="", missions=[], frame="", tide_system="unknown")
    assert [edited[name] for name in ("series", "missions", "frame", "tide_system")] == [None, [], None, "unknown"]
    assert_reindex_changes_nothing(site)


def test_the_same_edit_twice_makes_one_version(site):
    site.add(pds.shadr())
    assert [edit(site, title="Once", doi=None)["version"] for _ in range(2)] == [2, 2]


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({}, "names no field"),
        ({"titel": "x"}, "Is it title?"),
        ({"radius_m": 1.0}, "cannot be edited"),
        ({"title": 5}, "title is 5"),
        ({"title": "x" * 301}, "at most 300"),
        ({"authors": "One"}, "valid list"),
        ({"authors": [None]}, "authors is null"),
        ({"doi": "javascript:alert(1)"}, "A DOI looks like"),
        ({"target": " "}, "cannot be blank"),
        ({"normalization": "full"}, "'4pi'"),
        ({"title": "Fine", "coefficient_unit": "km"}, "has no such unit"),
        ({"superseded_by": "nothing"}, "no model on offer"),
        ({"superseded_by": "GGMGS_TEST_SHA"}, "by itself"),
        ({"series": "///"}, "needs a letter"),
    ],
)
def test_a_bad_edit_is_refused_and_changes_nothing(site, fields, said):
    site.add(pds.shadr())
    assert said in refusal(site, json=fields)


@pytest.mark.parametrize("body", [b"", b"[]", b"null", b"frame=x", b'{"title": "\\ud800"}', b"\xff"])
def test_a_body_that_is_no_json_object_is_refused(site, body):
    site.add(pds.shadr())
    assert "Send a JSON object" in refusal(site, content=body)


def test_an_edit_is_checked_against_the_numbers(site):
    hills = b"0 0 0 0\n1 0 900 0\n1 1 5 6\n2 0 -1800 0\n2 1 70 80\n2 2 9 10\n"
    path = site.add({"hills.txt": hills}, kind="topography", radius_m="1738000")
    assert "product is refused" in refusal(site, path, json={"kind": "gravity"})
    assert "tide waves" in refusal(site, site.add(grace.oti()), json={"kind": "gravity"})


def test_a_decayed_original_is_not_read_into_a_new_version(site):
    site.add(pds.shadr())
    sha256 = site.json(MODEL)["files"][0]["sha256"]
    (blob,) = site.settings.data_dir.glob(f"blobs/*/*{sha256[-20:]}")
    blob.chmod(0o600)
    blob.write_bytes(blob.read_bytes().replace(b"E-0", b"E-1", 9))
    answer = site.patch(MODEL, json={"frame": "X"}, headers=AUTHORIZED)
    assert (answer.status_code, "checksum" in answer.text, site.json(MODEL)["version"]) == (503, True, 1)


def test_models_cannot_supersede_each_other_in_a_ring(site):
    paths = [site.add(pds.shadr(pds.kaula_rows(seed=seed)), id=name) for seed, name in enumerate("abc")]
    edit(site, paths[0], superseded_by="b")
    edit(site, paths[1], superseded_by="c")
    assert "c -> a -> b -> c" in refusal(site, paths[2], json={"superseded_by": "a"})


def test_an_edit_moves_a_model_between_series_of_its_own_body(each_catalog):
    site = each_catalog
    month = site.add(grace.shm())
    named = site.json(month)["series"]
    assert edit(site, month, series="My Months")["series"] == "my-months"
    assert [one["id"] for one in site.json("series")["items"]] == ["my-months"]
    assert "another body" in refusal(site, site.add(pds.shadr()), json={"series": "my-months"})
    assert "no time span" in refusal(site, site.add(grace.icgem()), json={"series": "my-months"})
    assert edit(site, month, title="January")["series"] == "my-months"
    assert_reindex_changes_nothing(site)
    assert edit(site, month, series=None)["series"] == named


def test_an_edit_that_another_overtakes_loses_neither(site, monkeypatch):
    site.add(pds.shadr())
    read_again = editing._read_again

    def overtaken(*arguments):
        monkeypatch.undo()
        editing.edit(site.archive, "ggmgs_test_sha", editing.Edits(title="Meanwhile"), editing.Actor("other"))
        return read_again(*arguments)

    monkeypatch.setattr(editing, "_read_again", overtaken)
    edited = edit(site, frame="Mine")
    assert (edited["version"], edited["title"], edited["frame"]) == (3, "Meanwhile", "Mine")


def test_a_later_upload_keeps_what_describes_the_model_and_says_what_it_drops(each_catalog):
    site = each_catalog
    site.add(pds.shadr(), citation="As uploaded", license="Old terms")
    edit(site, target="Ares", institution="Elsewhere", license="Edited terms", **CREDIT)
    (product,) = site.upload(pds.shadr(pds.kaula_rows(seed=9)), license="New terms")
    latest = site.json(MODEL)
    expected = CREDIT | {"version": 3, "target": "MARS", "institution": "Elsewhere", "license": "New terms"}
    assert {name: latest[name] for name in expected} == expected
    assert latest["citation"] == "As uploaded"
    said = " ".join(one["message"] for one in product["report"]["findings"] if one["rule"] == "model.edits")
    assert "target=ARES" in said
    assert "keeps its authors, institution" in said
    assert_reindex_changes_nothing(site)


def test_the_same_files_again_do_not_undo_an_edit(site):
    site.add(pds.shadr(), title="First")
    edit(site, frame="Corrected")
    for fields in ({}, {"title": "First"}, {"frame": "Wrong"}):
        assert [one["outcome"] for one in site.upload(pds.shadr(), **fields)] == ["duplicate"]
    latest = site.json(site.add(pds.shadr(), title="Second"))
    assert (latest["version"], latest["title"], latest["frame"]) == (3, "Second", "Corrected")


@pytest.mark.parametrize(
    "authors", [["Genova, A.", "Li, B."], "Genova, A.; Li, B.", "Genova, A.\r\nLi, B.", '["Genova, A.", "Li, B."]']
)
def test_credit_comes_in_the_form_as_people_write_it(site, authors):
    model = site.json(site.add(pds.shadr(), authors=authors, aliases="A-1, B 2", doi="https://doi.org/10.1000/X"))
    assert (model["authors"], model["aliases"], model["doi"]) == (["Genova, A.", "Li, B."], ["A-1", "B 2"], "10.1000/X")
    assert model["provenance"]["authors"] == "uploader"


def test_an_upload_superseded_by_nothing_is_warned(site):
    (product,) = site.upload(pds.shadr(), superseded_by="Next")
    assert "model.successor" in rules_of(product["report"])


@pytest.mark.parametrize("fields", [{}, {"id": "mine"}])
def test_a_label_alone_joins_the_stored_table_and_its_edits(each_catalog, fields):
    site = each_catalog
    path = site.add(TABLE, **fields)
    edit(site, path, frame="Corrected", title="Kept")
    assert site.add(LABEL, **fields) == path
    model = site.json(path)
    assert [file["name"] for file in model["files"]] == [*TABLE, *LABEL]
    assert (model["missions"], model["frame"], model["title"]) == (["MARS GLOBAL SURVEYOR"], "Corrected", "Kept")
    assert_reindex_changes_nothing(site)


def test_a_label_alone_replaces_another_only_when_the_id_is_given(site):
    site.add(pds.shadr())
    other = {"new.lbl": pds.shadr(label={"DESCRIPTION": '"Better."'})["GGMGS_TEST_SHA.LBL"]}
    assert [one["outcome"] for one in site.upload(other)] == ["rejected"]
    model = site.json(site.add(other, id="ggmgs_test_sha"))
    assert (model["description"], [file["name"] for file in model["files"]]) == ("Better.", [*TABLE, "new.lbl"])


def test_a_label_of_another_format_is_not_joined(site):
    site.add(grace.icgem(), id="mine")
    (product,) = site.upload(LABEL, id="mine")
    assert (product["outcome"], rules_of(product["report"])[0]) == ("rejected", "file.missing")


@pytest.mark.parametrize(
    ("other", "said"),
    [
        (pds.shadr(label={"TARGET_NAME": "MOON"}), "it names MOON"),
        (pds.shadr(pds.kaula_rows(5), "OTHER"), "another file, and counts other rows"),
    ],
)
def test_another_models_label_is_refused(site, other, said):
    site.add(TABLE)
    (product,) = site.upload({"a.lbl": list(other.values())[1]}, id="ggmgs_test_sha")
    assert (product["outcome"], site.json(MODEL)["version"]) == ("rejected", 1)
    assert said in product["report"]["findings"][0]["message"]


def test_corrections_hold_for_the_same_numbers_in_other_bytes_or_with_other_credit(site):
    site.add(TABLE, tide_system="zero_tide")
    edit(site, frame="Corrected")
    from_git = {name: content.replace(b"\r", b"") for name, content in TABLE.items()}
    for title in ("One", "Two", "One"):
        model = site.json(site.add(from_git, title=title))
        assert (model["title"], model["frame"], model["tide_system"]) == (title, "Corrected", "zero_tide")
    assert_reindex_changes_nothing(site)


def test_a_silent_edition_keeps_the_credit_of_the_earlier_files_unless_it_is_another_model(site):
    site.add(pds.shadr(label={"TITLE": '"From the label"', "DOI": '"10.1000/old"'}))
    edition = pds.shadr(pds.kaula_rows(seed=5))["GGMGS_TEST_SHA.TAB"]
    site.add({"GGMGS_TEST_SHA.TAB": edition})
    model = edit(site, frame="Read again")
    assert (model["title"], model["doi"], model["description"]) == ("From the label", "10.1000/old", None)
    assert (model["missions"], model["provenance"]["title"]) == (["MARS GLOBAL SURVEYOR"], "earlier")
    assert_reindex_changes_nothing(site)
    assert site.json(site.add(grace.icgem(), id="ggmgs_test_sha"))["title"] is None


def test_a_description_cannot_turn_a_label_into_another_format(site):
    site.add(pds.shadr())
    edit(site, description="a\nend_of_head\ngfc 2 0 1.0 0.0")
    product = site.get(f"{MODEL}/download?format=shadr").content
    assert site.post("validate", files={"files": ("a.zip", product)}).json()["valid"]
