"""`reindex` on catalogs that hold misread, hidden and mixed models."""

from contextlib import contextmanager

import pytest
from sqlalchemy import select, update

from app.archive.catalog.model_ids import Placement
from app.archive.catalog.schema import documents, listing, marks, models
from app.archive.intake import ingest
from app.archive.upkeep.reindex import reindex
from sharchive.formats.facts.naming import former_id
from tests.support import grace, hand_made, pds
from tests.support.hand_made import MERCURY, VESTA
from tests.support.products import only, replaced
from tests.support.site import AUTHORIZED


@contextmanager
def names_alone_deciding():
    """Catalog as release 1.0.0 does: whatever has the same name is a version, or a member."""

    def place(_, new):
        model_id = new.info.id if new.id_is_chosen else former_id(new.info, new.file_name)
        return Placement(model_id, model_id, is_new=False)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ingest, "place", place)
        patch.setattr(ingest, "duplicate_of", lambda *_: None)
        patch.setattr(ingest, "series_for", lambda _, info: info.series)
        yield


def table(constants, seed=1, name="gravity.tab"):
    return hand_made.unlabelled(name, constants, pds.kaula_rows(seed=seed))


def month(number, seed):
    return {f"lab_2015-0{number}.gfc": grace.icgem(grace.earth_rows(seed=seed))["field.gfc"]}


def catalog_of(site):
    with site.archive.database.read() as connection:
        return [
            connection.execute(select(t).order_by(*t.primary_key)).all() for t in (models, documents, listing, marks)
        ]


def reindexed(site):
    """Return the outcomes that tell of something, having seen that a second run changes nothing."""
    told = [one for one in reindex(site.archive) if one.changes or one.fault or one.added]
    catalog = catalog_of(site)
    assert [one for one in reindex(site.archive) if one.changes or one.added] == []
    assert catalog_of(site) == catalog
    return told


def stored_as(site, model_id, **columns):
    with site.archive.database.write() as connection:
        connection.execute(update(models).where(models.c.id == model_id).values(columns))


def row_of(site, model_id):
    with site.archive.database.read() as connection:
        return connection.execute(select(models).where(models.c.id == model_id)).one()


def test_changed_facts_and_tables_are_named_and_their_sources_are_not(each_catalog):
    site = each_catalog
    for seed, name in enumerate(("misread", "sound")):
        site.add(pds.shadr(pds.kaula_rows(seed=seed)), id=name)
    misread, sound = row_of(site, "misread"), row_of(site, "sound")
    stored_as(site, "misread", info=misread.info | {"normalization": "schmidt"}, storage=sound.storage)
    stored_as(site, "sound", info=sound.info | {"provenance": {}})
    (told,) = reindexed(site)
    assert (told.model_id, told.changes) == ("misread", ["normalization schmidt -> 4pi", "coefficients changed"])
    assert site.json("models/misread/coefficients")["c"][0] == pds.kaula_rows(seed=0)[0][2]


def test_a_hidden_model_gets_an_id_and_its_pins_still_answer(each_catalog):
    site = each_catalog
    with names_alone_deciding():
        for seed, body in enumerate((MERCURY, VESTA, MERCURY, VESTA)):
            site.add(table(body, seed))
    assert [(one.model_id, one.version) for one in reindexed(site)] == [("gravity-mercury", 1)]
    assert site.json("models/gravity-mercury/coefficients")["c"][0] == pds.kaula_rows(seed=2)[0][2]
    assert "model.id" in site.get("models/gravity-mercury/report?format=text").text
    assert [site.json("models/gravity", version=v)["target"] for v in (1, 2, 3, 4)] == ["MERCURY", "VESTA"] * 2
    assert site.upload(table(MERCURY, 2))[0]["model_id"] == "gravity-mercury"
    assert site.add(table(MERCURY, 7)) == "models/gravity-mercury"


def test_hidden_months_return_to_their_series(each_catalog):
    site = each_catalog
    with names_alone_deciding():
        for number in (1, 2, 3):
            site.add(month(number, number))
    reindexed(site)
    assert site.add(month(3, 9)) == "models/testfield"
    series = site.json("series/lab/coefficient")
    assert series["model_id"] == ["lab_2015-01", "lab_2015-02", "testfield"]
    assert series["value"] == [grace.earth_rows(seed=seed)[3][2] for seed in (1, 2, 9)]


