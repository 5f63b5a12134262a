"""Owners, reverts, and the way back from each mistake."""

import base64

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import event, insert, select

from app.archive.catalog import schema
from app.archive.catalog.database import Database
from app.archive.intake import editing
from app.resources import resource_folder
from app.settings import Settings
from tests.support import grace, pds
from tests.support.commands import Commands
from tests.support.products import saved
from tests.support.servers import TOKEN
from tests.support.site import AUTHORIZED, Site

MODEL = "models/ggmgs_test_sha"
TABLE, LABEL = ({name: content} for name, content in pds.shadr().items())
WRONG = pds.shadr(pds.kaula_rows(seed=2))
HILLS = {"hills.txt": b"0 0 0 0\n1 0 900 0\n1 1 5 6\n2 0 -1800 0\n2 1 70 80\n2 2 9 10\n"}


def findings(product, prefix="model."):
    return {one["rule"]: one for one in product["report"]["findings"] if one["rule"].startswith(prefix)}


def deeds(site):
    return [(one["by"], one["action"]) for one in site.json(f"{MODEL}/history")["items"]]


def label_of(files):
    name, content = list(files.items())[-1]
    return {"name": name, "base64": base64.b64encode(content).decode()}


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ((pds.shadr(), {}), (WRONG, {})),
        (
            (HILLS, {"kind": "topography", "radius_m": "1738000"}),
            (HILLS, {"kind": "topography", "radius_m": "1783000"}),
        ),
        ((pds.shadr(), {}), (pds.shadr(label={"DESCRIPTION": '"Mistaken."'}), {})),
    ],
)
def test_a_duplicate_of_an_earlier_version_names_the_revert_that_serves_it(site, right, wrong):
    path = site.add(right[0], id="m", **right[1])
    site.add(wrong[0], id="m", **wrong[1])
    (product,) = site.upload(right[0], id="m", **right[1])
    assert (product["outcome"], product["version"]) == ("duplicate", 1)
    assert f"{path}/revert?version=1" in findings(product)["model.not_latest"]["remedy"]
    reverted = site.post(f"{path}/revert?version=1", headers=AUTHORIZED).json()
    assert reverted | {"created_at": ""} == site.json(path, version=1) | {"version": 3, "created_at": ""}
    assert site.json(f"{path}/coefficients")["c"] == site.json(f"{path}/coefficients", version=1)["c"]
    assert [findings(one) for one in site.upload(right[0], id="m", **right[1])] == [{}]


def test_credit_that_a_revert_undid_can_be_uploaded_again(site):
    for title in ("One", "Two"):
        site.add(pds.shadr(), title=title)
    assert site.post(f"{MODEL}/revert?version=1", headers=AUTHORIZED).json()["title"] == "One"
    assert site.json(site.add(pds.shadr(), title="Two"))["title"] == "Two"


def test_a_later_title_is_no_reason_to_warn_of_a_duplicate(site):
    site.add(pds.shadr())
    site.patch(MODEL, json={"title": "Later"}, headers=AUTHORIZED)
    assert [findings(one) for one in site.upload(pds.shadr())] == [{}]


@pytest.mark.parametrize(
    ("query", "status"), [("", 422), ("?version=0", 422), ("?version=3", 404), ("?version=1&base_version=1", 409)]
)
def test_a_bad_revert_changes_nothing(site, query, status):
    site.add(pds.shadr())
    site.add(WRONG)
    assert site.post(f"{MODEL}/revert?version=1").status_code == 401
    assert site.post(f"{MODEL}/revert{query}", headers=AUTHORIZED).status_code == status
    assert site.json(MODEL)["version"] == 2


def test_an_edit_from_a_stale_version_is_a_conflict(site):
    site.add(pds.shadr())
    answers = [site.patch(MODEL, json={"aliases": [name], "base_version": 1}, headers=AUTHORIZED) for name in "ab"]
    assert [answer.status_code for answer in answers] == [200, 409]
    assert "base_version=2" in answers[1].json()["detail"]
    assert site.json(MODEL)["aliases"] == ["a"]


def test_an_edit_that_is_overtaken_while_its_files_are_read_is_a_conflict(site, monkeypatch):
    site.add(pds.shadr())
    read_again = editing._read_again

    def overtaken(*arguments):
        monkeypatch.undo()
        editing.edit(site.archive, "ggmgs_test_sha", editing.Edits(frame="Theirs"), editing.Actor("other"))
        return read_again(*arguments)

    monkeypatch.setattr(editing, "_read_again", overtaken)
    assert site.patch(MODEL, json={"frame": "Mine", "base_version": 1}, headers=AUTHORIZED).status_code == 409


