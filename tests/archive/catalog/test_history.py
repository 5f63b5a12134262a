"""Who may change a model, and the record of who did."""

import pytest
from sqlalchemy import update

from app.archive import tokens
from app.archive.catalog.schema import models
from app.archive.errors import Misconfigured
from tests.support import grace, pds
from tests.support.site import AUTHORIZED

MODEL = "models/ggmgs_test_sha"


def bearer(site, name, *role):
    return {"Authorization": f"Bearer {tokens.create(site.archive.database, name, *role)}"}


def deeds(site):
    return [(one["by"], one["action"], one["version"]) for one in site.json(f"{MODEL}/history")["items"]]


def test_a_producer_changes_only_its_own_models(each_catalog):
    site = each_catalog
    owner, other = bearer(site, "owner", "producer"), bearer(site, "other", "producer")
    site.add(pds.shadr(), headers=owner)
    site.add(pds.shadr(pds.kaula_rows(seed=2)), headers=bearer(site, "keeper"))
    answers = [
        site.patch(MODEL, json={"title": "Mine"}, headers=other),
        site.delete(MODEL.upper().replace("MODELS", "models"), headers=other),
        site.post(f"{MODEL}/restore", headers=other),
    ]
    assert [(answer.status_code, "first uploaded by owner" in answer.text) for answer in answers] == [(403, True)] * 3
    edition = pds.shadr(pds.kaula_rows(seed=3))
    label = {"GGMGS_TEST_SHA.LBL": edition["GGMGS_TEST_SHA.LBL"].replace(b"A test", b"A best")}
    for files, fields in ((edition, {}), (edition, {"id": "ggmgs_test_sha"}), (label, {"id": "ggmgs_test_sha"})):
        (product,) = site.upload(files, headers=other, **fields)
        assert (product["outcome"], product["report"]["valid"]) == ("rejected", False)
        assert product["report"]["findings"][0]["rule"] == "model.owner"
    site.add(edition, headers=other, id="others")
    assert site.patch(MODEL, json={"title": "Mine"}, headers=owner).status_code == 200
    assert site.delete(MODEL, headers=owner).status_code == 204
    assert [one["outcome"] for one in site.upload(pds.shadr(pds.kaula_rows(seed=4)), headers=other)] == ["rejected"]


def test_a_new_token_of_the_same_name_has_its_models(site):
    site.add(pds.shadr(), headers=bearer(site, "owner", "producer"))
    tokens.revoke(site.archive.database, "owner")
    assert site.delete(MODEL, headers=bearer(site, "owner", "producer")).status_code == 204


def test_a_producer_cannot_take_a_name_of_the_archives_own(site):
    with pytest.raises(Misconfigured, match="itself uploads as mirror"):
        bearer(site, "mirror", "producer")


def test_an_edit_needs_a_token_and_a_model_on_offer(site):
    site.add(pds.shadr())
    assert site.patch(MODEL, json={"title": "x"}).status_code == 401
    assert site.patch("models/none", json={"title": "x"}, headers=AUTHORIZED).status_code == 404
    site.delete(MODEL, headers=AUTHORIZED)
    assert site.patch(MODEL, json={"title": "x"}, headers=AUTHORIZED).status_code == 410
    site.refusal("models/none/history", 404)


def test_history_tells_every_change_in_order(each_catalog):
    site = each_catalog
    keeper = bearer(site, "keeper")
    site.add(pds.shadr())
    for _ in range(2):
        site.delete(MODEL, headers=keeper)
    assert deeds(site)[-1] == ("keeper", "withdraw", 1)
    for _ in range(2):
        site.post(f"{MODEL}/restore", headers=AUTHORIZED)
    site.patch(MODEL, json={"title": "T", "doi": None}, headers=keeper)
    site.add(pds.shadr(pds.kaula_rows(seed=2)))
    assert deeds(site) == [
        ("operator", "upload", 1),
        ("keeper", "withdraw", 1),
        ("operator", "restore", 1),
        ("keeper", "edit", 2),
        ("operator", "upload", 3),
    ]
    assert site.json(f"{MODEL}/history")["items"][3]["changes"] == {"title": "T", "doi": None}


def test_a_withdrawal_of_the_first_release_stays_in_the_history(site):
    site.add(pds.shadr())
    with site.archive.database.write() as connection:
        connection.execute(update(models).values(withdrawn_at="2026-01-02T03:04:05Z"))
    assert deeds(site)[1:] == [(None, "withdraw", 1)]
    site.post(f"{MODEL}/restore", headers=AUTHORIZED)
    assert deeds(site)[1:] == [(None, "withdraw", 1), ("operator", "restore", 1)]
    assert site.json(f"{MODEL}/history")["items"][1]["at"] == "2026-01-02T03:04:05Z"


def test_a_producer_cannot_undo_anothers_withdrawal(site):
    owner = bearer(site, "owner", "producer")
    site.add(pds.shadr(), headers=owner)
    for withdrawer, status in ((owner, 200), (AUTHORIZED, 403)):
        site.delete(MODEL, headers=withdrawer)
        assert site.post(f"{MODEL}/restore", headers=owner).status_code == status
    assert [one["outcome"] for one in site.upload(pds.shadr(pds.kaula_rows(seed=4)), headers=owner)] == ["rejected"]


def test_a_producer_edits_no_model_into_anothers_series(site):
    theirs = site.json(site.add(grace.shm()))["series"]
    other = bearer(site, "other", "producer")
    path = site.add(grace.shm(grace.earth_rows(seed=8), product_id="MINE"), headers=other, id="mine")
    answers = [site.patch(path, json={"series": name}, headers=other) for name in (theirs, "own")]
    assert [answer.status_code for answer in answers] == [403, 200]