@pytest.mark.parametrize("names", [("水星", "Меркурий"), ("x" * 130 + "a", "x" * 130 + "b")])
def test_names_that_shared_an_id_are_parted(site, names):
    with names_alone_deciding():
        (path,) = {site.add(table(MERCURY, seed, f"{name}.tab")) for seed, name in enumerate(names)}
    reindexed(site)
    assert site.add(table(MERCURY, 9, f"{names[1]}.tab")) == path
    assert {item["files"][0]["name"] for item in site.json("models")["items"]} == {f"{name}.tab" for name in names}


def test_chosen_and_withdrawn_versions_are_not_parted(site):
    with names_alone_deciding():
        for body in (MERCURY, VESTA):
            site.add(table(body), id="mine")
            site.add(table(body))
    site.delete("models/gravity", headers=AUTHORIZED)
    assert reindexed(site) == [] and site.ids() == ["mine"]


def test_a_table_gets_its_label_back(each_catalog):
    with names_alone_deciding():
        path = each_catalog.add(pds.shadr())
        each_catalog.add(only(pds.shadr(), ".TAB"))
    assert [one.version for one in reindexed(each_catalog)] == [3]
    assert [len(each_catalog.json(path, version=version)["files"]) for version in (1, 2, 3)] == [2, 1, 2]


def test_a_mixed_series_gives_no_wrong_number_and_is_parted(each_catalog):
    site = each_catalog
    with names_alone_deciding():
        for number, body in ((6, MERCURY), (5, VESTA), (7, MERCURY), (8, VESTA)):
            site.add(table(body, number, f"model_2021-0{number}.tab"))
    mercury, vesta = ([pds.kaula_rows(seed=seed)[0][2] for seed in seeds] for seeds in ((6, 7), (5, 8)))
    assert site.json("series/model/coefficient")["value"] == mercury
    assert [(one["target"], one["count"]) for one in site.json("series")["items"]] == [("MERCURY", 2)]
    assert len(site.ids(collapse=True)) == 4
    assert [one.changes for one in reindexed(site)] == [["series model -> model-vesta"]] * 2
    assert site.json("series/model/coefficient")["value"] == mercury
    assert [value for value in site.json("series/model-vesta/coefficient")["value"] if value] == vesta


def test_a_series_whose_members_were_all_misread_keeps_its_id(site):
    site.upload(month(1, 1) | month(2, 2))
    for model_id in site.ids():
        stored_as(site, model_id, info=row_of(site, model_id).info | {"full_field": False})
    assert [one.changes for one in reindexed(site)] == [["full_field false -> true"]] * 2
    assert site.json("series/lab")["count"] == 2


def test_the_finding_about_an_id_outlives_reindex(site):
    site.add(table(MERCURY))
    report = site.json(f"{site.add(table(VESTA))}/report")
    assert reindexed(site) == [] and site.json("models/gravity-vesta/report") == report


def test_a_model_that_is_now_refused_keeps_its_data_and_says_so(each_catalog, tmp_path):
    site = each_catalog
    path = site.add(grace.icgem())
    before = site.json(f"{path}/coefficients")
    (damaged,) = replaced(grace.icgem(), "gfc     3    1", "gfc     3    x").values()
    blob = site.archive.blobs.write([damaged], tmp_path)
    stored_as(site, "testfield", files=[{"name": "field.gfc", "bytes": blob.size, "sha256": blob.sha256}])
    (told,) = reindexed(site)
    report = site.json(f"{path}/report")
    assert not report["valid"] and report["findings"][0]["severity"] == "fatal"
    assert report["findings"][0]["message"] in told.fault
    assert site.json(f"{path}/coefficients")["c"] == before["c"]
    assert '<li class="finding fatal">' in site.get(f"http://testserver/{path}").text


def test_a_lower_limit_does_not_discredit_a_model(site):
    path = site.add(pds.shadr())
    site.archive.limits = site.archive.limits.model_copy(update={"max_degree": 3})
    (told,) = reindexed(site)
    assert told.fault and site.json(f"{path}/report")["valid"]