@pytest.mark.parametrize(
    "fields",
    [
        {"label": label_of(LABEL), "superseded_by": "nothing"},
        {"label": label_of(LABEL), "coefficient_unit": "km"},
        {"label": label_of(pds.shadr(label={"TARGET_NAME": "MOON"})), "title": "Fine"},
        {"label": label_of(TABLE), "title": "Fine"},
        {"label": {"name": "a.lbl", "base64": ""}, "title": "Fine"},
        {"label": {"name": "a.lbl", "base64": "a"}, "title": "Fine"},
        {"owner": "nobody", "title": "Fine"},
        {"owner": None, "title": "Fine"},
        {"base_version": "1", "title": "Fine"},
        {"base_version": 1},
    ],
)
def test_an_edit_is_all_or_nothing(site, fields):
    site.add(TABLE)
    assert site.patch(MODEL, json=fields, headers=AUTHORIZED).status_code == 422
    assert site.json(MODEL)["version"] == 1


def test_a_label_and_fields_arrive_together(site):
    site.add(TABLE, title="Kept")
    for _ in range(2):
        model = site.patch(MODEL, json={"label": label_of(LABEL), "frame": "Mine"}, headers=AUTHORIZED).json()
        assert (model["version"], model["title"], model["frame"]) == (3, "Kept", "Mine")
    assert [file["name"] for file in model["files"]] == [*TABLE, *LABEL]
    assert site.json(MODEL, version=2)["missions"] == ["MARS GLOBAL SURVEYOR"]


def test_an_upload_that_restores_says_so_and_the_owner_keeps_its_rights(each_catalog):
    site, owner = each_catalog, each_catalog.bearer("owner")
    site.add(pds.shadr(), headers=owner)
    site.patch(MODEL, json={"frame": "Corrected"}, headers=AUTHORIZED)
    site.delete(MODEL, headers=AUTHORIZED)
    (product,) = site.upload(pds.shadr(), headers=owner)
    assert (product["outcome"], "model.withdrawn" in findings(product)) == ("duplicate", True)
    (product,) = site.upload(pds.shadr(), title="Again")
    assert "model.restored" in findings(product)
    assert deeds(site)[2:] == [("operator", "withdraw"), ("operator", "restore"), ("operator", "upload")]
    assert (site.json(MODEL, version=1)["version"], site.json(MODEL)["frame"]) == (1, "Corrected")
    assert site.patch(MODEL, json={"title": "Mine"}, headers=owner).status_code == 200


def test_a_curators_withdrawal_counts_after_the_owners(site):
    owner = site.bearer("owner")
    site.add(pds.shadr(), headers=owner)
    for headers in (owner, AUTHORIZED, owner):
        site.delete(MODEL, headers=headers)
    assert deeds(site)[1:] == [("owner", "withdraw"), ("operator", "withdraw")]
    assert site.post(f"{MODEL}/restore", headers=owner).status_code == 403
    assert [one["outcome"] for one in site.upload(WRONG, headers=owner)] == ["rejected"]


def test_another_producers_copy_does_not_block_a_version(site):
    owner, other = site.bearer("owner"), site.bearer("other")
    site.add(pds.shadr(), headers=owner)
    site.add(WRONG, headers=other, id="early")
    assert site.json(site.add(WRONG, headers=owner))["id"] == "ggmgs_test_sha"
    (product,) = site.upload(WRONG, headers=other)
    assert (product["outcome"], list(findings(product))) == ("duplicate", ["model.other_owner"])


def test_a_producer_does_not_choose_anothers_partner_or_predecessor(site):
    martian = {"kind": "topography", "target": "MARS", "radius_m": "3396000"}
    other = site.bearer("other")
    site.add(pds.shadr())
    site.add(HILLS, id="sound", **martian)
    finer = {"finer.txt": HILLS["hills.txt"] + b"3 0 1 0\n3 1 1 1\n3 2 1 1\n3 3 1 1\n"}
    site.add(finer, headers=other, superseded_by="sound", **martian)

    def defaults():
        pages = [site.get(f"http://testserver/{path}").text for path in (MODEL, "bodies/mars")]
        return ["topography=finer" in page for page in pages], '"supersedes":["finer"]' in site.get("bodies/mars").text

    assert defaults() == ([False, False], False)
    site.patch("models/finer", json={"owner": "operator"}, headers=AUTHORIZED)
    assert defaults() == ([True, True], True)


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_a_revert_and_an_owner_survive_upkeep(kinds, places, monkeypatch, capsys, tmp_path):
    run, first, second = Commands(monkeypatch, capsys, tmp_path), places(kinds), places(kinds) | {"data_dir": "other"}
    saved(pds.shadr(name="M"), tmp_path / "in")
    saved(grace.shm(), tmp_path / "months")
    run.succeeds("ingest", "months", "--id", "month", **first)
    run.succeeds("ingest", "in/M.TAB", **first)
    lab = {"Authorization": "Bearer " + run.succeeds("token", "create", "lab", "--role", "producer", **first).strip()}
    run.succeeds("edit", "m", "--label", "in/M.LBL", **first)
    for id in ("m", "month"):
        run.succeeds("edit", id, "--set", "owner=lab", **first)
    assert "at version 3" in run.refusal("edit", "m", "--revert", 1, "--base-version", 2, **first)
    assert "as version 4" in run.succeeds("edit", "m", "--revert", 1, **first)
    assert "--revert 2" in run.succeeds("ingest", "in", **first)
    for chore in (["gc"], ["reindex"], ["backup", "copy"]):
        run.succeeds(*chore, **first)
    for chore in (["restore", "copy"], ["reindex"], ["gc"], ["verify"]):
        run.succeeds(*chore, **second)
    with Site(Settings(api_token=TOKEN, **second)) as site:
        model = site.json("models/m")
        assert (model["version"], model["owner"], len(model["files"])) == (4, "lab", 1)
        assert site.json("models/m/history")["items"][-1]["action"] == "revert"
        assert site.json(f"series/{site.json('models/month')['series']}")["owner"] == "lab"
        assert len(site.post("models/m/revert?version=2", headers=lab).json()["files"]) == 2
    site.archive.close()


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_the_migration_gives_models_and_series_their_owners(kinds, places, tmp_path):
    database = Database(places(kinds)["database_url"] or f"sqlite:///{tmp_path}/catalog.sqlite")
    versions = [("gone", 1, "bob", "2026"), ("a", 1, "ann", None), ("b", 1, "bob", None), ("a", 2, "operator", None)]
    with database.write() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(resource_folder("migrations")))
        command.upgrade(config, "0004")
        for pk, (id, version, by, withdrawn_at) in enumerate(versions, 1):
            row = {"pk": pk, "id": id, "version": version, "uploaded_by": by, "withdrawn_at": withdrawn_at}
            row |= {"info": {"series": "s", "description": "\0"}, "files": [{"sha256": f"sum{pk}"}]}
            row |= {"fingerprint": "", "synthetic": False, "created_at": "", "hints": {}, "storage": {}}
            connection.execute(insert(schema.models), row)
    database.migrate()
    with database.read() as connection:
        filled = select(*schema.models.c["owner", "series", "data_sha256"]).order_by(schema.models.c.pk)
        owners = ["bob", "ann", "bob", "ann"]
        assert connection.execute(filled).all() == [(owner, "s", f"sum{pk}") for pk, owner in enumerate(owners, 1)]
        assert connection.execute(select(schema.series_owners)).all() == [("s", "ann", None)]
    database.close()


def test_no_statement_of_an_upload_scans_a_table_that_grows_with_the_catalog(site):
    database, statements = site.archive.database, {}
    for engine in (database.engine, database._writer):
        event.listen(engine, "before_cursor_execute", lambda _, __, sql, values, *___: statements.update({sql: values}))
    producer = site.bearer("lab")
    for files in (pds.shadr(), WRONG, TABLE, grace.shm(), grace.month(2008, 1, 31, 1, "20080101.0000 20080201.0000")):
        site.upload(files, headers=producer)
    queries = {sql: values for sql, values in statements.items() if sql.startswith(("SELECT", "UPDATE", "DELETE"))}
    with database.read() as connection:
        plans = [
            connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}", values).all() for sql, values in queries.items()
        ]
    steps = [step.detail.split() for plan in plans for step in plan]
    assert {"models", "marks", "facet_sets"} <= {words[1] for words in steps if words[0] == "SEARCH"}
    assert {words[1] for words in steps if words[0] == "SCAN"} <= {"tokens", "standing", "removals", "listing_words"}


def test_credit_at_its_limits_survives_a_download_and_an_upload(site):
    site.add(pds.shadr())
    credit = {
        "title": "t" * 300,
        "license": "l" * 500,
        "citation": "c" * 2000,
        "aliases": [f"alias {number}" for number in range(50)],
        "authors": [f"Author {number}" for number in range(200)],
    }
    assert site.patch(MODEL, json=credit, headers=AUTHORIZED).status_code == 200
    model = site.json(site.add({"copy.json": site.get(f"{MODEL}/download?format=json").content}, id="copy"))
    assert {name: model[name] for name in credit} == credit


def test_a_former_owners_withdrawal_does_not_lock_the_new_owner_out(site):
    squatter, rightful = site.bearer("squatter"), site.bearer("rightful")
    site.add(WRONG, headers=squatter)
    site.delete(MODEL, headers=squatter)
    site.patch(MODEL, json={"owner": "rightful"}, headers=AUTHORIZED).raise_for_status()
    assert site.add(pds.shadr(), headers=rightful) == MODEL


def test_a_revert_cannot_close_a_ring_of_successors(site):
    site.add(pds.shadr())
    other = site.add(WRONG, id="other")
    for path, successor in ((MODEL, "other"), (MODEL, ""), (other, "ggmgs_test_sha")):
        site.patch(path, json={"superseded_by": successor}, headers=AUTHORIZED).raise_for_status()
    assert site.post(f"{MODEL}/revert?version=2", headers=AUTHORIZED).status_code == 422
    site.delete(other, headers=AUTHORIZED)
    assert site.post(f"{MODEL}/revert?version=2", headers=AUTHORIZED).status_code == 200
